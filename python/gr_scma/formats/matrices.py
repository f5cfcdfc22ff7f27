"""A small matrix of whole numbers, such as a factor graph, from a file."""

import io
import re
from pathlib import Path

import numpy as np

from .._util.checks import Array
from . import foreign, numpy_files
from .matlab import mat5, mat73
from .reading import HDF5, content_of
from .stored import CODEBOOK, Capacity
from .text import decode, tidy
from .workspace import Workspace


def binary_variables(content: bytes, capacity: Capacity = CODEBOOK) -> Workspace | None:
    """What a .npy, .npz or .mat file holds, or None for another kind of file."""
    foreign.refuse_binary(content)
    if content.startswith(b"\x93NUMPY"):
        return {"": numpy_files.read_array(io.BytesIO(content), capacity)}
    if content.startswith((b"PK\3\4", b"PK\5\6")):
        return numpy_files.variables(content, capacity)
    if HDF5 in (content[:8], content[512:520]):
        return mat73.variables(content, capacity)
    if content[124:128] in (b"\0\1IM", b"\1\0MI"):
        return mat5.variables(content, capacity)
    if content.startswith((b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")):
        raise ValueError("the MAT-file's header is damaged or cut short")
    return None


def _from_text(text: str) -> Array:
    text = re.sub(r"(?m)[%#].*|^[^=\n]*=|\.\.\.", "", tidy(text)).strip()
    lines = re.split(r"\n" if "\n" in text and "[" not in text else r"[;\]\n]", text)
    rows = [cells for line in lines if (cells := re.findall(r'[^\s,;"\[\]]+', line))]
    try:
        return np.array([[*map(float, row)] for row in rows], ndmin=2)
    except ValueError:
        raise ValueError("it needs rows of equal length, which hold only numbers") from None


def read_matrix(path: Path) -> Array:
    """From .npy, .npz, .mat, CSV or MATLAB text. A workspace must hold only one such matrix."""
    content = content_of(path)
    workspace = binary_variables(content)
    values = [_from_text(decode(content))] if workspace is None else [*workspace.values()]
    found = [
        each.real.astype(int)
        for each in values
        if isinstance(each, np.ndarray) and each.ndim == 2 and each.size > 1
        if ((abs(each) < 1e6) & (each == abs(each).round())).all()
    ]
    if len(found) != 1:
        raise ValueError(f"it must hold one matrix of whole numbers, and holds {len(found)}")
    return found[0]
