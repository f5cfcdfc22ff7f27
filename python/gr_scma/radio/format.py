"""Where everything lies in a frame. Both ends must agree on this."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import _native
from .._util import checks
from .._util.checks import Array
from ..codebook import Codebook, CodebookLike, load_codebook
from ..phy.codes.turbo import TurboCode

MODES = ("downlink", "uplink", "polarized")
PREAMBLE_PERIODS = 3
DATA_RUN = 8
"""The most data symbols between pilots."""
MARGIN = 4
"""Delays that are estimated on each side of the prefix, for the tails of fractional ones."""


def known_bits(seed: int, *shape: int) -> Array:
    return _native.random_bits(seed, 0, math.prod(shape)).reshape(shape)


def _qpsk(seed: int, *shape: int) -> Array:
    return ((1.0 - 2 * known_bits(seed, *shape, 2)) @ np.array([1, 1j]) / math.sqrt(2)).astype(
        np.complex64
    )


@dataclass(frozen=True, eq=False)
class FrameFormat:
    """The settings that transmitter and receiver share.

    Args:
        mode: `downlink`, one transmitter for all users; `uplink`, one for each, on a shared time
            and frequency reference; or `polarized`, a Stokes codebook on two channels.
        fft_size: a power of two. Three quarters of the subcarriers are used.
        prefix: samples. It must cover the multipath and, on an uplink, the users' delays.
        code: `turbo` or `none`.
        frame_bits: of each user, with 112 for the header and the CRC. The default is 2048 with
            the code, and 4096 without.

    >>> FrameFormat("huawei").capacity
    242
    """

    codebook: CodebookLike = "opt-balanced"
    mode: str = "downlink"
    fft_size: int = 256
    prefix: int = 32
    code: str = "turbo"
    rate: float = 0.5
    frame_bits: int | None = None
    stokes_mapping: str = "root"

    def __post_init__(self) -> None:
        checks.choose("mode", self.mode, dict.fromkeys(MODES))
        if self.book.stokes != (self.mode == "polarized"):
            raise ValueError(
                "the polarized mode and a Stokes codebook, such as lei-3d, go together"
            )
        size = checks.integer("fft_size", self.fft_size, 64, 4096)
        if size & (size - 1):
            raise ValueError(f"fft_size must be a power of two, not {size}")
        checks.integer("the prefix", self.prefix, 4, min(size // 4, 256))
        if self.book.resources > size * 3 // 4:
            raise ValueError(f"{self.book.resources} resources need a larger fft_size than {size}")
        if checks.integer("frame_bits", self.word_bits, 120, 2**19) % 8:
            raise ValueError(f"frame_bits must be a multiple of 8, not {self.word_bits}")
        if self.code == "none" and self.rate != FrameFormat.rate:
            raise ValueError("a rate needs the turbo code")
        self.book.noise_variance(0, stokes_mapping=self.stokes_mapping)
        checks.integer("a frame's samples", self.length, 1, 2**22)

    def __str__(self) -> str:
        return f"{self.book}, {self.mode}"

    @cached_property
    def book(self) -> Codebook:
        return load_codebook(self.codebook).normalized()

    @property
    def word_bits(self) -> int:
        return (
            (4096 if self.code == "none" else 2048) if self.frame_bits is None else self.frame_bits
        )

    @property
    def capacity(self) -> int:
        """Payload bytes of a user in a frame."""
        return self.word_bits // 8 - 14

    @property
    def channels(self) -> int:
        """Sample streams: one for each polarization."""
        return 2 if self.mode == "polarized" else 1

    @property
    def length(self) -> int:
        """Samples in a frame, with a prefix's worth of silence at its end."""
        return self._body + self._symbols * (self.fft_size + self.prefix) + self.prefix

    @cached_property
    def _turbo(self) -> TurboCode | None:
        coded = checks.choose("code", self.code, {"turbo": True, "none": False})
        return TurboCode(self.book, self.word_bits, self.rate) if coded else None

    @property
    def _blocks(self) -> int:
        return (
            self._turbo.frame_blocks
            if self._turbo
            else math.ceil(self.word_bits / self.book.bits_per_codeword)
        )

    @property
    def _body(self) -> int:
        """Where the first symbol after the preamble starts."""
        return self.prefix + PREAMBLE_PERIODS * self.fft_size

    @cached_property
    def _carriers(self) -> Array:
        """Subcarrier numbers, rising, without 0."""
        count = self.fft_size * 3 // 4 // self.book.resources * self.book.resources
        numbers = np.arange(count) - count // 2
        return numbers + (numbers >= 0)

    @property
    def _ports(self) -> int:
        """Signals that each have their own channel, and so their own pilots."""
        return self.book.users if self.mode == "uplink" else self.channels

    @cached_property
    def _comb(self) -> tuple[int, int]:
        """The spacing of a port's pilots, close enough to tell all delays apart, and how many
        symbols that takes for all ports."""
        widest = self.fft_size // (self.prefix + 2 * MARGIN + 1)
        symbols = math.ceil(self._ports / min(widest, 8))
        return math.ceil(self._ports / symbols), symbols

    @cached_property
    def _data_symbols(self) -> Array:
        count = math.ceil(self._blocks * self.book.resources / len(self._carriers))
        runs = np.arange(count) * math.ceil(count / DATA_RUN) // count
        return np.arange(count) + (runs + 1) * self._comb[1]

    @property
    def _symbols(self) -> int:
        return int(self._data_symbols[-1]) + 1 + self._comb[1]

    @cached_property
    def _pilot_symbols(self) -> Array:
        """(ports, groups)"""
        groups = np.setdiff1d(np.arange(self._symbols), self._data_symbols).reshape(
            -1, self._comb[1]
        )
        return groups.T[np.arange(self._ports) // self._comb[0]]

    @cached_property
    def _pilot_mask(self) -> Array:
        """(ports, carriers)"""
        spacing = self._comb[0]
        return self._carriers % spacing == np.arange(self._ports)[:, None] % spacing

    @cached_property
    def _pilots(self) -> Array:
        """(ports, groups, carriers)"""
        return (
            _qpsk(1, self._pilot_symbols.shape[1], len(self._carriers)) * self._pilot_mask[:, None]
        )

    @cached_property
    def _preambles(self) -> Array:
        """(ports, carriers). Users' differ, so that they can't cancel each other."""
        return _qpsk(2, self._ports, len(self._carriers)) / np.float32(math.sqrt(self._ports))

    @cached_property
    def _cells(self) -> tuple[Array, Array]:
        """The symbol and the carrier of each (block, resource), with any spare blocks at the end.

        The band has K parts. A block has one cell in each, and moves on by a part each symbol.
        """
        resources = self.book.resources
        width = len(self._carriers) // resources
        row, place = np.divmod(np.arange(len(self._data_symbols) * width)[:, None], width)
        carriers = (np.arange(resources) + row) % resources * width + place
        return np.broadcast_to(self._data_symbols[row], carriers.shape), carriers

    @cached_property
    def _spins(self) -> Array:
        """A known phase for each cell. Without them, points with a mean, as Jones vectors have,
        would add up to one peak."""
        return _qpsk(3, *self._cells[1].shape)

    @cached_property
    def _scale(self) -> float:
        """Gives a data cell energy 1, with all users sending."""
        per_bit = self.book.noise_variance(0, stokes_mapping=self.stokes_mapping)
        return math.sqrt(self.book.resources / (per_bit * self.book.bits_per_block))
