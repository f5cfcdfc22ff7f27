"""The Eb/N0 that a coded link needs, as EXIT analysis predicts it, and its gradient."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook
from ...phy.channels.channel import Channel
from ...phy.detectors.detector import Detector
from ...phy.observation import checked_antennas
from ..optimizer.family import Family
from .transfer import DecoderTransfer, DetectorTransfer, threshold

TARGET_FER = 0.1
# Each round of the model decodes in full, so it needs fewer than a joint decoder does.
MOST_ROUNDS = 6
BLOCKS = 1536
# Finite differences: far above float32's rounding, and far below the curvature.
NUDGE, NUDGE_DB = 1e-3, 5e-3


class Condition(NamedTuple):
    channel: str
    antennas: int

    def parts(self, book: Codebook) -> tuple[Channel, Detector]:
        # Three serial iterations do what six flooding ones do, in half the time.
        detector = Detector(book, iterations=3, schedule="serial", antennas=self.antennas)
        return Channel(book, self.channel, antennas=self.antennas), detector

    def transfer(self, book: Codebook, blocks: int, seed: int) -> DetectorTransfer:
        return DetectorTransfer(book, *self.parts(book), self.antennas, blocks, seed)


def conditions(
    channels: str | Iterable[str], antennas: str | int | Iterable[int]
) -> tuple[Condition, ...]:
    """Each channel with each number of antennas. Lists may be text with commas."""
    names = channels.split(",") if isinstance(channels, str) else channels
    if isinstance(antennas, str):
        antennas = [
            checks.integer("antennas", checks.real("antennas", n)) for n in antennas.split(",")
        ]
    counts: list[Any] = list(antennas) if isinstance(antennas, Iterable) else [antennas]
    return tuple(Condition(name.strip(), checked_antennas(n)) for name in names for n in counts)


class Model(NamedTuple):
    """The coded link, but for its codebook."""

    conditions: tuple[Condition, ...]
    decoder: DecoderTransfer
    rate: float
    outer_iterations: int

    def excess(self, book: Codebook, transfer: DetectorTransfer, ebn0_db: float) -> float:
        """The logarithm of the FER over its target."""
        rounds = min(self.outer_iterations, MOST_ROUNDS)
        path = transfer.trajectory(book.noise_variance(ebn0_db, self.rate), self.decoder, rounds)
        return self.decoder.log_fer(path[-1]) - math.log(TARGET_FER)

    def thresholds(self, words: Array, blocks: int, seed: int) -> list[float]:
        book, found = Codebook(words), []
        for condition in self.conditions:
            transfer = condition.transfer(book, blocks, seed)
            found.append(threshold(partial(self.excess, book, transfer)))
        return found


def slope(
    family: Family, vector: Array, model: Model, index: int, guess: float, seed: int
) -> tuple[float, Array]:
    """One condition's threshold on fresh blocks, and its gradient by the vector."""
    condition = model.conditions[index]

    def excess_of(own: Array) -> Callable[[float], float]:
        book = Codebook(family.words(own))
        return partial(model.excess, book, condition.transfer(book, BLOCKS, seed))

    excess = excess_of(vector)
    level = threshold(excess, guess, 0.3)
    if not math.isfinite(level):
        raise ValueError("this link doesn't decode at any Eb/N0: lower its rate")
    centre = excess(level)
    per_db = (excess(level - NUDGE_DB) - excess(level + NUDGE_DB)) / (2 * NUDGE_DB)
    nudged = np.array([excess_of(vector + step)(level) for step in NUDGE * np.eye(len(vector))])
    return level, (nudged - centre) / NUDGE / max(per_db, 0.1)
