"""Pseudorandom values that both ends of a link know, such as pilots."""

import math

import numpy as np

from .. import _native
from .._util.checks import Array


def known_bits(seed: int, *shape: int) -> Array:
    """Returns the first bits of the sequence that `random_bits` has for this seed."""
    return _native.random_bits(seed, 0, math.prod(shape)).reshape(shape)


def known_qpsk(seed: int, *shape: int) -> Array:
    """Returns QPSK points of energy 1. Each takes two known bits, the real part's first."""
    signs = 1.0 - 2 * known_bits(seed, *shape, 2)
    return (signs @ np.array([1, 1j]) / math.sqrt(2)).astype(np.complex64)
