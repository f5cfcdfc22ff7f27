"""The families of LDPC graphs that have a name."""

from collections.abc import Callable
from typing import NamedTuple

from .graph import LdpcGraph
from .nr import nr_graph


class Budget(NamedTuple):
    """The defaults of a decoder."""

    iterations: int
    outer_iterations: int


class GraphFamily(NamedTuple):
    make: Callable[..., LdpcGraph]
    """Takes `frame_bits` and `rate`, and those of its `options` that the user set. Every unit
    of work calls it, so it should cache what is slow."""
    budget: Budget
    options: tuple[str, ...] = ()


# Decoding is cheap beside detection. With 5G's code, twice as much of both gains little.
USUAL_BUDGET = Budget(iterations=64, outer_iterations=16)

GRAPHS = {
    "nr": GraphFamily(nr_graph, USUAL_BUDGET, ("base_graph", "redundancy_version")),
}
