"""Stochastic gradient descent on the errors of the real decoder, which is not ML.

The loss is the probability that the decoder gives to the wrong value of a bit. Nearly all blocks
add nothing to it, so the gradient is taken by finite differences on the few that do.
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ..._parallel.workers import Pool
from ..._util.checks import Array
from ...codebook import Codebook
from ...phy.channels.channel import Channel
from ...phy.detectors.detector import Detector
from ...phy.transmitter import encode, random_bits, superpose
from .clock import awaited
from .descent import SLOPES, Goal, Result, mpd_penalty
from .family import Family

ITERATIONS = 10
DOUBTFUL_LLR, MOST_DOUBTFUL = 5.0, 6000
MOST_DIRECTIONS, NUDGE = 100, 1e-3
SAMPLES_A_STEP = 2


class Trials(NamedTuple):
    """Blocks, with their noise and gains, that any codebook can be sent through."""

    bits: Array
    noise: Array
    gains: Array | None
    n0: float

    def margins(self, words: Array) -> Array:
        """Each bit's LLR, positive where it is right."""
        book = Codebook(words)
        sent, gains = encode(book, self.bits), self.gains
        if gains is not None and gains.ndim == 3:
            y = superpose(sent * gains)
        else:
            y = superpose(sent) * (1 if gains is None else gains)
        llrs = Detector(book, iterations=ITERATIONS).llrs(y + self.noise, self.n0, gains)
        return np.where(self.bits, -llrs, llrs).reshape(len(llrs), -1)

    def loss(self, words: Array) -> float:
        return float(expit(-self.margins(words)).sum(dtype=float))


def doubtful(words: Array, channel: str, ebn0_db: float, seed: int) -> tuple[Trials, float]:
    """The doubtful ones among a fifth of a second's blocks, and the BER of all."""
    book = Codebook(words)
    model, n0 = Channel(book, channel, seed=seed), book.noise_variance(ebn0_db)
    step = max(2**22 // Detector(book).hypotheses, 64)
    silence = np.zeros(
        (step, *words.shape[0 if channel.endswith("uplink") else 1 : 2]), np.complex64
    )
    kept: list[list[Array]] = []
    errors = blocks = 0
    while blocks < 32 * step and sum(len(part[0]) for part in kept) < MOST_DOUBTFUL:
        bits = random_bits(book, step, seed=seed, first_block=blocks)
        trials = Trials(bits, *model.apply(silence, n0, first_block=blocks), n0)
        margins = trials.margins(words).ravel()
        rows = np.unique(np.flatnonzero(margins < DOUBTFUL_LLR) // book.bits_per_block)
        kept.append([part[rows] for part in trials[:3] if part is not None])
        errors, blocks = errors + int((margins < 0).sum()), blocks + step
    bits, noise, *gains = map(np.concatenate, zip(*kept, strict=True))
    return Trials(
        bits, noise, gains[0] if gains else None, n0
    ), errors / blocks / book.bits_per_block


def _sample(
    family: Family, vector: Array, channel: str, ebn0_db: float, seed: int
) -> tuple[Array, float]:
    """The gradient of ln loss, and the BER."""
    trials, ber = doubtful(family.words(vector), channel, ebn0_db, seed)
    if len(trials.bits) < 10:
        return 0 * vector, ber
    directions = np.eye(len(vector))
    if len(vector) > MOST_DIRECTIONS:
        directions = directions[
            np.random.default_rng(seed).permutation(len(vector))[:MOST_DIRECTIONS]
        ]
    losses = [trials.loss(family.words(vector + NUDGE * d)) for d in (0 * vector, *directions)]
    return (np.array(losses[1:]) / losses[0] - 1) / NUDGE @ directions, ber


def _corrected(ebn0_db: float, channel: str, ber: float, target: float) -> float:
    return ebn0_db + float(np.clip(math.log(max(ber, 1e-12) / target) / SLOPES[channel], -3, 3))


def measured_db(
    words: Array, ebn0_db: Mapping[str, float], ber: float, seed: int
) -> dict[str, float]:
    """The Eb/N0 that the decoder needs on each channel, from a guess of it."""
    levels = dict(ebn0_db)
    for channel in levels:
        for count in (1, 1, 8):
            rates = [doubtful(words, channel, levels[channel], seed + n)[1] for n in range(count)]
            levels[channel] = _corrected(levels[channel], channel, float(np.mean(rates)), ber)
    return levels


def finish(
    family: Family,
    start: Result,
    goal: Goal,
    fractions: Iterator[float],
    pool: Pool,
    rng: np.random.Generator,
    deadline: float,
) -> Iterator[tuple[float, Array]]:
    """Takes a step for each fraction of the way. Yields it, and the mean of the latest steps."""
    levels, vector = dict(start.ebn0_db), family.vector(start.words)
    mean, momentum, energy = vector, 0 * vector, 0.0
    channels = [*levels] * max(SAMPLES_A_STEP // len(levels), 1)
    for step, fraction in enumerate(fractions, 1):
        seeds = rng.integers(2**62, size=len(channels)).tolist()
        tasks = [
            pool.executor.submit(_sample, family, vector, c, levels[c], s)
            for c, s in zip(channels, seeds, strict=True)
        ]
        words, back = family.differentiable(vector)
        slope = back(mpd_penalty(family, words, 1.01 * goal.least_mpd)[1] + 0 * words)
        for channel, task in zip(channels, tasks, strict=True):
            own, ber = awaited(task, deadline)
            slope = slope + own * goal.channels[channel] / SLOPES[channel]
            levels[channel] += 0.1 * (
                _corrected(levels[channel], channel, ber, goal.ber) - levels[channel]
            )
        # Adam, with one scale for all coordinates.
        momentum = 0.8 * momentum + 0.2 * slope
        energy += (np.mean(slope**2) - energy) / min(step, 30)
        rate = 0.02 / math.sqrt(family.size * family.size) * (1.03 - fraction) * min(step / 5, 1)
        vector = family.vector(family.words(vector - rate * momentum / math.sqrt(energy + 1e-30)))
        mean = mean + (vector - mean) / max(step / 8, 1)
        yield fraction, family.words(mean)
