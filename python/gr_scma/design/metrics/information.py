"""Mutual information between all users' bits and the received block, and its Gaussian bound."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ... import checks
from ...checks import Array
from ...codebook import Codebook, CodebookLike
from . import contraction
from .bounds import MOST_VALUES, iq_codebook, snr_noise_variance


@dataclass(frozen=True)
class Estimate:
    value: float
    standard_error: float


def checked_gains(gains: ArrayLike | None, users: int, resources: int) -> Array:
    """(J, K), from that, from (K,), or from None for AWGN."""
    if gains is None:
        return np.ones((users, resources), complex)
    array = checks.shaped("gains", gains, complex, (users, resources), (resources,))
    if not np.isfinite(array).all():
        raise ValueError("the gains must be finite")
    return np.broadcast_to(array, (users, resources))


def affordable_samples(book: Codebook) -> int:
    """How many samples take about a second. Below 100, the system is too large."""
    work, values = contraction.cost(book.graph, [book.size] * book.users)
    return min(5 * 10**9 // work, 4000) if values <= MOST_VALUES else 0


def _equivocation(words: Array, graph: Array, count: int, rng: np.random.Generator) -> Array:
    """-log2 P(sent | y) for `count` random blocks, with the codewords scaled to N0 = 1."""
    users, resources, size = words.shape
    sent = rng.integers(size, size=(users, count, 1))
    noise = rng.standard_normal((resources, count, 2)) @ np.array([1, 1j]) / math.sqrt(2)

    def likelihood_ratios() -> Iterator[Array]:
        for k, scope in enumerate(contraction.scopes(graph)):
            at_truth = noise[k].reshape(count, *[1] * len(scope))
            residual = at_truth + sum(
                contraction.along(words[j, k][sent[j]] - words[j, k], i, len(scope))
                for i, j in enumerate(scope)
            )
            yield np.exp(np.maximum(abs(at_truth) ** 2 - abs(residual) ** 2, -100))

    return np.asarray(np.log2(contraction.contract(graph, likelihood_ratios())))


def mutual_information(
    codebook: CodebookLike,
    snr_db: float,
    gains: ArrayLike | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
) -> Estimate:
    """I(bits; y) in bits a block, by Monte Carlo over blocks and noise (Dong's (18)).

    Args:
        snr_db: mean energy sent on a resource over N0.
        gains: a fixed channel, (J, K) or (K,). The default is AWGN.
        samples: the default is 4000, or fewer for a large system.

    >>> round(mutual_information("huawei", 4).value)
    7
    """
    book = iq_codebook(codebook)
    if (affordable := affordable_samples(book)) < (1 if samples else 100):
        raise ValueError(
            f"the posterior over {book.size}^{book.users} blocks is too large to sum: "
            "water_filling_bound gives an upper bound"
        )
    count = affordable if samples is None else checks.integer("samples", samples, 2)
    faded = book.codewords * checked_gains(gains, book.users, book.resources)[..., None]
    words = faded / math.sqrt(snr_noise_variance(book, snr_db))
    batch = max(2**18 // contraction.cost(book.graph, [book.size] * book.users)[1], 1)
    rng = np.random.default_rng(checks.integer("seed", seed))
    sizes = (min(batch, count - start) for start in range(0, count, batch))
    losses = np.concatenate([_equivocation(words, book.graph, size, rng) for size in sizes])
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


def water_filling_bound(
    codebook: CodebookLike, snr_db: float, gains: ArrayLike | None = None
) -> float:
    """The sum capacity, in bits a block, with Gaussian signals on the codebook's graph and at
    its users' powers. The arguments are those of `mutual_information`."""
    book = iq_codebook(codebook)
    channel = checked_gains(gains, book.users, book.resources) * book.graph.T
    strengths = abs(channel) ** 2 / snr_noise_variance(book, snr_db)
    powers = water_fill(strengths, (abs(book.codewords) ** 2).mean(2).sum(1))
    return float(np.log2(1 + (strengths * powers).sum(0)).sum())
