"""A channel of your own: an uplink with Rayleigh fading and log-normal shadowing.

scma ber huawei --channel own_channel:Shadowed
"""

import numpy as np


def gaussian(rng, shape):
    """Complex, of variance 1."""
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


class Shadowed:
    def __init__(self, spread_db=4.0):
        self.spread_db = spread_db

    def apply(self, sent, n0, *, rng):
        blocks, users, resources = sent.shape
        shadows_db = rng.normal(0, self.spread_db, (blocks, users, 1))
        gains = 10 ** (shadows_db / 20) * gaussian(rng, sent.shape)
        y = (gains * sent).sum(1) + np.sqrt(n0) * gaussian(rng, (blocks, resources))
        return y, gains
