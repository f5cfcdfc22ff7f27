"""The chain of stages that a unit of work runs through. It counts what a flowgraph does."""

from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Protocol

import numpy as np

from ..phy.records import Decoded, Observation, Truth
from ..phy.statistics import Statistics
from .stages import Counter, Estimator, Propagation, Receiver, Source, Transmitter

KEPT_BYTES = 30 << 20  # just under the most that glibc will go by


def _keep_freed_memory() -> None:
    """Saves the page faults of each stretch's arrays, which can take as long as the work.

    glibc gives freed memory back to the system, except for twice the largest block that it has
    seen freed. This block is never touched, so it costs nothing.
    """
    np.empty(KEPT_BYTES, np.uint8)


class Runnable(Protocol):
    def run(self, first_frame: int, frames: int) -> Statistics:
        """The result depends on nothing but these frames, so a point may be cut anywhere."""


@dataclass(frozen=True)
class Chain:
    """`Link.chain` makes one. Put another stage in with `dataclasses.replace`."""

    source: Source
    transmitter: Transmitter
    channel: Propagation
    estimator: Estimator
    receiver: Receiver
    counter: Counter
    stretch: int
    """The frames that go through at a time."""
    decodes_whole_stretches: bool = False
    """For stages of matrix products, whose rounding depends on how many frames they are given."""

    def _run_stretch(self, start: int, first: int, end: int) -> Statistics:
        """Counts the frames from `first` to `end`, of the stretch that begins at `start`."""
        # A channel that draws from a generator must be sent whole stretches, wherever a unit is
        # cut. That is part of what a seed means.
        sent_from, sent_frames = start, self.stretch
        if self.channel.is_addressable:
            sent_from, sent_frames = first, end - first
        truth = self.source.draw(sent_from, sent_frames)
        observation, truth = self.channel.carry(self.transmitter.send(truth), truth, sent_from)
        skipped, blocks = first - sent_from, len(observation) // sent_frames
        if self.decodes_whole_stretches:
            decoded = self._decode(observation, truth).part(skipped, end - first)
            return self.counter.count(truth.part(skipped, end - first), decoded)
        truth = truth.part(skipped, end - first)
        observation = observation.part(skipped * blocks, (end - first) * blocks)
        return self.counter.count(truth, self._decode(observation, truth))

    def _decode(self, observation: Observation, truth: Truth) -> Decoded:
        return self.receiver.decode(self.estimator.estimate(observation, truth))

    def run(self, first_frame: int, frames: int) -> Statistics:
        _keep_freed_memory()
        end, stretch = first_frame + frames, self.stretch
        starts = range(first_frame // stretch * stretch, end, stretch)
        return reduce(
            add,
            (self._run_stretch(at, max(at, first_frame), min(at + stretch, end)) for at in starts),
        )
