"""A joint estimate of all ports' gains from the pilots and from the data, as far as that is known.

Each data cell acts as a pilot of its soft symbol, and what is unsure about that symbol as noise.
"""

import numpy as np

from ..._util.checks import Array
from ...codebook import Codebook
from .channel import SlotChannel
from .correlation import Correlation
from .paths import rotations
from .pilot_estimators import Estimate

# A mode whose energy in the whole slot is less than this share of N0 can't be estimated anyway.
LEAST_MODE_SNR = 0.05
# After the pilots' estimate of the carrier offset, the rest may turn this far in a slot, in cycles.
RESIDUAL_CFO_CYCLES = 0.15
MOST_UNKNOWNS = 1500  # a slot then takes about a second in each turn


def soft_symbols(book: Codebook, llrs: Array) -> tuple[Array, Array]:
    """The mean and the variance of each user's codeword, (blocks, J, K), from its bits' LLRs."""
    labels = np.arange(book.size) >> np.arange(book.bits_per_codeword)[::-1, None] & 1
    logs = -(llrs.swapaxes(0, 1) @ labels.astype(np.float32))  # (J, blocks, M)
    chances = np.exp(logs - np.maximum(-llrs.swapaxes(0, 1), 0).sum(2, keepdims=True))
    chances /= chances.sum(2, keepdims=True)
    words = book.codewords.swapaxes(1, 2).astype(np.complex64)
    means = chances.astype(np.complex64) @ words
    variances = np.maximum(chances @ abs(words) ** 2 - abs(means) ** 2, 0)
    return means.swapaxes(0, 1), variances.swapaxes(0, 1)


class DataAided:
    def __init__(self, channel: SlotChannel, correlation: Correlation, n0: float) -> None:
        self._slot, self._times = channel.slot, channel._times
        modes, time = correlation
        residual = min(abs(channel._faults.cfo), RESIDUAL_CFO_CYCLES / self._times[-1])
        time = time * np.sinc(2 * residual * np.subtract.outer(self._times, self._times))
        powers, shapes = np.linalg.eigh(time)
        time_shares, shares = powers / len(powers), (abs(modes) ** 2).mean(0)
        snr = self._slot._data_energy.sum((1, 2)).max() / n0
        in_time = time_shares * shares.max() * snr >= LEAST_MODE_SNR
        in_frequency = time_shares.max() * shares * snr >= LEAST_MODE_SNR
        in_time[-1] = in_frequency[0] = True  # the strongest of each
        self._in_time = (shapes[:, in_time] * np.sqrt(powers[in_time])).astype(np.complex64)
        self._in_frequency = modes[:, in_frequency].astype(np.complex64)
        kept = time_shares[in_time].sum() * shares[in_frequency].sum()
        self._left_out = np.float32(max(shares.sum() - kept, 0))
        if (unknowns := self._slot.ports * in_time.sum() * in_frequency.sum()) > MOST_UNKNOWNS:
            raise ValueError(
                f"the iterative estimator would have {unknowns} unknowns in a slot, and the most is "
                f"{MOST_UNKNOWNS}: use a smaller slot, or the estimator lmmse"
            )

    def estimate(self, y: Array, noise: Array, llrs: Array, last: Estimate) -> Estimate:
        """`noise` is each cell's without the data's doubt, and `llrs` are all that is known."""
        slot, slots, in_time = self._slot, len(y), self._in_time
        means, variances = map(slot._scatter, soft_symbols(slot.codebook, llrs))
        powers = (abs(last.gains) ** 2).mean(2) + last.error
        scales = 1 / np.sqrt(noise + (variances * powers).sum(1))
        known = (means + slot.pilots) * scales[:, None]
        turns = (
            1
            if last.cfo is None
            else rotations(np.multiply.outer(last.cfo, self._times))[..., None]
        )

        # The normal equations are summed over each symbol first, which saves most of the work.
        columns = (known * turns).swapaxes(1, 2)[:, :, :, None] * self._in_frequency.T
        columns = columns.reshape(slots, slot.symbols, -1, slot.subcarriers)
        adjoint, width, depth = columns.conj(), columns.shape[2], in_time.shape[1]
        grams = (adjoint @ columns.swapaxes(2, 3)).reshape(slots, slot.symbols, -1)
        pairs = (in_time.conj()[:, :, None] * in_time[:, None]).reshape(slot.symbols, -1)
        gram = (pairs.T @ grams).reshape(slots, depth, depth, width, width).swapaxes(2, 3)
        gram = gram.reshape(slots, depth * width, -1).astype(complex) + np.eye(depth * width)
        matched = adjoint @ (y * scales[:, None]).transpose(0, 2, 3, 1)
        matched = in_time.conj().T @ matched.reshape(slots, slot.symbols, -1)
        covariance = np.linalg.inv(gram)
        weights = (covariance @ matched.reshape(slots, depth * width, -1)).astype(np.complex64)

        shape = (slots, depth, slot.ports, self._in_frequency.shape[1])
        weights = weights.reshape(*shape, -1).transpose(0, 2, 4, 1, 3)
        gains = in_time @ (weights @ self._in_frequency.T)
        doubts = covariance.diagonal(axis1=1, axis2=2).real.astype(np.float32).reshape(shape)
        error = abs(in_time) ** 2 @ doubts.swapaxes(1, 2) @ abs(self._in_frequency.T) ** 2
        if last.cfo is not None:
            gains *= np.expand_dims(turns, 2)
        return Estimate(gains, error + self._left_out, last.cfo)
