"""The families of LDPC graphs that have a name."""

from collections.abc import Callable
from typing import NamedTuple

from ....codebook import Codebook
from .graph import LdpcGraph
from .matched import matched_graph, matched_v1_graph
from .nr import nr_graph


class Budget(NamedTuple):
    """The defaults of a decoder."""

    iterations: int
    outer_iterations: int


class GraphFamily(NamedTuple):
    make: Callable[..., LdpcGraph]
    """Takes the codebook, `frame_bits`, `rate`, and those of its `options` that the user set.
    Every unit of work calls it, so it should cache what is slow."""
    budget: Budget
    options: tuple[str, ...] = ()


# Decoding is cheap beside detection. With 5G's code, twice as much of both gains little.
USUAL_BUDGET = Budget(iterations=64, outer_iterations=16)
# A matched code's EXIT tunnel is narrow all along, so it takes many small steps.
MATCHED_BUDGET = Budget(iterations=160, outer_iterations=40)


def _nr_graph(_: Codebook, frame_bits: int, rate: float, **options: int) -> LdpcGraph:
    return nr_graph(frame_bits, rate, **options)


GRAPHS = {
    "nr": GraphFamily(_nr_graph, USUAL_BUDGET, ("base_graph", "redundancy_version")),
    "matched": GraphFamily(matched_graph, MATCHED_BUDGET),
    "matched-v1": GraphFamily(matched_v1_graph, MATCHED_BUDGET),
}
