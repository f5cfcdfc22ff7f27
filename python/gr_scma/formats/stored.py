"""What a codebook file holds, and how much of it we accept."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._util.checks import Array

MIB = 2**20
MAX_VALUES = 2**16
MAX_VARIABLES = 4096
MAX_FILE_BYTES = 64 * MIB
MAX_TEXT_BYTES = 8 * MIB


class Capacity(NamedTuple):
    """How much a reader takes from a file of variables."""

    values: int
    """The most in one array."""
    expanded_bytes: int
    """The memory that the arrays may need."""
    is_compact: bool
    """Whether arrays keep their stored type, and sparse matrices are read, as SciPy's COO."""


CODEBOOK = Capacity(MAX_VALUES, MAX_FILE_BYTES, is_compact=False)
# Enough for a dense parity-check matrix of 4000 by 8000 doubles.
LARGE_MATRIX = Capacity(2**26, 256 * MIB, is_compact=True)


class Stored(NamedTuple):
    """What a codebook file holds, before `Codebook` has checked it."""

    codewords: Array
    """Complex (J, K, M), or real (J, K, M, 3) for a Stokes codebook."""
    name: str
    """What tables and plots call the codebook."""
    origin: dict[str, Any]
    """How it was made, as JSON values. It is empty if the file doesn't say."""


class Options(NamedTuple):
    """The caller's answers to an ambiguous file."""

    variable: str | None = None
    axes: str | None = None


class Unread(NamedTuple):
    """Stands for a variable that was left out. It is an error only if it turns out to matter."""

    reason: str


def oversized(shape: Sequence[int], most: int = MAX_VALUES) -> Unread | None:
    if all(0 <= length <= most for length in shape) and math.prod(shape) <= most:
        return None
    return Unread(f"the size {tuple(shape)} is outside the limit of {most} values")


def require_size(shape: Sequence[int]) -> None:
    if unread := oversized(shape):
        raise ValueError(unread.reason)


def from_parts(real: Array, imaginary: Array) -> Array:
    """Unlike `real + 1j * imaginary`, this keeps the sign of a zero."""
    values = np.empty(real.shape, complex)
    values.real, values.imag = real, imaginary
    return values


def to_parts(values: Array) -> Array:
    return np.stack([values.real, values.imag], axis=-1)


def excerpt(text: str, length: int = 40) -> str:
    """A file's own words, made short and safe enough for a message."""
    shown = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[:length])
    return f"{shown}..." if len(text) > length else shown
