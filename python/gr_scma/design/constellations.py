"""Point sets that the methods start from."""

import numpy as np

from .._util.checks import Array


def gray(count: int) -> Array:
    """The label of each of `count` points along a path."""
    return np.arange(count) ^ (np.arange(count) >> 1)


def pam(count: int) -> Array:
    """Levels 1 apart, in rising order."""
    return np.arange(count) - (count - 1) / 2


def grid(columns: int, rows: int) -> Array:
    """A rectangular QAM with spacing 1, along a path that turns at the end of each column."""
    points = pam(columns)[:, None] + 1j * pam(rows)
    points[1::2] = points[1::2, ::-1]
    return points.ravel()


def unit_energy(points: Array) -> Array:
    return np.asarray(points / np.sqrt(np.mean(abs(points) ** 2)))


def qam(count: int) -> Array:
    """The most compact `count` points of the smallest grid that holds them, along its path."""
    rows = round(count**0.5) if count & (count - 1) else 1 << (count.bit_length() - 1) // 2
    points = grid(-(-count // rows), rows)
    points = points[np.sort(np.argsort(abs(points).round(9), kind="stable")[:count])]
    return unit_energy(points - points.mean())


def psk(count: int) -> Array:
    return np.exp(2j * np.pi * np.arange(count) / count)


def apsk(count: int) -> Array:
    """One ring up to 8 points, and then rings of 4, 12, 20, ... The last takes what is left."""
    if count <= 8:
        return psk(count)
    rings: list[Array] = []
    while (left := count - sum(map(len, rings))) > 0:
        full = 4 + 8 * len(rings)
        held = left if left < full + 4 else full
        rings.append(psk(held) * np.exp(1j * np.pi / held) * (1 + 1.7 * len(rings)))
    return unit_energy(np.concatenate(rings))


def star(size: int, ratio: float) -> Array:
    """The (2, M) Star-QAM mother codebook, Li's (6)."""
    levels = 1 + (ratio - 1) * np.arange(size // 2)
    half = np.array([levels[::-1], levels * (-1.0) ** np.arange(1, size // 2 + 1)])
    return unit_energy(np.hstack([half, -half[:, ::-1]]))


def polyhedron(size: int) -> Array:
    """(M, 3) points on the unit sphere: a tetrahedron, a cube, or else a golden spiral."""
    corners = 1.0 - 2 * np.indices((2, 2, 2)).reshape(3, 8).T
    if size <= 8:
        return corners[{2: [0, 7], 4: [0, 3, 5, 6], 8: list(range(8))}[size]] / np.sqrt(3)
    heights = 2 * pam(size) / size
    around = np.sqrt(1 - heights**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(size))
    return np.stack([heights, around.real, around.imag], 1)
