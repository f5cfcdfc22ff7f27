"""Estimates of a slot's gains from its pilots: least squares (LS), and linear MMSE."""

import math
from typing import NamedTuple

import numpy as np

from ..._util.checks import Array
from .channel import SlotChannel
from .correlation import Correlation
from .layout import Slot
from .paths import rotations

# Carrier offsets are tried so closely that neighbours part by this share of a turn in a slot.
CFO_STEP_CYCLES = 1 / 64
# A filter assumes this much noise at least, beside its strongest mode, so that it can be inverted.
LEAST_NOISE = 1e-10


class Estimate(NamedTuple):
    """What an estimator finds in some slots."""

    gains: Array
    """(slots, ports, antennas, symbols, subcarriers)."""
    error: Array
    """The variance of their error, (slots or 1, ports, symbols, subcarriers)."""
    cfo: Array | None = None
    """Each port's carrier offset in Hz, (slots, ports), if there may be one."""


def _at_pilots(slot: Slot, y: Array, port: int) -> tuple[Array, float]:
    """Each of a port's pilot cells over its pilot, and the energy of one such pilot."""
    cells = np.ix_(slot._pilot_symbols, np.flatnonzero(slot._pilot_mask[port]))
    pilots = slot.pilots[port][cells]
    return y[:, :, cells[0], cells[1]] / pilots, float(abs(pilots[0, 0]) ** 2)


def _interpolation(known: Array, count: int) -> Array:
    """(count, known): straight lines between the known places, and constant beyond them."""
    weights = [np.interp(np.arange(count), known, unit) for unit in np.eye(len(known))]
    return np.transpose(weights).astype(np.complex64)


def _interpolation_within(parts: Array, known: Array) -> Array:
    """The same, but with no line across a border between parts that both have known places."""
    weights = _interpolation(known, len(parts))
    for part in np.unique(parts[known]):
        rows, columns = parts == part, parts[known] == part
        weights[rows] = 0
        weights[np.ix_(rows, columns)] = _interpolation(known[columns], len(parts))[rows]
    return weights


class LeastSquares:
    """Divides by the pilots, and interpolates.

    It knows only which `parts` of the band fade apart, so its error variance is that of the noise
    alone.
    """

    def __init__(self, slot: Slot, parts: Array) -> None:
        self._slot = slot
        self._in_time = _interpolation(slot._pilot_symbols, slot.symbols)
        self._in_frequency = [
            _interpolation_within(parts, np.flatnonzero(own)) for own in slot._pilot_mask
        ]

    def estimate(self, y: Array, n0: float) -> Estimate:
        gains, errors = [], []
        for port, in_frequency in enumerate(self._in_frequency):
            raw, energy = _at_pilots(self._slot, y, port)
            gains.append(self._in_time @ (raw @ in_frequency.T))
            shares = ((abs(each) ** 2).sum(1) for each in (self._in_time, in_frequency))
            errors.append(n0 / energy * np.outer(*shares))
        return Estimate(np.stack(gains, axis=1), np.array([errors], np.float32))


class _Filter(NamedTuple):
    """One port's Wiener filter. Each mode over frequency is filtered over time on its own."""

    analysis: Array
    """(pilot subcarriers, modes)."""
    in_time: Array
    """(symbols, pilot symbols, modes)."""
    synthesis: Array
    """(modes, subcarriers)."""
    precision: Array
    """(pilot symbols, pilot symbols, modes): the inverse of the pilots' covariance."""
    error: Array
    """(symbols, subcarriers)."""


class Lmmse:
    """The linear estimate of least mean square error, for gains of a known correlation.

    With a carrier offset it is the mean of those estimates over all offsets that are possible, each
    weighted by how well it explains the pilots.
    """

    def __init__(self, channel: SlotChannel, correlation: Correlation) -> None:
        self._slot, self._times = channel.slot, channel._times
        # The range of offsets is cut into steps. Each step's middle is tried, and the filter takes
        # what remains within a step for a Doppler spread.
        width = 2 * abs(channel._faults.cfo)
        count = math.ceil(width * self._times[-1] / CFO_STEP_CYCLES) + 1
        self._offsets = (np.arange(count) - (count - 1) / 2) * width / count
        self._within_a_step = np.sinc(width / count * np.subtract.outer(self._times, self._times))
        self._correlation = correlation
        self._filters: tuple[float, list[_Filter]] | None = None

    def _filter(self, port: int, n0: float) -> _Filter:
        slot, modes = self._slot, self._correlation.modes
        at = slot._pilot_symbols
        # These are the modes that stay apart on the port's own subcarriers.
        seen, sizes, turn = np.linalg.svd(modes[slot._pilot_mask[port]], full_matrices=False)
        own = modes @ turn.conj().T
        time = self._correlation.time_of_each(turn) * self._within_a_step
        pilot_energy = float(abs(slot.pilots[port]).max() ** 2)
        noise = max(n0 / pilot_energy, LEAST_NOISE * sizes[0] ** 2)
        covariances = sizes[:, None, None] ** 2 * time[:, at][:, :, at] + noise * np.eye(len(at))
        precision = np.linalg.inv(covariances)
        # Solving is far more exact than a product with that inverse, which is nearly singular.
        adjoint = np.linalg.solve(covariances, sizes[:, None, None] * time[:, at])
        in_time = adjoint.conj().swapaxes(1, 2)
        explained = sizes[:, None] * (in_time * time[:, :, at].conj()).real.sum(2)
        # Modes beyond the number of a port's pilots are not seen at all.
        unseen = (abs(modes) ** 2).sum(1) - (abs(own) ** 2).sum(1)
        remaining = time.diagonal(axis1=1, axis2=2).real - explained
        error = remaining.T @ abs(own.T) ** 2 + unseen
        return _Filter(
            seen.conj().astype(np.complex64),
            np.moveaxis(in_time, 0, 2).astype(np.complex64),
            own.T.astype(np.complex64),
            np.moveaxis(precision, 0, 2),
            np.maximum(error, 0).astype(np.float32),
        )

    def _chances(self, own: _Filter, seen: Array) -> Array:
        """Returns how likely each carrier offset is, (slots, offsets).

        `seen` has the modes' weights in the pilot symbols: (slots, antennas, pilot symbols, modes).
        """
        at = self._times[self._slot._pilot_symbols]
        pairs = np.einsum("napm,pqm,naqm->npq", seen.conj(), own.precision, seen)
        turns = np.exp(2j * np.pi * np.multiply.outer(np.subtract.outer(at, at), self._offsets))
        misfit = (pairs.reshape(len(seen), -1) @ turns.reshape(-1, len(self._offsets))).real
        chances = np.exp(misfit.min(1, keepdims=True) - misfit)
        return chances / chances.sum(1, keepdims=True)

    def _with_offset(self, own: _Filter, seen: Array) -> tuple[Array, Array, Array]:
        """Returns the modes' weights, the variance that the offset's doubt adds, and the offset."""
        chances, at = self._chances(own, seen), self._slot._pilot_symbols
        lags = np.subtract.outer(self._times, self._times[at])
        turns = rotations(np.multiply.outer(self._offsets, lags)).reshape(len(self._offsets), -1)
        mean_turns = (chances.astype(np.complex64) @ turns).reshape(len(seen), 1, *lags.shape)
        terms = own.in_time * seen[:, :, None]  # (slots, antennas, symbols, pilots, modes)
        weights = (terms * mean_turns[..., None]).sum(3)
        # The variance over the offsets is the mean square, less the square of the mean.
        between_pilots = mean_turns[:, :, None, at].swapaxes(3, 4)
        squares = (terms * (between_pilots @ terms.conj())).real.sum(3)
        doubt = np.maximum(squares - abs(weights) ** 2, 0).mean(1) @ abs(own.synthesis) ** 2
        return weights, doubt, chances @ self._offsets

    def estimate(self, y: Array, n0: float) -> Estimate:
        slot, has_offset = self._slot, self._offsets.any()
        if self._filters is None or self._filters[0] != n0:
            self._filters = n0, [self._filter(port, n0) for port in range(slot.ports)]
        filters = self._filters[1]
        gains = np.empty((len(y), slot.ports, *y.shape[1:]), np.complex64)
        error = np.repeat([[own.error for own in filters]], len(y) if has_offset else 1, axis=0)
        cfo = np.zeros((len(y), slot.ports))
        for port, own in enumerate(filters):
            seen = _at_pilots(slot, y, port)[0] @ own.analysis
            if has_offset:
                weights, doubt, cfo[:, port] = self._with_offset(own, seen)
                error[:, port] += doubt
            else:
                weights = (own.in_time * seen[:, :, None]).sum(3)
            rows = weights.reshape(-1, weights.shape[3])  # one large product is the quickest
            gains[:, port] = (rows @ own.synthesis).reshape(y.shape)
        return Estimate(gains, error, cfo if has_offset else None)
