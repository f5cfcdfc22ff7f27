"""A detector for a whole grid, and its channel: a downlink with a carrier offset.

The offset leaks each subcarrier into all others, so no block can be detected alone.

scma ber huawei --channel own_grid:Leaky --vary detector=mpa,own_grid:Equalizer \
    --vary offset=0.1,0.3 --ebn0 10 20
"""

import numpy as np

import gr_scma


def gaussian(rng, shape):
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


class Leaky:
    """Rayleigh gains on the subcarriers of OFDM symbols, and then an offset in subcarriers."""

    def __init__(self, codebook, offset=0.2, blocks=8):
        self.coherence = blocks  # those of one symbol, which belong together
        self._energy = codebook.energy * codebook.users / codebook.resources
        size = blocks * codebook.resources
        ramp = np.exp(2j * np.pi * offset * np.arange(size) / size)
        self._leakage = np.fft.fft(ramp[:, None] * np.fft.ifft(np.eye(size), axis=0), axis=0)

    def apply(self, sent, n0, *, rng):
        x = sent.sum(1).reshape(-1, len(self._leakage), 1)  # (symbols, subcarriers, 1)
        matrix = self._leakage * gaussian(rng, (len(x), 1, x.shape[1]))
        y = matrix @ x + np.sqrt(n0) * gaussian(rng, x.shape)
        # A detector that sees one resource at a time takes the others' leakage as noise.
        gains = matrix.diagonal(axis1=1, axis2=2)
        noise = n0 + self._energy * ((abs(matrix) ** 2).sum(2) - abs(gains) ** 2)
        y, gains, noise = (each.reshape(len(sent), -1) for each in (y, gains, noise))
        return y, gains, {"n0": noise, "matrix": matrix, "thermal_n0": n0}


class Equalizer:
    """Undoes the leakage by linear MMSE over each symbol, and then parts the users by MPA."""

    def __init__(self, codebook):
        self._mpa = gr_scma.Detector(codebook)
        self._energy = codebook.energy * codebook.users / codebook.resources

    def llrs(self, y, n0, gains=None, priors=None, *, matrix, thermal_n0):
        adjoint = matrix.conj().swapaxes(1, 2)
        loading = thermal_n0 / self._energy * np.eye(matrix.shape[1])
        weights = np.linalg.solve(adjoint @ matrix + loading, adjoint)
        x = (weights @ y.reshape(len(matrix), -1, 1)).reshape(y.shape)
        gains = (weights @ matrix).diagonal(axis1=1, axis2=2).real.reshape(y.shape)
        return self._mpa.llrs(x, self._energy * gains * (1 - gains), gains, priors)
