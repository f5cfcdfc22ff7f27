"""Any channel code, as the C++ blocks and the feedback loop take it."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from ... import _native
from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook
from .. import protocols
from ..protocols import CodeLike, NativePart, PartError

# A user's code gets about so many blocks in a call: enough to hide Python's overhead.
BATCH_BLOCKS = 4096


class NativeCode(NativePart, ABC):
    """A code that has a C++ half, which it makes from its options."""

    @abstractmethod
    def _make_native(self, **options: Any) -> _native.FrameCode: ...

    @abstractmethod
    def _is_unchanged(self) -> bool:
        """Whether the C++ half does what the methods do. A user's subclass may replace them."""

    @cached_property
    def _native(self) -> _native.FrameCode:
        return self._make_native(**self._options)


def is_native(code: CodeLike) -> bool:
    return isinstance(code, NativeCode) and code._is_unchanged()


def _encoded(code: CodeLike, book: Codebook, bits: Array, blocks: int | str) -> Array:
    coded = protocols.call(code, "encode", bits)
    shape = (blocks, book.users, book.bits_per_codeword)
    coded = protocols.returned(code, "encode's result", coded, float, shape)
    if not np.isin(coded, (0, 1)).all():
        raise PartError(f"{type(code).__name__}.encode's result must hold only 0 and 1")
    return coded


def native_code(code: CodeLike, book: Codebook) -> _native.FrameCode:
    """Our code's own C++ half, or one that calls a user's methods."""
    block = (book.users, book.bits_per_codeword)
    if isinstance(code, NativeCode):
        if (code.codebook.users, code.codebook.bits_per_codeword) != block:
            raise ValueError(f"the code is for {code.codebook!r}, not for {book!r}")
        if is_native(code):
            return code._native
    protocols.require_methods("code", code)
    bits = checks.integer("the code's frame_bits", getattr(code, "frame_bits", None), 1, 2**24)
    frame = (book.users, bits)
    blocks = len(_encoded(code, book, np.zeros((1, *frame), np.uint8), "blocks"))

    def encode(information: Array) -> Array:
        return _encoded(code, book, information.reshape(-1, *frame), len(information) * blocks)

    def decode(llrs: Array) -> Array:
        found = protocols.call(code, "decode", llrs.reshape(-1, *block))
        return protocols.returned_llrs(code, "decode", found, (len(llrs), *frame))

    def extrinsic(llrs: Array) -> Array:
        found = protocols.call(code, "extrinsic", llrs.reshape(-1, *block))
        return protocols.returned_llrs(code, "extrinsic", found, (len(llrs) * blocks, *block))

    batch = math.ceil(BATCH_BLOCKS / max(blocks, 1))
    has_extrinsic = hasattr(code, "extrinsic")
    return _native.PythonCode(*block, bits, blocks, batch, encode, decode, extrinsic, has_extrinsic)
