"""Between PDUs and frames."""

import time
import zlib
from collections import deque
from typing import Any

import pmt
from gnuradio import gr

from .._util.checks import Array
from .messages import Tally
from .receiver import Frame, Receiver
from .streams import SampleSink
from .transmitter import Transmitter
from .words import IDLE, TEST

MOST_WAITING = 1000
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
    def __init__(self, transmitter: Transmitter, silence: Array | None) -> None:
        self._transmitter, self._silence, self._sent, self._unnamed = transmitter, silence, 0, 0

    def next_frame(self) -> Array | None:
        return next(self._transmitter.frames(), self._silence)

    def queue(self, pdu: Any) -> None:
        users = self._transmitter.users
        try:
            if not (pmt.is_pair(pdu) and pmt.is_u8vector(pmt.cdr(pdu))):
                raise ValueError("it isn't a PDU of bytes")
            if pmt.is_dict(pmt.car(pdu)) and pmt.dict_has_key(pmt.car(pdu), USER):
                user = pmt.to_python(pmt.dict_ref(pmt.car(pdu), USER, pmt.PMT_NIL))
            else:
                user, self._unnamed = users[self._unnamed % len(users)], self._unnamed + 1
            if user in users and self._transmitter.waiting(user) >= MOST_WAITING:
                raise ValueError(f"user {user} has {MOST_WAITING} waiting already")
            content = bytes(pmt.u8vector_elements(pmt.cdr(pdu)))
            self._transmitter.send(user, content, zlib.crc32(content, self._sent))
            self._sent += 1
        except (ValueError, TypeError) as error:
            gr.logger("scma_ofdm_transmitter").warn(f"dropped a message: {error}")


class Publisher:
    def __init__(self, receiver: Receiver, users: int, channels: int) -> None:
        self._receiver, self._shown = receiver, 0.0
        self._messages: dict[int, tuple[int, Tally, dict[int, bytes]]] = {}
        self.arrivals: list[deque[float]] = [deque(maxlen=10**4) for _ in range(users)]
        self.sink = SampleSink(channels, self._take)

    def _take(self, samples: Array) -> None:
        publish = self.sink.message_port_pub
        for frame in self._receiver.push(samples):
            publish(REPORTS, _dictionary(frame.report()))
            for user in frame.passed:
                if (content := self._assemble(user, frame)) is not None:
                    self.arrivals[user].append(time.monotonic())
                    facts = _dictionary({"user": user, "snr_db": frame.snr_db})
                    publish(PDUS, pmt.cons(facts, pmt.init_u8vector(len(content), [*content])))
            if time.monotonic() > self._shown + 0.1:
                self._shown, points = time.monotonic(), frame.points[:2048].tolist()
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
