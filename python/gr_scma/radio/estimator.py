"""From a frame's pilots to its channels, their drift, and the noise.

The groups of pilots are aligned and averaged, and what the average leaves over is the noise.
Each channel is then the linear minimum mean square error (LMMSE) estimate of its delay taps
(van de Beek, Edfors, Sandell, Wilson and Börjesson, "On channel estimation in OFDM systems",
VTC 1995). That needs the taps' powers, which a first least-squares fit supplies.

Two things can spoil that, and each is handled only in a frame that shows it:

- The channel moves. What the average leaves over is then alike on neighbouring pilots, as noise
  isn't, and the channel is followed through the frame with `doppler`.
- A narrow interferer, or the notch that removed one, makes some pilots fit far worse than the
  rest. Their subcarriers are weighted down, and the fit is repeated.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from .._util.checks import Array
from . import kernels
from .doppler import MOST_GROUPS, DopplerFit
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
ACTIVE_DEVIATIONS = 6
"""The same where the channel moves, and the groups aren't aligned."""
MOTION_DEVIATIONS = 3
"""A correlation of the residuals this many standard deviations from zero is worth a closer look."""
MOTION_NOISE_SHARE = 0.9
"""A moving channel is believed if it leaves less than this share of a steady one's noise."""
HARMLESS_MOTION = 1e-3
"""Of a cell's power. If a steady channel leaves less noise than this, it is good enough.
A moving one is fitted no more closely either, which keeps its taps from following leakage."""
FEWEST_MOVING_GROUPS = 4
"""With fewer, motion can't be told from noise."""
OUTLIER_CHANCE = 1e-6
"""That noise alone makes a subcarrier look disturbed."""
HARMLESS_ERROR = 0.02
"""Of a cell's power. A subcarrier with less is good enough, however much better the rest are."""
FULL_WEIGHT_RATIO = 2
"""Subcarriers with errors up to this many times the median keep their full weight."""
REWEIGHTINGS = 2
"""The first fit was pulled toward the interferer, which makes its neighbours look bad too."""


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
    moving: Array | None = None
    """(ports, channels, symbols, subcarriers), if the channel moves. These are then the whole
    gains, slip and common phase included, and `responses` are the middle symbol's."""
    weights: Array | None = None
    """(subcarriers,), if some are disturbed: the factors that bring each one's noise down to
    `noise_variance`."""


def phasors(angles: Array) -> Array:
    result = np.empty(angles.shape, np.complex64)
    single = angles.astype(np.float32)
    result.real, result.imag = np.cos(single), np.sin(single)
    return result


def _power(values: Array) -> Array:
    return values.real**2 + values.imag**2


class _TapFit:
    """From pilots to delay taps. `rows` is F at each port's pilots, (ports, count, delays), with
    each row times its pilot's weight."""

    def __init__(self, rows: Array, channels: int) -> None:
        taps = rows.shape[2]
        self._adjoint = rows.conj().swapaxes(1, 2)
        self._gram = self._adjoint @ rows
        self._energies = self._gram[:, :1, 0].real
        ridge = RIDGE * self._energies[..., None] * np.eye(taps)
        self._least_squares = np.linalg.inv(self._gram + ridge)
        # A path between two samples shows in both, so the powers are smoothed by (1, 2, 1) / 4.
        self._smoothing = sum(np.eye(taps, k=k) for k in (-1, 0, 0, 1)) / (4 * channels)

    def lmmse(self, pilots: Array, shares: Array, noise_variance: float) -> Array:
        """(F'F + N0 / prior)^-1 F' pilots. `pilots` is (modes, ports, channels, count), and the
        result (modes, ports, delays, channels). A port's modes have one delay profile, and
        `shares`, (modes, ports), of its power."""
        matched = self._adjoint @ pilots.swapaxes(2, 3)
        own_powers = _power(self._least_squares @ matched).sum(3) @ self._smoothing
        blend = (shares / (shares**2).sum(0))[..., None]
        powers = (blend * own_powers).sum(0)
        tap_noise = blend.sum(0) * noise_variance / self._energies
        peak = powers.max(1, keepdims=True)
        least = LEAST_PRIOR_OF_NOISE * tap_noise + LEAST_PRIOR_OF_PEAK * peak
        prior = np.maximum(powers - NOISE_DISCOUNT * tap_noise, least)
        loaded = np.repeat(self._gram[None], len(pilots), 0)
        diagonals = np.einsum("mpdd->mpd", loaded)
        diagonals += noise_variance / (prior * shares[..., None])
        return np.linalg.solve(loaded, matched)


class Estimator:
    """With `ports_may_be_silent`, it also finds which ports are there."""

    def __init__(self, grid: ResourceGrid, *, ports_may_be_silent: bool) -> None:
        self._grid, self._ports_may_be_silent = grid, ports_may_be_silent
        mask, groups = grid.pilot_mask, grid.pilot_symbols.shape[1]
        self._pilot_counts = mask.sum(1)
        # Each port's own subcarriers, padded to one length with some that have no pilot.
        self._own = own = np.argsort(~mask, axis=1, kind="stable")[:, : self._pilot_counts.max()]
        self._is_pilot = np.take_along_axis(mask, own, 1)
        self._conjugate_pilots = np.take_along_axis(grid.pilots, own[:, None], 2).conj()[:, :, None]
        rows = grid.pilot_symbols[..., None] + grid.symbols * np.arange(grid.channels)
        self._pilot_indices = rows[..., None] * len(grid.subcarriers) + own[:, None, None]
        self._pilot_subcarriers = grid.subcarriers[own]
        self._pilot_times = np.ascontiguousarray(grid.pilot_symbols - grid.symbols / 2)

        # F takes delay taps to subcarriers. Each port sees the rows where it has pilots.
        radians = 2 * np.pi * grid.subcarriers / grid.fft_size
        self._fourier = np.exp(-1j * np.outer(radians, grid.delays))
        self._pilot_rows = self._fourier[own] * self._is_pilot[..., None]
        self._unweighted = _TapFit(self._pilot_rows, grid.channels)
        self._doppler_fits: dict[tuple[int, ...], DopplerFit] = {}

        self._pilots_on_subcarrier = mask.sum(0) * groups * grid.channels
        # In noise, a subcarrier's squared errors have a gamma distribution.
        rare, median = special.gammainccinv(groups * grid.channels, [OUTLIER_CHANCE, 0.5])
        self._outlier_ratio = rare / median

    def __call__(self, cells: Array) -> Estimate:
        """`cells` is (channels, symbols, subcarriers), at a mean power of 1."""
        seen = np.ascontiguousarray(cells.take(self._pilot_indices) * self._conjugate_pilots)
        estimate, errors = self._fit(seen, self._is_pilot, self._unweighted)
        for _ in range(REWEIGHTINGS):
            if (weights := self._weights(errors)) is None:
                break
            own = weights[self._own] * self._is_pilot
            fit = _TapFit(self._pilot_rows * own[..., None], self._grid.channels)
            estimate, errors = self._fit(seen * own[:, None, None], own, fit)
            estimate, errors = estimate._replace(weights=weights), errors / weights[self._own] ** 2
        return estimate

    def _weights(self, errors: Array) -> Array | None:
        """From each pilot's squared errors, (ports, count). None if no subcarrier stands out."""
        errors = np.bincount(self._own.ravel(), errors.ravel()) / self._pilots_on_subcarrier
        median = np.partition(errors, len(errors) // 2)[len(errors) // 2]
        if errors.max() <= max(self._outlier_ratio * median, HARMLESS_ERROR):
            return None
        tolerated = FULL_WEIGHT_RATIO * max(median, LEAST_NOISE)
        smoothed = ndimage.convolve1d(errors, [0.25, 0.5, 0.25])
        return np.sqrt(tolerated / np.maximum(smoothed, tolerated)).astype(np.float32)

    def _fit(self, seen: Array, weights: Array, fit: _TapFit) -> tuple[Estimate, Array]:
        """`seen` is (ports, groups, channels, count), and already has the `weights`, which are
        (ports, count). Also gives each pilot's squared errors, summed over the groups."""
        grid = self._grid
        means, phases, slope, residuals, correlations = kernels.track_pilots(
            seen, self._pilot_subcarriers, self._pilot_times
        )
        groups = phases.shape[1]
        # The means use up one group, and each fitted phase half a complex value.
        freedom = (groups - 1) * (self._pilot_counts.sum() * grid.channels - grid.ports / 2)
        noise_variance = max(float(residuals.sum() / freedom), LEAST_NOISE)
        noise_in_means = noise_variance / groups

        powers = _power(means).sum((1, 2)) / self._pilot_counts / grid.channels
        active = self._active_ports(powers, noise_in_means, groups)
        (taps,) = fit.lmmse(means[None], np.ones((1, grid.ports)), noise_in_means)
        taps[~active] = 0
        steady = Estimate(
            responses=(self._fourier @ taps).swapaxes(1, 2).astype(np.complex64),
            common_phase=self._interpolated(phases),
            slip=slope * grid.fft_size / (2 * np.pi),
            noise_variance=noise_variance,
            coherence=float(powers.mean()) - noise_in_means,
            active=active,
            delay_profile=_power(taps).sum((0, 2)),
        )
        deviation = noise_variance * math.sqrt(freedom / grid.ports)
        may_move = abs(correlations).max() > MOTION_DEVIATIONS * deviation
        if may_move and noise_variance > HARMLESS_MOTION and groups >= FEWEST_MOVING_GROUPS:
            moving = self._followed(seen, fit, steady)
            errors = self._moving_errors(seen, weights, moving)
            # A burst of noise on one group would pass for fast motion, but no delay taps fit it.
            left = max(
                moving.noise_variance, float(errors.sum() / self._pilots_on_subcarrier.sum())
            )
            if left < MOTION_NOISE_SHARE * noise_variance:
                return moving._replace(noise_variance=left), errors
        fitted = (self._pilot_rows @ taps).swapaxes(1, 2) * weights[:, None]
        return steady, residuals + groups * _power(means - fitted).sum(1)

    def _followed(self, seen: Array, fit: _TapFit, steady: Estimate) -> Estimate:
        """The estimate for a channel that moves, in spans of the frame that share a group."""
        grid, groups = self._grid, seen.shape[1]
        spans = math.ceil((groups - 1) / (MOST_GROUPS - 1))
        edges = np.linspace(0, groups - 1, spans + 1).round().astype(int)
        parts = [self._follow_span(seen, fit, first, last) for first, last in pairwise(edges)]
        span_taps, span_noises = zip(*parts, strict=True)
        taps, noises = np.concatenate(span_taps, 2), np.mean(span_noises, 0)
        active = steady.active
        if self._ports_may_be_silent:
            counts = groups * self._pilot_counts
            powers = _power(seen).sum((1, 2, 3)) / counts - noises
            least = ACTIVE_DEVIATIONS * noises / np.sqrt(counts)
            active = powers > np.maximum(least, powers.max() / ACTIVE_RANGE)
        taps[~active] = 0
        gains = taps @ self._fourier.T.astype(np.complex64)
        mean_turns = np.angle((taps[:, :, 1:] * taps[:, :, :-1].conj()).sum((1, 2, 3)))
        return steady._replace(
            responses=gains[:, :, grid.symbols // 2],
            common_phase=phasors(np.outer(mean_turns, np.arange(grid.symbols))),
            noise_variance=max(float(noises.mean()), LEAST_NOISE),
            active=active,
            delay_profile=_power(taps).mean(2).sum((0, 1)),
            moving=gains,
        )

    def _follow_span(self, seen: Array, fit: _TapFit, first: int, last: int) -> tuple[Array, Array]:
        """From group `first` to group `last`: the taps, (ports, channels, symbols, delays), and
        each port's noise."""
        grid, pilots = self._grid, seen[:, first : last + 1]
        start = grid.pilot_symbols[0, first]
        end = grid.symbols if last == seen.shape[1] - 1 else grid.pilot_symbols[0, last]
        motions = [
            self._doppler_fit(times[first : last + 1] - start, end - start)(
                own[..., :count].reshape(len(own), -1)
            )
            for times, own, count in zip(
                grid.pilot_symbols, pilots, self._pilot_counts, strict=True
            )
        ]
        modes, shares, courses, noises = map(np.array, zip(*motions, strict=True))
        in_modes = np.einsum("pmg,pgcn->mpcn", modes, pilots)
        taps = fit.lmmse(in_modes, shares.T, max(noises.mean(), HARMLESS_MOTION))
        return (courses[:, None] @ taps.transpose(1, 3, 0, 2)).astype(np.complex64), noises

    def _doppler_fit(self, times: Array, symbols: int) -> DopplerFit:
        if (key := (symbols, *times)) not in self._doppler_fits:
            self._doppler_fits[key] = DopplerFit(times, np.arange(symbols))
        return self._doppler_fits[key]

    def _moving_errors(self, seen: Array, weights: Array, estimate: Estimate) -> Array:
        assert estimate.moving is not None
        gains = estimate.moving.reshape(self._grid.ports, -1)
        fitted = np.array(
            [own.take(at) for own, at in zip(gains, self._pilot_indices, strict=True)]
        )
        return _power(seen - fitted * weights[:, None, None]).sum((1, 2))

    def _active_ports(self, powers: Array, noise_variance: float, groups: int) -> Array:
        """An energy detector on each port's mean pilots."""
        if not self._ports_may_be_silent:
            return np.ones(len(powers), bool)
        deviations = ALIGNMENT_LIFT + ALIGNMENT_LIFT_PER_GROUP * groups
        threshold = noise_variance * (1 + deviations / np.sqrt(self._pilot_counts.min()))
        return powers > max(threshold, powers.max() / ACTIVE_RANGE)

    def _interpolated(self, phases: Array) -> Array:
        """From the pilot groups' phases to a phasor for every symbol."""
        symbols = np.arange(self._grid.symbols)
        ports = zip(self._grid.pilot_symbols, phases, strict=True)
        return phasors(np.array([np.interp(symbols, times, own) for times, own in ports]))
