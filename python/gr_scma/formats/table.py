"""CSV files and pasted tables."""

import re
from collections import Counter
from itertools import groupby, pairwise

import numpy as np

from .._util.checks import Array
from . import indexed
from .cells import Row, looks_numeric, number
from .inference import NUMPY, interpret, judge
from .stored import Options, Stored, excerpt, from_parts, require_size, to_parts


def read(table: list[Row], options: Options) -> Array:
    data = [row for row in table if row.numeric and not _labels(row)]
    if not data:
        raise ValueError("there is no table of numbers in it, so it isn't a codebook")
    for row in table:
        if not row.numeric and re.match(r"Columns? \d+( through| and|$)", " ".join(row.cells)):
            raise ValueError(f"line {row.line}: the table is wrapped. Print it in a wider window")
    captions = [row for row in table if row.line < data[0].line]
    for header in reversed(captions[-5:]):
        if indexed.recognises(header):
            return indexed.read(header, [row for row in table if row.line > header.line])

    while (remarks := _remarks_column(data)) is not None:
        data = [Row(row.line, row.cells[:remarks], row.values[:remarks]) for row in data]
        captions = [Row(row.line, row.cells[:remarks], row.values[:remarks]) for row in captions]
    if len(data) > 1 and _numbers_the_columns(data[0]):
        data = data[1:]
    matrix = _matrix(data)
    _require_no_row_lost(table, matrix.shape[1])
    if matrix.shape[1] == 1 and not (options.axes and judge(matrix, NUMPY, options.axes).choices):
        return interpret(_folded(matrix, data), NUMPY, options.axes)
    while matrix.shape[1] > 2 and _counts(matrix[:, 0]):
        matrix = matrix[:, 1:]
    matrix = _in_label_order(matrix, data, [row for row in table if _labels(row)])
    if captions and not np.iscomplexobj(matrix):
        real, imaginary = indexed.part_columns(captions[-1].cells[-matrix.shape[1] :])
        if real and 2 * len(real) == matrix.shape[1]:
            matrix = from_parts(matrix[:, real], matrix[:, imaginary])
    require_size(matrix.shape)
    return interpret(matrix, NUMPY, options.axes, _blocks(data))


def write(stored: Stored) -> bytes:
    """The last column repeats J, which exposes a file that was cut short."""
    users, resources, size = stored.codewords.shape
    parts = [f"{part}{m}" for m in range(size) for part in ("re", "im")]
    values = to_parts(stored.codewords).reshape(users, resources, -1).tolist()
    table: list[list[object]] = [["user", "resource", *parts, "users"]]
    table += [[j, k, *values[j][k], users] for j, k in np.ndindex(users, resources)]
    return "".join(",".join(map(str, row)) + "\n" for row in table).encode()


def _remarks_column(data: list[Row]) -> int | None:
    """The last column, if it holds only words."""
    last = max(len(row.cells) for row in data) - 1
    cells = [cell for row in data for cell in row.cells[last:]]
    words = all(re.match(r"[^\W\d]{2}", cell) and number(cell) is None for cell in cells)
    return last if words and last > 1 else None


def _first_number(row: Row) -> int:
    """The column after the row's labels."""
    for column, (cell, value) in enumerate(zip(row.cells, row.values, strict=True)):
        if value is not None or re.match(r"[-+.(]*\d[\d.,]*(?![\d.,]|st|nd|rd|th|:)", cell):
            return column
        if looks_numeric(cell):
            return column
    return 0


def _matrix(data: list[Row]) -> Array:
    values = [[*map(row.number, range(_first_number(row), len(row.cells)))] for row in data]
    width = Counter(map(len, values)).most_common(1)[0][0]
    for row, numbers in zip(data, values, strict=True):
        if len(numbers) != width:
            label = " ".join(row.cells[: _first_number(row)]).strip()
            after = f" after '{excerpt(label)}'" if label else ""
            raise ValueError(
                f"line {row.line} has {len(numbers)} numbers{after}, and others {width}"
            )
    return np.array(values)


def _require_no_row_lost(table: list[Row], width: int) -> None:
    """A long label can outweigh a short row's numbers."""
    for row in table:
        last = row.values[-width:]
        if not row.numeric and len(last) == width > 1 and all(value == 0 for value in last):
            raise ValueError(f"line {row.line}: put its label on a line of its own")


def _folded(column: Array, data: list[Row]) -> Array:
    """A PDF's matrices can come out one number a line. Each unbroken run becomes a row."""
    require_size(column.shape)
    starts = [n for n in range(len(data)) if n == 0 or data[n].line > data[n - 1].line + 1]
    lengths = np.diff([*starts, len(data)])
    if len(starts) > 1 and (lengths == lengths[0]).all():
        return column.reshape(len(starts), -1)
    return column


def _numbers_the_columns(row: Row) -> bool:
    """Whether a row of numbers is a header, such as 0 1 2 3."""
    cells = row.cells[_first_number(row) :]
    count = len(cells)
    return count > 2 and any(cells == [str(n + first) for n in range(count)] for first in (0, 1))


def _labels(row: Row) -> list[int]:
    return indexed.label_order(row.cells[_first_number(row) :])


def _in_label_order(matrix: Array, data: list[Row], headers: list[Row]) -> Array:
    """Sorts the columns below each header of bits, such as 00 01 11 10."""
    lines, result = np.array([row.line for row in data]), matrix.copy()
    for header, end in zip(headers, [*(row.line for row in headers[1:]), np.inf], strict=False):
        if (order := _labels(header)) != sorted(order):
            if len(order) != matrix.shape[1]:
                raise ValueError(f"line {header.line}: its labels need one column each")
            below = slice(*np.searchsorted(lines, [header.line, end]))
            result[below] = matrix[below, order]
    return result


def _counts(column: Array) -> bool:
    """Whether a column numbers the rows, the users or the resources."""
    values, repeats = np.unique(column, return_counts=True)
    return (
        len(values) > 2
        and values[0] in (0, 1)
        and bool((np.diff(values) == 1).all() and np.ptp(repeats) == 0)
    )


def _blocks(data: list[Row]) -> int | None:
    """How many equal groups the gaps make. One gap may be an accident, so it takes two."""
    steps = [after.line - before.line for before, after in pairwise(data)]
    runs = [(gap, len([*run])) for gap, run in groupby(steps, lambda step: step > 1)]
    count = len(runs) // 2 + 1
    return count if count > 2 and runs == ([runs[0], (True, 1)] * count)[:-1] else None
