"""What a file of a parity-check matrix holds."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._util.checks import Array


class StoredMatrix(NamedTuple):
    """A matrix as its file has it, before `LdpcGraph` has checked it."""

    rows: Array
    """The row of each one, from 0."""
    columns: Array
    """The column of each one, from 0."""
    shape: tuple[int, int]
    shifts: Array | int = 0
    """In a quasi-cyclic matrix, each one stands for an identity matrix with this shift."""
    lifting: int = 1
    """The size of those identity matrices."""
    punctured: Sequence[int] = ()
    """The columns, before lifting, that are never sent."""
    variable: str = ""
    """What the file calls the matrix, if it has a name."""


def from_array(matrix: Any) -> StoredMatrix:
    """Takes two dimensions of zeros and ones, dense or in SciPy's COO layout."""
    if isinstance(matrix, np.ndarray):
        rows, columns = np.nonzero(matrix)
        values = matrix[rows, columns]
    else:
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        rows, columns, values = matrix.row, matrix.col, matrix.data
    if len(wrong := np.flatnonzero(values != 1)):
        first = wrong[0]
        raise ValueError(
            f"it must hold only 0 and 1, but row {rows[first] + 1} has {values[first]:g} in "
            f"column {columns[first] + 1}, counting from 1. Write a table of shifts as a .qc file"
        )
    shape = (matrix.shape[0], matrix.shape[1])
    return StoredMatrix(rows.astype(np.int64), columns.astype(np.int64), shape)
