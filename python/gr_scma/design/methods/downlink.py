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
    """Rotates a Tabu-searched mother codebook for the largest MED-U of the worst user (Lei).

    Args:
        constellation: qam or apsk, which the Tabu search orders on each resource.
        mother: start from this instead: an (N, M) matrix, or the first user of a codebook.
        algorithm: Lei's 2 gives each user the whole mother; 3 gives each resource one row.
        joint: solve (20) on the graph. Otherwise solve (15), and assign afterwards.
        epsilon: least distance on a resource. The default for (20) is half of what is possible.
            For (15) it is 0, and points then coincide: Lei's Codebooks 2 and 3 keep about 0.2.
        restarts: searches, each from a new mother.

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
