"""The description that every LDPC code is built from."""

import hashlib
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .... import _native
from ...._util import checks
from ...._util.checks import Array

MOST_BITS = 2**17
"""In a word. It is the C++ encoder's limit too, and twice the longest word of DVB-S2."""
MOST_ONES = 2**22
"""In a matrix. It is the C++ encoder's limit too."""


@dataclass(frozen=True, eq=False, init=False, repr=False)
class LdpcGraph:
    """A quasi-cyclic parity-check matrix, and the order in which a word's bits are sent.

    Rows may be sums of others, and the decoder uses them all. A word of n bits has k = n - rank
    free ones. They are its first, unless the rest of the matrix is singular. The information
    fills them in order. Those left over are filler: zeros that both ends know, and that are never
    sent. Graphs are equal if their contents are.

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
        _require_size(self.rows * lifting, self.word_bits, len(self.edges) * lifting)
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
    def from_ones(
        cls,
        rows: ArrayLike,
        columns: ArrayLike,
        shape: tuple[int, int],
        shifts: ArrayLike = 0,
        lifting: int = 1,
    ) -> "LdpcGraph":
        """From where a matrix, or a base matrix, has its ones. Rows of zeros are dropped."""
        rows = np.asarray(rows, np.int64)
        _require_size(shape[0] * lifting, shape[1] * lifting, len(rows) * lifting)
        _require_no_gaps("column", columns, shape[1])
        renumbered = np.cumsum(np.bincount(rows) > 0) - 1
        edges = [renumbered[rows], np.asarray(columns), np.broadcast_to(shifts, rows.shape)]
        return cls(np.column_stack(edges), lifting)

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
        """The columns less the rows. That is `dimension` if the rows are independent."""
        return (self.columns - self.rows) * self.lifting

    @property
    def dimension(self) -> int:
        """The most information that a word can hold, k. Finding it plans the encoder."""
        return whole_word(self).information_bits

    @property
    def rank(self) -> int:
        """The number of independent checks."""
        return self.word_bits - self.dimension

    def without(self, punctured: ArrayLike) -> "LdpcGraph":
        """The same matrix, with these bits never sent. They count from 0, after lifting."""
        if not np.size(punctured):
            return self
        if np.asarray(punctured).dtype == bool:
            raise ValueError("the punctured columns must be indices from 0, and not a mask")
        bits = _indices("the punctured columns", np.atleast_1d(punctured), ("columns",))
        if bits.max() >= self.word_bits:
            raise ValueError(
                f"column {bits.max()} can't be punctured: the matrix has the columns 0 to "
                f"{self.word_bits - 1}"
            )
        if (counts := np.bincount(bits)).max() > 1:
            raise ValueError(
                f"column {counts.argmax()} is punctured twice. List each one's index once, from 0"
            )
        if not len(sent := self.sent[~np.isin(self.sent, bits)]):
            raise ValueError("every column is punctured, so nothing would be sent")
        return LdpcGraph(self.edges, self.lifting, sent)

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

    def __str__(self) -> str:
        words = f"n = {self.word_bits}, k = {self.dimension}"
        if self.rank < self.rows * self.lifting:
            words += f", {self.rows * self.lifting} checks of rank {self.rank}"
        if unsent := self.word_bits - len(np.unique(self.sent)):
            words += f", {unsent} punctured"
        return words

    def __repr__(self) -> str:
        return f"<LdpcGraph {self.rows * self.lifting}x{self.word_bits} {self.digest[:12]}>"


@lru_cache(maxsize=8)
def whole_word(graph: LdpcGraph) -> _native.LdpcWord:
    """The encoder without filler. It is cached, since planning a large one takes a while."""
    return _native.LdpcWord(graph.rows, graph.columns, graph.lifting, graph.edges, graph.sent)


def _indices(what: str, values: ArrayLike, shape: tuple[int | str, ...]) -> Array:
    are_integers = isinstance(values, np.ndarray) and values.dtype == np.int64
    array = checks.shaped(what, values, np.int64 if are_integers else float, shape)
    are_whole = are_integers or (array == np.floor(array)).all()
    if not (array.size and are_whole and array.min() >= 0 and array.max() < 2**31):
        raise ValueError(f"{what} must hold whole numbers from 0, and at least one")
    return array.astype(np.int64)


def _checked_edges(edges: ArrayLike, lifting: int) -> Array:
    array = _indices("edges", edges, ("edges", 3))
    array[:, 2] %= lifting
    places = (array[:, 0] << 31) + array[:, 1]
    order = np.argsort(places, kind="stable")
    array, is_repeat = array.take(order, axis=0), np.diff(places[order]) == 0
    if is_repeat.any():
        row, column, _ = array[is_repeat.argmax()]
        raise ValueError(
            f"row {row} and column {column} are joined twice. "
            "Lift a protograph with parallel edges by a small factor first"
        )
    return array


def _require_size(parity_checks: int, bits: int, ones: int) -> None:
    if not ones:
        raise ValueError("the parity-check matrix has no ones")
    for what, count, most in (
        ("columns", bits, MOST_BITS),
        ("rows", parity_checks, MOST_ONES),
        ("ones", ones, MOST_ONES),
    ):
        if count > most:
            raise ValueError(f"a parity-check matrix may have {most} {what}, not {count}")


def _require_no_gaps(what: str, used: ArrayLike, count: int) -> None:
    empty = np.flatnonzero(np.bincount(np.asarray(used, np.int64), minlength=count) == 0)
    if len(empty):
        raise ValueError(f"{what} {empty[0]} of the parity-check matrix, counting from 0, is empty")
