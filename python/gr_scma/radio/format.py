"""The settings of a frame. Both ends must agree on them."""

import math
from dataclasses import dataclass
from functools import cached_property

from .._util import checks
from .._util.spelling import option
from ..codebook import Codebook, CodebookLike, load_codebook
from . import words
from .codes import CODES, DEFAULT_RATE, Code
from .grid import USED_SHARE, ResourceGrid

MODES = ("downlink", "uplink", "polarized")
SHORTEST_WORD = 8 * (words.OVERHEAD_BYTES + 1)
LONGEST_WORD = 2**19
"""Bits. The header counts a payload's bytes in 16 bits."""
LONGEST_FRAME = 2**22
"""Samples. The receiver holds a whole frame, several times over."""


@dataclass(frozen=True, eq=False)
class FrameFormat:
    """The settings that transmitter and receiver share.

    Args:
        mode: `downlink`, one transmitter for all users; `uplink`, one for each, steered or on a
            shared reference; or `polarized`, a Stokes codebook on two channels.
        fft_size: a power of two. Three quarters of the subcarriers are used.
        prefix: samples. It must cover the multipath and, on an uplink, the users' delays.
        code: `turbo`, `ldpc` or `none`.
        frame_bits: of each user, with 112 for the header and the CRC. The default is 2048 with
            a code, and 4096 without.

    >>> FrameFormat("huawei").capacity
    242
    """

    codebook: CodebookLike = "opt-balanced"
    mode: str = "downlink"
    fft_size: int = 256
    prefix: int = 32
    code: str = "turbo"
    rate: float = DEFAULT_RATE
    frame_bits: int | None = None
    stokes_mapping: str = "root"

    def __post_init__(self) -> None:
        checks.choose("mode", self.mode, dict.fromkeys(MODES))
        if self.book.stokes != (self.mode == "polarized"):
            raise ValueError(
                f"{option('mode', 'polarized')} and a Stokes codebook, such as lei-3d, go together"
            )
        size = checks.integer(option("fft_size"), self.fft_size, 64, 4096)
        if size & (size - 1):
            raise ValueError(f"{option('fft_size')} must be a power of two, not {size}")
        checks.integer(option("prefix"), self.prefix, 4, min(size // 4, 256))
        if self.book.resources > size * USED_SHARE:
            raise ValueError(
                f"{self.book.resources} resources need a larger {option('fft_size')} than {size}"
            )
        if checks.integer(option("frame_bits"), self.word_bits, SHORTEST_WORD, LONGEST_WORD) % 8:
            raise ValueError(
                f"{option('frame_bits')} must be a multiple of 8, not {self.word_bits}"
            )
        checks.integer("a frame's samples", self.length, 1, LONGEST_FRAME)

    def __str__(self) -> str:
        return f"{self.book}, {self.mode}"

    @cached_property
    def book(self) -> Codebook:
        return load_codebook(self.codebook).normalized()

    @property
    def word_bits(self) -> int:
        if self.frame_bits is None:
            return checks.choose("code", self.code, CODES).default_frame_bits
        return self.frame_bits

    @property
    def capacity(self) -> int:
        """Payload bytes of a user in a frame."""
        return self.word_bits // 8 - words.OVERHEAD_BYTES

    @property
    def channels(self) -> int:
        """Sample streams: one for each polarization."""
        return 2 if self.mode == "polarized" else 1

    @property
    def length(self) -> int:
        """Samples in a frame, with a prefix's worth of silence at its end."""
        return self._grid.frame_samples

    @cached_property
    def _code(self) -> Code:
        return checks.choose("code", self.code, CODES).build(self.book, self.word_bits, self.rate)

    @cached_property
    def _grid(self) -> ResourceGrid:
        book = self.book
        # At an Eb/N0 of 0 dB, N0 is a bit's energy.
        bit_energy = book.noise_variance(0, stokes_mapping=self.stokes_mapping)
        return ResourceGrid(
            fft_size=self.fft_size,
            prefix=self.prefix,
            resources=book.resources,
            blocks=self._code.frame_blocks,
            ports=book.users if self.mode == "uplink" else self.channels,
            channels=self.channels,
            data_scale=math.sqrt(book.resources / (bit_energy * book.bits_per_block)),
        )


# These two are functions because a method would be part of FrameFormat's public interface.
def resource_grid(format: FrameFormat) -> ResourceGrid:
    return format._grid


def channel_code(format: FrameFormat) -> Code:
    return format._code
