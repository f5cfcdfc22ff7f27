"""A small matrix of whole numbers, such as a factor graph, from a file."""

import io
import re
from pathlib import Path

import numpy as np

from .._util.checks import Array
from . import numpy_files
from .matlab import mat5, mat73
from .reading import HDF5, content_of
from .text import decode, tidy


def _from_text(text: str) -> Array:
    text = re.sub(r"(?m)[%#].*|^[^=\n]*=|\.\.\.", "", tidy(text)).strip()
    lines = re.split(r"\n" if "\n" in text and "[" not in text else r"[;\]\n]", text)
    rows = [cells for line in lines if (cells := re.findall(r'[^\s,;"\[\]]+', line))]
    try:
        return np.array([[*map(float, row)] for row in rows], ndmin=2)
    except ValueError:
        raise ValueError("it needs rows of equal length, which hold only numbers") from None


def read_matrix(path: Path) -> Array:
    """From .npy, .mat, CSV or MATLAB text. A workspace must hold only one such matrix."""
    content = content_of(path)
    if content.startswith(b"\x93NUMPY"):
        values = [numpy_files.read_array(io.BytesIO(content))]
    elif HDF5 in (content[:8], content[512:520]):
        values = [*mat73.variables(content).values()]
    elif content.startswith(b"MATLAB"):
        values = [*mat5.variables(content).values()]
    else:
        values = [_from_text(decode(content))]
    found = [
        each.real.astype(int)
        for each in values
        if isinstance(each, np.ndarray) and each.ndim == 2 and each.size > 1
        if ((abs(each) < 1e6) & (each == abs(each).round())).all()
    ]
    if len(found) != 1:
        raise ValueError(f"it must hold one matrix of whole numbers, and holds {len(found)}")
    return found[0]
