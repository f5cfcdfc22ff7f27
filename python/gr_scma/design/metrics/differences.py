"""The differences between a user's codewords, which all pairwise metrics are made of."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..._util.checks import Array


def coordinates(codewords: Array) -> Array:
    """(J, K, M) complex values, or real vectors on a fourth axis, as real (J, M, K, 3)."""
    if codewords.ndim == 3:
        codewords = np.stack([codewords.real, codewords.imag], -1)
    return np.pad(codewords, [(0, 0)] * 3 + [(0, 3 - codewords.shape[3])]).swapaxes(1, 2)


@cache
def symbol_pairs(size: int) -> tuple[Array, Array, Array]:
    """Each pair of symbols once, and the number of bits in which their labels differ."""
    first, second = np.triu_indices(size, 1)
    return first, second, np.array([int(x).bit_count() for x in first ^ second], int)


@dataclass(frozen=True)
class Differences:
    """One user's distinct differences. Row 0 is "no error"; the second half of the other
    rows is the negative of the first."""

    vectors: Array
    """(count, K, 3)"""
    weights: Array
    """Ordered pairs of codewords with this difference, over M."""
    bit_errors: Array
    """Their mean Hamming distance."""
    pairs: Array
    """(count, 2): one such pair."""

    def __len__(self) -> int:
        return len(self.weights)


def differences(points: Array, merge: bool = True) -> Differences:
    """From one user's (M, K, 3) points. `merge` joins the pairs that differ alike."""
    first, second, hamming = symbol_pairs(len(points))
    pairs = np.stack([first, second], 1)
    counts, errors = np.ones(len(pairs)), hamming.astype(float)
    if merge and len(pairs):
        # A generic projection gives each difference, up to its sign, its own number.
        flat = points.reshape(len(points), -1)
        keys = flat @ np.cos(np.arange(flat.shape[1]) ** 1.5 + 0.5) / max(abs(flat).max(), 1e-300)
        gaps = keys[first] - keys[second]
        pairs = np.where(gaps[:, None] < 0, pairs[:, ::-1], pairs)[order := np.argsort(abs(gaps))]
        steps = np.diff(flat[pairs[:, 0]] - flat[pairs[:, 1]], axis=0)
        starts = np.flatnonzero(np.r_[True, abs(steps).max(1) > 1e-12 * abs(flat).max()])
        counts = np.diff(np.r_[starts, len(pairs)]).astype(float)
        errors = np.add.reduceat(hamming[order], starts) / counts
        pairs = pairs[starts]
    pairs = np.concatenate([[(0, 0)], pairs, pairs[:, ::-1]])
    return Differences(
        points[pairs[:, 0]] - points[pairs[:, 1]],
        np.concatenate([[len(points)], counts, counts]) / len(points),
        np.concatenate([[0], errors, errors]),
        pairs,
    )


def all_differences(codewords: Array) -> list[Differences]:
    return [differences(points) for points in coordinates(codewords)]
