"""Sparse matrices from the arrays that a file stores for them, which may be damaged."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._util.checks import Array

DAMAGED = "the sparse matrix's arrays don't fit its size or each other"


def from_arrays(layout: str, arrays: Mapping[str, Any]) -> Any:
    """Returns SciPy's COO matrix. The layout and the arrays are named as by its `save_npz`."""
    from scipy import sparse

    try:
        rows, columns = map(int, arrays["shape"])
        shape, data = (rows, columns), np.asarray(arrays["data"], float)
        if layout == "coo":
            places = arrays["coords"] if "coords" in arrays else (arrays["row"], arrays["col"])
            return sparse.coo_matrix((data, tuple(map(_indices, places))), shape)
        if layout == "dia":
            return sparse.dia_matrix((data, _indices(arrays["offsets"])), shape).tocoo()
        kind = {"csr": sparse.csr_matrix, "csc": sparse.csc_matrix, "bsr": sparse.bsr_matrix}
        starts = _indices(arrays["indptr"])
        # SciPy's C trusts these, and its own check passes over a matrix that ends up empty.
        if (starts < 0).any() or (np.diff(starts) < 0).any():
            raise ValueError
        matrix = kind[layout]((data, _indices(arrays["indices"]), starts), shape)
        matrix.check_format(full_check=True)
        return matrix.tocoo()
    except (ArithmeticError, LookupError, TypeError, ValueError):
        raise ValueError(DAMAGED) from None


def from_matlab(shape: Any, rows: Array, column_starts: Array, values: Array) -> Any:
    """MATLAB stores a matrix by column, and may leave spare room after its last entry."""
    used = min(len(rows), len(values))
    arrays = {"indices": rows[:used], "indptr": column_starts, "data": values[:used]}
    return from_arrays("csc", {"shape": shape, **arrays})


def _indices(values: Any) -> Array:
    array = np.asarray(values)
    if array.ndim != 1 or not ((abs(array) < 2**31) & (array == np.floor(array))).all():
        raise ValueError
    return array.astype(np.int64)
