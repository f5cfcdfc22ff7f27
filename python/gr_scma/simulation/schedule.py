"""Users that don't overlap, sent through the channel that the SCMA users share."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._util.checks import Array
from ..codebook import Codebook
from ..phy import protocols
from ..phy.protocols import ChannelLike


class Baseline(NamedTuple):
    """What makes a link a yardstick for SCMA ones."""

    kind: str
    users: int
    resources: int
    """Of the SCMA links. The baseline's own codebook gives each user resources to itself."""
    edges: tuple[int, ...] = ()
    """user · resources + resource for each edge of the SCMA graph, where that matters."""

    @property
    def is_capacity(self) -> bool:
        return self.kind == "capacity"

    @property
    def is_ofdma(self) -> bool:
        return self.kind == "ofdma"


class Schedule:
    """Where each value of some blocks of a baseline goes, among the blocks of the real channel.

    `blocks` and `resources` are (period, the baseline's resources). `users` has each one's owner.
    """

    def __init__(self, baseline: Baseline, frame_blocks: int, coherence: int = 1) -> None:
        """`coherence` is that of a channel whose fades can't be stretched to fit a frame."""
        users, resources = baseline.users, baseline.resources
        self.period = frame_blocks if frame_blocks > 1 else resources
        if baseline.is_ofdma:
            self.fade = math.ceil(users * self.period / resources / coherence) * coherence
            self.length = self.fade
            # Each resource is dealt out in turn, in shuffled rounds, so a user has all alike.
            rounds = np.arange(self.period * users).reshape(self.period, users)
            slots = np.random.default_rng(0).permuted(rounds, axis=1)
            used = math.ceil(users * self.period / resources)
            self.resources, self.blocks = np.divmod(slots, used)
            self.users = np.arange(users)
        else:  # the users take turns
            self.fade = math.ceil(self.period / coherence) * coherence
            self.length = users * self.fade
            self.users, own = np.divmod(baseline.edges, resources)
            self.blocks = self.users * self.fade + np.arange(self.period)[:, None]
            self.resources = np.broadcast_to(own, self.blocks.shape)


def shape_only(baseline: Baseline, energy: float) -> Codebook:
    """A codebook to make the real channel with: its size, and this energy on a resource."""
    words = np.ones((baseline.users, baseline.resources, 1)) * [1, -1]
    return Codebook(words * math.sqrt(energy / baseline.users))


class ScheduledChannel:
    def __init__(self, channel: ChannelLike, baseline: Baseline, schedule: Schedule) -> None:
        self._channel, self._baseline, self._schedule = channel, baseline, schedule
        self.estimation_noise = getattr(channel, "estimation_noise", 0)

    def apply(self, sent: Array, n0: float, *, rng: np.random.Generator) -> tuple[Array, Any]:
        schedule, count = self._schedule, len(sent)
        periods = math.ceil(count / schedule.period)
        starts = schedule.length * np.arange(periods)[:, None, None]
        blocks = (starts + schedule.blocks).reshape(-1, len(schedule.users))[:count]
        resources = np.tile(schedule.resources, (periods, 1))[:count]
        shape = (periods * schedule.length, self._baseline.users, self._baseline.resources)
        shared = np.zeros(shape, np.complex64)
        shared[blocks, schedule.users, resources] = sent.sum(1)
        y, gains = protocols.channel_output(self._channel, shared, n0, rng)
        if gains is not None and np.ndim(gains) > y.ndim:
            gains = gains[blocks, schedule.users, resources]
        elif gains is not None:
            gains = gains[blocks, resources]
        return y[blocks, resources], gains
