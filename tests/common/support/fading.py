"""Closed forms for fading channels, in float64."""

import numpy as np
from scipy import integrate

from gr_scma.phy.channels.profiles import PROFILES


def taps(profile, delay_spread):
    """Delays in seconds and powers that add up to 1, with the line of sight first."""
    table = PROFILES[profile]
    powers = 10 ** (np.array([table.line_of_sight_db, *table.powers_db]) / 10)
    unit = delay_spread if table.scalable else 1e-9
    return np.array([0, *table.delays]) * unit, powers / powers.sum()


def frequency_correlation(profile, delay_spread, hertz):
    """E[H(f + hertz) conj(H(f))]"""
    delays, powers = taps(profile, delay_spread)
    return np.exp(-2j * np.pi * np.multiply.outer(hertz, delays)) @ powers


def bpsk_ber(transform, ebn0_db):
    """Craig's form of the Q function, averaged. `transform(s)` is E[exp(-s · power gain)]."""
    snr = 10 ** (ebn0_db / 10)
    return (
        integrate.quad(lambda angle: transform(snr / np.sin(angle) ** 2), 0, np.pi / 2)[0] / np.pi
    )


def gaussian_transform(mean, covariance):
    """For the mean of |h|² over the entries of h, which is CN(mean, covariance)."""

    def transform(s):
        s = s / len(mean)
        matrix = np.eye(len(mean)) + s * covariance
        exponent = -s * mean @ np.linalg.solve(matrix, mean)
        return np.exp(exponent.real) / np.linalg.det(matrix).real

    return transform
