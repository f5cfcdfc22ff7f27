"""How alike a slot's gains are over frequency and over time, as an estimator assumes it.

The correlation of two cells is the product of the two.
"""

from typing import NamedTuple

import numpy as np

from ..._util.checks import Array
from .channel import SlotChannel
from .paths import even_points, rotations

NEGLIGIBLE_POWER = 1e-8  # of a mode, beside the strongest. It is near float32's rounding


class Correlation(NamedTuple):
    modes: Array
    """(subcarriers, modes), strongest first: the gains are these with white weights of power 1."""
    time: Array
    """(symbols, symbols), without the carrier offset."""


def correlation(channel: SlotChannel, knows_profile: bool) -> Correlation:
    """With the timing offset and the phase noise, of which it knows only the size."""
    spread, faults, frequencies = (
        channel._paths.spread(knows_profile),
        channel._faults,
        channel._frequencies,
    )
    offsets = even_points(faults.timing_offset, 0.25 / np.ptp(frequencies))
    ramps = rotations(-np.outer(offsets, frequencies)) / np.sqrt(len(offsets))
    responses = (ramps[:, None] * spread.responses).reshape(-1, len(frequencies))
    shapes, sizes, _ = np.linalg.svd(responses.T.astype(complex), full_matrices=False)
    modes = (shapes * sizes)[:, sizes**2 > NEGLIGIBLE_POWER * sizes[0] ** 2]

    lags = np.subtract.outer(channel._times, channel._times)
    moving = np.exp(2j * np.pi * lags[..., None] * spread.shifts) @ spread.shift_powers
    return Correlation(modes, moving * np.exp(-np.pi * faults.phase_noise * abs(lags)))
