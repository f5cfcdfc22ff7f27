"""How a file's bytes stand for samples: I and Q in turn, and channels interleaved."""

import re
from typing import NamedTuple

import numpy as np

from .._util.checks import Array

LEAST_PLAUSIBLE, MOST_PLAUSIBLE = 1e-25, 1e15
"""Magnitudes of real samples. Integers that are read as floats spread over all exponents."""
IMPLAUSIBLE_SHARE = 0.2
RANDOM_BYTE_DEVIATION = 60
"""The low byte of a 16-bit sample is nearly uniform, with a standard deviation of 74."""


class Encoding(NamedTuple):
    kind: str
    zero: float
    full_scale: float
    sigmf: str

    @property
    def sample_bytes(self) -> int:
        return 2 * np.dtype(self.kind).itemsize

    def encode(self, samples: Array) -> bytes:
        parts = np.ascontiguousarray(samples).view(np.float32) * self.full_scale + self.zero
        return (parts if "f" in self.kind else parts.round()).astype(self.kind).tobytes()

    def decode(self, content: bytes, channels: int) -> Array:
        """(count, channels), without any last sample that isn't whole."""
        count = len(content) // (self.sample_bytes * channels)
        parts = np.frombuffer(content, self.kind, 2 * count * channels)
        if "f" not in self.kind:
            parts = (parts.astype(np.float32) - np.float32(self.zero)) / np.float32(self.full_scale)
        return parts.astype(np.float32, copy=False).view(np.complex64).reshape(count, channels)


ENCODINGS = {
    "cf32": Encoding("<f4", 0, 1, "cf32_le"),
    "ci16": Encoding("<i2", 0, 32767, "ci16_le"),
    "ci8": Encoding("i1", 0, 127, "ci8"),
    "cu8": Encoding("u1", 127.5, 127.5, "cu8"),
}
SUFFIXES = {f".{name}": name for name in ENCODINGS} | {
    ".cs16": "ci16",
    ".sc16": "ci16",
    ".cs8": "ci8",
    ".sc8": "ci8",
}


def of_dtype(dtype: np.dtype[np.generic], sigmf: str = "") -> Encoding:
    if dtype.kind == "f":
        return Encoding(dtype.str, 0, 1, sigmf)
    levels = 2 ** (8 * dtype.itemsize)
    if dtype.kind == "u":
        return Encoding(dtype.str, (levels - 1) / 2, (levels - 1) / 2, sigmf)
    return Encoding(dtype.str, 0, levels / 2 - 1, sigmf)


def of_sigmf(datatype: str) -> Encoding:
    match = re.fullmatch(r"c(?:(f)(32|64)|([iu])(8|16|32))(_le|_be)?", datatype)
    if not match:
        raise ValueError(f"its samples are {datatype!r}, and not complex numbers")
    kind, bits = match[1] or match[3], int(match[2] or match[4])
    order = ">" if match[5] == "_be" else "<"
    return of_dtype(np.dtype(f"{order}{kind}{bits // 8}"), datatype)


def likelier_than_cf32(content: bytes) -> str | None:
    """The name of the encoding that these bytes seem to have, if they can't be cf32."""
    with np.errstate(invalid="ignore"):
        sizes = abs(np.frombuffer(content, "<f4", len(content) // 4))
        sizes = sizes[np.isfinite(sizes) & (sizes != 0)]
    implausible = (sizes < LEAST_PLAUSIBLE) | (sizes > MOST_PLAUSIBLE)
    if implausible.sum() <= IMPLAUSIBLE_SHARE * len(sizes):
        return None
    signed, unsigned = (np.frombuffer(content, kind) for kind in ("i1", "u1"))
    if unsigned.std() < signed.std():
        return "cu8"
    low_bytes, high_bytes = signed[0::2].std(), signed[1::2].std()
    return "ci16" if low_bytes > min(RANDOM_BYTE_DEVIATION, 2 * high_bytes) else "ci8"
