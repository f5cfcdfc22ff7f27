"""An estimator of your own: it takes each channel to be the same all over the slot.

scma ber huawei --channel rayleigh-uplink --fading sfsc --slot 6x14 --estimator own_estimator:Flat
"""

import numpy as np


class Flat:
    def estimate(self, y, pilots, n0):
        energies = (abs(pilots) ** 2).sum((1, 2))  # (ports,)
        gains = np.einsum("natf,ptf->npa", y, pilots.conj()) / energies[:, None]
        return gains[..., None, None], (n0 / energies).reshape(-1, 1, 1, 1)
