"""Lei's downlink design, sections III-A to III-D."""

import os
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook, CodebookLike, load_codebook
from .. import constellations, rotation_search
from ..graphs import GraphLike, factor_graph
from ..record import Progress, recorded

CONSTELLATIONS = {"qam": constellations.qam, "apsk": constellations.apsk}


def _matrices(angles: Array) -> Array:
    cos, sin = np.cos(angles), np.sin(angles)
    return np.hstack([cos, -sin, sin, cos]).reshape(-1, 2, 2)


def _given(mother: CodebookLike | ArrayLike, shape: tuple[int, int]) -> Array:
    if isinstance(mother, Codebook | str | os.PathLike):
        with suppress(ValueError):
            if (alone := load_codebook(mother, axes="K,M").codewords).shape == (1, *shape):
                return _given(alone[0], shape)
        book = load_codebook(mother)
        return _given(book.codewords[0, book.graph[:, 0]], shape)
    rows = checks.shaped(f"for this graph and M = {shape[1]}, the mother", mother, complex, shape)
    return Codebook(rows[None]).normalized().codewords[0]


@recorded("downlink", "lei")
def downlink(
    graph: GraphLike = "peg-4x6",
    size: int = 4,
    *,
    constellation: str = "qam",
    mother: CodebookLike | ArrayLike | None = None,
    algorithm: int = 2,
    joint: bool = True,
    epsilon: float | None = None,
    restarts: int = 12,
    seed: int = 0,
    progress: Progress = None,
) -> Codebook:
    """Rotates one set of codewords for each user, so that the worst user is best off.

    A tabu search first makes that set, the *mother* codebook. The rotations then maximise the least
    distance between the sums on any user's resources (MED-U). The method is from Lei et al. 2022,
    https://doi.org/10.1109/ACCESS.2022.3207898.

    Args:
        graph, size, seed: the `factor_graph`, such as `4x6` or a (K, J) matrix; M, the number of
            each user's codewords; and the seed of all random choices.
        constellation: the mother's points on each resource: `qam` on a grid, or `apsk` on rings.
        mother: start from this instead: a complex (N, M) matrix for N resources, or the first user
            of a codebook.
        algorithm: the paper's 2 gives each user the whole mother; its 3 gives all users of a
            resource the same row of it.
        joint: choose the rotations on the graph (the paper's problem 20). Otherwise choose them
            first, and assign them afterwards (its problem 15).
        epsilon: the least distance between the sums on a resource, at mean codeword energy 1. With
            `joint` the default is half of what is possible. Without, it is 0, and points then
            coincide: the paper's Codebooks 2 and 3 keep about 0.2.
        restarts: how many searches, each from a new mother.
        progress: called now and then with the fraction done and a few words. On Ctrl-C the result
            is the best so far.

    Returns:
        A `Codebook` of mean codeword energy 1, whose `origin` records this call.

    >>> downlink(restarts=1)
    <Codebook 'downlink': 6 users, 4 resources, M = 4>
    """
    matrix, rng = factor_graph(graph, seed=seed), np.random.default_rng(seed)
    rows = int(matrix.sum(0).max())
    points = checks.choose("constellation", constellation, CONSTELLATIONS)(size) / np.sqrt(rows)
    fixed = None if mother is None else _given(mother, (rows, size))

    def mothers() -> Array:
        if fixed is not None:
            return np.stack([fixed.real, fixed.imag], -1)
        return rotation_search.tabu_mother(np.stack([points.real, points.imag], -1), rows, rng)

    best = rotation_search.search(
        mothers,
        matrix,
        rotation_search.Space(1, np.pi, _matrices),
        rng,
        algorithm=algorithm,
        joint=joint,
        epsilon=epsilon,
        restarts=restarts,
        progress=progress,
    )
    return Codebook(best.value @ np.array([1, 1j]), origin=best.origin)
