"""Dong's gradient ascent on mutual information, Algorithm 1."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook
from ...codebook.gains import GainsLike, checked_gains
from .. import linear
from ..graphs import GraphLike, factor_graph
from ..metrics import contraction
from ..metrics.bounds import snr_noise_variance
from ..metrics.information import Draws, affordable_samples
from ..record import Best, Progress, recorded

# Backtracking, as in the paper's section 5.1.
ALPHA, BETA, MOST_BACKTRACKS = 0.1, 0.5, 5


class Objective:
    """Mutual information in bits as a function of the generators, on one set of random draws."""

    def __init__(self, graph: Array, gains: Array, n0: float, draws: Draws) -> None:
        self.graph, self.draws = graph, draws
        self.channel = (gains * graph.T / math.sqrt(n0))[..., None]
        self.signs = linear.signs(draws.size)

    def __call__(self, generators: Array) -> float:
        losses = self.draws.equivocation(self.channel * generators @ self.signs, self.graph)
        return float(generators.shape[0] * generators.shape[2] - losses.mean())

    def gradient(self, generators: Array) -> Array:
        """∂I/∂G*, by (20), with the MMSE matrix of (A.1)."""
        faded = self.channel * generators
        errors: list[Array] = []
        for batch in self.draws.batches(self.graph):
            factors = batch.likelihood_ratios(faded @ self.signs, self.graph)
            estimates = np.array(contraction.marginals(self.graph, factors)) @ self.signs.T
            errors.append(self.signs.T[batch.sent] - estimates)
        stacked = np.concatenate(errors, axis=1)
        mmse = np.einsum("jsb,isc->jbic", stacked, stacked, optimize=True) / stacked.shape[1]
        return np.asarray(
            self.channel.conj() * np.einsum("jkb,jbic->ikc", faded, mmse) / math.log(2)
        )


def _ascend(objective: Objective, generators: Array, limits: Array) -> Array:
    """One outer loop: a line search for each user in turn."""
    value = objective(generators)
    for user in range(len(generators)):
        own, slope = generators[user], objective.gradient(generators)[user]
        # The power constraint undoes any step along the generator, so (31) mustn't count on it.
        slope = slope - np.vdot(own, slope).real * own / limits[user]
        for step in 2 * BETA ** np.arange(MOST_BACKTRACKS):
            moved = generators.copy()
            moved[user] = linear.with_power(own + step * slope, limits[user])
            if (reached := objective(moved)) > value + ALPHA * step * np.vdot(slope, slope).real:
                generators, value = moved, reached
                break
    return generators


@recorded("mutual-information", "dong")
def max_mutual_information(
    graph: GraphLike = "4x6",
    size: int = 4,
    *,
    snr_db: float = 2.0,
    gains: GainsLike = None,
    powers: ArrayLike | None = None,
    iterations: int = 8,
    restarts: int = 4,
    samples: int = 1000,
    seed: int = 0,
    progress: Progress = None,
) -> Codebook:
    """Maximises the bits that a block can carry, on a channel whose gains you know.

    A user's codeword is its own matrix times its bits, written as ±1. Gradient steps on those
    matrices raise the mutual information. The method is from Dong et al. 2018,
    https://doi.org/10.1155/2018/8910907.

    Args:
        graph, size, seed: the `factor_graph`, such as `4x6` or a (K, J) matrix; M, the number of
            each user's codewords; and the seed of all random choices.
        snr_db: the signal-to-noise ratio in dB: the mean energy sent on a resource over N0.
        gains: the channel's complex gains: (J, K) for an uplink, (K,) for a downlink, or `dong` for
            a built-in set for 4x6. The default is 1 everywhere.
        powers: each user's power limit, (J,), linear. Only their ratios count, and the default is
            equal.
        iterations: how many passes over the users.
        restarts: how many searches, each from a random start.
        samples: the random blocks behind each step.
        progress: called now and then with the fraction done and a few words. On Ctrl-C the result
            is the best so far.

    Returns:
        A `Codebook` of mean codeword energy 1, whose `origin` records this call.
    """
    matrix, rng = factor_graph(graph, seed=seed), np.random.default_rng(seed)
    iterations = checks.integer("iterations", iterations, 1)
    restarts, samples = (
        checks.integer("restarts", restarts, 1),
        checks.integer("samples", samples, 10, 10**7),
    )
    signs, limits = linear.signs(size), linear.power_limits(powers, matrix.shape[1])
    example = Codebook(linear.random_generators(matrix, size, rng) @ signs)
    if affordable_samples(example) < 100:
        raise ValueError(
            f"the posterior over {size}^{example.users} blocks is too large to sum at every step. "
            "Use a smaller graph or M"
        )
    channel, n0 = checked_gains(gains, *matrix.T.shape), snr_noise_variance(example, snr_db)

    def objective(count: int) -> Objective:
        return Objective(matrix, channel, n0, Draws.random(example, count, rng))

    judge = objective(4 * samples)
    with Best[Array]("bits", progress) as best:
        for restart in range(restarts):
            generators = linear.random_generators(matrix, size, rng, limits)
            best.fall_back_on(generators)
            best.offer(judge(generators), generators)
            for iteration in range(iterations):
                best.report((restart + iteration / iterations) / restarts)
                generators = _ascend(objective(samples), generators, limits)
                best.offer(judge(generators), generators)
        best.report(1)
    return Codebook(best.value @ signs, origin=best.origin)
