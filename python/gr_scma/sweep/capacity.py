"""What no code can beat: the capacity of a link's channel, for Gaussian signals on its graph.

The receiver knows the gains and the transmitters don't. The users either have equal powers, which
each spreads evenly over its resources, or the powers of the link's codebook. The better counts.
"""

import math
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from .._util.checks import Array
from .._util.spelling import warn
from ..link.link import Link
from ..phy import protocols
from ..phy.channels.channel import Channel, RangeWarning
from ..phy.protocols import ChannelLike
from ..results.bound import Bound

ERGODIC_BLOCKS = 200_000  # good to 0.01 dB
CHUNK_BLOCKS = 50_000
# Outage takes as many fades as a few seconds allow: they draw so many gains, and so many blocks
# of different gains are weighed. The most give an outage of 0.01 within 6%.
DRAWN_GAINS, WEIGHED_GAINS = 160_000_000, 12_000_000
LEAST_FADES, MOST_FADES = 2000, 100_000
LEAST_OUTAGES = 10  # a level with fewer says too little
MOST_USERS = 10  # outage goes through all 2^J sets of users
CHUNK_SETS = 2**22  # fades times sets of users, in memory at once
LEVELS_DB = (-30, 80)
LEVELS = np.arange(LEVELS_DB[0], LEVELS_DB[1] + 0.5, 0.5)


class _Fades(NamedTuple):
    """Some frames' gains. Blocks that have the same gains in every frame stand once."""

    gains: Array
    """(frames, blocks, J or 1, K, antennas)."""
    weights: Array
    """The share of a frame that each block stands for."""


def _gains(link: Link, channel: ChannelLike, frames: int, blocks: int) -> Iterator[Array]:
    """Chunks of (frames, blocks, J or 1, K, antennas)."""
    book, rng = link.codebook, np.random.default_rng(link.seed)
    whole = math.lcm(blocks, link.coherence) // blocks if blocks < link.coherence else 1
    step = math.ceil(CHUNK_BLOCKS / blocks / whole) * whole  # a user's channel gets whole fades
    silence = np.zeros((step * blocks, book.users, book.resources), np.complex64)
    for _ in range(math.ceil(frames / step)):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RangeWarning)  # this noise is never looked at
            seen = protocols.channel_output(channel, silence, 1.0, rng)
        gains = np.ones(seen.y.shape) if seen.gains is None else seen.gains
        gains = gains.reshape(step, blocks, -1, book.resources, link.antennas)
        if np.any(seen.n0 < 1):
            # Less noise than N0 is a gain. More may be interference that a receiver could remove.
            rows = step * blocks if np.ndim(seen.n0) else 1
            least = np.broadcast_to(np.minimum(seen.n0, 1).reshape(rows, -1), seen.y.shape[:2])
            gains = gains / np.sqrt(least).reshape(step, blocks, 1, book.resources, 1)
        yield gains


def _fades(link: Link, frames: int) -> Iterator[_Fades]:
    """Every block of a frame counts: any sample of them could miss a part of the band."""
    channel, blocks = link.make_channel(), link.frame_blocks
    if type(channel) is Channel and channel.coherence == blocks and channel._period < blocks:
        period = channel._period
        weights = np.bincount(np.arange(blocks) % period) / blocks
        one_period = Channel(link.codebook, **channel.arguments | {"coherence": period})
        yield from (_Fades(gains, weights) for gains in _gains(link, one_period, frames, period))
        return
    for gains in _gains(link, channel, frames, blocks):
        differs = (gains[:, 1:] != gains[:, :-1]).any(axis=(0, 2, 3, 4))
        starts = np.flatnonzero([True, *differs])
        yield _Fades(gains[:, starts], np.diff([*starts, blocks]) / blocks)


def _allocations(link: Link) -> list[Array]:
    """Each user's energy on each resource, (K, J), where the mean codeword has energy 1."""
    book = link.codebook
    equal = book.graph / book.graph.sum(0)
    own = (abs(book.codewords) ** 2).mean(2).T / book.energy
    return [equal] if np.allclose(own, equal) else [equal, own]


def _strengths(gains: Array, energies: Array) -> Array:
    """The eigenvalues, in a last axis, of what users put on one resource's antennas.

    `gains` is (frames, blocks, J or 1, antennas), and a user of no energy takes no part.
    """
    if gains.shape[2] == 1:
        return energies.sum() * (abs(gains[:, :, 0]) ** 2).sum(-1, keepdims=True)
    users = np.flatnonzero(energies)
    own = gains[:, :, users] * np.sqrt(energies[users])[:, None].astype(np.float32)
    if 1 in own.shape[2:]:
        return (abs(own) ** 2).sum((2, 3))[..., None]
    if own.shape[3] == 2:  # the closed form is ten times as fast
        first, second = np.moveaxis((abs(own) ** 2).sum(2), -1, 0)
        half_gap = np.hypot((first - second) / 2, abs((own[..., 0].conj() * own[..., 1]).sum(2)))
        return np.maximum(
            ((first + second) / 2)[..., None] + half_gap[..., None] * np.array([1, -1], np.float32),
            0,
        )
    return np.maximum(np.linalg.eigvalsh(own.conj().swapaxes(2, 3) @ own), 0)


def _user_bits(link: Link) -> float:
    """The information in a codeword. A CRC is a part of the code."""
    return link.codebook.bits_per_codeword * link.sent_rate * link.frame_bits / link.word_bits


def _snr(link: Link, ebn0_db: float) -> float:
    """A codeword's energy over N0."""
    return link.codebook.bits_per_codeword * link.energy_rate * 10 ** (ebn0_db / 10)


def _ergodic(link: Link, allocation: Array) -> float:
    strengths = [
        _strengths(gains[:, :, :, resource], energies)
        for gains in _gains(link, link.make_channel(), ERGODIC_BLOCKS, 1)
        for resource, energies in enumerate(allocation)
        if energies.any()
    ]
    blocks = sum(map(len, strengths)) / allocation.any(1).sum()

    def surplus(ebn0_db: float) -> float:
        nats = sum(np.log1p(_snr(link, ebn0_db) * each).sum(dtype=float) for each in strengths)
        return nats / math.log(2) / blocks - link.codebook.users * _user_bits(link)

    if surplus(LEVELS_DB[0]) * surplus(LEVELS_DB[1]) > 0:
        raise ValueError(f"this link's capacity lies outside {LEVELS_DB} dB")
    return float(brentq(surplus, *LEVELS_DB, xtol=1e-4))


def _user_sets(allocation: Array) -> Array:
    """(sets, J), of zeros and ones: every set of users, or of too many, those of the weakest."""
    users = allocation.shape[1]
    if users <= MOST_USERS:
        return np.arange(2**users)[:, None] >> np.arange(users) & 1
    return np.arange(users + 1)[:, None] > np.argsort(np.argsort(allocation.sum(0)))


class _Outages:
    """Counts, at each of `LEVELS`, the users that no receiver can decode.

    They are the one of `sets` that falls furthest short of its own rate, with the others taken
    away.
    """

    def __init__(self, link: Link, allocation: Array, sets: Array) -> None:
        self._link, self._sizes = link, sets.sum(1)
        # A set's capacity is a sum over the resources, and many sets share a term.
        self._terms, is_counted = list[tuple[int, Array]](), []
        for resource, energies in enumerate(allocation):
            present, which = np.unique(sets * energies, axis=0, return_inverse=True)
            for index in np.flatnonzero(present.any(1)):
                self._terms.append((resource, present[index]))
                is_counted.append(which.ravel() == index)
        self._counted_in = np.array(is_counted, np.float32)
        self.lost = np.zeros(len(LEVELS))
        """The share of users in outage, summed over the fades."""

    def add(self, fades: _Fades) -> None:
        step = max(CHUNK_SETS // len(self._sizes), 1)
        for first in range(0, len(fades.gains), step):
            self._add(fades.gains[first : first + step], fades.weights)

    def _add(self, gains: Array, weights: Array) -> None:
        link, users = self._link, self._link.codebook.users
        modes = link.antennas if gains.shape[2] > 1 else 1
        strengths = np.zeros((len(gains), len(self._terms), gains.shape[1], modes), np.float32)
        for term, (resource, energies) in enumerate(self._terms):
            own = _strengths(gains[:, :, :, resource], energies)
            strengths[:, term, :, : own.shape[2]] = own
        shares = weights.repeat(modes).astype(np.float32)
        needed = (self._sizes * _user_bits(link)).astype(np.float32)

        def lost_users(fades: Array, level: int) -> Array:
            received = np.float32(_snr(link, LEVELS[level])) * strengths[fades]
            bits = np.log2(1 + received).reshape(-1, len(shares)) @ shares
            surplus = bits.reshape(len(fades), -1) @ self._counted_in - needed
            return self._sizes[surplus.argmin(1)]

        def count(fades: Array, low: int, high: int, at_low: Array, at_high: Array) -> None:
            """More power never loses a user, so a fade with equal ends is the same in between."""
            is_open = (at_low != at_high) & (high - low > 1)
            self.lost[low:high] += at_low[~is_open].sum() / users
            if is_open.any():
                fades, middle = fades[is_open], (low + high) // 2
                at_middle = lost_users(fades, middle)
                count(fades, low, middle, at_low[is_open], at_middle)
                count(fades, middle, high, at_middle, at_high[is_open])

        every_fade = np.arange(len(gains))
        count(every_fade, 0, len(LEVELS), lost_users(every_fade, 0), np.zeros(len(gains), int))


def _outage(link: Link) -> Bound:
    trial = next(_fades(link, 1))
    users, is_uplink = link.codebook.users, trial.gains.shape[2] > 1
    if users > MOST_USERS:
        if is_uplink:
            raise ValueError(f"outage capacity is for uplinks of up to {MOST_USERS} users")
        warn(
            f"with more than {MOST_USERS} users, outage capacity tries only sets of the weakest. "
            "It may be too high where the resources fade apart"
        )
    drawn = trial.gains[0, 0].size * math.ceil(CHUNK_BLOCKS / len(trial.gains))
    affordable = min(DRAWN_GAINS // drawn, WEIGHED_GAINS // trial.gains[0].size)
    counters, count = [_Outages(link, each, _user_sets(each)) for each in _allocations(link)], 0
    if link.across_users or not is_uplink:  # one word may span all users, who then fail as one
        all_or_none = np.array([[0] * users, [1] * users])
        counters += [_Outages(link, each, all_or_none) for each in _allocations(link)]
    for fades in _fades(link, int(np.clip(affordable, LEAST_FADES, MOST_FADES))):
        count += len(fades.gains)
        for counter in counters:
            counter.add(fades)
    lost = np.min([counter.lost for counter in counters], axis=0)
    first = max(np.count_nonzero(lost > 0.99 * count) - 1, 0)
    kept = slice(first, max(np.count_nonzero(lost >= LEAST_OUTAGES), first + 1))
    return Bound(tuple(LEVELS[kept].tolist()), tuple((lost[kept] / count).tolist()), count)


def capacity(link: Link) -> Bound:
    """Outage capacity if a frame sees only a few fades, and otherwise ergodic capacity."""
    if link.shares_fades:
        return _outage(link)
    return Bound((min(_ergodic(link, each) for each in _allocations(link)),))
