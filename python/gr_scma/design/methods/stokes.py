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
    """Makes a codebook for two polarizations, by rotating a solid's corners for each user.

    Its points are three-dimensional Stokes vectors: the corners of a tetrahedron for M = 4, those
    of a cube for M = 8, and from M = 16 on a spiral on a sphere. The method is problem (32) of Lei
    et al. 2022, https://doi.org/10.1109/ACCESS.2022.3207898.

    Args:
        graph, size, seed: the `factor_graph`, such as `4x6` or a (K, J) matrix; M, the number of
            each user's codewords; and the seed of all random choices.
        epsilon: the least distance between the sums on a resource, at mean codeword energy 1. The
            default is half of what is possible.
        restarts: how many searches, each from a new order of the points.
        progress: called now and then with the fraction done and a few words. On Ctrl-C the result
            is the best so far.

    Returns:
        A `Codebook` of mean codeword energy 1, whose `origin` records this call.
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
