"""MacKay's .alist format for sparse binary matrices.

It holds the numbers of columns and rows, the largest weight of each, every column's weight,
every row's weight, each column's rows and each row's columns. Indices count from 1, and
lists may be padded with zeros.
"""

import os
from pathlib import Path

import numpy as np

from ...._util.checks import Array
from .graph import LdpcGraph

MOST_BYTES = 2**26


def read_alist(path: str | os.PathLike[str]) -> LdpcGraph:
    try:
        with Path(path).expanduser().open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise ValueError(f"can't read {path}: {error.strerror}") from None
    try:
        return _parse(_numbers(content))
    except ValueError as error:
        raise ValueError(f"{path} is not a usable .alist file: {error}") from None


def _numbers(content: bytes) -> Array:
    if len(content) > MOST_BYTES:
        raise ValueError(f"it is larger than {MOST_BYTES >> 20} MiB")
    is_utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = content.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
    numbers = []
    for index, line in enumerate(text.splitlines(), 1):
        for word in line.partition("#")[0].split():
            if not (word.isdecimal() and len(word) < 10):
                raise ValueError(f"line {index} has {word[:20]!r} in place of a count or index")
            numbers.append(int(word))
    return np.array(numbers, np.int64)


def _parse(numbers: Array) -> LdpcGraph:
    if len(numbers) < 4 or len(numbers) < 4 + numbers[:2].sum():
        raise ValueError("it ends before its lists of weights do")
    columns, rows = map(int, numbers[:2])
    column_weights, row_weights, lists = np.split(numbers[4:], [columns, columns + rows])
    ones = column_weights.sum()
    if ones != row_weights.sum():
        raise ValueError(
            f"its columns' weights add up to {ones}, but its rows' to {row_weights.sum()}"
        )
    indices = lists[lists > 0] - 1
    if len(indices) != 2 * ones:
        fault = "is cut short" if len(indices) < 2 * ones else "has too many entries"
        raise ValueError(
            f"it {fault}: its weights call for {2 * ones} indices, and it has {len(indices)}"
        )
    by_column = _pairs("column", column_weights, "row", indices[:ones], rows)
    by_row = _pairs("row", row_weights, "column", indices[ones:], columns)
    if differing := {(row, column) for column, row in by_column} - by_row:
        row, column = min(differing)
        raise ValueError(f"column {column + 1} lists row {row + 1}, but that row doesn't list it")
    row_of, column_of = np.array(sorted(by_row), np.int64).reshape(-1, 2).T
    if rows > columns:  # some programs write the rows first
        return LdpcGraph.from_ones(column_of, row_of, (columns, rows))
    return LdpcGraph.from_ones(row_of, column_of, (rows, columns))


def _pairs(
    owner: str, weights: Array, listed: str, indices: Array, count: int
) -> set[tuple[int, int]]:
    pairs: set[tuple[int, int]] = set()
    owners = np.repeat(np.arange(len(weights)), weights)
    for own, other in zip(owners.tolist(), indices.tolist(), strict=True):
        if other >= count:
            raise ValueError(f"{owner} {own + 1} lists {listed} {other + 1}, of only {count}")
        if (own, other) in pairs:
            raise ValueError(f"{owner} {own + 1} lists {listed} {other + 1} twice")
        pairs.add((own, other))
    return pairs
