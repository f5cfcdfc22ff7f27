"""The mutual information between a bit and its LLR, which EXIT analysis tracks.

An LLR is *aligned* when it has been multiplied by its bit as ±1, so that positive is right.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..._util.checks import Array

# Past this an LLR holds a whole bit to float32's precision, and exp() is still finite.
MOST_LLR = 30.0


def information(aligned: Array, axis: int | tuple[int, ...] | None = None) -> Array:
    """In bits. LLRs that are too sure of themselves get less, as they would from a decoder."""
    doubt = np.log1p(np.exp(-np.clip(aligned, -MOST_LLR, MOST_LLR)))
    return 1 - doubt.mean(axis, dtype=float) / math.log(2)


def gaussian_llrs(deviation: ArrayLike, normal: Array) -> Array:
    """Aligned LLRs of a bit in Gaussian noise, whose mean is half their variance."""
    sigma = np.asarray(deviation, normal.dtype)
    return sigma * (sigma / 2 + normal)


def _tabulate() -> tuple[Array, Array]:
    deviations = np.linspace(0, 11, 1101)  # the last is within 1e-7 of a whole bit
    normal = np.linspace(-8, 8, 321)
    weights = np.exp(-(normal**2) / 2)
    doubt = np.logaddexp(0, -gaussian_llrs(deviations[:, None], normal)) / math.log(2)
    return deviations, np.maximum(1 - doubt @ weights / weights.sum(), 0)


DEVIATIONS, INFORMATIONS = _tabulate()


def information_of(deviation: ArrayLike) -> Array:
    """ten Brink's J function: what Gaussian LLRs of this standard deviation hold.

    >>> round(float(information_of(2.0435)), 3)
    0.5
    """
    return np.interp(np.asarray(deviation), DEVIATIONS, INFORMATIONS)


def deviation_of(bits: ArrayLike) -> Array:
    """The inverse of `information_of`."""
    return np.interp(np.asarray(bits), INFORMATIONS, DEVIATIONS)
