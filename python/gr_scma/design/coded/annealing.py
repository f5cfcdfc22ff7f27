"""A search among protographs for the one whose EXIT curve best fits a detector's.

The score is a threshold from protograph EXIT analysis (Liva and Chiani, 2007), with the detector
in the loop. It allows few iterations, which keeps the tunnel wide enough for short words.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._util.checks import Array
from ..._util.compiled import compiled
from ...phy.codes.ldpc.protograph import Protograph, are_independent
from .information import DEVIATIONS, INFORMATIONS, deviation_of

STEP = float(DEVIATIONS[1])
# A check adds the variances of LLRs that hold what its inputs lack.
DUALS = deviation_of(1 - INFORMATIONS) ** 2
# The variance of an information bit's LLR once it is decoded: a BER of 1e-4.
DECODED = 55.0
MOST_DEGREE = 12
BISECTIONS = 9
# In dB. The search cools from the first to the last.
TEMPERATURES = (0.02, 0.001)


class DetectorTable(NamedTuple):
    offsets_db: Array
    """Evenly spaced."""
    variances: Array
    """(offsets, evenly spaced prior information from 0 to 1): of the LLRs that come out."""


@compiled
def _read(table: Array, place: float) -> float:
    below = min(int(place), len(table) - 2)
    return table[below] + min(place - below, 1.0) * (table[below + 1] - table[below])


@compiled
def _decodes(
    starts: Array, columns: Array, width: int, punctured: int, detector: Array, iterations: int
) -> bool:
    """Layered decoding, with each message known by the variance of its LLRs."""
    sums, messages, duals = np.zeros(width), np.zeros(len(columns)), np.zeros(width)
    for _ in range(iterations):
        prior = 0.0
        for column in range(punctured, width):
            prior += _read(INFORMATIONS, math.sqrt(sums[column]) / STEP) / (width - punctured)
        channel = _read(detector, prior * (len(detector) - 1))
        for row in range(len(starts) - 1):
            total = 0.0
            for edge in range(starts[row], starts[row + 1]):
                column = columns[edge]
                sums[column] = max(sums[column] - messages[edge], 0.0)
                known = sums[column] + (channel if column >= punctured else 0.0)
                duals[column] = _read(DUALS, math.sqrt(known) / STEP)
                total += duals[column]
            for edge in range(starts[row], starts[row + 1]):
                column = columns[edge]
                messages[edge] = _read(DUALS, math.sqrt(max(total - duals[column], 0.0)) / STEP)
                sums[column] += messages[edge]
        if sums[: width - len(starts) + 1].min() + channel > DECODED:
            return True
    return False


class _Scorer:
    def __init__(self, table: DetectorTable, punctured: int, iterations: int) -> None:
        self._table, self._punctured, self._iterations = table, punctured, iterations

    def threshold_below(self, matrix: Array, most_db: float) -> float | None:
        offsets, variances = self._table
        rows, columns = np.nonzero(matrix)
        starts = np.searchsorted(rows, np.arange(len(matrix) + 1))

        def decodes(offset_db: float) -> bool:
            place = (offset_db - offsets[0]) / (offsets[1] - offsets[0])
            below = min(int(place), len(offsets) - 2)
            detector = variances[below] + (place - below) * (
                variances[below + 1] - variances[below]
            )
            return _decodes(
                starts, columns, matrix.shape[1], self._punctured, detector, self._iterations
            )

        low, high = offsets[0], min(most_db, offsets[-1])
        if not decodes(high):
            return None
        if not decodes(near := max(high - 0.1, low)):  # as it mostly is
            low = near
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            low, high = (low, middle) if decodes(middle) else (middle, high)
        return float(high)


def is_sound(matrix: Array) -> bool:
    """Whether it can be encoded, and its weakest columns form no cycle, which makes light words.

    Other light words remain. Lifting to a long word adds outer checks against those.
    """
    degrees, information = matrix.sum(0), matrix.shape[1] - len(matrix)
    if degrees[:information].min() < 3 or degrees.max() > MOST_DEGREE or matrix.sum(1).min() < 2:
        return False
    # A check with a bit of degree 1 is never sure, so it counts half. Light words are the
    # cycles among the columns that are then left with less than 3.
    bits = 1 << np.arange(len(matrix))
    is_core = ~matrix[:, degrees == 1].any(1)
    is_weak = (degrees + matrix[is_core].sum(0) < 6) & (degrees > 1)
    return all(
        are_independent((bits @ own).tolist())
        for own in (matrix[:, is_weak] * is_core[:, None], matrix[:, information:])
    )


def _repeat_accumulate(
    information: int, checks: int, punctured: int, rng: np.random.Generator
) -> Array:
    """A sound start. Its accumulator is 802.11n's, with one column of degree 3."""
    matrix = np.zeros((checks, information + checks), np.int64)
    matrix[:, information:] = np.eye(checks) + np.eye(checks, k=-1)
    matrix[[0, checks // 2], -1] = 1
    for column in range(information):
        degree = min(checks, 7) if column < max(punctured, information // 5) else 3
        lightest = np.argsort(matrix.sum(1) + rng.random(checks))
        matrix[lightest[:degree], column] = 1
    return matrix


def _neighbour(matrix: Array, rng: np.random.Generator) -> Array:
    """With an edge or two added, removed, or moved along a row or a column."""
    changed = matrix.copy()
    for _ in range(rng.integers(1, 3)):
        ones = np.argwhere(changed)
        row, column = ones[rng.integers(len(ones))]
        other_row, other_column = rng.integers(matrix.shape)
        move = rng.integers(4)
        if move > 0:
            changed[row, column] = 0
        if move != 1:
            changed[row if move == 2 else other_row, column if move == 3 else other_column] = 1
    return changed


def anneal(
    table: DetectorTable,
    information: int,
    sent: int,
    punctured: int,
    iterations: int,
    steps: int,
    seed: int,
) -> Protograph:
    """A protograph with so many information, sent and punctured columns."""
    rng, scorer = np.random.default_rng(seed), _Scorer(table, punctured, iterations)
    matrix = _repeat_accumulate(information, sent + punctured - information, punctured, rng)
    score = math.inf
    for temperature in np.geomspace(*TEMPERATURES, steps):
        trial = _neighbour(matrix, rng)
        if is_sound(trial):
            found = scorer.threshold_below(trial, score + temperature * rng.exponential())
            if found is not None:
                matrix, score = trial, found
    return Protograph.from_matrix(matrix, punctured)
