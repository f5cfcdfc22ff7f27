"""NumPy's .npy and .npz. Headers are checked before any array is made, and pickles refused."""

import io
import math
import warnings
import zipfile
from contextlib import suppress
from typing import IO

import numpy as np

from .._util.checks import Array
from . import sparse
from .inference import NUMPY, interpret
from .stored import CODEBOOK, MAX_VARIABLES, Capacity, Options, Stored, Unread, oversized
from .workspace import Workspace, find_codebook

# A header is a Python literal, so NumPy skips a comment in it.
MARK = b" # gr-scma axes: JKM"


def read_npy(content: bytes, options: Options) -> Array:
    array = read_array(io.BytesIO(content))
    if isinstance(array, Unread):
        raise ValueError(array.reason)
    marked = MARK in content[10:].partition(b"\n")[0]
    return interpret(array, NUMPY, "JKMS"[: max(array.ndim, 3)] if marked else options.axes)


def read_npz(content: bytes, options: Options) -> Array:
    return find_codebook(variables(content), NUMPY, options)


def variables(content: bytes, capacity: Capacity = CODEBOOK) -> Workspace:
    """The arrays of an .npz file. A sparse matrix from `scipy.sparse.save_npz` has no name."""
    workspace: Workspace = {}
    if content.count(b"PK\x01\x02") > MAX_VARIABLES:
        raise ValueError(f"it holds more than {MAX_VARIABLES} variables")
    place, expanded, most_bytes = "the zip directory", 0, capacity.expanded_bytes
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for member in archive.infolist():
                place = repr(member.filename[:40])
                if not member.filename.endswith(".npy"):
                    raise ValueError("not a NumPy array. Save a spreadsheet as CSV; unpack a zip")
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise ValueError("compressed in a way that NumPy doesn't use")
                with archive.open(member) as file:
                    array = read_array(file, capacity)
                workspace[member.filename.removesuffix(".npy")] = array
                if (expanded := expanded + getattr(array, "nbytes", 0)) > most_bytes:
                    raise ValueError(f"the arrays expand to over {most_bytes >> 20} MiB")
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None
    except Exception as error:  # zipfile reports damage with half a dozen unrelated types.
        raise ValueError(f"{place} is damaged or cut short ({error})") from None
    layout = workspace.get("format")
    if isinstance(layout, np.ndarray) and layout.dtype.kind in "SU" and "shape" in workspace:
        return {"": sparse.from_arrays(str(layout.astype(str)), workspace)}
    return workspace


def write_npy(stored: Stored) -> bytes:
    """What `numpy.save` writes, plus a mark if the values would suggest another axis order."""
    codewords = np.ascontiguousarray(stored.codewords)
    np.save(file := io.BytesIO(), codewords)
    with suppress(ValueError):
        if np.array_equal(interpret(codewords, NUMPY), codewords):
            return file.getvalue()
    fields = {"descr": codewords.dtype.str, "fortran_order": False, "shape": codewords.shape}
    header = repr(fields).encode() + MARK
    header += b" " * (-(len(header) + 11) % 64) + b"\n"
    return b"\x93NUMPY\1\0" + len(header).to_bytes(2, "little") + header + codewords.tobytes()


def read_array(file: IO[bytes], capacity: Capacity = CODEBOOK) -> Array | Unread:
    start = file.read(8)
    if start[:7] not in (b"\x93NUMPY\1", b"\x93NUMPY\2", b"\x93NUMPY\3"):
        raise ValueError("byte 0: this isn't the start of a NumPy array")
    length = int.from_bytes(file.read(2 if start[6] == 1 else 4), "little")
    try:
        header = io.BytesIO(length.to_bytes(2, "little") + file.read(min(length, 1024)))
        with warnings.catch_warnings(action="ignore"):
            shape, by_column, dtype = np.lib.format.read_array_header_1_0(header)  # type: ignore[no-untyped-call,unused-ignore]
    except Exception:  # NumPy lets the errors of Python's own parser through.
        raise ValueError("byte 8: the array's header is damaged or cut short") from None
    if dtype.hasobject:
        return Unread("it holds pickled objects, which are never loaded. Save a numeric array")
    is_layout = capacity.is_compact and dtype.kind in "SU" and dtype.itemsize > 0 and shape == ()
    if dtype.kind not in "biufc" and not is_layout:
        return Unread(f"it holds {dtype.name}, not numbers")
    if unread := oversized(shape, capacity.values):
        return unread
    if (needed := math.prod(shape) * dtype.itemsize) > capacity.expanded_bytes:
        return Unread(f"it needs over {capacity.expanded_bytes >> 20} MiB of memory")
    values = file.read(needed)
    if len(values) < needed:
        raise ValueError(f"cut short: a {shape} array needs {needed} bytes, not {len(values)}")
    if file.read(1):
        raise ValueError(f"more data follows the {shape} array. Save one array a file")
    array = np.frombuffer(values, dtype).reshape(tuple(map(int, shape)), order="CF"[by_column])  # type: ignore[call-overload,unused-ignore]
    if capacity.is_compact:
        return array
    with np.errstate(all="ignore"):
        return np.asarray(array, complex if dtype.kind == "c" else float)
