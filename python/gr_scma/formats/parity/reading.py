"""Recognises the format of a parity-check matrix, and hands it to that format's reader."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from .. import foreign
from ..matlab import octave
from ..matrices import binary_variables
from ..reading import content_of
from ..stored import LARGE_MATRIX, MAX_FILE_BYTES, Unread, excerpt
from ..text import decode_leniently
from ..workspace import Workspace, leaves
from . import alist, qc, tables
from .lines import Lines, parse
from .matrix import StoredMatrix, from_array

LAYOUTS = (
    "its numbers are in no known layout. Text may be .alist, .qc, rows of 0 and 1, a line of "
    "column numbers for each row, or a line with the row and column of each one"
)
BARE_SHIFTS = (
    "it has negative numbers, as a table of shifts does. To make that a .qc file, add a first "
    "line with its columns, its rows and the lifting size, such as 24 12 81"
)
MOST_NAMES_SHOWN = 8
MOST_OCTAVE_LINES = 2**22


def read(path: Path) -> StoredMatrix:
    """Reads a file in one of the formats of docs/ldpc.md.

    Raises:
        ValueError: with the place and the cause, but without the file's name.
    """
    content = content_of(path)
    try:
        if (workspace := binary_variables(content, LARGE_MATRIX)) is not None:
            return _from_workspace(workspace)
        text = decode_leniently(content, MAX_FILE_BYTES)
        foreign.refuse_stand_ins(text)
        if " name: " in text and octave.START.search(text):
            trimmed = "\n".join(line.rstrip() for line in text.split("\n", MOST_OCTAVE_LINES))
            return _from_workspace(octave.variables(trimmed, LARGE_MATRIX))
    except RecursionError:
        raise ValueError("its values are nested too deeply") from None
    return _from_lines(parse(text), path.suffix.lower())


def _from_lines(lines: Lines, suffix: str) -> StoredMatrix:
    if suffix == ".qc":
        return qc.read(lines)
    if suffix == ".alist":
        return alist.read(lines)
    if found := tables.dense(lines):
        return found
    if qc.recognises(lines):
        return qc.read(lines)
    if alist.recognises(lines):
        return alist.read(lines)
    if found := tables.pairs(lines) or tables.index_lists(lines):
        return found
    is_table = len(lines.lengths) > 1 and (lines.lengths == lines.lengths[0]).all()
    if is_table and lines.values.min() == -1:
        raise ValueError(BARE_SHIFTS)
    if is_table and np.isin(lines.values, (0, 1)).mean() > 1 / 2:
        return from_array(lines.table(lines.lengths[0]))  # which names the stray value
    raise ValueError(LAYOUTS)


def _may_be_matrix(value: Any) -> bool:
    if isinstance(value, Unread):
        return True
    if len(shape := getattr(value, "shape", ())) != 2 or min(shape) < 2:
        return False
    entries = value if isinstance(value, np.ndarray) else value.data
    return bool(entries.any() and ((entries == 0) | (entries == 1)).all())


def _from_workspace(workspace: Workspace) -> StoredMatrix:
    """The only variable, or the one called H, or the only matrix of zeros and ones."""
    variables = dict(leaves("", workspace))
    if not variables:
        raise ValueError(
            "it holds no arrays, and MATLAB's objects aren't read. Save the matrix as H"
        )
    names = [name for name in variables if re.fullmatch(r"(.*\.)?H", name)]
    if len(variables) == 1:
        names = list(variables)
    names = names or [name for name, value in variables.items() if _may_be_matrix(value)]
    if len(names) != 1:
        found = f"has {len(names)} that may be it" if names else "has no matrix of 0 and 1"
        shown = ", ".join(map(excerpt, (names or list(variables))[:MOST_NAMES_SHOWN]))
        raise ValueError(f"among its variables ({shown}), it {found}. Save the matrix as H")
    (name,) = names
    value, prefix = variables[name], f"{excerpt(name)}: " if name else ""
    if isinstance(value, Unread):
        raise ValueError(prefix + value.reason)
    if len(getattr(value, "shape", ())) != 2:
        raise ValueError(f"{prefix}it must be a matrix, with two dimensions")
    try:
        return from_array(value)._replace(variable=name)
    except ValueError as error:
        raise ValueError(f"{prefix}{error}") from None
