"""The channel codes that a frame can have."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._util.checks import Array
from .._util.spelling import option
from ..codebook import Codebook
from ..phy.codes.framed import FramedCode
from ..phy.codes.ldpc.code import LdpcCode
from ..phy.codes.turbo import TurboCode

DEFAULT_RATE = 0.5


class Uncoded:
    """Lays each user's word on the blocks as it is. `encode` is as `FramedCode`'s."""

    def __init__(self, codebook: Codebook, frame_bits: int, rate: float) -> None:
        if rate != DEFAULT_RATE:
            raise ValueError(f"{option('rate')} needs the turbo or the LDPC code")
        self._users, self._block_bits = codebook.users, codebook.bits_per_codeword
        self.frame_bits = frame_bits
        self.frame_blocks = math.ceil(frame_bits / self._block_bits)

    def encode(self, bits: Array) -> Array:
        spare = self.frame_blocks * self._block_bits - self.frame_bits
        padded = np.pad(bits, ((0, 0), (0, 0), (0, spare)))
        blocks = padded.reshape(-1, self._users, self.frame_blocks, self._block_bits)
        return blocks.swapaxes(1, 2).reshape(-1, self._users, self._block_bits)


Code = FramedCode | Uncoded


class CodeChoice(NamedTuple):
    build: Callable[[Codebook, int, float], Code]
    """Takes the codebook, a word's bits and the rate."""
    default_frame_bits: int
    outer_iterations: int | None = None
    """The receiver's default, where that is not the code's own."""


CODES = {
    "turbo": CodeChoice(TurboCode, default_frame_bits=2048, outer_iterations=4),
    "ldpc": CodeChoice(LdpcCode, default_frame_bits=2048),
    "none": CodeChoice(Uncoded, default_frame_bits=4096),
}
