"""The modem as hierarchical blocks, with PDUs in and out.

Their parts don't refer back to them, so that they can be collected once no flowgraph has them.
"""

import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from ... import _blocks
from ...radio.format import FrameFormat
from ...radio.receiver import Receiver
from ...radio.transmitter import Transmitter
from .pdus import PDUS, Publisher, Sender
from .streams import BUFFER_ITEMS, FrameSource, Slots

FILL_SAMPLES = 4096
"""Zeros at a time: a new PDU waits for no more than these, and Python is called seldom."""
RATE_SECONDS = 2


def _signature(streams: int) -> Any:
    return gr.io_signature(streams, streams, gr.sizeof_gr_complex if streams else 0)


class TransmitterBlock(gr.hier_block2):
    """PDUs go to `sender`, and samples come from `source`."""

    def __init__(self, name: str, source: FrameSource, sender: Sender, channels: int) -> None:
        super().__init__(name, _signature(0), _signature(channels))
        self._source = source
        source.listen(PDUS, sender.queue)
        self.message_port_register_hier_in("pdus")

        def wire() -> None:
            self.msg_connect(self, "pdus", source, "pdus")
            for channel in range(channels):
                self.connect((source, channel), (self, channel))

        _blocks.adopt(self._impl, source, wire)


class ReceiverBlock(gr.hier_block2):
    """Samples go to `publisher`, and its messages come out."""

    def __init__(self, name: str, publisher: Publisher, channels: int) -> None:
        super().__init__(name, _signature(channels), _signature(0))
        self._arrivals, sink, outlet = publisher.arrivals, publisher.sink, publisher.outlet

        def wire() -> None:
            for port in publisher.ports:
                self.message_port_register_hier_out(str(port))
                self.msg_connect(outlet, str(port), self, str(port))
            for channel in range(channels):
                # A long buffer lets Python catch up in few calls.
                backlog = blocks.copy(gr.sizeof_gr_complex)
                backlog.set_min_output_buffer(0, BUFFER_ITEMS)
                self.connect((self, channel), backlog, (sink, channel))

        _blocks.adopt(self._impl, publisher, wire)

    def packet_rates(self) -> list[float]:
        """For each user, the PDUs a second that arrived over the last two seconds."""
        since = time.monotonic() - RATE_SECONDS
        counts = (sum(moment > since for moment in moments.copy()) for moments in self._arrivals)
        return [count / RATE_SECONDS for count in counts]


class ofdm_transmitter(TransmitterBlock):
    """The modem's transmitter as a block: packets go in, and samples come out.

    In: PDUs, GNU Radio's packets, of any number of bytes, on the message port `pdus`. A PDU's
    metadata names its `user`, and those without one go to the users in turn. PDUs wait in memory
    for their frames.

    Out: complex samples with a magnitude below 1, on one stream, or in the polarized mode two. The
    stream ends after the last frame if `pmt.PMT_EOF` has come on `pdus`, or without `fill`, if a
    block that sends to it has finished.

    Args:
        format: the receiver's.
        users: on an uplink, the ones at this transmitter, counted from 0. The default is all.
        fill: send zeros while there is nothing to send, as a continuous radio needs.
        clock: for timed UHD bursts, a function that gives the radio's time in seconds.
        samp_rate: in samples a second. It is used only with `clock`.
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
        silence = None
        if fill and not clock:
            silence = np.zeros((FILL_SAMPLES, format.channels), np.complex64)
        sender = Sender(Transmitter(format, users), format.capacity, silence)
        slots = Slots(format, samp_rate, clock) if clock else None
        source = FrameSource(format.channels, sender.next_frame, slots)
        super().__init__("scma_ofdm_transmitter", source, sender, format.channels)


class ofdm_receiver(ReceiverBlock):
    """The modem's receiver as a block: samples go in, and packets come out.

    In: complex samples at any scale, on one stream, or in the polarized mode two.

    Out, on three message ports:

    - `pdus`: the bytes of each PDU whose frames all passed their checksum. Its metadata has the
      `user`, and the last frame's signal-to-noise ratio in dB as `snr_db`.
    - `reports`: a dictionary for each frame, as `Frame.report` gives it.
    - `points`: a PDU of up to 2048 received points, ten times a second, for a constellation sink.

    Args:
        format: the transmitter's.
        options: for the `Receiver`, such as `algorithm="max-log-16"`.
    """

    def __init__(self, format: FrameFormat, **options: Any) -> None:
        publisher = Publisher(Receiver(format, **options), format.book.users, format.channels)
        super().__init__("scma_ofdm_receiver", publisher, format.channels)
