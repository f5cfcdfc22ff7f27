"""The control messages: plain numbers in a fixed layout, each checked against its bounds."""

import enum
import struct
import zlib
from typing import NamedTuple

from ..._util import checks
from ..._util.spelling import option
from ..format import FrameFormat
from .ranging import PERIOD

VERSION = 1
HELLO = struct.Struct(">BBI")
"""Version, state and format. Two bytes for each user follow."""
REPLY = struct.Struct(">BBQQdddd")
"""Version, and then a `Reply`'s fields."""
LONGEST_MESSAGE = 1024
LATEST_SAMPLE = 2**53
"""A float counts single samples up to here."""
LARGEST_CARRIER = 0.5
LARGEST_GAIN_DB = 100
BEAT_PIECES = 8


class State(enum.IntEnum):
    """A transmitter's."""

    ABSENT = 0
    WAITING = 1
    """Silent, since no receiver has accepted it."""
    RANGING = 2
    LOCKING = 3
    """Sending idle frames, until the receiver has decoded one."""
    LOCKED = 4
    HOLDING = 5
    """Locked, but without recent corrections."""

    def __str__(self) -> str:
        return self.name.lower()


class Kind(enum.IntEnum):
    """A reply's. The first three answer a `Hello`, and the rest are measurements."""

    ACCEPTED = 0
    TAKEN = 1
    OTHER_FORMAT = 2
    SIGHTED = 3
    PASSED = 4
    FAILED = 5
    MISSING = 6


class Hello(NamedTuple):
    """From a transmitter, several times a beat."""

    state: State
    format: int
    """As `digest` gives it."""
    users: tuple[int, ...]

    def pack(self) -> bytes:
        users = struct.pack(f">{len(self.users)}H", *self.users)
        return HELLO.pack(VERSION, self.state, self.format) + users


class Reply(NamedTuple):
    """From the receiver. A measurement names the ranging period or the slot that it is of, so the
    transmitter knows which of its corrections were in it, however long the radios' queues are."""

    kind: Kind
    session: int
    """Differs each time a receiver starts, since its slots then lie elsewhere."""
    number: int = 0
    """The period's stamp, or the slot."""
    arrival: float = 0
    """The receiver's sample at the middle of that period or frame."""
    carrier: float = 0
    """Its offset, in cycles a sample."""
    gain_db: float = 0
    """How much stronger than it frames should be."""
    ranging_gain_db: float = 0
    """The same for the ranging signal."""

    def pack(self) -> bytes:
        return REPLY.pack(VERSION, *self)


def read_hello(message: bytes) -> Hello | None:
    """None if it isn't one."""
    count, odd = divmod(len(message) - HELLO.size, 2)
    if count < 1 or odd or len(message) > LONGEST_MESSAGE:
        return None
    version, state, format = HELLO.unpack_from(message)
    if version != VERSION or state > max(State):
        return None
    return Hello(State(state), format, struct.unpack_from(f">{count}H", message, HELLO.size))


def read_reply(message: bytes) -> Reply | None:
    """None if it isn't one, or if a number is out of bounds or NaN."""
    if len(message) != REPLY.size:
        return None
    version, kind, *numbers = REPLY.unpack(message)
    if version != VERSION or kind > max(Kind):
        return None
    reply = Reply(Kind(kind), *numbers)
    is_bounded = (
        abs(reply.arrival) <= LATEST_SAMPLE
        and abs(reply.carrier) <= LARGEST_CARRIER
        and abs(reply.gain_db) <= LARGEST_GAIN_DB
        and abs(reply.ranging_gain_db) <= LARGEST_GAIN_DB
    )
    return reply if is_bounded else None


def check_settings(format: FrameFormat, samp_rate: float) -> None:
    if format.mode != "uplink":
        raise ValueError(f"only an uplink is steered: give {option('mode', 'uplink')}")
    if checks.finite(option("samp_rate"), samp_rate) <= 0:
        raise ValueError(f"{option('samp_rate')} must be positive, not {samp_rate}")


def digest(format: FrameFormat, samp_rate: float) -> int:
    """Of the settings that both ends must share. Of the codebook it takes only the shape, since
    two computers may round the codewords differently."""
    sizes = (format.fft_size, format.prefix, format.word_bits, format.length, round(samp_rate))
    numbers = map(int, (*sizes, *format.book.codewords.shape))
    return zlib.crc32(" ".join([format.code, *map(str, numbers)]).encode())


def beat(format: FrameFormat, samp_rate: float) -> float:
    """The loop's unit of time, in samples: a second, or longer if that holds too few frames or
    ranging periods to measure."""
    return max(samp_rate, BEAT_PIECES * max(format.length, PERIOD))
