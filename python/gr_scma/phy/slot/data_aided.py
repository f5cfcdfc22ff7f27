"""A joint estimate of all ports' gains from the pilots and from the data, as far as that is known.

Each data cell acts as a pilot of its soft symbol, and what is unsure about that symbol as noise.
"""

import numpy as np

from ..._util.checks import Array
from ...codebook import Codebook
from .channel import SlotChannel
from .correlation import Correlation, Sight
from .paths import rotations
from .pilot_estimators import Estimate

# A mode whose energy in the whole slot is less than this share of N0 can't be estimated anyway.
LEAST_MODE_SNR = 0.05
# After the pilots' estimate of the carrier offset, the rest may turn this far in a slot, in cycles.
RESIDUAL_CFO_CYCLES = 0.15
MOST_UNKNOWNS = 1500  # a slot then takes about a second in each turn
ROUNDING = 1e-6  # of a sum in float32, with a margin
SURE_LLR = 50  # a larger one says no more in float32, and its sums would lose the others


def soft_symbols(book: Codebook, llrs: Array) -> tuple[Array, Array]:
    """The mean and the variance of each user's codeword, (blocks, J, K), from its bits' LLRs."""
    labels = (np.arange(book.size) >> np.arange(book.bits_per_codeword)[::-1, None]) & 1
    for_ones = -np.clip(llrs, -SURE_LLR, SURE_LLR).swapaxes(0, 1)  # (J, blocks, bits)
    likeliest = np.maximum(for_ones, 0).sum(2, keepdims=True)
    chances = np.exp(for_ones @ labels.astype(np.float32) - likeliest)  # (J, blocks, M)
    chances /= chances.sum(2, keepdims=True)
    words = book.codewords.swapaxes(1, 2).astype(np.complex64)
    means = chances.astype(np.complex64) @ words
    variances = np.maximum(chances @ abs(words) ** 2 - abs(means) ** 2, 0)
    return means.swapaxes(0, 1), variances.swapaxes(0, 1)


class DataAided:
    """A port's gains are a sum of products of a mode in time and a mode in frequency.

    The products' weights are the unknowns. They are estimated by linear MMSE.
    """

    def __init__(self, channel: SlotChannel, correlation: Correlation, n0: float) -> None:
        self._slot, self._times = channel.slot, channel._times
        modes, time = correlation.modes, correlation.time
        residual = min(abs(channel._faults.cfo), RESIDUAL_CFO_CYCLES / self._times[-1])
        blur = np.sinc(2 * residual * np.subtract.outer(self._times, self._times))
        powers, shapes = np.linalg.eigh(time * blur)
        time_shares, shares = powers / len(powers), (abs(modes) ** 2).mean(0)
        snr = self._slot._data_energy.sum((1, 2)).max() / n0
        in_time = time_shares * shares.max() * snr >= LEAST_MODE_SNR
        in_frequency = time_shares.max() * shares * snr >= LEAST_MODE_SNR
        in_time[-1] = in_frequency[0] = True  # the strongest of each
        self._in_time = (shapes[:, in_time] * np.sqrt(powers[in_time])).astype(np.complex64)
        pairs = self._in_time[:, :, None] * self._in_time[:, None].conj()
        self._time_pairs = pairs.reshape(len(pairs), -1)
        self._in_frequency = modes[:, in_frequency].astype(np.complex64)
        kept = time_shares[in_time].sum() * shares[in_frequency].sum()
        self._left_out = np.float32(max(shares.sum() - kept, 0))
        if (unknowns := self._slot.ports * in_time.sum() * in_frequency.sum()) > MOST_UNKNOWNS:
            raise ValueError(
                f"the iterative estimator would have {unknowns} unknowns in a slot, and the most "
                f"is {MOST_UNKNOWNS}: use a smaller slot, or the estimator lmmse"
            )
        self._precision = np.eye(unknowns)
        if sight := correlation.sight:
            kept_sight = Sight(sight.weights[in_frequency], sight.power, sight.excess * blur)
            self._precision = self._precision_with(kept_sight)

    def _precision_with(self, sight: Sight) -> Array:
        """Returns the inverse of the weights' covariance. Without `sight` they are white."""
        analysis, modes = np.linalg.pinv(self._in_time.astype(complex)), len(sight.weights)
        in_time = analysis @ sight.excess @ analysis.conj().T
        in_frequency = sight.weights @ sight.weights.conj().T - sight.power * np.eye(modes)
        excess = np.kron(in_time, np.kron(np.eye(self._slot.ports), in_frequency))
        return np.linalg.inv((1 + ROUNDING) * np.eye(len(excess)) + excess)

    def _normal_equations(self, sent: Array, y: Array) -> tuple[Array, Array]:
        """Returns AᴴA plus the weights' precision, and Aᴴy, where y = A·weights + white noise.

        The weights are ordered by time mode, port and frequency mode. The sums over each symbol
        come first, which saves most of the work.
        """
        slots, _, symbols, subcarriers = sent.shape
        in_time, time_modes = self._in_time, self._in_time.shape[1]
        columns = sent.swapaxes(1, 2)[:, :, :, None] * self._in_frequency.T
        columns = columns.reshape(slots, symbols, -1, subcarriers)
        adjoint, width = columns.conj(), columns.shape[2]
        unknowns = time_modes * width

        grams = (adjoint @ columns.swapaxes(2, 3)).reshape(slots, symbols, -1)
        gram = (self._time_pairs.conj().T @ grams).reshape(slots, time_modes, -1, width, width)
        gram = gram.swapaxes(2, 3).reshape(slots, unknowns, unknowns)
        matched = (adjoint @ y.transpose(0, 2, 3, 1)).reshape(slots, symbols, -1)
        matched = (in_time.conj().T @ matched).reshape(slots, unknowns, -1)
        # Rounding in float32 must not outweigh the precision, or the matrix might have no inverse.
        loading = ROUNDING * gram.diagonal(axis1=1, axis2=2).real
        return gram + self._precision + loading[:, None] * np.eye(unknowns), matched

    def _error(self, covariance: Array) -> Array:
        """Returns each cell's error variance, from the covariance of the weights' errors."""
        slots, ports, modes = len(covariance), self._slot.ports, self._in_frequency.shape[1]
        shape = (self._in_time.shape[1], ports, modes)
        by_port = np.einsum("napfbpg->npabfg", covariance.reshape(slots, *shape, *shape))
        by_port = by_port.astype(np.complex64).reshape(slots, ports, -1, modes * modes)
        by_symbol = (self._time_pairs @ by_port).reshape(-1, modes)
        halves = (by_symbol @ self._in_frequency.conj().T).reshape(-1, *self._in_frequency.T.shape)
        error = np.einsum("nfs,sf->ns", halves, self._in_frequency).real
        return np.maximum(error, 0).reshape(slots, *self._slot.pilots.shape) + self._left_out

    def estimate(self, y: Array, noise: Array, llrs: Array, last: Estimate) -> Estimate:
        """`noise` is each cell's without the data's doubt, and `llrs` are all that is known."""
        slot = self._slot
        means, variances = map(slot._scatter, soft_symbols(slot.codebook, llrs))
        powers = (abs(last.gains) ** 2).mean(2) + last.error
        whitening = 1 / np.sqrt(noise + (variances * powers).sum(1))[:, None]
        sent = (means + slot.pilots) * whitening
        if last.cfo is not None:
            turns = rotations(np.multiply.outer(last.cfo, self._times))[..., None]
            sent *= turns

        gram, matched = self._normal_equations(sent, y * whitening)
        covariance = np.linalg.inv(gram)
        weights = (covariance @ matched).astype(np.complex64)
        weights = weights.reshape(len(y), self._in_time.shape[1], slot.ports, -1, y.shape[1])
        gains = self._in_time @ (weights.transpose(0, 2, 4, 1, 3) @ self._in_frequency.T)
        if last.cfo is not None:
            gains *= turns[:, :, None]
        return Estimate(gains, self._error(covariance), last.cfo)
