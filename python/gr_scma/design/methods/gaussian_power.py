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
    """Deals a user's bits to its resources, at the powers of iterative water-filling (Dong).

    Water-filling may switch a resource off, and its bits are then lost.

    Args:
        snr_db: mean energy sent on a resource over N0.
        gains: the channel, (J, K) or (K,), or `dong` for his (B.1). The default is AWGN.
        powers: each user's power limit. Only their ratios count, and the default is equal.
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
