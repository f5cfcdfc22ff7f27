"""Codewords G·b, where b holds a user's bits as ±1. Generators are (J, K, bits)."""

import numpy as np
from numpy.typing import ArrayLike

from .._util import checks
from .._util.checks import Array


def signs(size: int) -> Array:
    """(bits, M): b for each label. A 0 bit is +1."""
    bits = size.bit_length() - 1
    return 1.0 - 2 * (np.arange(size) >> np.arange(bits)[::-1, None] & 1)


def power_limits(powers: ArrayLike | None, users: int) -> Array:
    """Dong's P_i, as (J, 1, 1) with a mean of 1."""
    limits = checks.user_powers(powers, users)
    if not limits.all():
        raise ValueError(f"every user needs some power, but powers is {limits.tolist()}")
    return np.asarray(limits / limits.mean()).reshape(users, 1, 1)


def with_power(generators: Array, power: float | Array = 1.0) -> Array:
    """Scales each user's generator, in the last two axes."""
    norms = np.linalg.norm(generators, axis=(-2, -1), keepdims=True)
    return np.asarray(generators * np.sqrt(power) / norms)


def random_generators(
    graph: Array, size: int, rng: np.random.Generator, power: float | Array = 1.0
) -> Array:
    values = rng.standard_normal((*graph.T.shape, size.bit_length() - 1, 2)) @ np.array([1, 1j])
    return with_power(values * graph.T[..., None], power)
