"""SDRangel's .sdriq files, as its sdrbase/dsp/filerecord.h defines them."""

import struct
from functools import partial
from pathlib import Path

from ..encodings import ENCODINGS, Encoding
from .dataset import Dataset, contents_between

HEADER = struct.Struct("<I16xI8x")
"""The rate, the frequency and time, the bits of I or Q, and a filler and checksum. An older header
lacks the last two, and then one or two samples are skipped in their place."""
ENCODING_OF_BITS = {16: ENCODINGS["ci16"], 24: Encoding("<i4", 0, 2**23 - 1)}


def matches(path: Path, head: bytes) -> bool:
    """The header has no signature, so the name counts too."""
    is_named = path.suffix.lower() == ".sdriq"
    return is_named and len(head) >= HEADER.size and HEADER.unpack_from(head)[1] in ENCODING_OF_BITS


def describe(path: Path) -> Dataset:
    with path.open("rb") as file:
        rate, bits = HEADER.unpack(file.read(HEADER.size))
    contents = partial(contents_between, path, HEADER.size, path.stat().st_size)
    return Dataset(ENCODING_OF_BITS[bits], 1, contents, rate or None)
