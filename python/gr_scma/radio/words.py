"""A user's part of a frame: a header, the payload and a CRC-32."""

import struct
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from .._util.checks import Array
from ..phy.codes.crc import Crc
from ..phy.sequences import known_bits

VERSION = 1
LAST, IDLE, TEST = 1, 2, 4
HEADER = struct.Struct(">BI3sH")
"""Version and flags, message, frame number, and payload length."""
CRC_BYTES = 4
OVERHEAD_BYTES = HEADER.size + CRC_BYTES
MOST_PIECES = 2**24 - 1
"""The frame number has 24 bits, and an idle word needs the one after the last."""
WHITENING_SEED = 1000
"""User 0's. The others' follow it."""


class Piece(NamedTuple):
    """Part of a message, which is a file or a PDU."""

    flags: int
    message: int
    number: int
    """The frame's, within the message. An idle word has the number after the message's last."""
    payload: bytes


NOTHING = Piece(IDLE, 0, 0, b"")


def pattern(number: int) -> Piece:
    return Piece(TEST, 0, number % 2**24, b"")


def pieces(content: bytes | memoryview, message: int, capacity: int) -> Iterator[Piece]:
    if (count := max(-(-len(content) // capacity), 1)) > MOST_PIECES:
        raise ValueError(f"a message may have at most {MOST_PIECES * capacity:,} bytes")
    return (
        Piece(
            LAST if n == count - 1 else 0,
            message % 2**32,
            n,
            bytes(content[n * capacity : (n + 1) * capacity]),
        )
        for n in range(count)
    )


@cache
def whitening(user: int, bits: int) -> Array:
    """Without it, a run of zeros would put every subcarrier in phase."""
    return known_bits(WHITENING_SEED + user, bits)


def frame_crc(users: int, bits: int) -> Crc:
    """Returns the check on a frame's words, with every user's whitening."""
    return Crc(8 * CRC_BYTES, [whitening(user, bits) for user in range(users)])


@cache
def _user_crc(user: int, bits: int) -> Crc:
    return Crc(8 * CRC_BYTES, whitening(user, bits))


def pack(piece: Piece, user: int, bits: int) -> Array:
    flags, message, number, payload = piece
    head = HEADER.pack(VERSION << 4 | flags, message, number.to_bytes(3, "big"), len(payload))
    body = (head + payload).ljust(bits // 8 - CRC_BYTES, b"\0")
    body_bits = np.unpackbits(np.frombuffer(body, np.uint8))
    # These are bits for certain, and `Crc.attach` would spend longer on checking that.
    return _user_crc(user, bits)._native.attach(body_bits[None])[0]


def parse(word: bytes) -> Piece | None:
    """From a word that has passed its CRC, without that or the whitening. None if it isn't of
    this version of the format."""
    first, message, number, length = HEADER.unpack_from(word)
    if first >> 4 != VERSION or length > len(word) - HEADER.size:
        return None
    return Piece(first & 15, message, int.from_bytes(number, "big"), word[HEADER.size :][:length])
