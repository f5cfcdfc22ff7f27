"""Users that don't overlap, sent through the channel that the SCMA users share."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._util.checks import Array
from ...codebook import Codebook
from ...phy import protocols
from ...phy.channels.channel import Channel
from ...phy.protocols import ChannelLike

Shape = tuple[int, int]
"""The users and the resources of the SCMA link."""


class Schedule(NamedTuple):
    """Where each value of a period of a baseline's blocks goes, among the real channel's blocks."""

    users: Array
    """The owner of each of the baseline's resources."""
    blocks: Array
    resources: Array
    """Each is (period, the baseline's resources)."""
    fade: int
    """The real blocks that must share a fade."""
    length: int
    """The real blocks that a period takes."""
    rotates: bool = False
    """Whether the users move to other resources from one period to the next."""


def whole_fades(blocks: int, coherence: int) -> int:
    """`coherence` is that of a channel whose fades can't be stretched to fit a frame."""
    return math.ceil(blocks / coherence) * coherence


def in_turns(users: Array, turns: Array, resources: Array, period: int, coherence: int) -> Schedule:
    """Each of the baseline's resources has one real resource for a whole turn, which is a fade."""
    fade = whole_fades(period, coherence)
    blocks = turns * fade + np.arange(period)[:, None]
    length = (int(turns.max()) + 1) * fade
    return Schedule(users, blocks, np.broadcast_to(resources, blocks.shape), fade, length)


def hopping(shape: Shape, period: int, coherence: int) -> Schedule:
    """Each resource is dealt out in turn, in shuffled rounds, so a user has all alike."""
    users, resources = shape
    filled = math.ceil(users * period / resources)
    rounds = np.arange(period * users).reshape(period, users)
    own_resources, blocks = np.divmod(np.random.default_rng(0).permuted(rounds, axis=1), filled)
    fade = whole_fades(filled, coherence)
    return Schedule(np.arange(users), blocks, own_resources, fade, fade)


def on_one_resource(shape: Shape, period: int, coherence: int) -> Schedule:
    """Each user stays on one resource for a period, and over many periods has all alike."""
    users = np.arange(shape[0])
    return in_turns(users, *np.divmod(users, shape[1]), period, coherence)._replace(rotates=True)


def in_subbands(shape: Shape, period: int, subcarriers: Array) -> Schedule:
    """Each user stays on a run of neighbouring subcarriers, as in 5G's resource blocks.

    `subcarriers` are those of each block of a symbol, (blocks, K).
    """
    users, resources = shape
    filled = math.ceil(users * period / resources)
    by_frequency = np.argsort(np.resize(subcarriers, (filled, resources)), axis=None, kind="stable")
    cells = by_frequency[: period * users].reshape(users, period).T
    return Schedule(np.arange(users), *np.divmod(cells, resources), filled, filled)


def shape_only(shape: Shape, energy: float) -> Codebook:
    """A codebook to make the real channel with: its size, and this energy on a resource."""
    return Codebook(np.ones((*shape, 1)) * [1, -1] * math.sqrt(energy / shape[0]))


class ScheduledChannel:
    """The channel as a baseline sees it. `energy` is what that sends on a resource that it uses."""

    def __init__(
        self, channel: ChannelLike, shape: Shape, schedule: Schedule, energy: float
    ) -> None:
        self._channel, self._shape, self._schedule = channel, shape, schedule
        self.estimation_noise = getattr(channel, "estimation_noise", 0)
        if type(channel) is Channel:  # its own figure is for the energy of all SCMA users
            self.estimation_noise = channel.arguments["estimation_error"] * energy

    def apply(self, sent: Array, n0: float, *, rng: np.random.Generator) -> tuple[Any, ...]:
        schedule, count, period = self._schedule, len(sent), len(self._schedule.blocks)
        periods = math.ceil(count / period)
        starts = schedule.length * np.arange(periods)[:, None, None]
        blocks = (starts + schedule.blocks).reshape(-1, len(schedule.users))[:count]
        resources = np.tile(schedule.resources, (periods, 1))[:count]
        if schedule.rotates:
            resources += rng.integers(self._shape[1], size=periods).repeat(period)[:count, None]
            resources %= self._shape[1]
        shared = np.zeros((periods * schedule.length, *self._shape), np.complex64)
        shared[blocks, schedule.users, resources] = sent.sum(1)
        real = protocols.channel_output(self._channel, shared, n0, rng)
        gains, noise = real.gains, real.n0
        if gains is not None and gains.ndim > real.y.ndim:
            gains = gains[blocks, schedule.users, resources]
        elif gains is not None:
            gains = gains[blocks, resources]
        if isinstance(noise, np.ndarray):
            noise = noise[blocks, resources] if noise.ndim == 2 else noise[blocks]
        return real.y[blocks, resources], gains, {"n0": noise}
