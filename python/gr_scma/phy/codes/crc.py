"""Cyclic redundancy checks, which tell whether a word was decoded rightly."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _native
from ..._util import checks
from ..._util.checks import Array


class Crc:
    """A cyclic redundancy check (CRC) at the end of a word of any number of bits.

    Args:
        bits: 16 for 5G's CRC-16 or 24 for its CRC-24A (3GPP TS 38.212, 5.1), or 32 for the modem's
            CRC-32. That one is zlib's, of the bytes that the payload spells with the highest bit
            first, and is sent in the same order. Bits that are left over count as a short byte.
        whitening: known bits that are added to each word after its CRC: (word bits,), or one row
            for each user, (J, word bits). Words then have the shape (..., J, word bits).

    >>> crc = Crc(16)
    >>> word = crc.attach([1, 0, 1])
    >>> len(word), bool(crc.passes(word)), bool(crc.passes(1 - word))
    (19, True, False)
    """

    def __init__(self, bits: int, whitening: ArrayLike | None = None) -> None:
        self.bits = checks.integer("a CRC's bits", bits, most=2**31 - 1)
        """The length of the check."""
        self._whitening = None if whitening is None else _bit_array("whitening", whitening)
        rows = [] if self._whitening is None else _rows(self._whitening).tolist()
        self._native = _native.Crc(self.bits, rows)

    def __reduce__(self) -> tuple[Any, ...]:
        return Crc, (self.bits, self._whitening)

    def attach(self, payload: ArrayLike) -> Array:
        """Turns payloads, (..., count), into words: uint8, (..., count + `bits`)."""
        payload = self._checked("payload", payload)
        words = self._native.attach(_rows(payload))
        return words.reshape(*payload.shape[:-1], words.shape[1])

    def passes(self, words: ArrayLike) -> Array:
        """Says whether each of the words, (..., word bits), ends in its CRC: booleans, (...)."""
        words = self._checked("words", words)
        return self._native.passes(_rows(words)).reshape(words.shape[:-1])

    def _checked(self, what: str, values: ArrayLike) -> Array:
        bits = _bit_array(what, values)
        users = () if self._whitening is None else self._whitening.shape[:-1]
        if bits.shape[-1 - len(users) : -1] != users:
            raise ValueError(
                f"{what} must have a row for each of the whitening's {users[-1]} users, "
                f"not the shape {bits.shape}"
            )
        return bits


def _bit_array(what: str, values: ArrayLike) -> Array:
    array = np.asarray(values)
    return checks.binary(what, array, (*array.shape[:-1], "bits"))


def _rows(bits: Array) -> Array:
    return bits.reshape(math.prod(bits.shape[:-1]), bits.shape[-1])
