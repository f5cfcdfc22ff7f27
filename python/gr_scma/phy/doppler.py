"""How a port's channel moves within a resource grid, from its groups of pilots.

Interpolating in time is Wiener filtering (Hoeher, Kaiser and Robertson, "Two-dimensional
pilot-symbol-aided channel estimation by Wiener filtering", ICASSP 1997). A flat Doppler spectrum
of half-width W about f gives the channel the correlation sinc(2 W t) exp(2 pi j f t). Its
eigenvectors over the groups' times are *modes*, which fade independently, each with its
eigenvalue's share of the power. W, f and the SNR are the most likely ones on a grid.

Likelihood alone would take a weak path with a distant shift for noise. So the noise is first found
without that model, and only spectra that leave little more are considered.
"""

from typing import NamedTuple

import numpy as np

from .._util.checks import Array

WIDTHS = np.array([0.01, 0.02, 0.04, 0.07, 0.1, 0.14, 0.18, 0.22, 0.26, 0.3, 0.34])
"""Half-widths, in cycles from one group to the next. At 0.5 no mode would be left to show the
noise. With the modem's defaults at 1 MS/s, 100 Hz is 0.23."""
CENTRES = np.linspace(-0.24, 0.24, 25)
"""A receiver puts its carrier near the strongest path, and the others may lie to one side."""
SNRS = 10 ** (np.arange(-15, 52, 2) / 10)
NOISE_ALLOWANCE = 1.25
"""A spectrum may leave this many times the least noise. That covers the scatter of an estimate
from one uplink user's pilots."""
MOST_GROUPS = 12
"""One fit takes no more. A long grid has too many modes, and its Doppler may not stay the same."""
LEAST_SHARE = 1e-9
"""Rounding can make an eigenvalue negative."""
LEAST_POWER = 1e-30
"""This keeps the logarithms finite in silence."""


class Motion(NamedTuple):
    modes: Array
    """(modes, groups): takes the groups' pilots to the modes'."""
    shares: Array
    """(modes,): of the channel's power, with a mean of 1."""
    courses: Array
    """(symbols, modes): takes the modes' channels to each symbol's."""
    noise_variance: float


def _noise_floor(covariance: Array, count: int) -> float:
    """The mean of the eigenvalues that are alike, by minimum description length (Wax and Kailath,
    IEEE Trans. Acoust. Speech Signal Process. 33(2), 1985). `count` vectors made the covariance."""
    values = np.maximum(np.linalg.eigvalsh(covariance), LEAST_POWER)
    size = len(values)
    alike = np.arange(1, size + 1)
    means, signals = values.cumsum() / alike, size - alike
    misfits = count * (alike * np.log(means) - np.log(values).cumsum())
    lengths = misfits + signals * (2 * size - signals) * np.log(count) / 2
    return float(means[lengths.argmin()])


class DopplerFit:
    """Fits a Doppler spectrum to groups of pilots at `times`, for the channel at `symbols`."""

    def __init__(self, times: Array, symbols: Array) -> None:
        spacing = np.diff(times).mean()
        self._times, self._symbols = times / spacing, symbols / spacing
        widths, lags = WIDTHS[:, None, None], self._times[:, None] - self._times
        shares, self._vectors = np.linalg.eigh(np.sinc(2 * widths * lags))
        self._shares = np.maximum(shares, LEAST_SHARE)
        correlations = np.sinc(2 * widths * (self._symbols[:, None] - self._times))
        self._courses = correlations @ self._vectors / self._shares[:, None]
        # A mode's variance over the noise's, as (widths, modes, SNRs).
        variances = self._shares[..., None] * SNRS + 1
        self._precisions = 1 / variances / len(times)
        self._volumes = np.exp(np.log(variances).mean(1, keepdims=True))
        # A mode's power is its vector's outer product times the covariance, summed.
        products = self._vectors[:, :, None] * self._vectors[:, None]
        self._outer_products = products.reshape(len(WIDTHS), -1, len(times))
        self._turns = np.exp(-2j * np.pi * CENTRES[:, None] * self._times)

    def __call__(self, pilots: Array) -> Motion:
        """`pilots` is (groups, count), with the known values divided out."""
        covariance = pilots.astype(complex) @ pilots.conj().T / pilots.shape[1]
        centred = (self._turns[:, :, None] * covariance * self._turns[:, None].conj()).real
        powers = centred.reshape(len(CENTRES), -1) @ self._outer_products
        # The most likely noise for each (width, centre, SNR), and then for each (width, centre).
        # The likelihood falls as its product with the variances' geometric mean rises.
        noises = np.maximum(powers @ self._precisions, LEAST_POWER)
        costs = noises * self._volumes
        best = (*np.indices(costs.shape[:2], sparse=True), costs.argmin(2))
        noises, costs = noises[best], costs[best]
        floor = _noise_floor(covariance, pilots.shape[1])
        least = max(floor, noises.min())
        costs = np.where(noises <= NOISE_ALLOWANCE * least, costs, np.inf)
        width, centre = np.unravel_index(costs.argmin(), costs.shape)
        carrier = np.exp(2j * np.pi * CENTRES[centre] * self._symbols)
        return Motion(
            modes=self._vectors[width].T * self._turns[centre],
            shares=self._shares[width],
            courses=carrier[:, None] * self._courses[width],
            noise_variance=max(float(noises[width, centre]), floor),
        )
