"""MacKay's .alist format for sparse binary matrices.

It holds the numbers of columns and rows, the largest weight of each, every column's weight,
every row's weight, each column's rows and each row's columns. Indices count from 1, and
lists may be padded with zeros. Some programs leave out the rows' lists, and some the weights too.
"""

import numpy as np

from ..._util.checks import Array
from .lines import Lines
from .matrix import StoredMatrix


def recognises(lines: Lines) -> bool:
    """Whether it starts as an .alist file does, even if the rest is damaged."""
    starts_with_size = lines.lengths[0] == 2 and (lines.lengths != 2).any()
    return bool(starts_with_size) or _has_weights(lines.values)


def read(lines: Lines) -> StoredMatrix:
    if (negative := np.flatnonzero(lines.values < 0)).size:
        place, value = lines.places[lines.owners[negative[0]]], lines.values[negative[0]]
        raise ValueError(f"line {place} has '{value}' in place of a count or index")
    if not _has_weights(lines.values) and (lists := _bare_lists(lines)):
        return _read_bare(lists, *lines.first)
    return _read_whole(lines.values)


def _has_weights(numbers: Array) -> bool:
    """Whether the header's largest weights are followed by weights that agree with them."""
    if len(numbers) < 4 or numbers[:2].min() < 1 or len(numbers) < 4 + numbers[:2].sum():
        return False
    columns, rows, heaviest_column, heaviest_row = numbers[:4].tolist()
    of_columns, of_rows, _ = np.split(numbers[4:], [columns, columns + rows])
    are_bounded = of_columns.max() <= heaviest_column and of_rows.max() <= heaviest_row
    return bool(are_bounded and 0 < of_columns.sum() == of_rows.sum())


def _bare_lists(lines: Lines) -> Lines | None:
    """In a file without weights, the line for each column, or else for each row."""
    if lines.lengths[0] != 2 or len(lines.lengths) < 3:
        return None
    lists = lines.rest()
    has_largest_weights = lists.lengths[0] == 2 and lists.lengths[1:].max() in lists.first
    if has_largest_weights and len(lists.lengths) - 1 in lines.first:
        lists = lists.rest()
    return (
        lists if sorted(lines.first) == sorted([len(lists.lengths), lists.values.max()]) else None
    )


def _read_bare(lists: Lines, columns: int, rows: int) -> StoredMatrix:
    is_index = lists.values > 0
    owners, indices = lists.owners[is_index], lists.values[is_index] - 1
    if len(lists.lengths) == columns:
        _require_sound("column", owners, "row", indices, rows)
        return StoredMatrix(indices, owners, (rows, columns))
    _require_sound("row", owners, "column", indices, columns)
    return StoredMatrix(owners, indices, (rows, columns))


def _read_whole(numbers: Array) -> StoredMatrix:
    if len(numbers) < 4 or len(numbers) < 4 + numbers[:2].sum():
        raise ValueError("it ends before its lists of weights do")
    columns, rows = numbers[:2].tolist()
    column_weights, row_weights, lists = np.split(numbers[4:], [columns, columns + rows])
    ones = column_weights.sum()
    if ones != row_weights.sum():
        raise ValueError(
            f"its columns' weights add up to {ones}, but its rows' to {row_weights.sum()}"
        )
    indices = lists[lists > 0].astype(np.int64) - 1
    if len(indices) not in (ones, 2 * ones):
        fault = "is cut short" if len(indices) < 2 * ones else "has too many entries"
        raise ValueError(
            f"it {fault}: its weights call for {2 * ones} indices, and it has {len(indices)}"
        )
    column_of, listed_rows = np.repeat(np.arange(columns), column_weights), indices[:ones]
    row_of, listed_columns = np.repeat(np.arange(rows), row_weights), indices[ones:]
    _require_in_range("column", column_of, "row", listed_rows, rows)
    # A one's key is its place in the matrix, read row by row.
    keys = np.sort(listed_rows * columns + column_of)
    if (repeated := keys[1:][keys[1:] == keys[:-1]]).size:
        row, column = divmod(repeated[0], columns)
        raise ValueError(f"column {column + 1} lists row {row + 1} twice")
    if len(listed_columns):
        by_row = _require_sound("row", row_of, "column", listed_columns, columns)
        if not np.array_equal(keys, by_row):
            is_missing = by_row[np.searchsorted(by_row, keys) % ones] != keys
            row, column = divmod(keys[is_missing.argmax()], columns)
            raise ValueError(
                f"column {column + 1} lists row {row + 1}, but that row doesn't list it"
            )
    elif not np.array_equal(keys // columns, row_of):
        raise ValueError("its columns' lists don't give its rows' weights")
    return StoredMatrix(row_of, keys % columns, (rows, columns))


def _require_in_range(owner: str, owners: Array, listed: str, indices: Array, count: int) -> None:
    if (outside := np.flatnonzero(indices >= count)).size:
        own, other = owners[outside[0]], indices[outside[0]]
        raise ValueError(f"{owner} {own + 1} lists {listed} {other + 1}, of only {count}")


def _require_sound(owner: str, owners: Array, listed: str, indices: Array, count: int) -> Array:
    """Returns owner·count + index for each entry, sorted."""
    _require_in_range(owner, owners, listed, indices, count)
    keys = np.sort(owners * count + indices, kind="stable")
    if (repeated := keys[1:][keys[1:] == keys[:-1]]).size:
        own, other = divmod(repeated[0], count)
        raise ValueError(f"{owner} {own + 1} lists {listed} {other + 1} twice")
    return keys
