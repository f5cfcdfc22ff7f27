"""The settings of a frame. Both ends must agree on them."""

import math
from dataclasses import dataclass
from functools import cached_property

from .._util import checks
from .._util.spelling import option
from ..codebook import Codebook, CodebookLike, load_codebook
from . import words
from .codes import CODES, DEFAULT_RATE, Code
from .grid import USED_SHARE, FrameGrid, frame_grid

MODES = ("downlink", "uplink", "polarized")
SHORTEST_WORD = 8 * (words.OVERHEAD_BYTES + 1)
LONGEST_WORD = 2**19
"""Bits. The header counts a payload's bytes in 16 bits."""
LONGEST_FRAME = 2**22
"""Samples. The receiver holds a whole frame, several times over."""


@dataclass(frozen=True, eq=False)
class FrameFormat:
    """The settings that a transmitter and its receiver must share.

    The modem sends *frames*. A frame is a preamble, by which the receiver finds it, and then OFDM
    symbols that carry one *word* of bits from each user. A word has a header, part of the user's
    message, and a checksum (CRC).

    >>> FrameFormat("huawei").capacity
    242
    """

    codebook: CodebookLike = "opt-balanced"
    """A `Codebook`, a built-in one's name, or a file."""
    mode: str = "downlink"
    """`downlink`, with one transmitter for all users; `uplink`, with one for each user, steered or
    on a shared reference; or `polarized`, with a Stokes codebook on two streams of samples."""
    fft_size: int = 256
    """Samples in an OFDM symbol without its prefix, and so its subcarriers: a power of two from 64
    to 4096. Three quarters of the subcarriers are used."""
    prefix: int = 32
    """Samples in each symbol's cyclic prefix, from 4 to a quarter of `fft_size`, and at most 256.
    It must be longer than the channel's echoes and, on an uplink, the users' delays."""
    code: str = "turbo"
    """The channel code, which corrects errors: `turbo`, `ldpc` or `none`."""
    rate: float = DEFAULT_RATE
    """Of the channel code: a word's bits over the bits that are sent for it."""
    frame_bits: int | None = None
    """Bits in each user's word, with 112 for the header and the CRC: a multiple of 8. None means
    2048 with a code, and 4096 without."""
    stokes_mapping: str = "root"
    """In the polarized mode, how Stokes vectors become waves: `root` or `printed`, as for
    `to_jones`."""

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
        """The codebook, loaded and scaled to a mean codeword energy of 1."""
        return load_codebook(self.codebook).normalized()

    @property
    def word_bits(self) -> int:
        """Bits in each user's word: `frame_bits`, or else the code's default."""
        if self.frame_bits is None:
            return checks.choose("code", self.code, CODES).default_frame_bits
        return self.frame_bits

    @property
    def capacity(self) -> int:
        """Bytes of one user's message that fit in a frame."""
        return self.word_bits // 8 - words.OVERHEAD_BYTES

    @property
    def channels(self) -> int:
        """Streams of samples: 2 in the polarized mode, and else 1."""
        return 2 if self.mode == "polarized" else 1

    @property
    def length(self) -> int:
        """Samples in a frame, with a prefix's worth of silence at its end. Divide it by the sample
        rate to get seconds."""
        return self._grid.frame_samples

    @cached_property
    def _code(self) -> Code:
        return checks.choose("code", self.code, CODES).build(self.book, self.word_bits, self.rate)

    @cached_property
    def _grid(self) -> FrameGrid:
        book = self.book
        # At an Eb/N0 of 0 dB, N0 is a bit's energy.
        bit_energy = book.noise_variance(0, stokes_mapping=self.stokes_mapping)
        return frame_grid(
            fft_size=int(self.fft_size),
            prefix=int(self.prefix),
            resources=book.resources,
            blocks=self._code.frame_blocks,
            ports=book.users if self.mode == "uplink" else self.channels,
            antennas=self.channels,
            data_scale=math.sqrt(book.resources / (bit_energy * book.bits_per_block)),
        )


# These two are functions because a method would be part of FrameFormat's public interface.
def resource_grid(format: FrameFormat) -> FrameGrid:
    return format._grid


def channel_code(format: FrameFormat) -> Code:
    return format._code
