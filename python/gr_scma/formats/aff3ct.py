"""AFF3CT's .cb: `J K M`, then J·K rows of M `re im` pairs."""

import numpy as np

from .._util.checks import Array
from .cells import Row
from .stored import Stored, from_parts, require_size, to_parts


def recognises(table: list[Row]) -> bool:
    """Whether the numbers start with three sizes, above rows of another length."""
    data = [row for row in table[:20] if row.numeric]
    return len(data) > 1 and len(data[0].cells) == 3 < len(data[1].cells) and _sized(data[0])


def read(table: list[Row]) -> Array:
    data = [row for row in table if row.numeric and not row.cells[0].startswith("#")]
    if not data or not _sized(data[0]):
        line = data[0].line if data else 1
        raise ValueError(f"line {line}: a .cb file starts with three whole numbers, J K M")
    shape = [int(data[0].number(column).real) for column in range(3)]
    try:
        require_size(shape)
    except ValueError as error:
        raise ValueError(f"line {data[0].line}: {error}") from None
    users, resources, size = shape
    cells = [(row, column) for row in data for column, cell in enumerate(row.cells) if cell][3:]
    values = np.array([row.number(column) for row, column in cells])
    if np.iscomplexobj(values):
        raise ValueError("a .cb file holds re im pairs, not complex numbers")
    if len(values) != 2 * users * resources * size:
        odd = next((row for row in data[1:] if sum(map(bool, row.cells)) != 2 * size), data[-1])
        raise ValueError(
            f"line {odd.line}: J K M = {users} {resources} {size} calls for {users * resources} "
            f"rows of {2 * size} numbers, but the file has {len(values)} numbers in all"
        )
    return from_parts(values[::2], values[1::2]).reshape(shape)


def write(stored: Stored) -> bytes:
    users, resources, _ = shape = stored.codewords.shape
    table = [shape, *to_parts(stored.codewords).reshape(users * resources, -1).tolist()]
    return "".join(" ".join(map(repr, row)) + "\n" for row in table).encode()


def _sized(row: Row) -> bool:
    sizes = [value for cell, value in zip(row.cells, row.values, strict=True) if cell][:3]
    return len(sizes) == 3 and all(
        isinstance(n, float) and n >= 1 and n.is_integer() for n in sizes
    )
