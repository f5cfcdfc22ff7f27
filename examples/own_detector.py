"""A detector of your own: it treats the other users as Gaussian noise.

scma ber huawei --detector own_detector:Gaussian --channel rayleigh-uplink
"""

import numpy as np
from scipy.special import logsumexp, softmax


class Gaussian:
    def __init__(self, codebook):
        self.words = codebook.codewords  # (J, K, M)
        shifts = np.arange(codebook.bits_per_codeword)[::-1]
        self.bits = np.arange(codebook.size)[:, None] >> shifts & 1  # (M, bits)

    def llrs(self, y, n0, gains=None, priors=None):
        gains = np.ones(y.shape) if gains is None else gains
        points = gains.reshape(len(y), -1, y.shape[1], 1) * self.words  # (blocks, J, K, M)
        if priors is None:
            priors = np.zeros((len(y), len(self.words), self.bits.shape[1]))
        belief = -priors @ self.bits.T  # (blocks, J, M), as logarithms
        chance = softmax(belief, axis=2)[:, :, None]
        mean = (chance * points).sum(3)
        variance = (chance * abs(points - mean[..., None]) ** 2).sum(3)
        # What is left for each user once the others' means are taken off, and its noise.
        rest = y[:, None] - (mean.sum(1, keepdims=True) - mean)
        n0 = np.reshape(n0, (len(y), 1, -1)) if np.ndim(n0) else n0
        noise = n0 + variance.sum(1, keepdims=True) - variance
        belief -= (abs(rest[..., None] - points) ** 2 / noise[..., None]).sum(2)
        llrs = [
            logsumexp(belief[..., b == 0], 2) - logsumexp(belief[..., b == 1], 2)
            for b in self.bits.T
        ]
        return np.stack(llrs, axis=2) - priors
