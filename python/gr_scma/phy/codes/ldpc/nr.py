"""The LDPC codes of 5G New Radio, 3GPP TS 38.212.

The two .csv files beside this module are its Tables 5.3.2-2 and 5.3.2-3.
"""

from functools import cache, lru_cache
from importlib import resources
from typing import NamedTuple

import numpy as np

from ...._util import checks
from ...._util.checks import Array
from .graph import LdpcGraph

# Table 5.3.2-1: each lifting size, and the set whose shifts it uses.
LIFTING_SETS = {
    factor << power: index
    for index, factor in enumerate((2, 3, 5, 7, 9, 11, 13, 15))
    for power in range(8)
    if factor << power <= 384
}
PUNCTURED_COLUMNS = 2


class BaseGraph(NamedTuple):
    columns: int
    most_bits: int
    starts: tuple[int, ...]
    """Table 5.4.2.1-2: the column of the circular buffer at each redundancy version."""


BASE_GRAPHS = {1: BaseGraph(68, 8448, (0, 17, 33, 56)), 2: BaseGraph(52, 3840, (0, 13, 25, 43))}


def nr_graph(
    frame_bits: int, rate: float, base_graph: int | None = None, redundancy_version: int = 0
) -> LdpcGraph:
    version = checks.integer("redundancy_version", redundancy_version, 0, 3)
    if base_graph is None:
        number = usual_base_graph(frame_bits, rate)
    else:
        number = checks.integer("base_graph", base_graph, 1, 2)
    if frame_bits > (limit := BASE_GRAPHS[number].most_bits):
        whose = "a 5G LDPC word" if number == 1 else "a word of base graph 2"
        raise ValueError(f"{whose} holds at most {limit} bits, but frame_bits is {frame_bits}")
    return lifted(number, lifting_size(number, frame_bits), version)


def usual_base_graph(frame_bits: int, rate: float) -> int:
    """The rule of 7.2.2, on the word's length. A word too long for graph 2 takes graph 1."""
    if frame_bits <= 292 or (frame_bits <= 3824 and rate <= 0.67):
        return 2
    return 2 if rate <= 0.25 and frame_bits <= BASE_GRAPHS[2].most_bits else 1


def lifting_size(base_graph: int, frame_bits: int) -> int:
    """By 5.2.2: the least that fits the word into K_b columns."""
    if base_graph == 1:
        columns = 22
    elif frame_bits > 640:
        columns = 10
    elif frame_bits > 560:
        columns = 9
    elif frame_bits > 192:
        columns = 8
    else:
        columns = 6
    return min(size for size in LIFTING_SETS if columns * size >= frame_bits)


@lru_cache(maxsize=16)
def lifted(base_graph: int, lifting: int, redundancy_version: int = 0) -> LdpcGraph:
    base = BASE_GRAPHS[base_graph]
    edges = _table(base_graph)[:, [0, 1, 2 + LIFTING_SETS[lifting]]]
    buffer = np.arange(PUNCTURED_COLUMNS * lifting, base.columns * lifting)
    return LdpcGraph(edges, lifting, np.roll(buffer, -base.starts[redundancy_version] * lifting))


@cache
def _table(base_graph: int) -> Array:
    text = (resources.files(__package__) / f"nr_base_graph_{base_graph}.csv").read_text()
    return np.loadtxt(text.splitlines(), int, delimiter=",", skiprows=1)
