"""Text that doesn't say what it is: a table of zeros and ones, or lists of where the ones are."""

import numpy as np

from ..._util.checks import Array
from .lines import Lines
from .matrix import StoredMatrix, from_array


def _are_bits(values: Array) -> bool:
    return bool(values.size and values.min() >= 0 and values.max() <= 1)


def _first_index(values: Array) -> int | None:
    """0 or 1, if the values are all the numbers from that on. No column of a matrix is empty."""
    if values.min() not in (0, 1) or values.max() > len(values):
        return None
    return int(values.min()) if np.bincount(values)[values.min() :].all() else None


def _is_numbering(values: Array) -> bool:
    """Whether these count rows or columns. Fewer than three might be bits."""
    return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def dense(lines: Lines) -> StoredMatrix | None:
    """Zeros and ones, perhaps after their size, or with the numbering that pandas adds."""
    size = None
    if len(lines.lengths) > 1 and _is_numbering(np.array(lines.first)):
        lines = lines.rest()
    elif len(lines.lengths) > 1 and lines.lengths[0] == 2 and not _are_bits(lines.values[:2]):
        size, lines = lines.first, lines.rest()
    starts = np.cumsum(lines.lengths) - lines.lengths
    is_numbered = _is_numbering(lines.values[starts])
    cells = np.delete(lines.values, starts) if is_numbered else lines.values
    if not _are_bits(cells) or (size and (lines.lengths[0] not in size or cells.all())):
        return None
    table = lines.table(np.bincount(lines.lengths).argmax())[:, int(is_numbered) :]
    if size and sorted(size) != sorted(table.shape):
        raise ValueError(
            f"its first line gives the size {size[0]} by {size[1]}, but {len(table)} rows of "
            f"{table.shape[1]} follow"
        )
    if len(table) > 1 and table.all():
        raise ValueError("it holds only ones. If its zeros are empty cells, fill them in")
    return from_array(table)


def pairs(lines: Lines) -> StoredMatrix | None:
    """A line for each one, with its row and its column, both from 0 or both from 1."""
    if (lines.lengths != 2).any():
        return None
    rows, columns = lines.table(2).astype(np.int64).T
    first = _first_index(rows)
    if first is None or first != _first_index(columns):
        return None
    rows, columns = rows - first, columns - first
    return StoredMatrix(rows, columns, (int(rows.max()) + 1, int(columns.max()) + 1))


def index_lists(lines: Lines) -> StoredMatrix | None:
    """A line for each row, with its columns in rising order, from 0 or from 1."""
    first, rows = _first_index(lines.values), lines.owners
    rises = (np.diff(lines.values) > 0) | (np.diff(rows) > 0)
    if first is None or not rises.all():
        return None
    columns = lines.values.astype(np.int64) - first
    return StoredMatrix(rows, columns, (len(lines.lengths), int(columns.max()) + 1))
