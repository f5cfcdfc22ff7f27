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
    """DCSC without each resource's weakest user, which decodes much faster (Hou).

    Args:
        split: printed takes the paper's Table 2 where it applies; best, the largest CW-MED.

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
