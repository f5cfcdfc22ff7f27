"""A few long parity checks over the information bits, which remove a long word's error floor.

A protograph with many columns of degree 1 and 2 has light words whatever its shifts: a single
information bit may change fewer than ten parity bits. Their number grows with the length. When
the decoder falls for one, only its few bits are in doubt. So one more check that holds one of them
corrects it, even if that check holds hundreds of other bits too.
"""

import numpy as np

from ...._util.checks import Array
from .graph import LdpcGraph
from .protograph import KNUTH_MULTIPLIER


def with_outer_checks(graph: LdpcGraph, checks: int) -> LdpcGraph:
    """Adds so many checks, which must divide the lifting, and puts each free bit in one of them.

    Their parity bits are a new column after the free bits. The bits of each old column change
    their order, so `graph` must send whole columns, in order, all but the first few.
    """
    parts = graph.lifting // checks
    new_row, new_column = graph.rows * parts, graph.free_bits // checks
    inner = _split_edges(graph, parts)
    inner[inner[:, 1] >= new_column, 1] += 1
    columns = np.arange(new_column + 1)
    outer = np.column_stack([np.full_like(columns, new_row), columns, _scattered(columns, checks)])
    # An outer check is no surer than its parity bit, so that is guarded like the last free bits.
    rows = graph.edges[graph.edges[:, 1] == graph.columns - graph.rows - 1, 0]
    shifts, row_parts = np.divmod(_scattered(rows, graph.lifting), parts)
    guards = np.column_stack([rows * parts + row_parts, np.full_like(rows, new_column), shifts])
    sent = np.arange(graph.sent[0], graph.word_bits + checks)
    return LdpcGraph(np.vstack([inner, outer, guards]), checks, sent)


def _split_edges(graph: LdpcGraph, parts: int) -> Array:
    """The same checks with a lifting that is `parts` times smaller.

    Bit or check z of a column or row goes to place z // parts of its part z % parts.
    """
    rows, columns, shifts = graph.edges.T[:, :, None]
    row_parts = np.arange(parts)
    new_shifts, column_parts = np.divmod(row_parts + shifts, parts)
    edges = [rows * parts + row_parts, columns * parts + column_parts, new_shifts]
    return np.stack(edges, -1).reshape(-1, 3)


def _scattered(indices: Array, count: int) -> Array:
    """Numbers below `count` with no pattern, so two bits of a light word seldom share a check."""
    hashes = indices.astype(np.uint64) ** 2 * np.uint64(KNUTH_MULTIPLIER) % np.uint64(2**32)
    return hashes.astype(np.int64) * count >> 32
