"""The modem as hierarchical blocks, with PDUs in and out."""

import time
from collections import deque
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..checks import Array
from .format import FrameFormat
from .messages import Tally
from .receiver import Frame, Receiver
from .streams import FrameSource, SampleSink, Slots
from .transmitter import Transmitter
from .words import IDLE, TEST

MOST_WAITING = 1000
PDUS, REPORTS, POINTS, USER = map(pmt.intern, ("pdus", "reports", "points", "user"))


def _signatures(inputs: int, outputs: int) -> tuple[Any, ...]:
    return tuple(gr.io_signature(n, n, gr.sizeof_gr_complex * (n > 0)) for n in (inputs, outputs))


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


class ofdm_transmitter(gr.hier_block2):
    """In: byte PDUs of any length, on `pdus`. Out: samples, on one stream for each polarization.

    A PDU's metadata names its `user`. Those without one go to the users in turn.

    Args:
        users: on an uplink, the ones at this transmitter.
        fill: send zeros while there is nothing to send, as a continuous radio needs.
        clock: for timed UHD bursts, a function that gives the radio's time in seconds.
        samp_rate: needed with `clock`.
    """

    def __init__(
        self,
        format: FrameFormat,
        *,
        users: Iterable[int] | None = None,
        fill: bool = False,
        clock: Callable[[], float] | None = None,
        samp_rate: float = 1e6,
    ) -> None:
        super().__init__("scma_ofdm_transmitter", *_signatures(0, format.channels))
        self._transmitter, self._sent, self._unnamed = Transmitter(format, users), 0, 0
        self._silence = (
            np.zeros((4096, format.channels), np.complex64) if fill and not clock else None
        )
        self._source = FrameSource(
            format.channels, self._next_frame, clock and Slots(format, samp_rate, clock)
        )
        self._source.listen(PDUS, self._queue)
        self.message_port_register_hier_in("pdus")
        self.msg_connect(self, "pdus", self._source, "pdus")
        for channel in range(format.channels):
            self.connect((self._source, channel), (self, channel))

    def _next_frame(self) -> Array | None:
        return next(self._transmitter.frames(), self._silence)

    def _queue(self, pdu: Any) -> None:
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
            self._transmitter.send(user, bytes(pmt.u8vector_elements(pmt.cdr(pdu))), self._sent)
            self._sent += 1
        except (ValueError, TypeError) as error:
            gr.logger("scma_ofdm_transmitter").warn(f"dropped a message: {error}")


class ofdm_receiver(gr.hier_block2):
    """In: samples, on one stream for each polarization. Out, as messages:

    - `pdus`: each PDU whose frames all passed their CRC, with `user` and `snr_db`;
    - `reports`: a dictionary for each frame, as `Frame.report` gives it;
    - `points`: a PDU of received points, ten times a second, for a constellation sink.

    Args:
        options: for the `Receiver`.
    """

    def __init__(self, format: FrameFormat, **options: Any) -> None:
        super().__init__("scma_ofdm_receiver", *_signatures(format.channels, 0))
        self._receiver, self._shown = Receiver(format, **options), 0.0
        self._messages: dict[int, tuple[int, Tally, dict[int, bytes]]] = {}
        self._arrivals: list[deque[float]] = [deque(maxlen=10**4) for _ in range(format.book.users)]
        self._sink = SampleSink(format.channels, self._take)
        for port in (PDUS, REPORTS, POINTS):
            self._sink.message_port_register_out(port)
            self.message_port_register_hier_out(str(port))
            self.msg_connect(self._sink, str(port), self, str(port))
        for channel in range(format.channels):
            self.connect((self, channel), (self._sink, channel))

    def packet_rates(self) -> list[float]:
        """Each user's PDUs a second, over the last two seconds."""
        since = time.monotonic() - 2
        return [sum(moment > since for moment in moments.copy()) / 2 for moments in self._arrivals]

    def _take(self, samples: Array) -> None:
        publish = self._sink.message_port_pub
        for frame in self._receiver.push(samples):
            publish(REPORTS, _dictionary(frame.report()))
            for user in frame.passed:
                if (content := self._assemble(user, frame)) is not None:
                    self._arrivals[user].append(time.monotonic())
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
