"""Python blocks that carry frames out to a stream, and a stream in to a callback."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._util.checks import Array
from .format import FrameFormat

BUFFER_ITEMS = 2**18


class Slots:
    """Start times that divide each second alike, so that radios on one PPS agree on them without
    agreeing on which second it is.

    Args:
        clock: the radio's time in seconds.
    """

    LEAD = 0.1

    def __init__(self, format: FrameFormat, samp_rate: float, clock: Callable[[], float]) -> None:
        self._rate, self._clock, self._next = samp_rate, clock, 0
        # A radio needs a pause between bursts.
        self._period = math.ceil(format.length + samp_rate * 1e-3)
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


class FrameSource(gr.sync_block):
    """`next_frame()` gives samples, None for nothing yet, or raises StopIteration at the end.
    With `slots`, each frame is a timed burst for UHD."""

    def __init__(
        self, channels: int, next_frame: Callable[[], Array | None], slots: Slots | None
    ) -> None:
        super().__init__("scma_frame_source", None, [np.complex64] * channels)
        self._next_frame, self._slots = next_frame, slots
        self.finished = False
        self._rest: Array = np.zeros((0, channels), np.complex64)

    def listen(self, port: Any, handler: Callable[[Any], None]) -> None:
        self._handler = handler
        self.message_port_register_in(port)
        self.set_msg_handler(port, self.handle)  # GNU Radio finds this by its name on the block

    def handle(self, message: Any) -> None:
        self._handler(message)

    def _tag(self, offset: int, key: str, value: Any = pmt.PMT_T) -> None:
        self.add_item_tag(0, self.nitems_written(0) + offset, pmt.intern(key), value)

    def work(self, _: list[Array], outputs: list[Array]) -> int:
        if not len(self._rest):
            try:
                frame = self._next_frame()
            except StopIteration:
                self.finished = True
                return -1
            if frame is None:
                return 0
            self._rest = frame.reshape(len(frame), -1)
            if self._slots:
                second, fraction = self._slots.take()
                self._tag(0, "tx_sob")
                self._tag(
                    0, "tx_time", pmt.make_tuple(pmt.from_uint64(second), pmt.from_double(fraction))
                )
        part, self._rest = np.split(self._rest, [len(outputs[0])])
        for output, samples in zip(outputs, part.T, strict=True):
            output[: len(part)] = samples
        if self._slots and not len(self._rest):
            self._tag(len(part) - 1, "tx_eob")
        return len(part)


class SampleSink(gr.sync_block):
    """Calls `take` with the samples, as `Receiver.push` wants them. `failure` keeps what it
    raised, since that can't leave the block's thread."""

    def __init__(self, channels: int, take: Callable[[Array], None]) -> None:
        super().__init__("scma_sample_sink", [np.complex64] * channels, None)
        self._take = take
        self.failure: Exception | None = None

    def work(self, inputs: list[Array], _: list[Array]) -> int:
        try:
            self._take(inputs[0] if len(inputs) == 1 else np.stack(inputs, 1))
        except Exception as error:
            self.failure = error
            if not isinstance(error, OSError):
                gr.logger(self.name()).error(repr(error))
            return -1
        return len(inputs[0])
