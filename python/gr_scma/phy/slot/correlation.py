"""How alike a slot's gains are over frequency and over time, as an estimator assumes it.

The correlation of two cells is the product of the two. Only a moving line of sight breaks that
rule, as it has a Doppler shift of its own.
"""

from typing import NamedTuple

import numpy as np

from ..._util.checks import Array
from .channel import SlotChannel

NEGLIGIBLE_POWER = 1e-8  # of a mode, beside the strongest. It is near float32's rounding


class Sight(NamedTuple):
    """A line of sight that moves otherwise than the scattered paths."""

    weights: Array
    """(modes, its own modes): its part in the weights of the gains' modes."""
    power: float
    """Its share of the gains' power."""
    excess: Array
    """(symbols, symbols): its correlation in time, less that of the scattered paths."""


class Correlation(NamedTuple):
    """The two factors of the gains' correlation."""

    modes: Array
    """(subcarriers, modes), strongest first: the gains are these with white weights of power 1."""
    time: Array
    """(symbols, symbols), without the carrier offset."""
    sight: Sight | None = None

    def time_of_each(self, turn: Array) -> Array:
        """Returns the correlation in time of each weight, once `turn` has multiplied them."""
        if self.sight is None:
            return np.broadcast_to(self.time, (len(turn), *self.time.shape))
        shares = (abs(turn @ self.sight.weights) ** 2).sum(1)
        return self.time + np.multiply.outer(shares - self.sight.power, self.sight.excess)


def _frequency_modes(responses: Array, frequencies: Array, delay_ranges: list[float]) -> Array:
    """Returns the modes of paths that are delayed further, uniformly from 0 to each range."""
    responses = responses.astype(complex)
    if any(delay_ranges):
        covariance, gaps = responses.T @ responses.conj(), np.subtract.outer(*[frequencies] * 2)
        for longest in delay_ranges:
            covariance *= np.sinc(gaps * longest) * np.exp(-1j * np.pi * gaps * longest)
        powers, shapes = (each[..., ::-1] for each in np.linalg.eigh(covariance))
    else:  # this gives the same, and is far quicker on a wide band
        shapes, sizes, _ = np.linalg.svd(responses.T, full_matrices=False)
        powers = sizes**2
    kept = powers >= NEGLIGIBLE_POWER * powers[0]
    return shapes[:, kept] * np.sqrt(powers[kept])


def _phase_noise_correlation(linewidth: float, spacing: float, lags: Array) -> Array:
    """A gain has the oscillator's mean over a symbol. Two instants have exp(-π·linewidth·lag)."""
    decay = np.pi * linewidth / spacing  # over one symbol
    if decay < NEGLIGIBLE_POWER:
        return np.ones_like(lags)
    within_a_symbol = 2 * (decay + np.expm1(-decay)) / decay**2
    between_symbols = np.exp(-np.pi * linewidth * abs(lags)) * (2 * np.sinh(decay / 2) / decay) ** 2
    return np.where(lags == 0, within_a_symbol, between_symbols)


def correlation(channel: SlotChannel, knows_profile: bool) -> Correlation:
    """Includes the timing offset and the phase noise, of which it knows only the size."""
    spread, faults = channel._paths.spread(knows_profile), channel._faults
    delay_ranges = [spread.longest_delay, faults.timing_offset]
    modes = _frequency_modes(spread.responses, channel._frequencies, delay_ranges)

    lags = np.subtract.outer(channel._times, channel._times)
    blur = np.sinc(2 * spread.largest_shift * lags)
    blur *= _phase_noise_correlation(faults.phase_noise, channel._spacing, lags)
    of_shifts = np.exp(2j * np.pi * lags[..., None] * spread.shifts) * blur[..., None]
    time = of_shifts @ spread.shift_powers
    if not spread.has_moving_sight:
        return Correlation(modes, time)
    direct = _frequency_modes(spread.responses[-1:], channel._frequencies, delay_ranges)
    power = spread.shift_powers[-1]
    excess = (of_shifts[..., -1] - time) / (1 - power)
    return Correlation(modes, time, Sight(np.linalg.pinv(modes) @ direct, power, excess))
