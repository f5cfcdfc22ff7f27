"""Dong's "Gaussian power input" baseline."""

import numpy as np
from numpy.typing import ArrayLike

from ...codebook import Codebook
from ...codebook.gains import GainsLike, checked_gains
from .. import linear
from ..graphs import GraphLike, factor_graph
from ..metrics.bounds import snr_noise_variance
from ..metrics.information import water_fill
from ..record import recorded


@recorded("gaussian-power", "dong")
def gaussian_power(
    graph: GraphLike = "4x6",
    size: int = 4,
    *,
    snr_db: float = 2.0,
    gains: GainsLike = None,
    powers: ArrayLike | None = None,
    seed: int = 0,
) -> Codebook:
    """Deals a user's bits out to its resources, at the powers that would suit Gaussian signals.

    Those powers come from iterative water-filling. It may switch a resource off, and its bits are
    then lost. This is a baseline from Dong et al. 2018, https://doi.org/10.1155/2018/8910907.

    Args:
        graph, size, seed: the `factor_graph`, such as `4x6` or a (K, J) matrix; M, the number of
            each user's codewords; and the seed of all random choices.
        snr_db: the signal-to-noise ratio in dB: the mean energy sent on a resource over N0.
        gains: the channel's complex gains: (J, K) for an uplink, (K,) for a downlink, or `dong` for
            a built-in set for 4x6. The default is 1 everywhere.
        powers: each user's power limit, (J,), linear. Only their ratios count, and the default is
            equal.

    Returns:
        A `Codebook` of mean codeword energy 1, whose `origin` records this call.
    """
    matrix, signs = factor_graph(graph, seed=seed), linear.signs(size)
    generators = np.zeros((*matrix.T.shape, len(signs)), complex)
    for user, own in zip(generators, map(np.flatnonzero, matrix.T), strict=True):
        for index in range(max(len(own), len(signs))):
            layer = index // len(own)
            user[own[index % len(own)], index % len(signs)] = 1j**layer / 2 ** (layer // 2)
    n0 = snr_noise_variance(Codebook(linear.with_power(generators) @ signs), snr_db)
    strengths = abs(checked_gains(gains, *matrix.T.shape) * matrix.T) ** 2 / n0
    filled = water_fill(strengths, linear.power_limits(powers, len(strengths)).ravel())
    shares = np.maximum((abs(generators) ** 2).sum(2), 1)
    return Codebook(generators * np.sqrt(filled / shares)[..., None] @ signs)
