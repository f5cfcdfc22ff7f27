"""Hou's simplified DCSC, section 3.3."""

import numpy as np

from ...codebook import Codebook
from .. import spreading
from ..graphs import GraphLike, factor_graph
from ..record import Progress, recorded
from .dcsc import decomposed


@recorded("s-dcsc", "hou")
def s_dcsc(
    graph: GraphLike = "4x6",
    size: int = 4,
    *,
    split: str = "printed",
    seed: int = 0,
    progress: Progress = None,
) -> Codebook:
    """Simplifies `dcsc` by dropping each resource's weakest user, for much faster detection.

    Some users are left with one resource, so it does badly in fading. The method is from Hou et al.
    2021, https://doi.org/10.3390/electronics10172112.

    Args:
        graph, size, seed: the `factor_graph`, such as `4x6` or a (K, J) matrix; M, the number of
            each user's codewords; and the seed of all random choices.
        split: how to divide the grid. `printed` follows the paper's Table 2 where that applies.
            `best` keeps each user's own codewords farthest apart.
        progress: called now and then with the fraction done and a few words. On Ctrl-C the result
            is the best so far.

    Returns:
        A `Codebook` of mean codeword energy 1, whose `origin` records this call.

    >>> s_dcsc().graph.sum(1).tolist()
    [2, 2, 2, 2]
    """
    slots = np.maximum(spreading.balanced_slots(factor_graph(graph, seed=seed)) - 1, -1)
    if len(lost := np.flatnonzero((slots < 0).all(1))):
        raise ValueError(
            f"without its weakest symbol sets, user {lost[0]} has no resource left. S-DCSC needs "
            "a graph with more users on each resource, such as 4x6"
        )
    return decomposed(slots, size, split, seed, progress)
