"""From a resource grid's pilots to its channels, their drift, and the noise.

The groups of pilots are aligned and averaged, and what the average leaves over is the noise.
Each channel is then the linear minimum mean square error (LMMSE) estimate of its delay taps
(van de Beek, Edfors, Sandell, Wilson and Börjesson, "On channel estimation in OFDM systems",
VTC 1995). That needs the taps' powers, which a first least-squares fit supplies.

Two things can spoil that, and each is handled only in a grid that shows it:

- The channel moves. What the average leaves over is then alike on neighbouring pilots, as noise
  isn't, and the channel is followed through the grid with `doppler`.
- A narrow interferer, or the notch that removed one, makes some pilots fit far worse than the
  rest. Their subcarriers are weighted down, and the fit is repeated.

The steady fit is in lib/grid. Here is what happens around it.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import special
from threadpoolctl import ThreadpoolController

from .. import _native
from .._util.checks import Array
from .doppler import MOST_GROUPS, DopplerFit
from .grid import ResourceGrid, native_grid

ACTIVE_DEVIATIONS = 6
"""Where the channel moves, an active port must pass the noise by this many of its standard
deviations."""
MOTION_DEVIATIONS = 3
"""A correlation of the residuals this many standard deviations from zero is worth a closer look."""
MOTION_NOISE_SHARE = 0.9
"""A moving channel is believed if it leaves less than this share of a steady one's noise."""
HARMLESS_MOTION = 1e-3
"""A steady channel that leaves less than this share of a cell's power as noise is good enough.
A moving one is fitted no more closely either, which keeps its taps from following leakage."""
LEAST_MOVING_COHERENCE = 0.05
"""Pilots that repeat less are those of a false lock, which isn't worth following."""
FEWEST_MOVING_GROUPS = 4
"""With fewer, motion can't be told from noise."""
OUTLIER_CHANCE = 1e-6
"""The chance that noise alone makes a subcarrier look disturbed."""
HARMLESS_ERROR = 0.02
"""A subcarrier with less error, over a cell's power, is good enough however good the rest are."""
FULL_WEIGHT_RATIO = 2
"""Subcarriers with errors up to this many times the median keep their full weight."""
SMOOTHING = np.array([0.25, 0.5, 0.25])
"""These weights average neighbouring subcarriers' errors."""
REWEIGHTINGS = 2
"""The first fit was pulled toward the interferer, which makes its neighbours look bad too."""


class Estimate(NamedTuple):
    """What a grid's pilots show of its channels and its noise."""

    responses: Array
    """The channels' gains, (ports, antennas, subcarriers). A silent port's are zero."""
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
    """(ports, antennas, symbols, subcarriers), if the channel moves. These are then the whole
    gains, slip and common phase included, and `responses` are the middle symbol's."""
    weights: Array | None = None
    """(subcarriers,), if some are disturbed: the factors that bring each one's noise down to
    `noise_variance`."""


def _power(values: Array) -> Array:
    return values.real**2 + values.imag**2


class Estimator:
    """Estimates a grid's channels and noise from its received cells, and is told nothing else.

    With `ports_may_be_silent`, it also finds which ports are there.
    """

    def __init__(self, grid: ResourceGrid, *, ports_may_be_silent: bool) -> None:
        if len(grid.pilot_groups) < 2:
            raise ValueError(
                "the estimator finds the noise by comparing groups of pilots, so the grid needs "
                "at least two"
            )
        self._grid, self._ports_may_be_silent = grid, ports_may_be_silent
        self._native = _native.ChannelEstimator(native_grid(grid), ports_may_be_silent)
        mask, groups = grid.pilot_mask, grid.pilot_symbols.shape[1]
        self._pilot_counts = mask.sum(1)
        # Each port's own subcarriers, padded to one length with some that have no pilot.
        places = np.argsort(~mask, axis=1, kind="stable")[:, : self._pilot_counts.max()]
        self._places, self._is_pilot = places, np.take_along_axis(mask, places, 1)
        pilots = np.take_along_axis(grid.pilots, places[:, None], 2)
        self._conjugate_pilots = pilots.conj()[:, :, None]
        self._shape = (grid.antennas, grid.symbols, len(grid.subcarriers))
        rows = grid.pilot_symbols[..., None] + grid.symbols * np.arange(grid.antennas)
        self._pilot_indices = rows[..., None] * len(grid.subcarriers) + places[:, None, None]
        self._doppler_fits: dict[tuple[int, ...], DopplerFit] = {}
        self._blas = ThreadpoolController()

        self._pilots_on_subcarrier = mask.sum(0) * groups * grid.antennas
        # In noise, a subcarrier's squared errors have a gamma distribution.
        rare, median = special.gammainccinv(groups * grid.antennas, [OUTLIER_CHANCE, 0.5])
        self._outlier_ratio = rare / median

    def __call__(self, cells: Array) -> Estimate:
        """`cells` is (antennas, symbols, subcarriers), at a mean power of about 1."""
        if cells.shape != self._shape:
            raise ValueError(f"cells must have shape {self._shape}, not {cells.shape}")
        seen = cells.take(self._pilot_indices) * self._conjugate_pilots
        estimate, errors = self._fit(seen, None)
        for _ in range(REWEIGHTINGS):
            if (weights := self._weights(errors)) is None:
                break
            pilot_weights = weights[self._places]
            estimate, errors = self._fit(seen * pilot_weights[:, None, None], pilot_weights)
            estimate, errors = estimate._replace(weights=weights), errors / pilot_weights**2
        return estimate

    def _weights(self, errors: Array) -> Array | None:
        """From each pilot's squared errors, (ports, count). None if no subcarrier stands out."""
        errors = np.bincount(self._places.ravel(), errors.ravel()) / self._pilots_on_subcarrier
        median = np.partition(errors, len(errors) // 2)[len(errors) // 2]
        if errors.max() <= max(self._outlier_ratio * median, HARMLESS_ERROR):
            return None
        tolerated = FULL_WEIGHT_RATIO * max(median, _native.least_noise)
        with_edges = np.concatenate([errors[:1], errors, errors[-1:]])
        smoothed = np.convolve(with_edges, SMOOTHING, "valid")
        return np.sqrt(tolerated / np.maximum(smoothed, tolerated)).astype(np.float32)

    def _fit(self, seen: Array, weights: Array | None) -> tuple[Estimate, Array]:
        """`seen` is (ports, groups, antennas, count), and already has any `weights`, which are
        (ports, count). Also gives each pilot's squared errors, summed over the groups."""
        fields, errors, motion = self._native.steady(seen, weights)
        steady = Estimate(*fields)
        if (
            motion > MOTION_DEVIATIONS
            and steady.noise_variance > HARMLESS_MOTION
            and steady.coherence > LEAST_MOVING_COHERENCE
            and seen.shape[1] >= FEWEST_MOVING_GROUPS
        ):
            # These matrices are so small that BLAS's threads only get in the way.
            with self._blas.limit(limits=1):
                moving = self._followed(seen, weights, steady)
            its_errors = self._moving_errors(seen, weights, moving)
            # A burst of noise on one group would pass for fast motion, but no delay taps fit it.
            unfitted = float(its_errors.sum() / self._pilots_on_subcarrier.sum())
            left = max(moving.noise_variance, unfitted)
            if left < MOTION_NOISE_SHARE * steady.noise_variance:
                return moving._replace(noise_variance=left), its_errors
        return steady, errors

    def _followed(self, seen: Array, weights: Array | None, steady: Estimate) -> Estimate:
        """The estimate for a channel that moves, in spans of the grid that share a group."""
        grid, groups = self._grid, seen.shape[1]
        spans = math.ceil((groups - 1) / (MOST_GROUPS - 1))
        edges = np.linspace(0, groups - 1, spans + 1).round().astype(int)
        parts = [self._follow_span(seen, weights, first, last) for first, last in pairwise(edges)]
        span_taps, span_noises = zip(*parts, strict=True)
        taps, noises = np.concatenate(span_taps, 2), np.mean(span_noises, 0)
        active = steady.active
        if self._ports_may_be_silent:
            counts = groups * self._pilot_counts
            powers = _power(seen).sum((1, 2, 3)) / counts - noises
            least = ACTIVE_DEVIATIONS * noises / np.sqrt(counts)
            active = powers > np.maximum(least, powers.max() / _native.active_range)
        taps[~active] = 0
        gains = self._native.respond(taps.reshape(-1, taps.shape[3])).reshape(*taps.shape[:3], -1)
        mean_turns = np.angle((taps[:, :, 1:] * taps[:, :, :-1].conj()).sum((1, 2, 3)))
        common_phase = np.exp(1j * np.outer(mean_turns, np.arange(grid.symbols)))
        return steady._replace(
            responses=gains[:, :, grid.symbols // 2],
            common_phase=common_phase.astype(np.complex64),
            noise_variance=max(float(noises.mean()), _native.least_noise),
            active=active,
            delay_profile=_power(taps).mean(2).sum((0, 1)),
            moving=gains,
        )

    def _follow_span(
        self, seen: Array, weights: Array | None, first: int, last: int
    ) -> tuple[Array, Array]:
        """From group `first` to group `last`: the taps, (ports, antennas, symbols, delays), and
        each port's noise."""
        grid, pilots = self._grid, seen[:, first : last + 1]
        start = grid.pilot_symbols[0, first] if first else 0
        end = grid.symbols if last == seen.shape[1] - 1 else grid.pilot_symbols[0, last]
        motions = [
            self._doppler_fit(times[first : last + 1] - start, end - start)(
                port_pilots[..., :count].reshape(len(port_pilots), -1)
            )
            for times, port_pilots, count in zip(
                grid.pilot_symbols, pilots, self._pilot_counts, strict=True
            )
        ]
        modes, shares, courses, noises = map(np.array, zip(*motions, strict=True))
        in_modes = np.einsum("pmg,pgcn->mpcn", modes, pilots)
        noise_variance = max(noises.mean(), HARMLESS_MOTION)
        taps = self._native.mode_taps(in_modes, weights, shares.T, noise_variance)
        return courses[:, None].astype(np.complex64) @ taps.transpose(1, 2, 0, 3), noises

    def _doppler_fit(self, times: Array, symbols: int) -> DopplerFit:
        if (key := (symbols, *times)) not in self._doppler_fits:
            self._doppler_fits[key] = DopplerFit(times, np.arange(symbols))
        return self._doppler_fits[key]

    def _moving_errors(self, seen: Array, weights: Array | None, estimate: Estimate) -> Array:
        assert estimate.moving is not None
        gains = estimate.moving.reshape(self._grid.ports, -1)
        fitted = np.array(
            [port.take(at) for port, at in zip(gains, self._pilot_indices, strict=True)]
        )
        factors = self._is_pilot if weights is None else self._is_pilot * weights
        return _power(seen - fitted * factors[:, None, None]).sum((1, 2))
