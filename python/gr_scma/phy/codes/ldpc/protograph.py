"""Protographs: small parity-check matrices that are lifted to any word length."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from scipy.sparse import csr_array

from ...._util.checks import Array
from .graph import MOST_BITS, LdpcGraph

# Lifting is part of the signal's format, so it uses integers alone, and these never change.
LONGEST_CYCLE = 10
# A cycle does more harm if it is short, and if its bits have few other checks to help them
# (the ACE of Tian et al., 2004). These weigh a cycle beside the next longer one, and each bit
# on it by its degree.
SHORTER_WEIGHT = 48
DEGREE_WEIGHTS = {2: 8, 3: 4, 4: 2}
SWEEPS = 2
ATTEMPTS = 20
MOST_COLUMNS = 62


@dataclass(frozen=True)
class Protograph:
    """The information is in the first columns, and the very first `punctured` aren't sent.

    >>> small = Protograph(("111100", "110110", "101011"))
    >>> small.rate, small.lift(30).word_bits
    (0.5, 60)
    """

    rows: tuple[str, ...]
    """Of the characters 0 and 1."""
    punctured: int = 0

    def __post_init__(self) -> None:
        widths = {len(row) for row in self.rows}
        if len(widths) != 1 or set("".join(self.rows)) - {"0", "1"}:
            raise ValueError("a protograph's rows must be equally long, and of 0 and 1")
        if not 0 <= self.punctured < len(self.rows) < widths.pop() <= MOST_COLUMNS:
            raise ValueError(
                "a protograph has more rows than punctured columns, more columns than rows, "
                f"and at most {MOST_COLUMNS} columns"
            )

    @classmethod
    def from_matrix(cls, matrix: Array, punctured: int) -> "Protograph":
        return cls(tuple("".join(map(str, row)) for row in matrix.astype(int)), punctured)

    @property
    def matrix(self) -> Array:
        return np.array([[int(entry) for entry in row] for row in self.rows])

    @property
    def columns(self) -> int:
        return len(self.rows[0])

    @property
    def information_columns(self) -> int:
        return self.columns - len(self.rows)

    @property
    def sent_columns(self) -> int:
        return self.columns - self.punctured

    @property
    def rate(self) -> float:
        return self.information_columns / self.sent_columns

    @property
    def most_frame_bits(self) -> int:
        return MOST_BITS // self.columns * self.information_columns

    def least_lifting(self, frame_bits: int) -> int:
        """The smallest lifting that holds so much information."""
        if frame_bits > self.most_frame_bits:
            raise ValueError(f"this code's words hold at most {self.most_frame_bits} bits")
        return math.ceil(frame_bits / self.information_columns)

    def lift(self, frame_bits: int) -> LdpcGraph:
        """The smallest graph that holds so much information, whatever its error floor."""
        return next(self.lifted_graphs([self.least_lifting(frame_bits)]))

    def lifted_graphs(self, liftings: Sequence[int]) -> Iterator[LdpcGraph]:
        """Graphs that can be encoded, each with new shifts, for one lifting after another.

        Raises ValueError if there are none.
        """
        is_singular = True
        for lifting, attempt in product(liftings, range(ATTEMPTS)):
            if graph := _lifted(self, lifting, attempt):
                is_singular = False
                yield graph
        if is_singular:
            raise ValueError(
                f"the protograph's parity columns are singular when lifted by {liftings[0]}"
            )


def _cycle_costs(edges: Array, lifting: int, weights: Array, row: int, column: int) -> Array:
    """For each shift of a new edge, the weight of the short cycles that it would close.

    They are the walks that never turn back, from bit 0 of the column to each check of the row.
    """
    rows, columns, shifts = edges.T
    z, each = np.arange(lifting), np.arange(len(edges))[:, None]
    bit_of_check, check_of_bit = (z + shifts[:, None]) % lifting, (z - shifts[:, None]) % lifting
    same_row, same_column = ((ends[:, None] == ends) & (each != each.T) for ends in (rows, columns))
    across_checks = csr_array(same_row.astype(np.int64))
    across_bits = csr_array(same_column * weights[columns, None])
    at_bits = np.zeros((len(edges), lifting), np.int64)
    at_bits[columns == column, 0] = 1
    at_checks, costs = at_bits[each, bit_of_check], np.zeros(lifting, np.int64)
    for _ in range(4, LONGEST_CYCLE + 1, 2):
        at_bits = across_bits @ (across_checks @ at_checks)[each, check_of_bit]
        at_checks = at_bits[each, bit_of_check]
        costs = SHORTER_WEIGHT * costs + at_checks[rows == row].sum(0)
    return costs[-z % lifting]


def _shifts(matrix: Array, lifting: int, attempt: int) -> Array:
    """Places the edges one by one, those of the weakest columns first, and then each again."""
    degrees = matrix.sum(0)
    weights = np.array([DEGREE_WEIGHTS.get(degree, 1) for degree in degrees], np.int64)
    places = sorted(np.argwhere(matrix).tolist(), key=lambda place: (degrees[place[1]], place[1]))
    edges = np.array([(*place, 0) for place in places])
    for step in range(SWEEPS * len(edges)):
        index = step % len(edges)
        others = edges[:index] if step < len(edges) else np.delete(edges, index, 0)
        if len(others):
            costs = _cycle_costs(others, lifting, weights, *edges[index, :2])
            best = np.flatnonzero(costs == costs.min())
            # Knuth's multiplicative hash scatters the choice among equals.
            edges[index, 2] = best[((step + 997 * attempt + 1) * 2654435761 >> 8) % len(best)]
    return edges


def are_independent(vectors: Iterable[int]) -> bool:
    """Over GF(2). Each vector is the bits of an integer."""
    pivots: dict[int, int] = {}
    for vector in vectors:
        while vector and vector.bit_length() in pivots:
            vector ^= pivots[vector.bit_length()]
        if not vector:
            return False
        pivots[vector.bit_length()] = vector
    return True


def has_full_rank(graph: LdpcGraph) -> bool:
    """Of the parity columns alone, so that the information can be in the first."""
    parity = graph.matrix()[:, graph.free_bits :]
    rows = np.split(parity.indices, parity.indptr[1:-1])
    return are_independent(sum(1 << bit for bit in row.tolist()) for row in rows)


@lru_cache(maxsize=2 * ATTEMPTS)
def _lifted(protograph: Protograph, lifting: int, attempt: int) -> LdpcGraph | None:
    """None if this attempt's parity columns are singular."""
    matrix = protograph.matrix
    sent = np.arange(protograph.punctured * lifting, matrix.shape[1] * lifting)
    graph = LdpcGraph(_shifts(matrix, lifting, attempt), lifting, sent)
    return graph if has_full_rank(graph) else None
