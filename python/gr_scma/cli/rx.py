"""`scma rx`"""

import dataclasses
import math
import signal
import sys
import threading
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from .._util.checks import Array
from ..phy.detectors.detector import ALGORITHMS
from ..radio import Frame, FrameFormat, Receiver, recordings
from ..radio.front_end import ResamplingReceiver, as_pushed, receiver_for
from ..radio.inbox import Inbox
from ..radio.monitor import Monitor
from ..radio.pattern import PatternCounter
from ..radio.playback import Playback
from ..radio.read_ahead import gathered
from ..radio.receiver import LONGEST_PIECE
from ..radio.steering.network import SteeredReceiver
from ..radio.steering.station import COLUMNS, Station
from ..radio.tuning import Tuning
from . import radio_options
from .terminal import print_json, print_table
from .user_table import UserTable

STALL_SECONDS = 1
"""A radio that gives no samples for longer has stopped, and the computer's clock takes over."""


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--out-dir", type=Path, metavar="FOLDER", help="for user0.bin, user1.bin, ...")
    add(
        "--seconds",
        type=float,
        default=math.inf,
        metavar="S",
        help="stop listening after so many seconds",
    )
    add(
        "--idle",
        type=float,
        metavar="S",
        help="or once frames have come, after this long without a new one (default: 2, and for a "
        "file, a pipe or --steer never). Except with zmq, both count the samples' own time",
    )
    add("--detector", default="mpa", metavar="NAME", help=f"{', '.join(ALGORITHMS)} (default: mpa)")
    add(
        "--plot",
        type=Path,
        metavar="FILE",
        help="draw the spectrum, channel, constellation and SNR to a PNG, PDF or SVG file",
    )
    add("--quiet", action="store_true", help="don't report each frame, or each steered user")
    radio_options.configure(parser, "source", "--in-file")


class Listener:
    def __init__(
        self, format: FrameFormat, samp_rate: float, device_rate: float, arguments: Namespace
    ) -> None:
        self.receiver: Receiver | ResamplingReceiver | SteeredReceiver
        self.station: Station | None = None
        self.table = UserTable()
        options: dict[str, Any] = {"algorithm": arguments.detector}
        if arguments.steer is None:
            self.receiver = receiver_for(format, device_rate / samp_rate, **options)
        else:
            self.receiver = SteeredReceiver(
                format, arguments.steer, radio_options.say, samp_rate, device_rate, **options
            )
            self.station = self.receiver.station
        self.monitor = Monitor(format, samp_rate, device_rate)
        self.keeper = (
            PatternCounter(format) if arguments.test_pattern else Inbox(format, arguments.out_dir)
        )
        self._arguments, self._samp_rate, self._device_rate = arguments, samp_rate, device_rate
        self._channels = format.channels
        self.samples = 0
        self.reports: list[dict[str, Any]] = []
        usual_idle = math.inf if arguments.source == "file" or self.station else 2
        self._idle = usual_idle if arguments.idle is None else arguments.idle
        self._news_at = math.inf
        self.start()

    def start(self) -> None:
        self._started = self._heard_at = time.monotonic()

    def _now(self) -> float:
        """A radio's samples are the better clock: a slow computer may have frames yet to read."""
        if self._arguments.source == "zmq":
            return time.monotonic() - self._started
        seconds = self.samples / self._device_rate
        if self._arguments.source == "file":
            return seconds
        return seconds + max(time.monotonic() - self._heard_at - STALL_SECONDS, 0)

    def is_done(self) -> bool:
        return self._now() >= min(self._arguments.seconds, self._news_at + self._idle)

    def take(self, samples: Array) -> None:
        self._heard_at = math.inf  # Time spent on these samples is no stall of the radio's.
        samples = samples.reshape(len(samples), self._channels)
        self.monitor.add_samples(samples)
        has_news = self.keep(self.receiver.push(as_pushed(samples)))
        if self.station and not self._arguments.quiet:
            self.table.show(self.station.users())
        # A user who is on the way to a lock is worth waiting for.
        is_awaiting = self.station and self.station.newcomers() and self._news_at < math.inf
        if has_news or is_awaiting:
            self._news_at = self._now() + len(samples) / self._device_rate
        self.samples += len(samples)
        self._heard_at = time.monotonic()

    def keep(self, frames: list[Frame]) -> bool:
        """Returns whether any of them brought something new."""
        for frame in frames:
            self.monitor.add_frame(frame)
        has_news = self.keeper.add(frames)
        if self._arguments.json and not self._arguments.quiet:
            self.reports += [frame.report() for frame in frames]
        elif frames and not (self._arguments.quiet or self.station):
            print("\n".join(map(self._describe, frames)))
        return has_news

    def _describe(self, frame: Frame) -> str:
        line = (
            f"frame at {frame.start:>10}: SNR {frame.snr_db:5.1f} dB, offset "
            f"{frame.offset * self._samp_rate:+8.0f} Hz, users passed {[*frame.passed]}"
        )
        if failed := [user for user in frame.active if user not in frame.pieces]:
            line += f", failed {failed}"
        return line

    def problems(self, playback: Playback | None) -> list[str]:
        found, monitor = self.keeper.problems(), self.monitor
        # What the monitor saw in bytes that were misread would only mislead.
        if playback and not monitor.good_frames and (doubt := playback.doubt()):
            return [f"nothing was decoded from {self.samples:,} samples: {doubt}"]
        if self.station:
            found = self.station.problems() + found
        elif not monitor.frames:
            found = [f"no frame found in {self.samples:,} samples: {monitor.why_no_frame()}"]
        elif not monitor.good_frames and isinstance(self.keeper, Inbox):
            found = ["no frame passed its CRC: the signal is too weak, or the frame format differs"]
        if found and (monitor.frames or self.station) and (clipping := monitor.clipping()):
            found.append(clipping)
        if found and self.receiver.bad_samples:
            found.append(f"{self.receiver.bad_samples:,} samples were NaN or infinite")
        return found


def first_samples(pieces: Iterable[Array], count: float) -> Iterator[Array]:
    """The pieces that it takes to hold so many."""
    for piece in pieces:
        yield piece
        if (count := count - len(piece)) <= 0:
            return


@contextmanager
def ctrl_c_as_event() -> Iterator[threading.Event]:
    """The first press only sets the event, so no frame is left half decoded."""
    pressed, usual = threading.Event(), signal.getsignal(signal.SIGINT)

    def press(*_: object) -> None:
        signal.signal(signal.SIGINT, usual)
        pressed.set()

    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield pressed
        return
    signal.signal(signal.SIGINT, press)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, usual)


def play(listener: Listener, pieces: Iterator[Array], arguments: Namespace) -> None:
    # Where --idle stops depends on the pieces, so their sizes mustn't be left to a thread's timing.
    may_idle = arguments.idle is not None
    longest = 1 if may_idle else LONGEST_PIECE
    with ctrl_c_as_event() as stop, closing(gathered(pieces, stop, longest)) as arriving:
        for samples in arriving:
            listener.take(samples)
            if may_idle and listener.is_done():
                return


def listen(listener: Listener, tuning: Tuning, arguments: Namespace) -> None:
    from ..gnuradio.radio.flowgraphs import receive

    receive(listener, arguments.source, tuning, radio_options.say)


def run(arguments: Namespace) -> int:
    radio_options.check_device("source", arguments.source)
    if (from_file := arguments.source == "file") and arguments.in_file is None:
        raise ValueError("name the file of samples with --in-file, or choose a --source")
    if (arguments.out_dir is None) != arguments.test_pattern:
        raise ValueError("give either --out-dir, for the users' files, or --test-pattern")
    if arguments.in_file and not from_file:
        raise ValueError(f"--in-file doesn't go with --source {arguments.source}")
    if not (arguments.seconds > 0 and (arguments.idle is None or arguments.idle > 0)):
        raise ValueError("--seconds and --idle must be positive")
    if arguments.plot:
        from ..plotting import figure

        figure.check_destination(arguments.plot)
    playback = Playback(arguments.in_file, arguments.format) if from_file else None
    stored = recordings.stored(playback) if playback else recordings.Stored({})
    format = radio_options.frame_format(arguments, stored.settings)
    samp_rate, device_rate = radio_options.rates(arguments, stored)
    tuning = radio_options.tuning(arguments, format, device_rate)
    listener = Listener(format, samp_rate, device_rate, arguments)
    keeper = listener.keeper
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        stack.callback(listener.table.close)
        if isinstance(listener.receiver, SteeredReceiver):
            stack.callback(listener.receiver.close)
        if playback:
            pieces = playback.pieces(format.channels)
            play(listener, first_samples(pieces, arguments.seconds * device_rate), arguments)
        else:
            listen(listener, tuning, arguments)
    listener.keep(listener.receiver.finish())

    name, rows = (
        ("files", keeper.files()) if isinstance(keeper, Inbox) else ("users", keeper.users())
    )
    problems = listener.problems(playback)
    for note in playback.notes() if playback else ():
        radio_options.say(note)
    for path in keeper.earlier_files() if isinstance(keeper, Inbox) else ():
        print(f"scma: an earlier file is now {path}", file=sys.stderr)
    if listener.monitor.mirrored_frames:
        print("scma: I and Q are swapped in these samples, which was undone", file=sys.stderr)
    if arguments.plot:
        from ..plotting import reception

        figure.save(reception.draw(listener.monitor), arguments.plot)
    steered = listener.station.users() if listener.station else []
    if steered and not arguments.json:
        print_table(COLUMNS, (status.cells() for status in steered))
    if arguments.json:
        print_json(
            {
                "frames": listener.monitor.frames,
                "swapped_iq": bool(listener.monitor.mirrored_frames),
                name: rows,
                "problems": problems,
                "reports": listener.reports,
            }
            | ({"steering": [*map(dataclasses.asdict, steered)]} if steered else {})
        )
    elif rows:
        columns = [key for key in rows[0] if key != "missing"]
        cells = (
            [f"{row[key]:.2e}" if key == "ber" else str(row[key]) for key in columns]
            for row in rows
        )
        print_table([key.replace("_", " ") for key in columns], cells)
    if problems:
        print(f"scma: {'; '.join(problems)}", file=sys.stderr)
    return 1 if problems else 0
