"""Fixed channel gains, as callers give them."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._util import checks
from .._util.checks import Array
from .printed import dong_gains

GainsLike = ArrayLike | str | None


def fixed_gains(gains: ArrayLike | str, *shapes: tuple[int, ...]) -> Array:
    """An array in one of `shapes`, or a flat list that fills one, or `dong` for his (B.1)."""
    if isinstance(gains, str):
        gains = checks.choose("fixed channel", gains, {"dong": dong_gains})()
    array = checks.numbers("gains", gains, complex)
    filled = (shape for shape in shapes if array.shape == (math.prod(shape),))
    array = checks.shaped("gains", array.reshape(next(filled, array.shape)), complex, *shapes)
    if not np.isfinite(array).all():
        raise ValueError("the gains must be finite")
    return array


def checked_gains(gains: GainsLike, users: int, resources: int) -> Array:
    """(J, K), from an uplink's, a downlink's, or None for AWGN."""
    given = 1 + 0j if gains is None else fixed_gains(gains, (users, resources), (resources,))
    return np.broadcast_to(given, (users, resources))
