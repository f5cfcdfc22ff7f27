"""Python blocks that carry frames out to a stream, and a stream in to a callback."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..._util.checks import Array
from ...radio.format import FrameFormat
from ...radio.receiver import LONGEST_PIECE

BUFFER_ITEMS = 2 * LONGEST_PIECE
"""Before a receiver: the piece that it works on, and room for the next, which is 26 ms at
20 MS/s."""
WORK_DONE = -1
SYSTEM_PORT = pmt.intern("system")


class Slots:
    """Start times that divide each second alike, so that radios on one PPS agree on them without
    agreeing on which second it is.

    Args:
        clock: the radio's time in seconds.
    """

    LEAD = 0.1
    """Seconds for a burst to reach the radio before its time."""
    PAUSE = 1e-3
    """Seconds that a radio needs between bursts."""

    def __init__(self, format: FrameFormat, samp_rate: float, clock: Callable[[], float]) -> None:
        self._rate, self._clock, self._next = samp_rate, clock, 0
        self._period = math.ceil(format.length + samp_rate * self.PAUSE)
        self._count = int(samp_rate // self._period)
        if not self._count:
            raise ValueError(
                f"a timed frame must be under a second: {format.length} samples aren't"
            )

    def take(self) -> tuple[int, float]:
        """Whole seconds, and the fraction."""
        second, fraction = divmod(self._clock() + self.LEAD, 1)
        soonest = int(second) * self._count + min(
            math.ceil(fraction * self._rate / self._period), self._count
        )
        slot = max(self._next, soonest)
        self._next = slot + 1
        return slot // self._count, slot % self._count * self._period / self._rate

    def seconds_left(self) -> float:
        """Until the last slot that was taken ends. An N210 holds many bursts that wait."""
        second, slot = divmod(self._next, self._count)
        return max(second + slot * self._period / self._rate - self._clock(), 0)


class FrameSource(gr.sync_block):
    """`next_frame()` gives samples, None for nothing yet, or raises StopIteration at the end.
    With `slots`, each frame is a timed burst for UHD."""

    def __init__(
        self, channels: int, next_frame: Callable[[], Array | None], slots: Slots | None
    ) -> None:
        super().__init__("scma_frame_source", None, [np.complex64] * channels)
        self._next_frame, self._slots = next_frame, slots
        self.exhausted = False
        self._frame: Array = np.zeros((0, channels), np.complex64)
        self._position = 0
        self._port: Any = None

    def start(self) -> bool:
        # GNU Radio empties its buffers at a restart, and the rest of a frame is no use alone.
        if self._position < len(self._frame):
            self._position = 0
        return True

    def listen(self, port: Any, handler: Callable[[Any], None]) -> None:
        self._port, self._handler = port, handler
        self.message_port_register_in(port)
        self.set_msg_handler(port, self.handle)  # GNU Radio finds this by its name on the block

    def handle(self, message: Any) -> None:
        self._handler(message)

    def _tag(self, offset: int, key: str, value: Any = pmt.PMT_T) -> None:
        self.add_item_tag(0, self.nitems_written(0) + offset, pmt.intern(key), value)

    def _begin_burst(self, slots: Slots) -> None:
        second, fraction = slots.take()
        self._tag(0, "tx_sob")
        self._tag(0, "tx_time", pmt.make_tuple(pmt.from_uint64(second), pmt.from_double(fraction)))

    def _handle_late_messages(self) -> None:
        """The scheduler empties a block's ports one by one, so it may see the sender's "done"
        and not its last messages. It then ends a block that gives no samples."""
        if self._port is not None:
            while (message := self.delete_head_nowait(self._port)) is not None:
                self.handle(message)

    def work(self, _: list[Array], outputs: list[Array]) -> int:
        if self._position == len(self._frame):
            self._handle_late_messages()
            try:
                frame = self._next_frame()
            except StopIteration:
                self.exhausted = True
                return WORK_DONE
            if frame is None:
                return 0
            self._frame, self._position = frame.reshape(len(frame), -1), 0
        if self._slots and self._position == 0:
            self._begin_burst(self._slots)
        part = self._frame[self._position : self._position + len(outputs[0])]
        self._position += len(part)
        for output, samples in zip(outputs, part.T, strict=True):
            output[: len(part)] = samples
        if self._slots and self._position == len(self._frame):
            self._tag(len(part) - 1, "tx_eob")
        return len(part)


class SampleSink(gr.sync_block):
    """Calls `take` with the samples, as `Receiver.push` wants them, and `end` when their stream
    ends, but not when the flowgraph is only stopped or locked. `failure` keeps what `take`
    raised, since that can't leave the block's thread. `arrived` is told how many samples have come
    so far, with those that still wait."""

    def __init__(
        self,
        channels: int,
        take: Callable[[Array], None],
        end: Callable[[], None] | None = None,
        arrived: Callable[[int], None] | None = None,
    ) -> None:
        super().__init__("scma_sample_sink", [np.complex64] * channels, None)
        self._take, self._end, self._arrived = take, end, arrived
        self.failure: Exception | None = None

    def work(self, inputs: list[Array], _: list[Array]) -> int:
        if self._arrived:
            self._arrived(self.nitems_read(0) + len(inputs[0]))
        # The buffer gets no room back until this returns.
        pieces = [samples[:LONGEST_PIECE] for samples in inputs]
        try:
            self._take(pieces[0] if len(pieces) == 1 else np.stack(pieces, 1))
        except Exception as error:
            self._fail(error)
            return WORK_DONE
        return len(pieces[0])

    def stop(self) -> bool:
        if self._end and self.detail().done():
            try:
                self._end()
            except Exception as error:  # A destructor calls stop(), so this would abort.
                self._fail(error)
        return True

    def _fail(self, error: Exception) -> None:
        self.failure = error
        if not isinstance(error, OSError):
            gr.logger(self.name()).error(repr(error))


class Outlet(gr.basic_block):
    """Message ports for a `SampleSink`, which stay open until `close`.

    A sink learns of its stream's end only in stop(). By then GNU Radio has told the sink's own
    subscribers that it is done, and they would miss whatever it had left to say.
    """

    def __init__(self, ports: Iterable[Any]) -> None:
        super().__init__("scma_outlet", None, None)
        for port in ports:
            self.message_port_register_out(port)

    def start(self) -> bool:
        # An earlier run may have been stopped before its `close` took effect.
        while self.delete_head_nowait(SYSTEM_PORT) is not None:
            pass
        return True

    def close(self) -> None:
        self._post(SYSTEM_PORT, pmt.cons(pmt.intern("done"), pmt.from_long(1)))
