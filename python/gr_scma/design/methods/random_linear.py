"""Dong's "random codebook" baseline."""

import numpy as np

from ...codebook import Codebook
from .. import linear
from ..graphs import GraphLike, factor_graph
from ..record import recorded


@recorded("random", "dong")
def random_linear(graph: GraphLike = "4x6", size: int = 4, *, seed: int = 0) -> Codebook:
    """Draws random codewords, at equal powers for all users.

    A user's codeword is a Gaussian matrix times its bits, written as ±1. This is a baseline from
    Dong et al. 2018, https://doi.org/10.1155/2018/8910907.

    Args:
        graph, size, seed: the `factor_graph`, such as `4x6` or a (K, J) matrix; M, the number of
            each user's codewords; and the seed of all random choices.

    Returns:
        A `Codebook` of mean codeword energy 1, whose `origin` records this call.

    >>> random_linear("5x10", seed=1)
    <Codebook 'random': 10 users, 5 resources, M = 4>
    """
    matrix, rng = factor_graph(graph, seed=seed), np.random.default_rng(seed)
    return Codebook(linear.random_generators(matrix, size, rng) @ linear.signs(size))
