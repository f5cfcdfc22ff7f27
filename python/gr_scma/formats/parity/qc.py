"""AFF3CT's .qc format for quasi-cyclic matrices.

The first line has the base matrix's columns and rows, and the lifting size Z. Each row of shifts
follows on a line, with -1 for a block of zeros. A last line may have a 1 for each column that is
sent, and a 0 for each that is punctured.
"""

import numpy as np

from .lines import Lines
from .matrix import StoredMatrix


def recognises(lines: Lines) -> bool:
    """Whether a line of three numbers is followed by rows as wide as it says."""
    if lines.lengths[0] != 3 or len(lines.lengths) < 2 or min(lines.first) < 1:
        return False
    width = max(lines.first[:2])
    # Three increasing numbers might as well be the first of several lists of indices.
    return bool(lines.lengths[1] == width and (width > 3 or lines.values.min() < 1))


def read(lines: Lines) -> StoredMatrix:
    if lines.lengths[0] != 3 or min(lines.first) < 1:
        raise ValueError(
            f"line {lines.places[0]} must have three numbers above 0: the columns and rows of "
            "the base matrix, and the lifting size"
        )
    (columns, rows, lifting), body = lines.first, lines.rest()
    if rows > columns and (body.lengths == rows).all():  # some programs write the rows first
        columns, rows = rows, columns
    table = body.table(columns)
    if len(table) not in (rows, rows + 1):
        raise ValueError(f"its first line calls for {rows} rows of shifts, and it has {len(table)}")
    shifts, pattern = table[:rows], table[rows:].ravel()
    if shifts.min() < -1:
        raise ValueError(
            f"line {body.places[shifts.min(axis=1).argmin()]} has the shift {shifts.min()}. "
            "Shifts count from 0, and -1 is a block of zeros"
        )
    if not np.isin(pattern, (0, 1)).all():
        raise ValueError(
            f"line {body.places[-1]} follows the {rows} rows of shifts, so it must have only 1 "
            "for a column that is sent and 0 for one that is punctured"
        )
    row_of, column_of = np.nonzero(shifts >= 0)
    punctured = np.flatnonzero(pattern == 0).tolist()
    return StoredMatrix(row_of, column_of, (rows, columns), shifts[shifts >= 0], lifting, punctured)
