"""The two steps that keep a long word's error floor low. Each removes one kind of light word.

Shifts commute. So in a graph that is lifted once, some sets of cycles close whatever the shifts,
and make light words. A second lifting, with unrelated shifts, opens them.

Other light words have no cycle, and outlast every lifting: with many columns of degree 1 and 2, a
single information bit may change fewer than ten parity bits. When the decoder falls for such a
word, only its few bits are in doubt. So an outer check that holds one of them corrects it, even if
that check holds hundreds of other bits too.
"""

import hashlib

import numpy as np

from ...._util.checks import Array
from .graph import LdpcGraph

# The inner checks of an outer parity bit: as many as the weakest information bits have.
GUARDS = 3
# They are those of columns so far apart, since neighbours in a lifted graph have related checks.
GUARD_SPACING = 5


def lifted_again(graph: LdpcGraph, lifting: int) -> LdpcGraph:
    """Takes the graph's whole matrix as a protograph, and lifts that with scattered shifts."""
    rows, columns, shifts = graph.edges.T[:, :, None]
    z = np.arange(graph.lifting)
    checks = (rows * graph.lifting + z).ravel()
    bits = (columns * graph.lifting + (z + shifts) % graph.lifting).ravel()
    edges = np.column_stack([checks, bits, _scattered(b"shifts", len(bits), lifting)])
    return LdpcGraph(edges, lifting, (graph.sent[:, None] * lifting + np.arange(lifting)).ravel())


def with_outer_checks(graph: LdpcGraph) -> LdpcGraph:
    """Adds a row of checks that holds every free bit, and a column after those for its parity.

    The graph must send its bits in order, all but some of the free ones at the start.
    """
    new_column = graph.columns - graph.rows
    inner = graph.edges.copy()
    inner[inner[:, 1] >= new_column, 1] += 1
    outer = [(graph.rows, column) for column in range(new_column + 1)]
    # An outer check is no surer than its parity bit. So that bit gets inner checks too, each
    # from another of the last free columns, since a copy of one column would make light words.
    guards = set()
    for n in range(GUARDS):
        rows = inner[inner[:, 1] == new_column - 1 - GUARD_SPACING * n, 0]
        guards.add((rows[n % len(rows)], new_column))
    places = outer + sorted(guards)
    added = np.column_stack([places, _scattered(b"outer", len(places), graph.lifting)])
    sent = np.arange(graph.sent[0], graph.word_bits + graph.lifting)
    return LdpcGraph(np.vstack([inner, added]), graph.lifting, sent)


def _scattered(label: bytes, count: int, lifting: int) -> Array:
    """Shifts with no pattern, which are the same on every machine."""
    numbers = np.frombuffer(hashlib.shake_128(label).digest(4 * count), "<u4")
    return numbers.astype(np.int64) % lifting
