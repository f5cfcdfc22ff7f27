"""How a file's bytes stand for samples: I and Q in turn, and channels interleaved."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._util import checks
from .._util.checks import Array


class Encoding(NamedTuple):
    kind: str
    zero: float
    full_scale: float

    @property
    def is_float(self) -> bool:
        return "f" in self.kind

    @property
    def sigmf(self) -> str:
        dtype = np.dtype(self.kind)
        order = {"<": "_le", ">": "_be", "|": ""}[dtype.str[0]]
        return f"c{dtype.kind}{8 * dtype.itemsize}{order}"

    @property
    def name(self) -> str:
        return self.sigmf.removesuffix("_le")

    @property
    def sample_bytes(self) -> int:
        return 2 * np.dtype(self.kind).itemsize

    def encode(self, samples: Array) -> bytes:
        parts = np.ascontiguousarray(samples).view(np.float32)
        # float32 would round the full scale of 32 bits up, to a value that overflows.
        if self.full_scale > 2**24:
            parts = parts.astype(float)
        parts = parts * self.full_scale + self.zero
        return (parts if self.is_float else parts.round()).astype(self.kind).tobytes()

    def decode(self, content: bytes, channels: int) -> Array:
        """(count, channels), without any last sample that isn't whole."""
        count = len(content) // (self.sample_bytes * channels)
        parts = np.frombuffer(content, self.kind, 2 * count * channels)
        if not self.is_float:
            parts = (parts.astype(np.float32) - np.float32(self.zero)) / np.float32(self.full_scale)
        # Doubles that float32 can't hold become infinite, and the receiver counts those.
        with np.errstate(over="ignore", invalid="ignore"):
            return parts.astype(np.float32, copy=False).view(np.complex64).reshape(count, channels)


def of_dtype(dtype: np.dtype[np.generic]) -> Encoding:
    if dtype.kind == "f":
        return Encoding(dtype.str, 0, 1)
    levels = 2 ** (8 * dtype.itemsize)
    if dtype.kind == "u":
        return Encoding(dtype.str, (levels - 1) / 2, (levels - 1) / 2)
    return Encoding(dtype.str, 0, levels / 2 - 1)


def of_sigmf(datatype: str) -> Encoding:
    match = re.fullmatch(r"c(?:(f)(32|64)|([iu])(8|16|32))(_le|_be)?", datatype)
    if not match:
        raise ValueError(f"its samples are {datatype!r}, and not complex numbers")
    kind, bits = match[1] or match[3], int(match[2] or match[4])
    order = ">" if match[5] == "_be" else "<"
    return of_dtype(np.dtype(f"{order}{kind}{bits // 8}"))


ENCODINGS = {
    name: of_sigmf(name) for name in ("cf32", "cf64", "ci32", "ci16", "cu16", "ci8", "cu8")
}
SUFFIXES = {f".{name}": name for name in ENCODINGS} | {
    ".fc64": "cf64",
    ".cs32": "ci32",
    ".cs16": "ci16",
    ".sc16": "ci16",
    ".cs8": "ci8",
    ".sc8": "ci8",
    # Universal Radio Hacker counts the bits of I and Q together (signalprocessing/IQArray.py).
    ".complex32s": "ci16",
    ".complex32u": "cu16",
    ".complex16s": "ci8",
    ".complex16u": "cu8",
}


def of_file(path: str, name: str | None) -> Encoding:
    """Of raw samples: the one named, or else the suffix's, or else cf32."""
    default = SUFFIXES.get(Path(path).suffix.lower(), "cf32")
    return checks.choose("sample format", name or default, ENCODINGS)
