"""The flowgraphs that join `scma tx` and `scma rx` to a radio or a socket."""

import itertools
import time
from collections.abc import Callable, Iterator
from typing import Any, Protocol

from gnuradio import gr

from ..._util.checks import Array
from ...radio import FrameFormat
from ...radio.dropouts import OverflowWatch, watch_underruns
from ...radio.pacing import SETTLING_SECONDS, Pacer, silence
from ...radio.soapy_drivers import driver_of
from ...radio.tuning import Tuning, hides_dropouts
from . import devices
from .streams import BUFFER_ITEMS, FrameSource, SampleSink, Slots

Say = Callable[[str], None]
"""A function that shows the user a message."""


class Listener(Protocol):
    """It takes a radio's samples, from `start` until it `is_done`."""

    def start(self) -> None: ...

    def take(self, samples: Array) -> None: ...

    def is_done(self) -> bool: ...


def _push(frames: Iterator[Array], socket: Any, say: Say) -> None:
    linger = 0
    try:
        if not socket.poll(1000, 2):  # zmq.POLLOUT
            say("waiting for a receiver to connect")
        for frame in frames:
            socket.send(frame.tobytes())
        linger = -1
    finally:
        socket.context.destroy(linger)


def transmit(
    frames: Iterator[Array],
    format: FrameFormat,
    kind: str,
    tuning: Tuning,
    is_timed: bool,
    say: Say,
) -> None:
    """Sends `frames`, which are at the device's rate, and returns when the last has left."""
    sink, flowgraph, slots = devices.open_device(kind, True, tuning), gr.top_block("scma_tx"), None
    if kind == "zmq":
        # The silence pushes the last frame through the buffers of whatever is at the other end.
        padding = [silence(tuning.samp_rate, format.channels, SETTLING_SECONDS)]
        return _push(itertools.chain(padding, frames, padding), sink, say)
    if is_timed:
        slots = Slots(format, tuning.samp_rate, lambda: sink.get_time_now().get_real_secs())
    else:
        frames = Pacer(tuning.samp_rate, format.channels).stream(frames)
        if hides_dropouts(kind, tuning):
            gathered = driver_of(sink, 0).gathered
            frames = watch_underruns(frames, tuning.samp_rate, say, gathered)
    source = FrameSource(format.channels, frames.__next__, slots)
    for channel in range(format.channels):
        flowgraph.connect((source, channel), (sink, channel))
    flowgraph.start()
    try:
        flowgraph.wait()
    finally:
        flowgraph.stop()
        flowgraph.wait()
    if not source.exhausted:  # GNU Radio swallows Ctrl-C
        raise KeyboardInterrupt
    if slots:
        time.sleep(slots.seconds_left() + Slots.LEAD)


def receive(listener: Listener, kind: str, tuning: Tuning, say: Say) -> None:
    """Gives `listener` the device's samples until it is done, and raises whatever it raised."""
    source, flowgraph = devices.open_device(kind, False, tuning), gr.top_block("scma_rx")
    watch = OverflowWatch(tuning.samp_rate, say).arrived if hides_dropouts(kind, tuning) else None
    sink = SampleSink(tuning.channels, listener.take, arrived=watch)
    for channel, end in enumerate(devices.outputs(flowgraph, source, kind, tuning.channels)):
        end[0].set_min_output_buffer(channel, BUFFER_ITEMS)
        flowgraph.connect(end, (sink, channel))
    say("listening; Ctrl-C stops")
    listener.start()
    flowgraph.start()
    try:
        while not sink.failure and not listener.is_done():
            time.sleep(0.05)
    finally:
        flowgraph.stop()
        flowgraph.wait()
    if sink.failure:
        raise sink.failure
