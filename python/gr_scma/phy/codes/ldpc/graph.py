"""The description that every LDPC code is built from."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...._util import checks
from ...._util.checks import Array

MOST_BITS = 2**17
"""In a word. It is the C++ encoder's limit too, and twice the longest word of DVB-S2."""


@dataclass(frozen=True, eq=False, init=False, repr=False)
class LdpcGraph:
    """A quasi-cyclic parity-check matrix, and the order in which a word's bits are sent.

    A word has (columns - rows)·Z free bits. They are its first, unless the rest of the matrix
    is singular. The information fills them in order. Those left over are filler: zeros that
    both ends know, and that are never sent. Graphs are equal if their contents are.

    Args:
        edges: rows of (row, column, shift), at most one for each row and column. Check
            row·Z + z includes bit column·Z + (z + shift) mod Z. The decoder takes the rows
            in order.
        lifting: Z. It is 1 for a plain matrix.
        sent: the bits in the order that they are sent, by default all from first to last.
            Leave out those that are punctured. A high rate stops early, and a low one repeats.

    >>> graph = LdpcGraph([(0, 0, 1), (0, 1, 0)], lifting=3)
    >>> graph.matrix().toarray().tolist()
    [[0, 1, 0, 1, 0, 0], [0, 0, 1, 0, 1, 0], [1, 0, 0, 0, 0, 1]]
    """

    edges: Array
    lifting: int
    sent: Array
    digest: str
    """Of the contents, and the same on every machine."""

    def __init__(self, edges: ArrayLike, lifting: int = 1, sent: ArrayLike | None = None) -> None:
        lifting = checks.integer("lifting", lifting, 1, MOST_BITS)
        object.__setattr__(self, "lifting", lifting)
        object.__setattr__(self, "edges", _checked_edges(edges, lifting))
        _require_shape(self.rows * lifting, self.word_bits)
        _require_no_gaps("row", self.edges[:, 0], self.rows)
        _require_no_gaps("column", self.edges[:, 1], self.columns)
        order = _indices("sent", np.arange(self.word_bits) if sent is None else sent, ("bits",))
        if order.max() >= self.word_bits:
            raise ValueError(f"a word has {self.word_bits} bits, so {order.max()} can't be sent")
        object.__setattr__(self, "sent", order)
        self.edges.flags.writeable = self.sent.flags.writeable = False
        numbers = np.concatenate([[lifting, len(self.edges)], self.edges.ravel(), order])
        digest = hashlib.sha256(numbers.astype("<u4").tobytes()).hexdigest()
        object.__setattr__(self, "digest", digest)

    @classmethod
    def from_ones(cls, rows: ArrayLike, columns: ArrayLike, shape: tuple[int, int]) -> "LdpcGraph":
        """From where a plain matrix has its ones."""
        _require_shape(*shape)
        _require_no_gaps("row", rows, shape[0])
        _require_no_gaps("column", columns, shape[1])
        return cls(np.column_stack([rows, columns, np.zeros_like(rows)]))

    @classmethod
    def from_matrix(cls, matrix: Any) -> "LdpcGraph":
        """From a parity-check matrix of 0 and 1, dense or one of SciPy's sparse kinds."""
        what = "a parity-check matrix"
        if hasattr(matrix, "tocoo"):
            sparse = matrix.tocoo(copy=True)
            sparse.sum_duplicates()
            is_one = checks.binary(what, sparse.data, ("entries",)) == 1
            return cls.from_ones(sparse.row[is_one], sparse.col[is_one], sparse.shape)
        dense = checks.binary(what, checks.numbers(what, matrix, np.float32), ("checks", "bits"))
        rows, columns = np.nonzero(dense)
        return cls.from_ones(rows, columns, (dense.shape[0], dense.shape[1]))

    @property
    def rows(self) -> int:
        """Of the base graph."""
        return int(self.edges[-1, 0]) + 1

    @property
    def columns(self) -> int:
        """Of the base graph."""
        return int(self.edges[:, 1].max()) + 1

    @property
    def word_bits(self) -> int:
        return self.columns * self.lifting

    @property
    def free_bits(self) -> int:
        """The most information that a word can hold."""
        return (self.columns - self.rows) * self.lifting

    def matrix(self) -> Any:
        """The lifted parity-check matrix, as a SciPy sparse array."""
        from scipy import sparse

        row, column, shift = self.edges.T[:, :, None]
        z = np.arange(self.lifting)
        rows = (row * self.lifting + z).ravel()
        columns = (column * self.lifting + (z + shift) % self.lifting).ravel()
        return sparse.csr_array((np.ones(len(rows), int), (rows, columns)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LdpcGraph) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<LdpcGraph {self.rows * self.lifting}x{self.word_bits} {self.digest[:12]}>"


def _indices(what: str, values: ArrayLike, shape: tuple[int | str, ...]) -> Array:
    array = checks.shaped(what, values, float, shape)
    if not array.size or not ((array >= 0) & (array < 2**31) & (array == np.floor(array))).all():
        raise ValueError(f"{what} must hold whole numbers from 0, and at least one")
    return array.astype(np.int64)


def _checked_edges(edges: ArrayLike, lifting: int) -> Array:
    array = _indices("edges", edges, ("edges", 3))
    array[:, 2] %= lifting
    array = array[np.lexsort((array[:, 1], array[:, 0]))]
    is_repeat = (array[1:, :2] == array[:-1, :2]).all(axis=1)
    if is_repeat.any():
        row, column, _ = array[is_repeat.argmax()]
        raise ValueError(
            f"row {row} and column {column} are joined twice. "
            "Lift a protograph with parallel edges by a small factor first"
        )
    return array


def _require_shape(parity_checks: int, bits: int) -> None:
    if not 0 < parity_checks < bits:
        raise ValueError(
            "a parity-check matrix has a row for each check, and more columns, one for each "
            f"bit. This one has {parity_checks} rows and {bits} columns"
        )
    if bits > MOST_BITS:
        raise ValueError(f"a parity-check matrix may have {MOST_BITS} columns, not {bits}")


def _require_no_gaps(what: str, used: ArrayLike, count: int) -> None:
    empty = np.flatnonzero(np.bincount(np.asarray(used, np.int64), minlength=count) == 0)
    if len(empty):
        raise ValueError(f"{what} {empty[0]} of the parity-check matrix, counting from 0, is empty")
