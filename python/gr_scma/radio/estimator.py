"""From a frame's pilots to its channels, their drift, and the noise."""

from typing import NamedTuple

import numpy as np

from .._util.checks import Array
from . import kernels
from .format import MARGIN, FrameFormat


class Estimate(NamedTuple):
    responses: Array
    """(ports, channels, carriers). A silent port's are zero."""
    turns: Array
    """(ports, symbols): unit phasors."""
    slip: float
    """How much later, in samples, each symbol arrives than the last."""
    noise: float
    coherence: float
    """The share of the power that repeats from one group of pilots to the next."""
    active: Array
    profile: Array
    """Power at each delay, from -MARGIN on."""


def phasors(angles: Array) -> Array:
    result = np.empty(angles.shape, np.complex64)
    single = angles.astype(np.float32)
    result.real, result.imag = np.cos(single), np.sin(single)
    return result


def _power(values: Array) -> Array:
    return values.real**2 + values.imag**2


class Estimator:
    def __init__(self, format: FrameFormat) -> None:
        self._format, mask = format, format._pilot_mask
        # Each port's own carriers, padded to one length with some that have no pilot.
        self._own = np.argsort(~mask, axis=1, kind="stable")[:, : mask.sum(1).max()]
        self._known = np.take_along_axis(format._pilots, self._own[:, None], 2).conj()[:, :, None]
        rows = format._pilot_symbols[..., None] + format._symbols * np.arange(format.channels)
        self._places = rows[..., None] * mask.shape[1] + self._own[:, None, None]
        self._carriers = format._carriers[self._own]
        self._times = np.ascontiguousarray(format._pilot_symbols - format._symbols / 2)
        self._counts = mask.sum(1)
        radians = 2 * np.pi * format._carriers / format.fft_size
        delays = np.arange(-MARGIN, format.prefix + MARGIN + 1)
        self._basis = np.exp(-1j * np.outer(radians, delays))
        own = self._basis[self._own] * np.take_along_axis(mask, self._own, 1)[..., None]
        self._adjoint = own.conj().swapaxes(1, 2)
        self._blur = sum(np.eye(len(delays), k=k) for k in (-1, 0, 0, 1)) / (4 * format.channels)
        self._gram = self._adjoint @ own
        self._rough = np.linalg.inv(
            self._gram + 0.02 * self._counts[:, None, None] * np.eye(len(delays))
        )

    def _smooth(self, means: Array, noise: float) -> Array:
        """Delay taps, (ports, delays, channels), by LMMSE on the profile that the pilots show."""
        matched = self._adjoint @ means.swapaxes(1, 2)
        profile = _power(self._rough @ matched).sum(2) @ self._blur
        floor = noise / self._counts[:, None]
        prior = np.maximum(
            profile - 1.5 * floor, 0.02 * floor + 1e-4 * profile.max(1, keepdims=True)
        )
        loaded = self._gram.copy()
        np.einsum("pdd->pd", loaded)[:] += noise / prior
        return np.linalg.solve(loaded, matched)

    def __call__(self, grid: Array) -> Estimate:
        """`grid` is (channels, symbols, carriers), at a mean power of 1."""
        form = self._format
        seen = np.ascontiguousarray(grid.take(self._places) * self._known)
        means, phases, slope, residue = kernels.track(seen, self._carriers, self._times)
        groups, slip = phases.shape[1], slope * form.fft_size / (2 * np.pi)
        freedom = (groups - 1) * (self._counts.sum() * len(grid) - form._ports / 2)
        noise = max(float(residue / freedom), 1e-5)

        strengths = _power(means).sum((1, 2)) / self._counts / len(grid)
        coherence = float(strengths.mean()) - noise / groups
        # Aligning the groups lifts even a silent port, the more so the more groups there are.
        aligned_noise = 1 + (10 + 2 * groups) / np.sqrt(self._counts.min())
        active = strengths > max(noise / groups * aligned_noise, strengths.max() / 1000)
        active |= form.mode != "uplink"
        taps = self._smooth(means, noise / groups) * active[:, None, None]
        responses = (self._basis @ taps).swapaxes(1, 2).astype(np.complex64)
        symbols = np.arange(form._symbols)
        angles = np.array(
            [np.interp(symbols, t, p) for t, p in zip(form._pilot_symbols, phases, strict=True)]
        )
        return Estimate(
            responses, phasors(angles), slip, noise, coherence, active, _power(taps).sum((0, 2))
        )
