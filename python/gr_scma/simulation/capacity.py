"""What no code can beat: the capacity of a link's channel, for Gaussian signals on its graph.

The receiver knows the gains and the transmitters don't. Users have equal powers, which each
spreads evenly over its resources.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.optimize import brentq

from .._util.checks import Array
from ..phy import protocols
from .curve import Bound
from .link import Link

ERGODIC_BLOCKS = 200_000  # good to 0.01 dB
CHUNK_BLOCKS = 50_000
# Outage draws about so many blocks, in at least and at most so many fades.
OUTAGE_BLOCKS, LEAST_FADES, MOST_FADES = 6_000_000, 2000, 50_000
KEPT_BLOCKS = 300_000  # in memory, over all fades
SAMPLED_BLOCKS = 72  # of a frame whose gains vary within it
LEAST_OUTAGES = 10  # a level with fewer says too little
MOST_USERS = 10  # outage on an uplink goes through all 2^J sets of users
STEP_DB, LEVELS_DB = 0.5, (-30, 80)


def _gains(link: Link, frames: int) -> Iterator[Array]:
    """Chunks of (frames, blocks, J or 1, K, antennas)."""
    book, length = link.codebook, link.frame_blocks if link.shares_fades else 1
    channel, rng = link.make_channel(), np.random.default_rng(link.seed)
    step = math.ceil(CHUNK_BLOCKS / length)
    silence = np.zeros((step * length, book.users, book.resources), np.complex64)
    for _ in range(math.ceil(frames / step)):
        y, gains = protocols.channel_output(channel, silence, 1.0, rng)
        gains = np.ones(y.shape) if gains is None else np.asarray(gains)
        yield gains.reshape(step, length, -1, book.resources, link.antennas)


def _strengths(gains: Array, graph: Array, resource: int, users: Array) -> Array:
    """The eigenvalues, in a last axis, of what these users put on a resource's antennas."""
    energies = 1 / graph.sum(0)[users]  # of a codeword's 1
    if gains.shape[2] == 1:
        return energies.sum() * (abs(gains[:, :, 0, resource]) ** 2).sum(-1, keepdims=True)
    own = gains[:, :, users, resource] * np.sqrt(energies)[:, None].astype(np.float32)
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
    return link.codebook.bits_per_codeword * link.sent_rate


def _snr(link: Link, ebn0_db: float) -> float:
    """A codeword's energy over N0."""
    return _user_bits(link) * 10 ** (ebn0_db / 10)


def _ergodic(link: Link) -> Bound:
    graph = link.codebook.graph
    strengths = [
        _strengths(gains, graph, resource, np.flatnonzero(users))
        for gains in _gains(link, ERGODIC_BLOCKS)
        for resource, users in enumerate(graph)
        if users.any()
    ]
    blocks = sum(map(len, strengths)) / graph.any(1).sum()

    def surplus(ebn0_db: float) -> float:
        nats = sum(np.log1p(_snr(link, ebn0_db) * each).sum(dtype=float) for each in strengths)
        return nats / math.log(2) / blocks - link.codebook.users * _user_bits(link)

    if surplus(LEVELS_DB[0]) * surplus(LEVELS_DB[1]) > 0:
        raise ValueError(f"this link's capacity lies outside {LEVELS_DB} dB")
    return Bound((brentq(surplus, *LEVELS_DB, xtol=1e-4),))


def _sampled(gains: Array) -> Array:
    """A few blocks of each frame, at a prime stride, which visits all subcarriers alike."""
    if (gains[:, -1] == gains[:, 0]).all() and (gains[:, 1 % gains.shape[1]] == gains[:, 0]).all():
        return gains[:, :1]
    longest = gains.shape[1] // SAMPLED_BLOCKS
    primes = (n for n in range(longest, 4, -1) if all(n % d for d in range(2, math.isqrt(n) + 1)))
    stride = next(primes, 1)
    return gains if stride == 1 else gains[:, ::stride][:, :SAMPLED_BLOCKS]


def _outage_share(link: Link, gains: Array) -> Callable[[float], float]:
    """The share of users that no receiver can decode, by Eb/N0.

    They are the set that falls furthest short of its own rate, with the others taken away.
    """
    graph, users = link.codebook.graph, link.codebook.users
    sets = (
        np.arange(2**users)[:, None] >> np.arange(users) & 1
        if gains.shape[2] > 1
        else np.array([[0] * users, [1] * users])
    )
    terms: list[tuple[Any, Array]] = []
    for resource, own in enumerate(graph):
        present, which = np.unique(sets & own, axis=0, return_inverse=True)
        for index, members in enumerate(present):
            if members.any():
                strengths = _strengths(gains, graph, resource, np.flatnonzero(members))
                terms.append((which.ravel() == index, strengths.astype(np.float32)))
    sizes, counted_in = sets.sum(1), np.array([where for where, _ in terms], np.float32)

    def share(ebn0_db: float) -> float:
        snr = np.float32(_snr(link, ebn0_db))
        bits = np.array([np.log2(1 + snr * each).sum(2).mean(1) for _, each in terms])
        surplus = bits.T @ counted_in - sizes * _user_bits(link)
        return float(sizes[surplus.argmin(1)].mean() / users)

    return share


def _outage(link: Link) -> Bound:
    kept = _sampled(next(_gains(link, 1))).shape[1]
    affordable = min(OUTAGE_BLOCKS // link.frame_blocks, KEPT_BLOCKS // kept)
    fades = int(np.clip(affordable, LEAST_FADES, MOST_FADES))
    gains = np.concatenate([_sampled(each).copy() for each in _gains(link, fades)])
    if gains.shape[2] > MOST_USERS:
        raise ValueError(f"outage capacity is for uplinks of up to {MOST_USERS} users")
    share, found = _outage_share(link, gains), dict[float, float]()
    start = next((db for db in range(*LEVELS_DB, 2) if share(db + 2) < 0.99), LEVELS_DB[1])
    for level in np.arange(start, LEVELS_DB[1] + STEP_DB, STEP_DB).tolist():
        if (outage := share(level)) * len(gains) < LEAST_OUTAGES and found:
            break
        found[level] = outage
    return Bound(tuple(found), tuple(found.values()), len(gains))


def capacity(link: Link) -> Bound:
    """Outage capacity if a frame sees only a few fades, and otherwise ergodic capacity."""
    return _outage(link) if link.shares_fades else _ergodic(link)
