"""Between PDUs and frames."""

import itertools
import time
import zlib
from collections import deque
from typing import Any, Protocol

import pmt
from gnuradio import gr

from ..._util.checks import Array
from ...radio.demodulator import Frame
from ...radio.messages import Tally
from ...radio.transmitter import Transmitter
from ...radio.words import IDLE, MOST_PIECES, TEST
from .streams import Outlet, SampleSink

MOST_WAITING_BYTES = 2**30
"""Messages have no back pressure, so an endless source that outruns the air would fill memory."""
PDU_OVERHEAD_BYTES = 130
"""About what Python needs to hold a PDU, beside its content."""
POINTS_INTERVAL, MOST_POINTS = 0.1, 2048
"""Seconds, and points: as much as a constellation display can show."""
MOST_ARRIVALS = 10**4
"""Remembered for each user's rate: more than the receiver decodes in the two seconds it spans."""
PDUS, REPORTS, POINTS, USER = map(pmt.intern, ("pdus", "reports", "points", "user"))


def _dictionary(facts: dict[str, Any]) -> Any:
    """`pmt.to_pmt` would take longer than a frame takes to decode."""
    result = pmt.make_dict()
    for key, value in facts.items():
        if isinstance(value, tuple):
            entry = pmt.init_s32vector(len(value), value)
        else:
            entry = pmt.from_double(value) if isinstance(value, float) else pmt.from_long(value)
        result = pmt.dict_add(result, pmt.intern(key), entry)
    return result


class Sender:
    """Holds PDUs until their frames are wanted. With none waiting it gives `silence`."""

    def __init__(self, transmitter: Transmitter, capacity: int, silence: Array | None) -> None:
        self._transmitter, self._silence = transmitter, silence
        self._longest = MOST_PIECES * capacity
        self._turns = itertools.cycle(transmitter.users)
        self._waiting: dict[int, deque[tuple[bytes, int]]] = {
            user: deque() for user in transmitter.users
        }
        self._waiting_bytes = self._accepted = 0
        self._is_ending = False

    def next_frame(self) -> Array | None:
        for user, waiting in self._waiting.items():
            if waiting and not self._transmitter.waiting(user):
                content, message = waiting.popleft()
                self._waiting_bytes -= len(content) + PDU_OVERHEAD_BYTES
                self._transmitter.send(user, content, message)
        frame = next(self._transmitter.frames(), None)
        if frame is not None:
            return frame
        if self._is_ending:
            raise StopIteration
        return self._silence

    def queue(self, message: Any) -> None:
        if pmt.is_eof_object(message):
            self._is_ending = True
            return
        try:
            self._accept(message)
        except (ValueError, TypeError) as error:
            gr.logger("scma_ofdm_transmitter").warn(f"dropped a message: {error}")

    def _accept(self, pdu: Any) -> None:
        if not (pmt.is_pair(pdu) and pmt.is_u8vector(pmt.cdr(pdu))):
            raise ValueError("it isn't a PDU of bytes")
        user = self._user(pmt.car(pdu))
        content = bytes(pmt.u8vector_elements(pmt.cdr(pdu)))
        if user not in self._waiting:
            raise ValueError(f"this transmitter has the users {[*self._waiting]}, and not {user!r}")
        if len(content) > self._longest:
            raise ValueError(f"a message may have at most {self._longest:,} bytes")
        if self._waiting_bytes >= MOST_WAITING_BYTES:
            raise ValueError(f"{MOST_WAITING_BYTES:,} bytes are waiting: slow the source down")
        self._waiting[user].append((content, zlib.crc32(content, self._accepted)))
        self._waiting_bytes += len(content) + PDU_OVERHEAD_BYTES
        self._accepted += 1
        self._is_ending = False

    def _user(self, metadata: Any) -> int:
        if pmt.is_dict(metadata) and pmt.dict_has_key(metadata, USER):
            return pmt.to_python(pmt.dict_ref(metadata, USER, pmt.PMT_NIL))
        return next(self._turns)


class FrameFinder(Protocol):
    """A `Receiver`, or a steered one."""

    def push(self, samples: Array) -> list[Frame]: ...

    def finish(self) -> list[Frame]: ...


class Publisher:
    """Takes samples at `sink`, and gives messages at `outlet`."""

    ports: tuple[Any, ...] = (PDUS, REPORTS, POINTS)

    def __init__(self, receiver: FrameFinder, users: int, channels: int) -> None:
        self._receiver, self._shown = receiver, 0.0
        self._messages: dict[int, tuple[int, Tally, dict[int, bytes]]] = {}
        self.arrivals: list[deque[float]] = [deque(maxlen=MOST_ARRIVALS) for _ in range(users)]
        self.sink = SampleSink(channels, self.take, self._end)
        self.outlet = Outlet(self.ports)

    def take(self, samples: Array) -> None:
        self._publish(self._receiver.push(samples))

    def _end(self) -> None:
        try:
            self._publish(self._receiver.finish())
        finally:
            self.outlet.close()

    def _publish(self, frames: list[Frame]) -> None:
        publish = self.outlet.message_port_pub
        for frame in frames:
            publish(REPORTS, _dictionary(frame.report()))
            for user in frame.passed:
                if (content := self._assemble(user, frame)) is not None:
                    self.arrivals[user].append(time.monotonic())
                    facts = _dictionary({"user": user, "snr_db": frame.snr_db})
                    publish(PDUS, pmt.cons(facts, pmt.init_u8vector(len(content), [*content])))
            if time.monotonic() > self._shown + POINTS_INTERVAL:
                self._shown, points = time.monotonic(), frame.points[:MOST_POINTS].tolist()
                publish(POINTS, pmt.cons(pmt.make_dict(), pmt.init_c32vector(len(points), points)))

    def _assemble(self, user: int, frame: Frame) -> bytes | None:
        piece = frame.pieces[user]
        if piece.flags & (IDLE | TEST):
            return None
        if piece.number == 0 or self._messages.get(user, (None,))[0] != piece.message:
            self._messages[user] = piece.message, Tally(), {}
        _, tally, parts = self._messages[user]
        parts[piece.number] = piece.payload
        if not (tally.add(piece) and tally.complete):
            return None
        return b"".join(parts[number] for number in range(len(parts)))
