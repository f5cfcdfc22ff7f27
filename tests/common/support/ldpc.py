"""A plain float64 LDPC decoder, and what tests need to feed it."""

import numpy as np

import gr_scma

BPSK = gr_scma.Codebook([[[1, -1]]])


def random_bits(code, frames, seed=0):
    shape = (frames, code.codebook.users, code.frame_bits)
    return np.random.default_rng(seed).integers(2, size=shape, dtype=np.uint8)


def transmit(code, frames, ebn0_db, channel="awgn", seed=0):
    book, bits = code.codebook, random_bits(code, frames, seed)
    sent = gr_scma.encode(book, code.encode(bits))
    n0 = book.noise_variance(ebn0_db, code.rate)
    sent = sent if "uplink" in channel else gr_scma.superpose(sent)
    y, gains = gr_scma.Channel(book, channel, seed=seed).apply(sent, n0)
    return bits, y, n0, gains


def word_error_rate(code, words, ebn0_db, seed=0):
    """Of random words, by BPSK in AWGN."""
    bits = random_bits(code, words, seed)
    signs = 1 - 2 * code.encode(bits).astype(np.float32)
    mean = 4 * code.rate * 10 ** (ebn0_db / 10)
    noise = np.random.default_rng(seed + 1).standard_normal(signs.shape, np.float32)
    llrs = mean * signs + np.sqrt(2 * mean) * noise
    return ((code.decode(llrs) < 0) != bits).any(axis=2).mean()


def regular_matrix(checks, bits, column_weight=3, seed=0):
    rng = np.random.default_rng(seed)
    matrix = np.zeros((checks, bits), int)
    for column in matrix.T:
        lightest = np.argsort(matrix.sum(axis=1) + rng.random(checks) * 1.5)
        column[lightest[:column_weight]] = 1
    return matrix


def sum_product(incoming):
    halves = np.tanh(incoming / 2)
    others = [np.prod(np.delete(halves, i)) for i in range(len(halves))]
    return 2 * np.arctanh(np.clip(others, -1 + 1e-13, 1 - 1e-13))


def min_sum(incoming):
    """On LLRs in quarters, as the 8-bit decoder has them."""

    def combined(smaller, larger):
        closeness = max(12 - max(larger - smaller, 0), 0)
        return max(smaller - closeness // 4, 0)

    sizes, signs = 4 * abs(incoming), np.where(incoming < 0, -1, 1)
    least, second, third = sorted([*sizes, 34, 34, 34])[:3]
    rest = combined(second, third)
    return signs.prod() * signs * np.where(sizes == least, rest, combined(least, rest)) / 4


class LayeredTwin:
    """Takes the checks of a sparse matrix one by one, and keeps its messages between calls."""

    def __init__(self, matrix, rule=sum_product):
        self.checks = np.split(matrix.indices, matrix.indptr[1:-1])
        self.messages = [np.zeros(len(bits)) for bits in self.checks]
        self.extrinsic, self.rule = np.zeros(matrix.shape[1]), rule

    def beliefs(self, channel, iterations):
        beliefs = channel + self.extrinsic
        for _ in range(iterations):
            for bits, messages in zip(self.checks, self.messages, strict=True):
                incoming = beliefs[bits] - messages
                messages[:] = self.rule(incoming)
                beliefs[bits] = incoming + messages
        self.extrinsic = beliefs - channel
        return beliefs


def alist(matrix, padded=True):
    matrix = np.array(matrix)
    sides = (matrix.T, matrix)
    lines = [matrix.shape[::-1], [side.sum(axis=1).max() for side in sides]]
    lines += [side.sum(axis=1) for side in sides]
    for side, longest in zip(sides, lines[1], strict=True):
        for row in side:
            padding = [0] * (longest - row.sum()) if padded else []
            lines.append([*np.flatnonzero(row) + 1, *padding])
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)
