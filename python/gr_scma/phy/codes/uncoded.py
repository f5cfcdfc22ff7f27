"""Words that are sent as they are, in the framing of a code."""

import math

import numpy as np

from ..._util.checks import Array
from ...codebook import Codebook


class Uncoded:
    """Lays each user's word on the blocks as it is. Its methods are as `FramedCode`'s."""

    def __init__(self, codebook: Codebook, frame_bits: int) -> None:
        self._users, self._block_bits = codebook.users, codebook.bits_per_codeword
        self.frame_bits = frame_bits
        self.frame_blocks = math.ceil(frame_bits / self._block_bits)

    def encode(self, bits: Array) -> Array:
        spare = self.frame_blocks * self._block_bits - self.frame_bits
        padded = np.pad(bits, ((0, 0), (0, 0), (0, spare)))
        blocks = padded.reshape(-1, self._users, self.frame_blocks, self._block_bits)
        return blocks.swapaxes(1, 2).reshape(-1, self._users, self._block_bits)

    def decode(self, llrs: Array) -> Array:
        frames = llrs.reshape(-1, self.frame_blocks, self._users, self._block_bits).swapaxes(1, 2)
        return frames.reshape(len(frames), self._users, -1)[..., : self.frame_bits]
