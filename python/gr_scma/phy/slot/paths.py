"""A slot's fading as a sum of paths, each with a response over frequency and a Doppler shift."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from ..._util.checks import Array
from ..channels.channel import Channel
from ..channels.tdl import DelayLine

# TR 38.901, 7.7.2: the line of sight is shifted by this share of the largest Doppler shift.
DIRECT_DOPPLER = 0.7


def gaussian(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """Returns complex64 numbers of variance 1."""
    pairs = rng.standard_normal((*shape, 2), np.float32) * np.float32(math.sqrt(0.5))
    return pairs.view(np.complex64)[..., 0]


def rotations(cycles: Array) -> Array:
    """Returns exp(j·2π·cycles) as complex64. NumPy's real sines are far quicker than its exp."""
    angles = (2 * np.pi * (cycles - np.round(cycles))).astype(np.float32)
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1).view(np.complex64)[..., 0]


class Spread(NamedTuple):
    """How the power is shared, as an estimator knows it."""

    responses: Array
    """(paths, subcarriers). The gains are a sum of these, with uncorrelated weights of power 1."""
    shifts: Array
    """Doppler shifts in Hz."""
    shift_powers: Array
    """The share of the power at each of them."""
    longest_delay: float = 0.0
    """Each path comes later still, by a time that is uniform from 0 to this many seconds."""
    largest_shift: float = 0.0
    """Each shift is off by an amount that is uniform within ± this many Hz."""
    has_moving_sight: bool = False
    """Whether the last path is a line of sight, which alone has the last shift."""


class Paths(Protocol):
    """A gain is the sum, over paths and shifts, of amplitude · response · exp(j·2π·shift·t)."""

    responses: Array
    """Each path's, (paths, subcarriers)."""
    delays: Array
    """Each path's, in seconds."""
    shifts: Array
    """The Doppler shifts in Hz. Each path has an amplitude at each."""
    parts: Array
    """The part of the band that each subcarrier is in. Gains may jump from one to the next."""

    def amplitudes(self, rng: np.random.Generator, slots: int) -> Array:
        """Draws (slots, ports, antennas, shifts, paths)."""

    def spread(self, knows_profile: bool) -> Spread:
        """Without the profile, all delays and shifts up to the largest count as equally strong."""


class Echoes:
    """A tapped delay line, whose taps move by Clarke's model."""

    def __init__(
        self, line: DelayLine, shape: tuple[int, int], frequencies: Array, seconds: float
    ) -> None:
        """`shape` is the ports and the antennas, and `seconds` how long the slot lasts."""
        self._shape, self._doppler = shape, line.doppler
        self._direct = line.line_of_sight
        self.delays, powers = line.taps
        # J_n(x) dies out once n exceeds x by a few times its cube root, so with this many shifts
        # the correlation is J0 within about 1e-4.
        angle = 2 * math.pi * line.doppler * seconds
        self._scattered = math.ceil((angle + 4 * angle ** (1 / 3) + 2) / 2)
        self.shifts = line.doppler * np.cos(
            np.pi * (np.arange(self._scattered) + 0.5) / self._scattered
        )
        if self._direct:  # it is one more path, and one more shift
            self.delays, powers = np.append(self.delays, 0), np.append(powers, self._direct)
            self.shifts = np.append(self.shifts, DIRECT_DOPPLER * line.doppler)
        self.parts = np.zeros(len(frequencies), int)
        phases = rotations(-np.outer(self.delays, frequencies))
        self.responses = np.sqrt(powers, dtype=np.float32)[:, None] * phases

    def amplitudes(self, rng: np.random.Generator, slots: int) -> Array:
        drawn = gaussian(rng, (slots, *self._shape, len(self.shifts), len(self.delays)))
        drawn /= np.float32(math.sqrt(self._scattered))
        if self._direct:  # the last path alone has the last shift, and only its phase is random
            direct = np.exp(1j * np.angle(drawn[..., -1, -1]))
            drawn[..., -1, :] = drawn[..., -1] = 0
            drawn[..., -1, -1] = direct
        return drawn

    def spread(self, knows_profile: bool) -> Spread:
        if knows_profile:
            powers = np.full(len(self.shifts), (1 - self._direct) / self._scattered)
            powers[self._scattered :] = self._direct
            is_moving = bool(self._direct and self._doppler)
            return Spread(self.responses, self.shifts, powers, has_moving_sight=is_moving)
        flat = np.ones_like(self.responses[:1])
        return Spread(flat, np.zeros(1), np.ones(1), self.delays.max(), self._doppler)


class Subbands:
    """Any model but a delay line: a gain lasts the slot, and holds on one part of the band."""

    def __init__(self, channel: Channel, band: int, subcarriers: int) -> None:
        self._channel, parts = channel, channel.codebook.resources
        if channel.gain_layout == "none" or channel.arguments["flat"]:
            parts = 1
        # The parts follow the whole band, so that they don't depend on how much stays empty.
        covered = max(band // parts * parts, subcarriers)
        self.parts = np.arange(subcarriers) * parts // covered
        self.responses = (self.parts == np.arange(parts)[:, None]).astype(np.complex64)
        self.delays, self.shifts = np.zeros(parts), np.zeros(1)

    def amplitudes(self, rng: np.random.Generator, slots: int) -> Array:
        book, antennas = self._channel.codebook, self._channel.antennas
        silence = np.zeros((slots, book.users, book.resources), np.complex64)
        _, gains = self._channel.apply(silence, 1.0, rng=rng)
        if gains is None:
            return np.ones((slots, 1, antennas, 1, 1), np.complex64)
        by_port = gains.reshape(slots, -1, book.resources, antennas)[:, :, : len(self.delays)]
        return by_port.swapaxes(2, 3)[:, :, :, None]

    def spread(self, knows_profile: bool) -> Spread:
        responses, share = self.responses, self._channel._fading_model.line_of_sight
        if knows_profile and share:  # the line of sight is the same on all parts
            common = math.sqrt(share) * responses.sum(0)
            responses = np.vstack([math.sqrt(1 - share) * responses, common])
        if self._channel.arguments["gains"] is not None:
            given = self.amplitudes(np.random.default_rng(0), 1)
            responses = responses * np.sqrt(np.mean(abs(given) ** 2))
        return Spread(responses, self.shifts, np.ones(1))
