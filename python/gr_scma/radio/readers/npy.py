"""Arrays from `numpy.save`: complex, or real with I and Q along one axis."""

import re
import tokenize
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .. import encodings
from .dataset import Dataset

SIGNATURE = re.compile(rb"\x93NUMPY")


def describe(path: Path) -> Dataset:
    try:
        saved = np.load(path, mmap_mode="r")
    except (ValueError, TypeError, OverflowError, SyntaxError, tokenize.TokenError) as error:
        raise ValueError(f"it is damaged, cut short, or not of numbers: {error}") from None
    values = np.atleast_2d(saved.squeeze())
    # Time runs along the longer axis.
    if values.shape[0] < values.shape[1]:
        values = values.T
    is_complex = values.dtype.kind == "c"
    is_pairs = values.dtype.kind in "fiu" and values.shape[1] == 2
    if values.ndim != 2 or not values.size or not (is_complex or is_pairs):
        raise ValueError(
            f"it holds {saved.dtype} of shape {saved.shape}: save complex samples, "
            "or I and Q as two columns"
        )

    def contents(piece_bytes: int) -> Iterator[bytes]:
        count = piece_bytes // values[0].nbytes
        return (values[start : start + count].tobytes() for start in range(0, len(values), count))

    channels = values.shape[1] if is_complex else 1
    return Dataset(encodings.of_dtype(values.real.dtype), channels, contents)
