"""Factor graphs, as (K, J) boolean matrices."""

import itertools
import math
import re

import numpy as np
from numpy.typing import ArrayLike

from .._util import checks
from .._util.checks import Array

GraphLike = str | ArrayLike
MOST_RESOURCES, MOST_USERS = 256, 1024
MATRIX = re.compile(r"[\s,;\[\]]*\d[\s\d,;\[\]]*", re.ASCII)


def _depths(graph: Array, user: int) -> Array:
    """How many users lie on the shortest path from `user` to each resource; inf if none."""
    depths = np.full(len(graph), np.inf)
    reached, depth = graph[:, user], 0
    while (fresh := reached & np.isinf(depths)).any():
        depths[fresh], depth = depth, depth + 1
        reached = graph[:, graph[reached].any(0)].any(1)
    return depths


def girth(graph: Array) -> int | None:
    """The length of the shortest cycle, or None if there is none."""
    shortest = np.inf
    for resource, user in np.argwhere(graph):
        cut = graph.copy()
        cut[resource, user] = False
        shortest = min(shortest, 2 * _depths(cut, user)[resource] + 2)
    return None if np.isinf(shortest) else int(shortest)


def _peg(resources: int, users: int, degree: int, rng: np.random.Generator) -> Array:
    """Progressive edge growth: each new edge goes to the farthest resource, and among those to
    the least used."""
    graph = np.zeros((resources, users), bool)
    for user in range(users):
        for _ in range(degree):
            ranking = np.lexsort((rng.random(resources), graph.sum(1), -_depths(graph, user)))
            graph[ranking[0], user] = True
    return graph


def _best_peg(resources: int, users: int, degree: int, seed: int) -> Array:
    rng = np.random.default_rng(seed)
    tries = (_peg(resources, users, degree, rng) for _ in range(max(1, 400 // users)))
    return min(tries, key=lambda graph: (np.ptp(graph.sum(1)), -(girth(graph) or np.inf)))


def _from_shape(resources: int, users: int, degree: int, peg: bool, seed: int) -> Array:
    checks.integer("the number of resources", resources, 1, MOST_RESOURCES)
    checks.integer("the number of users", users, 1, MOST_USERS)
    checks.integer("a user's number of resources", degree, 1, resources)
    if peg or math.comb(resources, degree) != users:
        return _best_peg(resources, users, degree, seed)
    subsets = itertools.combinations(range(resources), degree)
    return np.array([[k in subset for k in range(resources)] for subset in subsets]).T


def integer_matrix(what: str, matrix: str | ArrayLike) -> Array:
    """A (K, J) array, or text with a row on each line or between semicolons."""
    if isinstance(matrix, str):
        if not MATRIX.fullmatch(matrix):
            raise ValueError(
                f"cannot read {what}: write rows of whole numbers, as in '1 2 0; 0 1 2'"
            )
        lines = re.split(r"\n" if "\n" in matrix.strip() else r"[;\]]", matrix)
        matrix = [[*map(float, row)] for line in lines if (row := re.findall(r"\d+", line))]
    values = checks.shaped(what, matrix, float, ("resources", "users"))
    if not ((values >= 0) & (values < 1e6) & (values == values.round())).all():
        raise ValueError(f"{what} must hold small whole numbers, none negative")
    return values.astype(int)


def factor_graph(graph: GraphLike, *, seed: int = 0) -> Array:
    """Makes a factor graph, which says which users share which resources.

    Args:
        graph: `KxJ`, such as `4x6`, puts each of J users on 2 of K resources, and `KxJxN` on N. If
            J is the number of ways to choose those, as in 4x6, 5x10, 6x15 and 8x28, every way is
            used. Otherwise, or as `peg-KxJ`, the graph is built by progressive edge growth (PEG),
            which avoids short cycles. A (K, J) matrix of 0 and 1 is taken as it is, and may be text
            such as `1 1 0; 0 1 1`.
        seed: breaks PEG's ties.

    Returns:
        Booleans, (K, J), true where a user occupies a resource.

    >>> factor_graph("3x3").astype(int).tolist()
    [[1, 1, 0], [1, 0, 1], [0, 1, 1]]
    """
    if isinstance(graph, str):
        if shape := re.fullmatch(r"(peg-)?(\d+)x(\d+)(?:x(\d+))?", graph.strip().lower()):
            resources, users = int(shape[2]), int(shape[3])
            degree = int(shape[4] or min(2, resources))
            return factor_graph(_from_shape(resources, users, degree, bool(shape[1]), seed))
        if not MATRIX.fullmatch(graph):
            raise ValueError(
                f"cannot read the graph {graph[:60]!r}: write RESOURCESxUSERS such as 4x6, "
                "peg-6x9, or a matrix such as '1 1 0; 0 1 1'"
            )
    matrix = integer_matrix("the graph", graph)
    matrix = checks.binary("the graph", matrix, matrix.shape).astype(bool)
    if not matrix.size or not matrix.any(0).all() or not matrix.any(1).all():
        raise ValueError("in a graph, every user (column) and every resource (row) needs a 1")
    return matrix
