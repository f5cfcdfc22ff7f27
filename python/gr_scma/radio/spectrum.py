"""Spectra of a device's samples, and where in them a wide signal lies."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from .._util.checks import Array
from .samples import TINY

DEPTH_DB = 15
"""Below a band's top. Deeper down, its skirts would make it look wider than it is."""


class Band(NamedTuple):
    centre: float
    """In cycles a sample."""
    width: float
    rise_db: float
    """Over the rest of the spectrum."""


@cache
def hann(length: int) -> Array:
    """The periodic window. SciPy's would take half a second to import."""
    return np.hanning(length + 1)[:-1]


def periodogram(samples: Array, bins: int, most_segments: int) -> Array:
    """Welch's, of (count, channels), from the lowest frequency up. Its mean is the samples' power.
    There must be at least `bins` samples, all finite. Segments are skipped if there are many."""
    count = len(samples) // bins
    segments = samples[: count * bins].reshape(count, bins, -1)[:: max(count // most_segments, 1)]
    window = hann(bins)
    powers = np.square(
        abs(fft.fft(segments.swapaxes(1, 2) * window.astype(np.float32))), dtype=float
    )
    return np.roll(powers.mean((0, 1)), bins // 2) / (window @ window)


def decibels(powers: Array) -> Array:
    return 10 * np.log10(powers + TINY)


def strongest_band(powers: Array, widths: Array) -> Band:
    """The stretch, with one of `widths` bins, that a step up fits best in least squares. Narrow
    peaks don't count. The spectrum wraps around."""
    bins = len(powers)
    levels = ndimage.median_filter(decibels(powers), max(widths.min() // 4, 1) | 1, mode="wrap")
    levels = np.maximum(levels, levels.max() - DEPTH_DB)
    sums = np.concatenate([[0], np.tile(levels - levels.mean(), 2)]).cumsum()
    excess = sums[np.arange(bins) + widths[:, None]] - sums[:bins]
    balance = widths * (bins - widths) / bins
    row, first = np.unravel_index((excess / np.sqrt(balance)[:, None]).argmax(), excess.shape)
    centre = (first + (widths[row] - 1) / 2) % bins / bins - 0.5
    return Band(float(centre), float(widths[row] / bins), float(excess[row, first] / balance[row]))
