"""What happens to a slot's cells on the way."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._util import checks
from ..._util.checks import Array
from ..._util.spelling import option
from ...codebook import Codebook
from ..channels.channel import MODELS, Channel, RangeWarning
from ..channels.tdl import SYMBOL_LENGTH, DelayLine
from ..transmitter import encode, fresh_seed, random_bits
from .layout import Slot
from .paths import Echoes, Paths, Subbands, gaussian, rotations
from .waveform import Impairments, Waveform, bussgang_gain

# The leakage is measured on about so many cells, which gives it within about a tenth.
LEAKAGE_CELLS, LEAST_LEAKAGE_SLOTS = 64_000, 4
# The last echoes do little harm if they have only this share of the power in all.
HARMLESS_POWER = 0.01
# Nor does a shift that turns the gains less than this in a slot: the error is below -35 dB.
HARMLESS_CYCLES = 0.01
# Nor does an estimate that is too large or too small by this share: the error is -30 dB.
HARMLESS_BIAS = 0.03


class SlotChannel:
    """The channel of a `Slot`: fading and noise on each cell, or on the true OFDM waveform.

    The fading is drawn anew for each slot. With `tdl` it varies over the subcarriers and symbols.
    With any other model a gain lasts the slot, and holds on one of K parts of the band.

    Each impairment runs the waveform, where subcarriers leak into each other. On an uplink each
    user draws its own offsets for each slot, up to those given. A downlink has them as given.

    Args:
        slot: the `Slot`.
        model: as for `Channel`, such as `tdl-uplink`. It must be of the slot's direction, and
            `awgn` is a downlink.
        spacing: between the subcarriers, in Hz. A symbol's prefix lasts 1/14 of its inverse.
        cfo: the carrier frequency offset in Hz. An uplink user's is uniform within ± this.
        timing_offset: how late a signal arrives, in seconds, or if negative how early. An uplink
            user's is uniform from 0 to this.
        phase_noise: the linewidth in Hz of each transmitter's oscillator, at half its peak power.
            The phase then walks at random, with a variance of 2π times this in a second.
        clip_db: how far a transmitter's peak power may exceed its mean, in dB. None is no limit.
        waveform: run the waveform even without an impairment, so that taps move within a symbol,
            and echoes may outlast the prefix.
        bands: the number of parts of the band that fade apart, if it is not K. `tdl` has none.
        options: the fading's, as `Channel` takes them: such as `antennas`, `profile`, `doppler`
            in Hz, or `flat`.

    >>> from gr_scma import Slot
    >>> slot = Slot("huawei")
    >>> channel = SlotChannel(slot, "tdl-uplink", antennas=2, cfo=300)
    >>> cells = slot.fill(np.zeros((slot.blocks, 6, 4)))
    >>> y, gains = channel.apply(cells, n0=0.1, rng=np.random.default_rng(1))
    >>> y.shape, gains.shape
    ((1, 2, 14, 72), (1, 6, 2, 14, 72))
    """

    def __init__(
        self,
        slot: Slot,
        model: str = "tdl-uplink",
        *,
        spacing: float = DelayLine.spacing,
        cfo: float = 0.0,
        timing_offset: float = 0.0,
        phase_noise: float = 0.0,
        clip_db: float | None = None,
        waveform: bool = False,
        bands: int | None = None,
        **options: Any,
    ) -> None:
        self.slot = slot
        """The `Slot` that it carries."""
        kind = checks.choose("channel", model, MODELS)
        if (kind.gain_layout == "per-user") != slot.uplink:
            raise ValueError(
                f"the slot is {'an up' if slot.uplink else 'a down'}link, and {model} is not: "
                f"choose another channel, or make the slot with uplink={not slot.uplink}"
            )
        for name in options.keys() & {"coherence", "subcarriers", "mapping", "estimation_error"}:
            raise ValueError(f"in a slot, {name} follows from the slot and its estimator")
        if not checks.finite(option("spacing"), spacing) > 0:
            raise ValueError(f"spacing is in Hz, and must be positive, not {spacing:g}")
        self._faults = Impairments(cfo, timing_offset, phase_noise, clip_db)
        self._faults.check(spacing)
        self._times = np.arange(slot.symbols) * SYMBOL_LENGTH / spacing
        self._spacing = spacing
        self._frequencies = (np.arange(slot.subcarriers) - slot._band // 2) * spacing
        parts = slot.codebook.resources if bands is None else bands
        shape = (slot.codebook.users, checks.integer("bands", parts, 1, slot._band))
        if kind.fading is DelayLine:
            options |= {"spacing": spacing, "coherence": slot.symbols}
        # It checks the options and draws the gains. Its codebook has a resource for each part.
        self._fading = Channel(Codebook(np.ones((*shape, 1)) * [1, -1]), model, **options)
        self._paths = self._make_paths()
        self._waveform = None
        if waveform or self._faults != Impairments():
            self._waveform = Waveform(slot, self._paths, spacing, self._faults)

    def _make_paths(self) -> Paths:
        slot, line = self.slot, self._fading._fading_model
        if not isinstance(line, DelayLine):
            return Subbands(self._fading, slot._band, slot.subcarriers)
        seconds = slot.symbols * SYMBOL_LENGTH / self._spacing
        return Echoes(line, (slot.ports, self.antennas), self._frequencies, seconds)

    @property
    def antennas(self) -> int:
        """How many the receiver has."""
        return self._fading.antennas

    def _carry(
        self, cells: Array, amplitudes: Array, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """Returns the received cells without noise, and the gains."""
        if self._waveform:
            return self._waveform.carry(cells, amplitudes, rng)
        turns = rotations(np.outer(self._times, self._paths.shifts))
        responses = amplitudes.reshape(-1, amplitudes.shape[-1]) @ self._paths.responses
        responses = responses.reshape(*amplitudes.shape[:-1], -1)
        if self._paths.shifts.any():
            gains = turns @ responses
        else:
            gains = responses.sum(3, keepdims=True).repeat(len(turns), axis=3)
        return (gains * cells[:, :, None]).sum(1), gains

    def apply(
        self, cells: ArrayLike, n0: float, *, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """Sends slots through the channel.

        Args:
            cells: (slots, ports, symbols, subcarriers), as `Slot.fill` gives them.
            n0: the variance of the complex noise on one cell: see `Slot.noise_variance`.
            rng: a NumPy generator. Each call draws fresh fading, offsets and noise from it.

        Returns:
            The pair `y, gains`, both complex64. The received cells `y` are (slots, antennas,
            symbols, subcarriers). The true gains are (slots, ports, antennas, symbols,
            subcarriers), with the offsets' phases and without their leakage.
        """
        cells = checks.shaped("cells", cells, np.complex64, ("slots", *self.slot.pilots.shape))
        if not checks.finite("n0", n0) >= 0:
            raise ValueError(f"the noise variance n0 must not be negative, and is {n0:g}")
        for caution in self._cautions(n0):
            warnings.warn(caution, RangeWarning, stacklevel=2)
        # Each has its own numbers, so that links which differ in one meet the same of the others.
        fading, noise, faults = (np.random.default_rng(fresh_seed(rng)) for _ in range(3))
        y, gains = self._carry(cells, self._paths.amplitudes(fading, len(cells)), faults)
        return y + np.float32(np.sqrt(n0)) * gaussian(noise, y.shape), gains

    @cached_property
    def leakage(self) -> float:
        """The power that the waveform's gains don't explain, over the power that they do.

        It is the mean over the data cells, and 0 without the waveform.
        """
        if not self._waveform:
            return 0.0
        slot, rng = self.slot, np.random.default_rng(0)
        slots = max(LEAKAGE_CELLS // (slot.symbols * slot.subcarriers), LEAST_LEAKAGE_SLOTS)
        cells = slot.fill(encode(slot.codebook, random_bits(slot.codebook, slots * slot.blocks)))
        y, gains = self._carry(cells, self._paths.amplitudes(rng, slots), rng)
        explained = (gains * cells[:, :, None]).sum(1)
        leaked, kept = (abs(slot._gather(each)) ** 2 for each in (y - explained, explained))
        return float(leaked.mean(dtype=float) / kept.mean(dtype=float)) if kept.any() else 0.0

    def _cautions(self, n0: float) -> list[str]:
        """What the grid leaves out, if that would matter beside this noise variance."""
        line, book = self._fading._fading_model, self.slot.codebook
        if self._waveform or not isinstance(line, DelayLine) or not n0:
            return []
        caution = line.leakage_caution("the grid", book.energy * book.users / book.resources / n0)
        return [f"{caution}. Give {option('waveform')}"] if caution else []

    def _pilot_cautions(self) -> list[str]:
        """What the slot's pilots can't show."""
        cautions = (
            self._shift_caution(),
            self._delay_caution(),
            self._band_caution(),
            self._clip_caution(),
        )
        return [caution for caution in cautions if caution]

    def _shift_caution(self) -> str | None:
        """By the sampling theorem, pilots that are T apart show shifts up to 1 / 2T."""
        gaps = np.diff(self._times[self.slot._pilot_symbols])
        shift = abs(self._faults.cfo) + self._fading.arguments.get("doppler", 0)
        limit = 0.5 / gaps.max() if len(gaps) else 0
        if shift <= limit or shift * self._times[-1] < HARMLESS_CYCLES:
            return None
        shown = f"only up to {limit:.0f} Hz" if limit else "none"
        return (
            f"the carrier and Doppler shifts reach {shift:.0f} Hz, and the pilots can show "
            f"{shown}. Raise {option('pilot_symbols')}"
        )

    def _delay_caution(self) -> str | None:
        """Likewise, pilots that are F apart tell delays apart within 1 / F."""
        order = np.argsort(self._paths.delays)
        arrived = (abs(self._paths.responses[order]) ** 2).mean(1).cumsum()
        last = order[np.searchsorted(arrived, (1 - HARMLESS_POWER) * arrived[-1])]
        span = self._paths.delays[last] + abs(self._faults.timing_offset)
        comb = 1 if self.slot._has_own_bands else self.slot.ports
        if span * comb * self._spacing <= 1:
            return None
        return (
            f"the delays span {span * 1e6:.3g} µs, and pilots that are {comb} subcarriers apart "
            f"can show only {1e6 / (comb * self._spacing):.3g} µs. Use a smaller "
            f"{option('spacing')}, or fewer users"
        )

    def _band_caution(self) -> str | None:
        """Where parts of the band fade apart, a port needs a pilot on each part that it uses."""
        slot, parts = self.slot, self._paths.parts[:, None] == np.unique(self._paths.parts)
        is_unseen = (slot._data_energy.any(1) @ parts) & ~(slot._pilot_mask @ parts)
        if not is_unseen.any():
            return None
        return (
            f"the band fades in {parts.shape[1]} parts, and some users have no pilot on a part "
            "that they send on. Use more resource blocks"
        )

    def _clip_caution(self) -> str | None:
        """Pilots of another power than the data get another gain from the amplifier."""
        if self._faults.clip_db is None:
            return None
        peak = 10 ** (self._faults.clip_db / 10)
        change = bussgang_gain(peak / self.slot._boost) / bussgang_gain(peak) - 1
        if abs(change) <= HARMLESS_BIAS:
            return None
        return (
            f"clipping changes the pilots' gain by {change:+.0%} beside the data's, and the "
            f"estimate is wrong by as much. Raise {option('clip_db')}, or bring "
            f"{option('pilot_boost_db')} nearer to 0"
        )
