"""A plain float64 turbo decoder."""

import itertools

import numpy as np
from scipy.special import logsumexp


def bcjr(inputs, parities, exact=True):
    """Extrinsic LLRs of a terminated component code. Max-log's are scaled by 0.75."""
    add, trust = (logsumexp, 1) if exact else (np.max, 0.75)
    branches = [
        (4 * a + 2 * b + c, 4 * (u ^ b ^ c) + 2 * a + b, u, u ^ b ^ a)
        for a, b, c, u in itertools.product((0, 1), repeat=4)
    ]
    start, end, u, z = np.array(branches).T
    gamma = -np.outer(inputs, u) - np.outer(parities, z)
    alpha, beta = ([np.r_[0, [-1e9] * 7]] for _ in range(2))
    for ahead, behind in zip(gamma, gamma[::-1], strict=True):
        alpha.append(add((alpha[-1][start] + ahead)[np.argsort(end)].reshape(8, 2), 1))
        beta.append(add((beta[-1][end] + behind).reshape(8, 2), 1))
    paths = np.array(alpha)[:-1, start] + gamma + np.array(beta)[-2::-1, end]
    llr = [add(paths[:, bit == 0], 1) - add(paths[:, bit == 1], 1) for bit in (u, z)]
    return trust * (llr[0] - inputs), trust * (llr[1] - parities)


def extrinsic(word, order, iterations, exact=True):
    """What decoding adds to each of a word's 3 K + 12 LLRs. `order` is the interleaver."""
    size = len(order)
    (x, z, z2), tails = word[: 3 * size].reshape(-1, 3).T, word[3 * size :].reshape(2, 3, 2)
    back = np.zeros(size)
    for _ in range(iterations):
        one = bcjr(np.r_[x + back, tails[0, :, 0]], np.r_[z, tails[0, :, 1]], exact)
        forth = (x + one[0][:size])[order]
        two = bcjr(np.r_[forth, tails[1, :, 0]], np.r_[z2, tails[1, :, 1]], exact)
        back[order] = two[0][:size]
    body = np.c_[one[0][:size] + back, one[1][:size], two[1][:size]]
    return np.r_[body.ravel(), np.transpose(one)[size:].ravel(), np.transpose(two)[size:].ravel()]
