"""The mother codebooks that the papers compare themselves with. Each is (N, M)."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook
from .. import assignment, constellations, linear, spreading
from ..graphs import GraphLike, factor_graph
from ..metrics.distances import least_product
from ..record import recorded

Generator = np.random.Generator


def _lds(rows: int, size: int, rng: Generator) -> Array:
    """Repeats one QAM symbol on each of a user's resources (low-density spreading)."""
    return np.tile(constellations.qam(size), (rows, 1))


def _l_qam(rows: int, size: int, rng: Generator) -> Array:
    """Takes the points of a cubic lattice, which has the fewest points on a resource."""
    parts = np.zeros((2 * rows, size))
    for index, bit in enumerate(linear.signs(size)):
        parts[index % len(parts)] += bit * 2 ** (index // len(parts))
    return parts[:rows] + 1j * parts[rows:]


def _t_qam(rows: int, size: int, rng: Generator) -> Array:
    """Rotates a cubic lattice, so that its points on a resource are distinct and evenly spaced."""
    mother = _l_qam(rows, size, rng)
    levels = len(np.unique(mother[0].real))
    for row in range(rows - 1):
        mother[row : row + 2] = (
            [[levels, 1], [-1, levels]] @ mother[row : row + 2] / np.hypot(levels, 1)
        )
    return mother


def _c_qam(rows: int, size: int, rng: Generator) -> Array:
    """Sends a point of a ring on one resource at a time, and zero on the others."""
    mother = np.zeros((rows, size), complex)
    for row in range(min(rows, size)):
        mother[row, row::rows] = constellations.psk(len(range(row, size, rows)))
    return mother


def _ase(rows: int, size: int, rng: Generator) -> Array:
    """Finds the least average symbol energy for a given distance between codewords."""
    apart = ~np.eye(size, dtype=bool)

    def loss(flat: Array, power: float) -> tuple[float, Array]:
        points = flat.reshape(size, -1)
        distances = assignment.squared_distances(points) + ~apart
        terms = np.where(apart, -power * np.log(distances), -np.inf)
        pull = np.exp(terms - (soft := logsumexp(terms))) / distances
        slope = 4 * (pull @ points - pull.sum(1)[:, None] * points).ravel()
        return soft / power + np.log(flat @ flat), slope + 2 * flat / (flat @ flat)

    def settled() -> tuple[float, Array]:
        flat = rng.standard_normal(2 * rows * size)
        for power in (4, 30, 300, 3000):
            result = minimize(loss, flat, (power,), "L-BFGS-B", jac=True)
            flat = result.x
        return result.fun, flat

    flat = min((settled() for _ in range(max(64 // size, 2))), key=lambda r: round(r[0], 5))[1]
    return np.asarray(flat.reshape(size, rows, 2) @ np.array([1, 1j])).T


def _star_qam(rows: int, size: int, rng: Generator) -> Array:
    """Puts points on rings, at equal powers and the ratio with the largest product distance."""
    mothers = (constellations.star(size, ratio) for ratio in np.linspace(1.1, 8, 691))
    return max(mothers, key=lambda mother: least_product(mother[None]))[np.arange(rows) % 2] + 0j


def _golden_angle(rows: int, size: int, rng: Generator) -> Array:
    """Deals a sunflower's spiral of points, and its negative, out to the resources."""
    count = np.arange(1, rows * size // 2 + 1)
    half = (np.sqrt(count) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * count)).reshape(-1, rows).T
    half[1::2] = half[1::2, ::-1]
    return np.hstack([half, -half])


def _interleaved(rows: int, size: int, rng: Generator) -> Array:
    """Rotates a line of points on each resource, swapping inner and outer ones on every other."""
    line = constellations.pam(size)
    half = line[size // 2 :] * np.where(np.arange(size // 2) < size // 4, -1, 1)
    orders = np.array([line, np.append(half, -half[::-1])])[np.arange(rows) % 2]
    return np.asarray(orders * np.exp(1j * np.pi * np.arange(rows)[:, None] / (size * rows)))


BASELINES: dict[str, Callable[[int, int, Generator], Array]] = {
    "lds": _lds,
    "t-qam": _t_qam,
    "l-qam": _l_qam,
    "c-qam": _c_qam,
    "ase": _ase,
    "star-qam": _star_qam,
    "golden-angle": _golden_angle,
    "rotation-interleaving": _interleaved,
}


@recorded(None)
def baseline(kind: str, graph: GraphLike = "4x6", size: int = 4, *, seed: int = 0) -> Codebook:
    """Makes a well-known codebook to compare with.

    All users start from the same codewords, the *mother* codebook, and each turns them by its own
    phases. Bits are assigned so that near codewords differ in few of them.

    Args:
        kind: `lds`, `t-qam`, `l-qam`, `c-qam`, `ase`, `star-qam`, `golden-angle` or
            `rotation-interleaving`. `scma design --help` describes each.
        graph, size, seed: the `factor_graph`, such as `4x6` or a (K, J) matrix; M, the number of
            each user's codewords; and the seed of all random choices.

    Returns:
        A `Codebook` of mean codeword energy 1, whose `origin` records this call.

    >>> baseline("lds", "5x10")
    <Codebook 'lds': 10 users, 5 resources, M = 4>
    """
    matrix, rng = factor_graph(graph, seed=seed), np.random.default_rng(seed)
    mother = checks.choose("baseline", kind, BASELINES)(int(matrix.sum(0).max()), size, rng)
    return Codebook(spreading.spread(assignment.labelled(mother, rng), matrix), name=kind)
