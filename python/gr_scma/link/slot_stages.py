"""The stages that a slot adds to a chain: its grid and pilots, its channel, and an estimator."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from .._util.checks import Array
from ..phy.records import Decoded, Observation, Truth
from ..phy.slot.channel import SlotChannel
from ..phy.slot.estimator import Reestimating, SlotEstimator
from ..phy.slot.layout import Slot
from ..phy.slot.pilot_estimators import Estimate
from ..phy.statistics import Ratio, Statistics
from .stages import Counter, Feedback, Transmitter


@dataclass(frozen=True)
class OnTheGrid:
    """Lays a transmitter's codewords on slots, and adds the pilots."""

    encoder: Transmitter
    slot: Slot

    def send(self, truth: Truth) -> Array:
        return self.slot.fill(self.encoder.send(truth))


@dataclass(frozen=True)
class GridChannel:
    """Its observation is the received cells, with a row for each slot."""

    channel: SlotChannel
    n0: float
    seed: int
    is_addressable = False

    def carry(self, sent: Array, truth: Truth, first_frame: int) -> tuple[Observation, Truth]:
        rng = np.random.default_rng([self.seed, first_frame])
        y, gains = self.channel.apply(sent, self.n0, rng=rng)
        return Observation(y, None, self.n0), dataclasses.replace(truth, gains=gains)


@dataclass(frozen=True)
class FromPilots:
    """Estimates the gains, and takes the blocks off the grid."""

    estimator: SlotEstimator
    keeps_grid: bool = False
    """Whether the cells and their estimate go on as extras, for a receiver that estimates again."""

    def estimate(self, observation: Observation, truth: Truth) -> Observation:
        cells, n0 = observation.y, float(observation.n0)
        estimate = self.estimator._estimate(cells, n0, truth.gains)
        seen = self.estimator._observation(cells, n0, estimate)
        if not self.keeps_grid:
            return seen
        return dataclasses.replace(seen, extras={"cells": cells, "estimate": estimate})


@dataclass(frozen=True)
class EstimatingFeedback:
    """The feedback loop, with the gains estimated again from the decoder's output in each turn."""

    loop: Feedback
    estimator: SlotEstimator
    n0: float

    def decode(self, observation: Observation) -> Decoded:
        first: Estimate = observation.extras["estimate"]
        cells, slot = observation.extras["cells"], self.estimator._slot
        detector = Reestimating(self.estimator, self.loop.detector, cells, self.n0, first)
        loop = dataclasses.replace(self.loop, detector=detector)
        decoded = loop.decode(detector.numbered(observation))
        return dataclasses.replace(decoded, gains=slot._block_gains(detector.latest.gains))


@dataclass(frozen=True)
class EstimateCounter:
    """Adds `mse` to a counter's statistics: the mean square error of the gains that data met."""

    counter: Counter
    slot: Slot

    def count(self, truth: Truth, decoded: Decoded) -> Statistics:
        assert truth.gains is not None
        assert decoded.gains is not None
        slots, slot = len(truth.bits), self.slot
        errors = decoded.gains - slot._block_gains(truth.gains)
        if slot.uplink:
            errors = errors[:, slot.codebook.graph.T]
        pairs = np.ascontiguousarray(errors).view(np.float32).reshape(slots, -1)
        mse = 2 * np.einsum("sv,sv->s", pairs, pairs) / pairs.shape[1]
        counted = self.counter.count(truth, decoded)
        return Statistics(counted.errors, {**counted.ratios, "mse": Ratio.of(mse)})


class DataCells:
    """A slot's channel as capacity sees it: the true gains of the blocks, and nothing received."""

    def __init__(self, channel: SlotChannel) -> None:
        self._channel, self.coherence = channel, channel.slot.blocks

    def apply(self, sent: Array, n0: float, *, rng: np.random.Generator) -> tuple[Array, Array]:
        slot = self._channel.slot
        whole = np.resize(sent, (-(-len(sent) // slot.blocks) * slot.blocks, *sent.shape[1:]))
        y, gains = self._channel.apply(slot.fill(whole), n0, rng=rng)
        return slot._block_samples(y)[: len(sent)], slot._block_gains(gains)[: len(sent)]
