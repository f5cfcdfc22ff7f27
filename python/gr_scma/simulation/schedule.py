"""Users that don't overlap, sent through the channel that the SCMA users share."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._util.checks import Array
from ..codebook import Codebook
from ..phy import protocols
from ..phy.channels.channel import Channel
from ..phy.protocols import ChannelLike


class Baseline(NamedTuple):
    """What makes a link a yardstick for SCMA ones."""

    kind: str
    users: int
    resources: int
    """Of the SCMA links. The baseline's own codebook gives each user resources to itself."""
    edges: tuple[int, ...] = ()
    """user · resources + resource for each edge of the SCMA graph, where that matters."""
    hopping: bool = True
    """Whether an OFDMA user hops over all resources within a frame, or stays where it is."""

    @property
    def is_capacity(self) -> bool:
        return self.kind == "capacity"

    @property
    def is_ofdma(self) -> bool:
        return self.kind == "ofdma"


class Schedule:
    """Where each value of some blocks of a baseline goes, among the blocks of the real channel.

    `blocks` and `resources` are (period, the baseline's resources). `users` has each one's owner.
    A period takes `length` blocks of the real channel, in fades of `fade` blocks.

    Args:
        coherence: that of a channel whose fades can't be stretched to fit a frame.
        subcarriers: of a multipath channel, those of each block of a symbol, (blocks, K).
    """

    def __init__(
        self,
        baseline: Baseline,
        frame_blocks: int,
        coherence: int = 1,
        subcarriers: Array | None = None,
    ) -> None:
        self._baseline, self._coherence = baseline, coherence
        self.period = frame_blocks if frame_blocks > 1 else baseline.resources
        self.users = np.arange(baseline.users)
        self.rotates = False
        """Whether the users move to other resources from one period to the next."""
        if not baseline.is_ofdma:
            self.users, resources = np.divmod(baseline.edges, baseline.resources)
            self._take_turns(self.users, resources)
        elif baseline.hopping:
            self._hop()
        elif subcarriers is not None:
            self._share_the_band(subcarriers)
        else:
            self.rotates = True
            self._take_turns(*np.divmod(self.users, baseline.resources))

    def _whole_fades(self, blocks: int) -> int:
        return math.ceil(blocks / self._coherence) * self._coherence

    def _take_turns(self, turns: Array, resources: Array) -> None:
        self.fade = self._whole_fades(self.period)
        self.length = (turns.max() + 1) * self.fade
        self.blocks = turns * self.fade + np.arange(self.period)[:, None]
        self.resources = np.broadcast_to(resources, self.blocks.shape)

    def _shared_blocks(self) -> int:
        """How many blocks all users fill together. They lie in one fade."""
        blocks = math.ceil(self._baseline.users * self.period / self._baseline.resources)
        self.fade = self.length = self._whole_fades(blocks)
        return blocks

    def _hop(self) -> None:
        """Each resource is dealt out in turn, in shuffled rounds, so a user has all alike."""
        rounds = np.arange(self.period * len(self.users)).reshape(self.period, -1)
        cells = np.random.default_rng(0).permuted(rounds, axis=1)
        self.resources, self.blocks = np.divmod(cells, self._shared_blocks())

    def _share_the_band(self, subcarriers: Array) -> None:
        """Each user gets a run of neighbouring subcarriers, as in 5G's resource blocks."""
        every_cell = np.resize(subcarriers, (self._shared_blocks(), self._baseline.resources))
        by_frequency = np.argsort(every_cell, axis=None, kind="stable")
        cells = by_frequency[: self.period * len(self.users)].reshape(-1, self.period).T
        self.blocks, self.resources = np.divmod(cells, self._baseline.resources)


def shape_only(baseline: Baseline, energy: float) -> Codebook:
    """A codebook to make the real channel with: its size, and this energy on a resource."""
    words = np.ones((baseline.users, baseline.resources, 1)) * [1, -1]
    return Codebook(words * math.sqrt(energy / baseline.users))


class ScheduledChannel:
    """`energy` is what the baseline sends on a resource that it uses."""

    def __init__(
        self, channel: ChannelLike, baseline: Baseline, schedule: Schedule, energy: float
    ) -> None:
        self._channel, self._baseline, self._schedule = channel, baseline, schedule
        self.estimation_noise = getattr(channel, "estimation_noise", 0)
        if type(channel) is Channel:  # its own figure is for the energy of all SCMA users
            self.estimation_noise = channel.arguments["estimation_error"] * energy

    def apply(self, sent: Array, n0: float, *, rng: np.random.Generator) -> tuple[Array, Any]:
        schedule, count = self._schedule, len(sent)
        periods = math.ceil(count / schedule.period)
        starts = schedule.length * np.arange(periods)[:, None, None]
        blocks = (starts + schedule.blocks).reshape(-1, len(schedule.users))[:count]
        resources = np.tile(schedule.resources, (periods, 1))[:count]
        if schedule.rotates:
            shifts = rng.integers(self._baseline.resources, size=periods)
            resources += shifts.repeat(schedule.period)[:count, None]
            resources %= self._baseline.resources
        shape = (periods * schedule.length, self._baseline.users, self._baseline.resources)
        shared = np.zeros(shape, np.complex64)
        shared[blocks, schedule.users, resources] = sent.sum(1)
        y, gains = protocols.channel_output(self._channel, shared, n0, rng)
        if gains is not None and np.ndim(gains) > y.ndim:
            gains = gains[blocks, schedule.users, resources]
        elif gains is not None:
            gains = gains[blocks, resources]
        return y[blocks, resources], gains
