"""The graph of a parity-check matrix in a file, with a warning where the file may mislead."""

import os
import re
from pathlib import Path

import numpy as np

from ...._util.spelling import warn
from ....formats import parity
from .graph import LdpcGraph

GENERATOR_WORDS = {"g", "gen", "generator", "genmat", "genmatrix", "gmat", "gmatrix"}
PARITY_WORDS = {"h", "pcm", "parity"}
# Read the wrong way round, a matrix with a few dependent rows gives a code of a very low rate:
# IEEE 802.3an's, which has unusually many, gives 0.15.
LEAST_LIKELY_RATE = 0.2


def read_graph(path: str | os.PathLike[str]) -> LdpcGraph:
    file = Path(os.path.expanduser(path))  # noqa: PTH111 (Path's raises for an unknown user)
    try:
        stored = parity.read(file)
        graph = _graph(stored, file.name)
    except ValueError as error:
        cause = str(error).removeprefix("cannot read it: ")
        raise ValueError(f"can't read {path} as a parity-check matrix: {cause}") from None
    if sign := _sign_of_generator(graph, stored.variable, file.stem):
        warn(
            f"{file.name} may hold a generator matrix, since {sign}. It is taken as a "
            f"parity-check matrix, with {graph}. A generator's own code would have "
            f"k = {graph.rank}: if that is yours, give its parity-check matrix"
        )
    return graph


def _graph(stored: parity.StoredMatrix, name: str) -> LdpcGraph:
    rows, columns = stored.shape
    if rows > columns and stored.lifting == 1 and not stored.punctured:
        return _from_tall(stored, name)
    graph = LdpcGraph.from_ones(
        stored.rows, stored.columns, stored.shape, stored.shifts, stored.lifting
    )
    blocks = np.array(stored.punctured, np.int64)[:, None]
    return graph.without((blocks * graph.lifting + np.arange(graph.lifting)).ravel())


def _from_tall(stored: parity.StoredMatrix, name: str) -> LdpcGraph:
    """Some programs write a row for each bit, and some codes have more checks than bits."""
    rows, columns = stored.shape
    transposed = LdpcGraph.from_ones(stored.columns, stored.rows, (columns, rows))
    if transposed.rank == columns:  # As it stands, it would leave no bit free.
        return transposed
    if 1 - transposed.rank / columns < LEAST_LIKELY_RATE:
        graph, meaning = transposed, "bit"
    else:
        graph, meaning = LdpcGraph.from_ones(stored.rows, stored.columns, stored.shape), "check"
    warn(
        f"{name} has more rows than columns, and is a code either way round. Each row is taken as "
        f"a {meaning}, which gives {graph}. For the other code, pass that LdpcCode's "
        "graph.matrix().T as the graph in Python"
    )
    return graph


def _sign_of_generator(graph: LdpcGraph, variable: str, file_name: str) -> str | None:
    """No file can prove it, since every generator is the parity-check matrix of another code."""
    for name in (variable, file_name):
        words = set(re.split(r"[\W_]+", name.lower()))
        if words & PARITY_WORDS:
            return None
        if words & GENERATOR_WORDS:
            return f"it is called {name}"
    if _is_identity(graph, 0) and not _is_identity(graph, graph.columns - graph.rows):
        return "it begins with an identity matrix"
    return None


def _is_identity(graph: LdpcGraph, first_column: int) -> bool:
    """Whether the square part of the matrix that starts at this column is one."""
    rows, columns, shifts = graph.edges.T
    inside = (first_column <= columns) & (columns < first_column + graph.rows)
    is_diagonal = (columns[inside] - first_column == rows[inside]) & (shifts[inside] == 0)
    return bool(inside.sum() == graph.rows and is_diagonal.all())
