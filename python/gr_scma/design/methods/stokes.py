"""Lei's design in Stokes space, section IV-C."""

import numpy as np
from scipy.spatial.transform import Rotation

from ...codebook import Codebook
from .. import constellations, rotation_search
from ..graphs import GraphLike, factor_graph
from ..record import Progress, recorded

# Lei's (31): a turn about each axis.
SPACE = rotation_search.Space(3, 2 * np.pi, lambda a: Rotation.from_euler("XYZ", a).as_matrix())


@recorded("stokes", "lei")
def stokes(
    graph: GraphLike = "peg-4x6",
    size: int = 4,
    *,
    epsilon: float | None = None,
    restarts: int = 8,
    seed: int = 0,
    progress: Progress = None,
) -> Codebook:
    """Rotates a tetrahedron or a cube in Stokes space, for two polarizations (Lei).

    This solves (32). From M = 16 on, the points lie on a golden spiral.

    Args:
        epsilon: least distance on a resource. The default is half of what is possible.
        restarts: searches, each from a new mother.
    """
    matrix, rng = factor_graph(graph, seed=seed), np.random.default_rng(seed)
    rows = int(matrix.sum(0).max())
    points = constellations.polyhedron(size) / np.sqrt(rows)
    best = rotation_search.search(
        lambda: rotation_search.tabu_mother(points, rows, rng),
        matrix,
        SPACE,
        rng,
        algorithm=2,
        joint=True,
        epsilon=epsilon,
        restarts=restarts,
        progress=progress,
    )
    return Codebook(best.value, origin=best.origin)
