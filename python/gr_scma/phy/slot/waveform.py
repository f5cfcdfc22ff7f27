"""The OFDM waveform of a slot: IFFT, clipping, prefix, moving paths, oscillators, and FFT."""

import importlib
import math
from dataclasses import dataclass
from types import ModuleType

import numpy as np

from ..._util import checks
from ..._util.checks import Array
from ..._util.spelling import option
from .layout import Slot
from .paths import Paths, rotations

PREFIX_SHARE = 14  # a symbol lasts so many prefixes, without its own
OVERSAMPLING = 1.5  # at least. Leakage and clipping spill beyond the used subcarriers


def _fft() -> ModuleType:
    """SciPy's FFT keeps complex64. It takes a while to load, so only a waveform loads it."""
    return importlib.import_module("scipy.fft")


def bussgang_gain(peak: float) -> float:
    """Returns the gain of a Gaussian signal whose power is clipped at `peak` times its mean."""
    return 1 - math.exp(-peak) + math.sqrt(math.pi * peak) / 2 * math.erfc(math.sqrt(peak))


@dataclass(frozen=True)
class Impairments:
    """What real transmitters do wrong. `SlotChannel` describes the fields."""

    cfo: float = 0.0
    timing_offset: float = 0.0
    phase_noise: float = 0.0
    clip_db: float | None = None

    def check(self, spacing: float) -> None:
        if not abs(checks.finite(option("cfo"), self.cfo)) <= spacing / 2:
            raise ValueError(
                f"{option('cfo')} is in Hz, and must be within half the spacing of {spacing:g} Hz"
            )
        if not abs(checks.finite(option("timing_offset"), self.timing_offset)) <= 0.5 / spacing:
            raise ValueError(
                f"{option('timing_offset')} is in seconds, such as 1e-6, and must be within half "
                f"a symbol, {0.5 / spacing:.3g}"
            )
        if not 0 <= checks.finite(option("phase_noise"), self.phase_noise) <= spacing:
            raise ValueError(
                f"{option('phase_noise')} is a linewidth in Hz, from 0 to the spacing of "
                f"{spacing:g}"
            )
        if self.clip_db is not None and not -10 <= checks.finite("clip_db", self.clip_db) <= 100:
            raise ValueError(f"{option('clip_db')} must be from -10 to 100 dB")


class Waveform:
    """Carries a slot's cells as samples.

    A delay is a phase ramp before the IFFT, so it needn't be a whole number of samples. Only the
    place where one symbol gives way to the next is rounded to a sample.
    """

    def __init__(self, slot: Slot, paths: Paths, spacing: float, impairments: Impairments) -> None:
        self._slot, self._paths, self._faults = slot, paths, impairments
        self._prefix = _fft().next_fast_len(math.ceil(OVERSAMPLING * slot._band / PREFIX_SHARE))
        self._size = PREFIX_SHARE * self._prefix
        self._rate = self._size * spacing
        self._numbers = np.arange(slot.subcarriers) - slot._band // 2
        starts = (self._size + self._prefix) * np.arange(slot.symbols)
        # The times of the samples that the FFT takes, from the middle of the first symbol.
        self._times = (starts[:, None] + np.arange(self._size) - (self._size - 1) / 2) / self._rate
        self._turns = rotations(np.multiply.outer(paths.shifts, self._times))

    def _modulate(self, cells: Array) -> Array:
        bins = np.zeros((*cells.shape[:-1], self._size), np.complex64)
        below = np.count_nonzero(self._numbers < 0)
        bins[..., : len(self._numbers) - below] = cells[..., below:]
        bins[..., self._numbers[0] :][..., :below] = cells[..., :below]
        return _fft().ifft(bins, norm="ortho", overwrite_x=True)

    def _demodulate(self, samples: Array) -> Array:
        return _fft().fft(samples, norm="ortho")[..., self._numbers]

    def _clipped(self, cells: Array) -> tuple[Array, Array]:
        """Returns the cells as they leave the amplifier and its filter, and each port's gain."""
        if self._faults.clip_db is None:
            return cells, np.ones((*cells.shape[:2], 1, 1), np.float32)
        samples, energies = self._modulate(cells), self._slot._data_energy.sum(2).max(1)
        limits = np.sqrt(10 ** (self._faults.clip_db / 10) * energies / self._size)[:, None, None]
        clipped = self._demodulate(samples * (limits / np.maximum(abs(samples), limits)))
        # Bussgang's gain: what remains beside it is uncorrelated with the signal.
        kept = (clipped * cells.conj()).real.sum((2, 3), keepdims=True)
        return clipped, kept / np.maximum((abs(cells) ** 2).sum((2, 3), keepdims=True), 1e-30)

    def _oscillators(self, shares: Array, rng: np.random.Generator) -> Array:
        """Each port's carrier beside the receiver's, (slots, ports, symbols, samples)."""
        cycles = np.multiply.outer(self._faults.cfo * shares, self._times)
        if self._faults.phase_noise:
            # A Lorentzian line of this width is a random walk of the phase, through prefixes too.
            shape = (*shares.shape, self._slot.symbols, self._prefix + self._size)
            step = math.sqrt(self._faults.phase_noise / (2 * math.pi * self._rate))
            walk = rng.standard_normal(shape, np.float32).reshape(*shares.shape, -1).cumsum(2)
            cycles += step * walk.reshape(shape)[..., self._prefix :]
        return rotations(cycles)

    def _groups(self) -> list[tuple[Array, int | None]]:
        """The paths of each whole number of samples of delay, or all with None if none is late."""
        delays, offset = self._paths.delays * self._rate, self._faults.timing_offset * self._rate
        if offset >= 0 and delays.max() + offset <= self._prefix:
            return [(np.ones(len(delays), bool), None)]
        whole = np.round(delays).astype(int)
        return [(whole == each, int(each)) for each in np.unique(whole)]

    def _arrival(self, cells: Array, late: Array | None) -> Array:
        """The samples that the FFT takes, of symbols that come `late` by whole samples.

        `cells` have the phases of that delay already. While it is within the prefix, those are all
        that it does. The slot's neighbours are taken to be copies of it.
        """
        if late is None:
            return self._modulate(cells)
        size, prefix = self._size, self._prefix
        bodies = self._modulate(cells * rotations(late * self._numbers / size))
        stream = np.concatenate([bodies[..., -prefix:], bodies], axis=-1)
        stream = stream.reshape(*stream.shape[:-2], -1)
        taken = np.arange(stream.shape[-1]).reshape(-1, prefix + size)[:, prefix:].ravel()
        places = (taken - late[..., 0]) % stream.shape[-1]
        return np.take_along_axis(stream, places, axis=-1).reshape(bodies.shape)

    def carry(
        self, cells: Array, amplitudes: Array, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """Returns the received cells without noise, and each cell's gain from itself."""
        slots, ports = cells.shape[:2]
        # On a downlink there is one pair of clocks, with the offsets as given.
        carrier, timing = np.ones((2, slots, ports))
        if self._slot.uplink:
            carrier, timing = rng.uniform(-1, 1, (slots, ports)), rng.random((slots, ports))
        offsets = (self._faults.timing_offset * self._rate * timing)[:, :, None, None, None]
        ramps = rotations(-offsets * self._numbers / self._size)
        oscillators = self._oscillators(carrier, rng)
        cells, attenuation = self._clipped(cells)

        samples, responses = np.zeros((), np.complex64), np.zeros((), np.complex64)
        for paths, delay in self._groups():
            own = amplitudes[..., paths] @ self._paths.responses[paths] * ramps
            late = None if delay is None else delay + np.round(offsets).astype(int)
            for shift, turn in enumerate(self._turns):
                arrived = self._arrival(cells[:, :, None] * own[..., shift, None, :], late)
                samples = samples + (arrived * turn if self._paths.shifts[shift] else arrived)
            if late is not None:  # some of the FFT's samples belong to a neighbouring symbol
                missed = np.clip(np.maximum(late - self._prefix, -late) / self._size, 0, 1)
                own = own * (1 - missed).astype(np.float32)
            responses = responses + own
        y = self._demodulate((samples * oscillators[:, :, None]).sum(1))
        # A cell's gain has the mean, over its symbol, of what the oscillator and each shift do.
        mean_turns = np.einsum("npts,qts->nptq", oscillators, self._turns) / np.float32(self._size)
        return y, (attenuation * mean_turns)[:, :, None] @ responses
