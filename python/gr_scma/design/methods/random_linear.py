"""Dong's "random codebook" baseline."""

import numpy as np

from ...codebook import Codebook
from .. import linear
from ..graphs import GraphLike, factor_graph
from ..record import recorded


@recorded("random", "dong")
def random_linear(graph: GraphLike = "4x6", size: int = 4, *, seed: int = 0) -> Codebook:
    """Codewords G·b with a Gaussian G, at equal powers (Dong)."""
    matrix, rng = factor_graph(graph, seed=seed), np.random.default_rng(seed)
    return Codebook(linear.random_generators(matrix, size, rng) @ linear.signs(size))
