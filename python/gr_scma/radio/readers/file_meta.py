"""What GNU Radio's File Meta Sink writes (gr-blocks/lib/file_meta_sink_impl.cc).

The samples come in segments, each after a header. Or the headers are detached, in FILE.hdr. A
header is a serialized dictionary of fixed size, and then one of stream tags. Its few fields are
picked out here, since `pmt.deserialize_str` trusts every length in a damaged file.
"""

import re
import struct
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import encodings
from ..units import with_unit
from .dataset import Dataset, between, contents_between

SIGNATURE = re.compile(rb"[\x07\x09]\x07\x02\x00.(strt|bytes|cplx|type|size|rx_|version)")
"""A dictionary, its first pair, and a symbol. The keys come in any order."""
HEADER_BYTES = 149
NUMBERS = {0x03: ">i", 0x04: ">d", 0x0B: ">Q", 0x0D: ">q"}
"""By the tag that comes before a serialized value."""
TYPES = {0: "i1", 1: "<i2", 2: "<i4", 3: "<i4", 4: "<i8", 5: "<f4", 6: "<f8"}
"""By `gr_file_types`."""


class _Header(NamedTuple):
    length: int
    segment_bytes: int
    """0 until the segment is complete."""
    rate: float
    dtype: np.dtype[np.generic]
    item_bytes: int


def _number(content: bytes, key: bytes) -> Any:
    value = content.partition(b"\x02" + len(key).to_bytes(2, "big") + key)[2]
    return struct.unpack_from(NUMBERS[value[0]], value, 1)[0]


def _header(content: bytes) -> _Header | None:
    """None if these bytes aren't one."""
    try:
        length, segment_bytes, kind, item_bytes = (
            int(_number(content, key)) for key in (b"strt", b"bytes", b"type", b"size")
        )
        rate, dtype = _number(content, b"rx_rate"), np.dtype(TYPES[kind])
    except (LookupError, struct.error, ValueError, OverflowError):
        return None
    if length < HEADER_BYTES or segment_bytes < 0 or item_bytes <= 0:
        return None
    return _Header(length, segment_bytes, rate, dtype, item_bytes)


def _first_header(path: Path) -> _Header:
    with path.open("rb") as file:
        header = _header(file.read(HEADER_BYTES))
    if not header:
        raise ValueError("its first header is damaged")
    if header.item_bytes % (2 * header.dtype.itemsize):
        raise ValueError("it holds real numbers, and not I and Q: record a complex stream")
    return header


def _segments(path: Path, first: _Header, notes: list[str], piece_bytes: int) -> Iterator[bytes]:
    size, position, header = path.stat().st_size, 0, first
    with path.open("rb") as file:
        while True:
            start = position + header.length
            position = min(start + header.segment_bytes, size)
            file.seek(position)
            following = _header(file.read(HEADER_BYTES))
            # The last segment of a file that was never closed has no size.
            yield from between(file, start, position if following else size, piece_bytes)
            if not following:
                return
            if following.rate != first.rate and not notes:
                notes.append(
                    f"its rate changes to {with_unit(following.rate, 'S/s')}, but all of it is "
                    "read at one rate"
                )
            header = following


def _channels(header: _Header) -> int:
    return header.item_bytes // (2 * header.dtype.itemsize)


def describe(path: Path) -> Dataset:
    header = _first_header(path)
    notes: list[str] = []
    contents = partial(_segments, path, header, notes)
    encoding = encodings.of_dtype(header.dtype)
    return Dataset(encoding, _channels(header), contents, header.rate, notes=notes)


def _detached(path: Path) -> Path:
    return path.with_name(f"{path.name}.hdr")


def has_detached_header(path: Path) -> bool:
    if not _detached(path).is_file():
        return False
    with _detached(path).open("rb") as file:
        return bool(SIGNATURE.match(file.read(HEADER_BYTES)))


def describe_detached(path: Path) -> Dataset:
    header = _first_header(_detached(path))
    contents = partial(contents_between, path, 0, path.stat().st_size)
    return Dataset(encodings.of_dtype(header.dtype), _channels(header), contents, header.rate)
