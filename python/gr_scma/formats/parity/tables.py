"""Text that doesn't say what it is: a table of zeros and ones, or lists of where the ones are."""

import numpy as np

from ..._util.checks import Array
from .lines import Lines
from .matrix import StoredMatrix, from_array


def _are_bits(values: Array) -> bool:
    return bool(values.size and values.min() >= 0 and values.max() <= 1)


def _first_index(values: Array) -> int | None:
    """0 or 1, if the values are indices from that on: most of their range then occurs."""
    if values.min() not in (0, 1) or values.max() > 2 * len(values):
        return None
    return int(values.min()) if (np.bincount(values)[values.min() :] > 0).mean() > 0.9 else None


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
    if lines.empty_cell:
        raise ValueError(
            f"line {lines.empty_cell} has an empty cell. Fill it in, or delete its column"
        )
    table = lines.table(int(np.bincount(lines.lengths).argmax()))[:, int(is_numbered) :]
    if size and sorted(size) != sorted(table.shape):
        raise ValueError(
            f"its first line gives the size {size[0]} by {size[1]}, but {len(table)} rows of "
            f"{table.shape[1]} follow"
        )
    if len(table) > 1 and table.all():
        raise ValueError("it holds only ones. If its zeros are empty cells, fill them in")
    return from_array(table)


def _starts_with_size(places: Array) -> bool:
    """Whether the first pair is the size of the rest, which then begin at their lowest index."""
    rest = places[1:]
    if not len(rest) or rest[0].min() != rest.min():
        return False
    return sorted(places[0]) == sorted(rest.max(axis=0) + 1 - rest.min())


def pairs(lines: Lines) -> StoredMatrix | None:
    """A line for each one, with its row and its column, both from 0 or both from 1."""
    if (lines.lengths != 2).any():
        return None
    places = lines.table(2).astype(np.int64)
    if _starts_with_size(places):
        places = places[1:]
    rows, columns = places.T
    first = _first_index(rows)
    if first is None or first != _first_index(columns):
        return None
    rows, columns = rows - first, columns - first
    return StoredMatrix(rows, columns, (int(rows.max()) + 1, int(columns.max()) + 1))


def index_lists(lines: Lines) -> StoredMatrix | None:
    """A line for each row, with the columns of its ones, from 0 or from 1."""
    first = _first_index(lines.values)
    # Lines of two are more likely damaged pairs.
    if first is None or lines.lengths.max() < 3:
        return None
    rows, columns = lines.owners, lines.values.astype(np.int64) - first
    width = int(columns.max()) + 1
    if not np.diff(np.sort(rows * width + columns)).all():  # A line has a number twice.
        return None
    return StoredMatrix(rows, columns, (len(lines.lengths), width))
