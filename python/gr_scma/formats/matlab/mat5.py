"""The variables of a MAT-file of level 5, as `save -v6` and `save -v7` write it.

SciPy's reader is C that trusts the sizes and type codes in a file, so damage can crash it.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import numpy as np

from ..._util.checks import Array
from .. import sparse
from ..stored import CODEBOOK, MAX_VARIABLES, Capacity, Unread, from_parts, oversized
from ..workspace import Workspace

TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
TYPES |= {16: "u1", 17: "u2", 18: "u4"}  # Unicode
MATRIX, COMPRESSED = 14, 15
CELL, STRUCT, CHAR, SPARSE, NUMERIC = 1, 2, 4, 5, range(6, 16)
IS_COMPLEX, IS_LOGICAL = 0x800, 0x200
# A complex double has 16, and cells and structures add their headings.
MAX_BYTES_PER_VALUE = 32

Element = tuple[int, memoryview]


def variables(content: bytes, capacity: Capacity = CODEBOOK) -> Workspace:
    reader = _Reader("<" if content[126:128] == b"IM" else ">", capacity)
    workspace: Workspace = {}
    try:
        for kind, body in reader.elements(memoryview(content)[128:]):
            name, value = reader.inflate(body) if kind == COMPRESSED else reader.matrix(kind, body)
            if name:  # MATLAB keeps the state of its objects in a nameless variable.
                workspace[name] = value
    except (ValueError, zlib.error, struct.error, StopIteration) as error:
        cause = error if isinstance(error, ValueError) else "it is damaged or cut short"
        raise ValueError(f"variable number {len(workspace) + 1}: {cause}") from None
    return workspace


class _Reader:
    def __init__(self, byte_order: str, capacity: Capacity) -> None:
        self.capacity = capacity
        self.byte_order = byte_order
        self.matrices = 0
        self.expanded = 0

    def spend(self, *, matrices: int = 0, size: int = 0) -> None:
        self.matrices += matrices
        self.expanded += size
        if self.matrices > MAX_VARIABLES:
            raise ValueError(f"the file holds more than {MAX_VARIABLES} variables")
        if self.expanded > (most := 2 * self.capacity.expanded_bytes):
            raise ValueError(f"the variables need over {most >> 20} MiB of memory")

    def elements(self, view: memoryview) -> Iterator[Element]:
        while view:
            (kind,) = struct.unpack_from(f"{self.byte_order}I", view)
            if kind >> 16:  # Up to four bytes share the tag.
                kind, length, start = kind & 0xFFFF, kind >> 16, 4
            else:
                (length,), start = struct.unpack_from(f"{self.byte_order}I", view, 4), 8
            end = start + length
            if end > len(view):
                raise ValueError(f"it declares {length} bytes, but is cut short")
            yield kind, view[start:end]
            view = view[end if kind == COMPRESSED else end + -end % 8 :]

    def inflate(self, body: memoryview) -> tuple[str, Any]:
        """Expands only the name of a variable that is too large to be read."""
        head = zlib.decompressobj().decompress(body[:4096], 512)
        (length,) = struct.unpack_from(f"{self.byte_order}I", head, 4)
        most = min(MAX_BYTES_PER_VALUE * self.capacity.values, self.capacity.expanded_bytes)
        if length > most:
            self.spend(matrices=1)
            name = self.heading(self.elements(memoryview(head)[8:]))[2]
            return name, Unread(f"it declares {length} bytes; the limit is {most}")
        self.spend(size=length)
        stream = zlib.decompressobj()
        expanded = stream.decompress(body, length + 16)
        if not stream.eof:
            raise zlib.error
        return self.matrix(*next(self.elements(memoryview(expanded))))

    def numbers(self, element: Element) -> Array:
        kind, body = element
        if kind not in TYPES or len(body) % int(TYPES[kind][1]):
            raise struct.error
        return np.frombuffer(body, self.byte_order + TYPES[kind])

    def integers(self, element: Element) -> list[int]:
        values = self.numbers(element)
        if values.dtype.kind == "f" or not 0 < len(values) <= 32:
            raise struct.error
        return [int(value) for value in values]

    def heading(self, parts: Iterator[Element]) -> tuple[int, list[int], str]:
        """The flags, shape and name. Objects have another heading, and get no name."""
        flags = self.integers(next(parts))[0]
        if not flags & 0xFF or flags & 0xFF > 18:
            raise struct.error
        if flags & 0xFF > NUMERIC[-1]:
            return flags, [], ""
        return flags, self.integers(next(parts)), str(next(parts)[1][:64], "latin-1")

    def matrix(self, kind: int, body: memoryview) -> tuple[str, Any]:
        if kind != MATRIX:
            raise struct.error
        self.spend(matrices=1)
        if not body:  # An empty cell has no heading.
            return "", None
        flags, shape, name = self.heading(parts := self.elements(body))
        if self.capacity.is_compact:
            # Octave gives a logical sparse matrix the class of bytes, so only its parts tell.
            first = list(islice(parts, 3))
            parts = chain(first, parts)
            if flags & 0xFF == SPARSE or (flags & IS_LOGICAL and len(first) == 3):
                return name, self.sparse_matrix(flags, shape, parts)
        return name, oversized(shape, self.capacity.values) or self.value(flags, shape, parts)

    def sparse_matrix(self, flags: int, shape: list[int], parts: Iterator[Element]) -> Any:
        if flags & IS_COMPLEX:
            return Unread("it is complex")
        rows, column_starts = self.numbers(next(parts)), self.numbers(next(parts))
        # MATLAB stores a logical matrix's entries as bytes, but may label them as doubles.
        kind, body = next(parts)
        are_bytes = flags & IS_LOGICAL and len(body) <= len(rows)
        values = np.frombuffer(body, "u1") if are_bytes else self.numbers((kind, body))
        self.spend(size=16 * len(rows))
        return sparse.from_matlab(shape, rows, column_starts, values)

    def value(self, flags: int, shape: list[int], parts: Iterator[Element]) -> Any:
        kind, count = flags & 0xFF, math.prod(shape)
        if kind in NUMERIC:
            halves = [self.numbers(next(parts)) for _ in range(2 if flags & IS_COMPLEX else 1)]
            if any(len(half) != count for half in halves) or next(parts, None) is not None:
                raise ValueError(f"its values don't match its size, {tuple(shape)}")
            if self.capacity.is_compact and not halves[1:]:
                return halves[0].reshape(shape, order="F")
            self.spend(size=8 * count * len(halves))
            values = from_parts(*halves) if halves[1:] else halves[0].astype(float)
            return values.reshape(shape, order="F")
        if kind == CHAR and count:
            return self.numbers(next(parts)).astype("u1").tobytes().decode("latin-1")
        if kind == CELL:
            return [self.matrix(*next(parts))[1] for _ in range(count)]
        if kind == STRUCT:
            width, names = max(self.integers(next(parts))[0], 1), next(parts)[1]
            fields = [
                str(names[start : start + width][:64], "latin-1").partition("\0")[0]
                for start in range(0, len(names), width)[:MAX_VARIABLES]
            ]
            records = [
                {field: self.matrix(*next(parts))[1] for field in fields}
                for _ in range(count if fields else 0)
            ]
            return records[0] if len(records) == 1 else records
        return Unread("it is a sparse matrix. Save full(...) instead") if kind == SPARSE else None
