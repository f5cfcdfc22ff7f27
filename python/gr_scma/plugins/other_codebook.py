"""A user's channel code on a codebook with another number of bits in a codeword."""

import math
from typing import Any

import numpy as np

from .._util.checks import Array
from ..codebook import Codebook
from ..phy.codes.adapter import native_code
from ..phy.codes.framed import has_own_receive
from ..phy.protocols import CodeLike
from .part import Part, pack


def _regroup(values: Array, blocks: int, new_blocks: int, new_bits: int) -> Array:
    """Deals each user's bits of a frame into new codewords, with zeros added or cut off."""
    users = values.shape[1]
    words = values.reshape(-1, blocks, *values.shape[1:]).swapaxes(1, 2)
    words = words.reshape(len(words), users, -1)[..., : new_blocks * new_bits]
    words = np.pad(words, ((0, 0), (0, 0), (0, new_blocks * new_bits - words.shape[2])))
    return (
        words.reshape(-1, users, new_blocks, new_bits).swapaxes(1, 2).reshape(-1, users, new_bits)
    )


class Regrouped:
    """A code that was made for `book`, with the same words in codewords of `bits` bits."""

    def __init__(self, code: CodeLike, book: Codebook, bits: int) -> None:
        self._code: Any = code
        self.frame_bits = code.frame_bits
        self._own = native_code(code, book).frame_blocks, book.bits_per_codeword
        self._new = math.ceil(math.prod(self._own) / bits), bits

    def _to_new(self, values: Any) -> Array:
        return _regroup(np.asarray(values), self._own[0], *self._new)

    def _to_own(self, values: Array) -> Array:
        return _regroup(values, self._new[0], *self._own)

    def encode(self, bits: Array) -> Array:
        return self._to_new(self._code.encode(bits))

    def decode(self, llrs: Array) -> Array:
        return self._code.decode(self._to_own(llrs))

    @property
    def extrinsic(self) -> Any:
        """It is missing if the code's own is, which is how the feedback loop tells."""
        own = self._code.extrinsic
        return lambda llrs: self._to_new(own(self._to_own(llrs)))


def for_other_codebook(code: Part, book: Codebook, other: Codebook, rate: float) -> Part | None:
    """A code that was made for `book`, on the `other` at this rate. None if it can't be that."""
    if code.remake:
        try:
            remade = code.remake(other, rate)
            native_code(remade, other)
        except ValueError:  # such as a rate that it doesn't have
            pass
        else:
            return pack(remade, code.name)
    own = code.make()
    own_rate = own.frame_bits / (native_code(own, book).frame_blocks * book.bits_per_codeword)
    if not math.isclose(rate, own_rate) or has_own_receive(own):
        return None
    return pack(Regrouped(own, book, other.bits_per_codeword), code.name)
