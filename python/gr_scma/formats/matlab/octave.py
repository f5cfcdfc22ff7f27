"""The variables of Octave's text format, which its `save` writes unless told otherwise."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import sparse
from ..stored import CODEBOOK, MAX_VARIABLES, Capacity, Unread, excerpt, from_parts, oversized
from ..workspace import Workspace

START = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n", re.MULTILINE)
FIELD = re.compile(
    r"[#%] (rows|columns|length|elements|nnz): (\d{1,12})\n|[#%] ndims: \d+\n([ \d]+)\n"
)
# A whole file may hold so many times the values of one array, up to what its memory allows.
MAX_ARRAYS = 16
BYTES_PER_WORD = 32

Record = tuple[str, str, str]


def variables(text: str, capacity: Capacity = CODEBOOK) -> Workspace:
    most_numbers = min(MAX_ARRAYS * capacity.values, capacity.expanded_bytes // BYTES_PER_WORD)
    pieces = START.split(text + "\n", MAX_VARIABLES + 1)[1:]
    if len(pieces) > 3 * MAX_VARIABLES or sum(map(text.count, " ,\n")) > most_numbers:
        raise ValueError("it holds too much. Save what is needed in a file of its own")
    records = zip(pieces[::3], pieces[1::3], pieces[2::3], strict=True)
    return dict(_variable(record, records, capacity) for record in records)


def _variable(record: Record, records: Iterator[Record], capacity: Capacity) -> tuple[str, Any]:
    name, kind, body = record
    try:
        return name, _value(kind, body, records, capacity)
    except (ValueError, StopIteration):
        raise ValueError(f"{excerpt(name)}: its values are damaged or cut short") from None


def _value(kind: str, body: str, records: Iterator[Record], capacity: Capacity) -> Any:
    sizes, dimensions, position = {}, None, 0
    while field := FIELD.match(body, position):
        position = field.end()
        if field[3]:
            dimensions = [int(length) for length in field[3].split()[:32]]
        else:
            sizes[field[1]] = int(field[2])
    body = body[position:]
    shape = dimensions or [sizes.get("rows", 1), sizes.get("columns", 1)]
    if kind.endswith("string"):
        return body[: sizes.get("length", 0)]
    if kind == "cell":
        return [_variable(next(records), records, capacity)[1] for _ in range(math.prod(shape))]
    if kind.endswith("struct"):
        return dict(
            _variable(next(records), records, capacity) for _ in range(sizes.get("length", 0))
        )
    if capacity.is_compact and kind in ("sparse matrix", "sparse bool matrix"):
        rows, columns, data = np.array(body.split(), float).reshape(sizes.get("nnz", 0), 3).T
        arrays = {"shape": shape, "row": rows - 1, "col": columns - 1, "data": data}
        return sparse.from_arrays("coo", arrays)
    is_logical = capacity.is_compact and kind == "bool matrix"
    if not is_logical and not re.fullmatch(r"(float |u?int\d+ )?(complex )?matrix", kind):
        return Unread("it is sparse. Save full(...) instead") if "sparse" in kind else None
    if unread := oversized(shape, capacity.values):
        return unread
    words = re.sub("[(,)]", " ", body).replace("NA", "NaN").split()
    values = np.array([float(word) for word in words])
    if kind.startswith("float"):
        values = values.astype(np.float32).astype(float)
    if "complex" in kind:
        values = from_parts(*values.reshape(-1, 2).T)
    return values.reshape(shape, order="F" if dimensions else "C")
