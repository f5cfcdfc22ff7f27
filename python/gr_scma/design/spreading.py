"""From a mother codebook to all users' codebooks.

Each edge of the graph has a *row*, which counts along its user's resources, and a *slot*, which
tells it from the other users on its resource. Both are (J, K) arrays, with -1 off the graph.
"""

import itertools

import numpy as np

from .._util.checks import Array
from ..codebook.rotation import turned
from .metrics.distances import distance_bound


def rows_in_order(graph: Array) -> Array:
    return np.where(graph, graph.cumsum(0) - 1, -1).T


def slots_in_order(graph: Array) -> Array:
    return np.where(graph, graph.cumsum(1) - 1, -1).T


def balanced_slots(graph: Array) -> Array:
    """Slots whose mean is as near the same for every user as swaps can make it. A user with the
    strongest signal on one resource then has the weakest on another."""
    rng, degrees = np.random.default_rng(0), graph.sum(0)
    middles = (graph.sum(1) - 1) / 2

    def settled() -> tuple[float, Array]:
        slots = np.full(graph.T.shape, -1)
        for k, row in enumerate(graph):
            slots[row, k] = rng.permutation(row.sum())
        excess = ((slots - middles) * graph.T).sum(1)
        for _ in range(20):
            for k, row in enumerate(graph):
                for a, b in itertools.combinations(np.flatnonzero(row), 2):
                    step = slots[b, k] - slots[a, k]
                    if step * (excess[a] - excess[b] + step) < rng.random() - 0.5:
                        slots[[a, b], k] = slots[[b, a], k]
                        excess[[a, b]] += step, -step
            if not excess.any():
                break
        return float((excess**2 / degrees).sum()), slots

    return min((settled() for _ in range(max(400 // graph.size, 2))), key=lambda r: r[0])[1]


def place(table: Array, rows: Array, slots: Array) -> Array:
    """Codewords (J, K, M, ...) from a (rows, slots, M, ...) table. Rows repeat if they run out."""
    words = table[rows % len(table), slots]
    words[slots < 0] = 0
    return np.asarray(words)


def spread(mother: Array, graph: Array) -> Array:
    """Gives every user the (N, M) mother, turned on each resource by its slot times one angle.
    The angle is the whole number of degrees with the largest MED that a short search shows."""
    rows, slots = rows_in_order(graph), balanced_slots(graph)

    def codewords(degrees: int) -> Array:
        angles = np.radians(degrees) * np.arange(slots.max() + 1)
        return place(np.stack([turned(mother, angle) for angle in angles], 1), rows, slots)

    return codewords(max(range(1, 91), key=lambda a: round(distance_bound(codewords(a)), 9)))
