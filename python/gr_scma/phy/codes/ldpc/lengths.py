"""Making a code of a given length from a protograph, with an error floor that stays low.

All of this is part of the signal's format, so it uses integers alone, and its numbers never change.
"""

from functools import lru_cache
from itertools import islice

from .graph import MOST_BITS, LdpcGraph
from .light_words import LightWords, light_words
from .long_words import lifted_again, with_outer_checks
from .protograph import Protograph, has_full_rank

# Shorter words leave too few shifts to avoid cycles of four edges, and the decoder gets stuck.
SHORTEST_BITS = 49
# Longer words get outer checks. In shorter ones, the checks would cost too much of the rate.
LONGEST_PLAIN_BITS = 1024
# How many graphs of a plain word are searched for light words, at most.
CANDIDATES = 12
# With more words of weight 4 than one for so many information bits, 5G's code needs less Eb/N0.
BITS_PER_WEIGHT_FOUR_WORD = 2
# The search's time grows with the square of the sent bits. Light words come from few checks, and
# a plain word that sends more than this has a low rate, and so hundreds of them.
MOST_SEARCHED_BITS = 1400
# Light words grow in number with the length, so the outer checks do too. One is wanted for so many
# information bits. Up to twice as many checks are taken, if that fits the lifting better.
BITS_PER_OUTER_CHECK = 800
LEAST_WANTED_CHECKS = 2
# A lifting that is larger than needed adds filler, and leaves out as many more parity bits. One
# step in so many costs up to 0.03 dB. Beyond that, it is better to have fewer checks.
LIFTING_PER_SPARE_STEP = 128


@lru_cache(maxsize=16)
def graph_for_length(protograph: Protograph, frame_bits: int) -> LdpcGraph | None:
    """The graph for so many information bits, or None if they are too few for a good one."""
    if frame_bits < SHORTEST_BITS:
        return None
    if frame_bits <= LONGEST_PLAIN_BITS:
        return _plain_graph(protograph, frame_bits)
    return _long_graph(protograph, frame_bits)


def _plain_graph(protograph: Protograph, frame_bits: int) -> LdpcGraph | None:
    """The first lifted graph with no light word, or else the best one, unless that is poor."""
    lifting = protograph.least_lifting(frame_bits)
    graphs = protograph.lifted_graphs([lifting, lifting + 1])
    sent_bits = -(-frame_bits * protograph.sent_columns // protograph.information_columns)
    if sent_bits > MOST_SEARCHED_BITS:
        return next(graphs)
    found: dict[LdpcGraph, LightWords] = {}
    for graph in islice(graphs, CANDIDATES):
        found[graph] = light_words(graph, frame_bits, sent_bits)
        if not any(found[graph]):
            return graph
    best = min(found, key=found.__getitem__)
    has_lighter, weight_four = found[best]
    is_poor = has_lighter or weight_four * BITS_PER_WEIGHT_FOUR_WORD > frame_bits
    return None if is_poor else best


def _long_graph(protograph: Protograph, frame_bits: int) -> LdpcGraph:
    """A graph that is lifted twice. The second lifting is also the number of its outer checks."""
    second_liftings: dict[int, int] = {}
    for lifting, checks in _long_sizes(protograph, frame_bits):
        second_liftings.setdefault(lifting // checks, checks)
    if not second_liftings:
        raise ValueError(f"{frame_bits} bits leave no room for outer checks. Use shorter words")
    for first in protograph.lifted_graphs(list(second_liftings)):
        graph = lifted_again(first, second_liftings[first.lifting])
        if has_full_rank(graph):
            return with_outer_checks(graph)
    raise ValueError(f"the protograph's parity columns are singular at {frame_bits} bits")


def _long_sizes(protograph: Protograph, frame_bits: int) -> list[tuple[int, int]]:
    """Pairs of a whole lifting and a number of outer checks that divides it, the best first."""
    least = protograph.least_lifting(frame_bits)
    wanted_checks = max(LEAST_WANTED_CHECKS, frame_bits // BITS_PER_OUTER_CHECK)
    ranked = []
    for checks in range(1, 2 * wanted_checks):
        lifting = least + -least % checks
        is_wasteful = lifting > least + least // LIFTING_PER_SPARE_STEP
        missing_checks = max(wanted_checks - checks, 0)
        if lifting * protograph.columns + checks <= MOST_BITS:
            ranked.append((is_wasteful, missing_checks, lifting, checks))
    return [(lifting, checks) for _, _, lifting, checks in sorted(ranked)]
