"""Mutual information between all users' bits and the received block, and its Gaussian bound."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook, CodebookLike
from ...codebook.gains import GainsLike, checked_gains
from . import contraction
from .bounds import MOST_VALUES, iq_codebook, snr_noise_variance


@dataclass(frozen=True)
class Estimate:
    value: float
    standard_error: float


def affordable_samples(book: Codebook) -> int:
    """How many samples take about a second. Below 100, the system is too large."""
    work, values = contraction.cost(book.graph, [book.size] * book.users)
    return min(5 * 10**9 // work, 4000) if values <= MOST_VALUES else 0


class Draws(NamedTuple):
    """Random blocks, and noise of variance 1. Codewords passed in are scaled to match."""

    sent: Array
    """(J, count) symbols."""
    noise: Array
    """(K, count)"""
    size: int

    @classmethod
    def random(cls, book: Codebook, count: int, rng: np.random.Generator) -> "Draws":
        noise = rng.standard_normal((book.resources, count, 2)) @ np.array([1, 1j]) / math.sqrt(2)
        return cls(rng.integers(book.size, size=(book.users, count)), noise, book.size)

    def batches(self, graph: Array) -> Iterator["Draws"]:
        step = max(2**16 // contraction.cost(graph, [self.size] * len(self.sent))[1], 1)
        for start in range(0, self.sent.shape[1], step):
            part = slice(start, start + step)
            yield Draws(self.sent[:, part], self.noise[:, part], self.size)

    def likelihood_ratios(self, words: Array, graph: Array) -> Iterator[Array]:
        """On each resource, of every hypothesis to the truth."""
        for k, scope in enumerate(contraction.scopes(graph)):
            points: Array = sum(
                (contraction.along(words[j, k], i, len(scope)) for i, j in enumerate(scope)),
                np.zeros(()),
            )
            received = self.noise[k] + sum(words[j, k, self.sent[j]] for j in scope)
            # |n|² - |y - x|², as one matrix product.
            rows = [received.real, received.imag, abs(self.noise[k]) ** 2 - abs(received) ** 2]
            columns = np.reshape([2 * points.real, 2 * points.imag, np.ones(points.shape)], (3, -1))
            exponents = np.transpose(rows) @ columns - abs(points.ravel()) ** 2
            yield np.exp(np.maximum(exponents, -100)).reshape(-1, *points.shape)

    def equivocation(self, words: Array, graph: Array) -> Array:
        """-log2 P(sent | y) of each block."""
        factors = (batch.likelihood_ratios(words, graph) for batch in self.batches(graph))
        return np.log2(np.concatenate([contraction.contract(graph, each) for each in factors]))


def mutual_information(
    codebook: CodebookLike,
    snr_db: float,
    gains: GainsLike = None,
    *,
    samples: int | None = None,
    seed: int = 0,
) -> Estimate:
    """Estimates the most bits that a block of this codebook can carry with an ideal code.

    That is the mutual information between the users' bits and the received samples, averaged over
    random blocks and noise as in equation (18) of Dong et al. 2018,
    https://doi.org/10.1155/2018/8910907.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        snr_db: the signal-to-noise ratio in dB: the mean energy sent on a resource over N0.
        gains: the channel's complex gains: (J, K) for an uplink, (K,) for a downlink, or `dong` for
            a built-in set for 4x6. The default is 1 everywhere.
        samples: how many blocks to draw. The default is 4000, or fewer for a large system.
        seed: decides the draws.

    Returns:
        An object with the `value` and its `standard_error`, in bits a block for all users.

    >>> round(mutual_information("huawei", 4).value)
    7
    """
    book = iq_codebook(codebook)
    if (affordable := affordable_samples(book)) < (1 if samples else 100):
        raise ValueError(
            f"the posterior over {book.size}^{book.users} blocks is too large to sum: "
            "water_filling_bound gives an upper bound"
        )
    count = affordable if samples is None else checks.integer("samples", samples, 2, 10**7)
    faded = book.codewords * checked_gains(gains, book.users, book.resources)[..., None]
    words = faded / math.sqrt(snr_noise_variance(book, snr_db))
    draws = Draws.random(book, count, np.random.default_rng(checks.integer("seed", seed)))
    losses = draws.equivocation(words, book.graph)
    return Estimate(
        float(book.bits_per_block - losses.mean()), float(losses.std(ddof=1) / math.sqrt(count))
    )


def water_fill(strengths: Array, budgets: Array) -> Array:
    """Powers (J, K) that maximise the sum capacity, given |gain|² / N0, which is 0 off the graph.

    Each user in turn fills over the noise and the others' signals (iterative water-filling).
    """
    powers = np.zeros(strengths.shape)
    for _ in range(1000):
        before = powers.copy()
        for user in np.flatnonzero(strengths.any(1)):
            own = strengths[user] > 0
            powers[user] = 0
            floors = (1 + (strengths * powers).sum(0))[own] / strengths[user, own]
            levels = (budgets[user] + np.cumsum(np.sort(floors))) / np.arange(1, own.sum() + 1)
            powers[user, own] = np.maximum(levels.min() - floors, 0)
        if abs(powers - before).max() < 1e-9 * budgets.max():
            break
    return powers


def water_filling_bound(codebook: CodebookLike, snr_db: float, gains: GainsLike = None) -> float:
    """An upper bound on `mutual_information`, for any codebook with this graph and these powers.

    It is the capacity with Gaussian signals, when each user shares its power out among its
    resources in the best way, which is called water-filling.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        snr_db: the signal-to-noise ratio in dB: the mean energy sent on a resource over N0.
        gains: the channel's complex gains: (J, K) for an uplink, (K,) for a downlink, or `dong` for
            a built-in set for 4x6. The default is 1 everywhere.

    Returns:
        Bits a block, for all users together.
    """
    book = iq_codebook(codebook)
    channel = checked_gains(gains, book.users, book.resources) * book.graph.T
    strengths = abs(channel) ** 2 / snr_noise_variance(book, snr_db)
    powers = water_fill(strengths, (abs(book.codewords) ** 2).mean(2).sum(1))
    return float(np.log2(1 + (strengths * powers).sum(0)).sum())
