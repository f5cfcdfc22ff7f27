"""From a frame's pilots to its channels, their drift, and the noise.

The groups of pilots are aligned and averaged, and what the average leaves over is the noise.
Each channel is then the linear minimum mean square error (LMMSE) estimate of its delay taps
(van de Beek, Edfors, Sandell, Wilson and Börjesson, "On channel estimation in OFDM systems",
VTC 1995). That needs the taps' powers, which a first least-squares fit supplies.
"""

from typing import NamedTuple

import numpy as np

from .._util.checks import Array
from . import kernels
from .grid import ResourceGrid

RIDGE = 0.02
"""Of a tap's own pilot energy. The band's edges have no pilots, so plain least squares is
ill-conditioned."""
NOISE_DISCOUNT = 1.5
"""A tap's power counts by what it has over this many times its noise, so most empty ones drop."""
LEAST_PRIOR_OF_NOISE, LEAST_PRIOR_OF_PEAK = 0.02, 1e-4
"""No tap's prior power is zero: a weak path may hide in the noise, or beside the strongest."""
LEAST_NOISE = 1e-5
"""Caps the SNR at 50 dB, so that a recording without noise gives finite likelihoods."""
ACTIVE_RANGE = 1000
"""A port 30 dB below the strongest counts as silent, since the others leak into its pilots."""
ALIGNMENT_LIFT, ALIGNMENT_LIFT_PER_GROUP = 10, 2
"""Aligning the groups lifts even a silent port's power, the more so the more groups there are.
An active port must pass the noise by this many of its standard deviations."""


class Estimate(NamedTuple):
    responses: Array
    """(ports, channels, subcarriers). A silent port's are zero."""
    common_phase: Array
    """(ports, symbols): unit phasors, by which all of a symbol's subcarriers are turned."""
    slip: float
    """How much later, in samples, each symbol arrives than the last."""
    noise_variance: float
    coherence: float
    """The share of the power that repeats from one group of pilots to the next."""
    active: Array
    """(ports,): whether each is sending."""
    delay_profile: Array
    """The power at each of the grid's `delays`."""


def phasors(angles: Array) -> Array:
    result = np.empty(angles.shape, np.complex64)
    single = angles.astype(np.float32)
    result.real, result.imag = np.cos(single), np.sin(single)
    return result


def _power(values: Array) -> Array:
    return values.real**2 + values.imag**2


class Estimator:
    """With `ports_may_be_silent`, it also finds which ports are there."""

    def __init__(self, grid: ResourceGrid, *, ports_may_be_silent: bool) -> None:
        self._grid, self._ports_may_be_silent = grid, ports_may_be_silent
        mask, taps = grid.pilot_mask, len(grid.delays)
        self._pilot_counts = mask.sum(1)
        # Each port's own subcarriers, padded to one length with some that have no pilot.
        own = np.argsort(~mask, axis=1, kind="stable")[:, : self._pilot_counts.max()]
        self._conjugate_pilots = np.take_along_axis(grid.pilots, own[:, None], 2).conj()[:, :, None]
        rows = grid.pilot_symbols[..., None] + grid.symbols * np.arange(grid.channels)
        self._pilot_indices = rows[..., None] * len(grid.subcarriers) + own[:, None, None]
        self._pilot_subcarriers = grid.subcarriers[own]
        self._pilot_times = np.ascontiguousarray(grid.pilot_symbols - grid.symbols / 2)

        # F takes delay taps to subcarriers. Each port sees the rows where it has pilots.
        radians = 2 * np.pi * grid.subcarriers / grid.fft_size
        self._fourier = np.exp(-1j * np.outer(radians, grid.delays))
        at_pilots = self._fourier[own] * np.take_along_axis(mask, own, 1)[..., None]
        self._adjoint = at_pilots.conj().swapaxes(1, 2)
        self._gram = self._adjoint @ at_pilots
        ridge = RIDGE * self._pilot_counts[:, None, None] * np.eye(taps)
        self._least_squares = np.linalg.inv(self._gram + ridge)
        # A path between two samples shows in both, so the powers are smoothed by (1, 2, 1) / 4.
        self._smoothing = sum(np.eye(taps, k=k) for k in (-1, 0, 0, 1)) / (4 * grid.channels)

    def __call__(self, cells: Array) -> Estimate:
        """`cells` is (channels, symbols, subcarriers), at a mean power of 1."""
        grid = self._grid
        seen = np.ascontiguousarray(cells.take(self._pilot_indices) * self._conjugate_pilots)
        means, phases, slope, residual_energy = kernels.track_pilots(
            seen, self._pilot_subcarriers, self._pilot_times
        )
        groups = phases.shape[1]
        # The means use up one group, and each fitted phase half a complex value.
        freedom = (groups - 1) * (self._pilot_counts.sum() * grid.channels - grid.ports / 2)
        noise_variance = max(float(residual_energy / freedom), LEAST_NOISE)
        noise_in_means = noise_variance / groups

        powers = _power(means).sum((1, 2)) / self._pilot_counts / grid.channels
        active = self._active_ports(powers, noise_in_means, groups)
        taps = self._lmmse_taps(means, noise_in_means)
        taps[~active] = 0
        return Estimate(
            responses=(self._fourier @ taps).swapaxes(1, 2).astype(np.complex64),
            common_phase=self._interpolated(phases),
            slip=slope * grid.fft_size / (2 * np.pi),
            noise_variance=noise_variance,
            coherence=float(powers.mean()) - noise_in_means,
            active=active,
            delay_profile=_power(taps).sum((0, 2)),
        )

    def _active_ports(self, powers: Array, noise_variance: float, groups: int) -> Array:
        """An energy detector on each port's mean pilots."""
        if not self._ports_may_be_silent:
            return np.ones(len(powers), bool)
        deviations = ALIGNMENT_LIFT + ALIGNMENT_LIFT_PER_GROUP * groups
        threshold = noise_variance * (1 + deviations / np.sqrt(self._pilot_counts.min()))
        return powers > max(threshold, powers.max() / ACTIVE_RANGE)

    def _lmmse_taps(self, means: Array, noise_variance: float) -> Array:
        """(F'F + N0 / prior)^-1 F' means, as (ports, delays, channels)."""
        matched = self._adjoint @ means.swapaxes(1, 2)
        powers = _power(self._least_squares @ matched).sum(2) @ self._smoothing
        tap_noise = noise_variance / self._pilot_counts[:, None]
        peak = powers.max(1, keepdims=True)
        least = LEAST_PRIOR_OF_NOISE * tap_noise + LEAST_PRIOR_OF_PEAK * peak
        prior = np.maximum(powers - NOISE_DISCOUNT * tap_noise, least)
        loaded = self._gram.copy()
        diagonals = np.einsum("pdd->pd", loaded)
        diagonals += noise_variance / prior
        return np.linalg.solve(loaded, matched)

    def _interpolated(self, phases: Array) -> Array:
        """From the pilot groups' phases to a phasor for every symbol."""
        symbols = np.arange(self._grid.symbols)
        ports = zip(self._grid.pilot_symbols, phases, strict=True)
        return phasors(np.array([np.interp(symbols, times, own) for times, own in ports]))
