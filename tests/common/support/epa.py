"""Expectation propagation for one antenna, in plain float64."""

import numpy as np
from scipy.special import softmax

from support import twin

DAMPING = 0.4


def llrs(codewords, y, n0, gains=None, priors=None, *, iterations):
    """Messages are Gaussians on each user's point on each resource, as (blocks, J, K)."""
    users, resources, size = codewords.shape
    occupied = codewords.any(-1)
    h = twin.faded(occupied[..., None], len(y), gains)[..., 0]
    prior = twin.symbol_priors(priors, (len(y), users, size))
    pull = precision = mean = variance = np.zeros((len(y), users, resources))

    def beliefs():
        match = 2 * (pull.conj()[..., None] * codewords).real
        return prior + (match - precision[..., None] * abs(codewords) ** 2).sum(2)

    def others(values):
        return values.sum(1, keepdims=True) - values

    for iteration in range(iterations):
        p = softmax(beliefs(), -1)[:, :, None]
        fit_mean = (p * codewords).sum(-1)
        fit_variance = (p * abs(codewords - fit_mean[..., None]) ** 2).sum(-1)
        # Divide out what the resource said, unless that would leave no proper Gaussian.
        left = 1 - fit_variance * precision
        new_mean = np.where(left > 0.1, (fit_mean - pull * fit_variance) / left, fit_mean)
        new_variance = np.where(left > 0.1, fit_variance / left, fit_variance)
        kept = DAMPING if iteration else 0
        mean = kept * mean + (1 - kept) * new_mean
        variance = kept * variance + (1 - kept) * new_variance

        noise = np.reshape(n0, (-1, 1, 1)) + others(abs(h) ** 2 * variance)
        pull, precision = h.conj() * (y[:, None] - others(h * mean)) / noise, abs(h) ** 2 / noise
    return twin.bit_llrs(beliefs()) - (0 if priors is None else priors)
