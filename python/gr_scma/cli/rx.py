"""`scma rx`"""

import math
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from gnuradio import gr

from .._util.checks import Array
from ..phy.detectors.detector import ALGORITHMS
from ..radio import Frame, FrameFormat, Receiver, devices, recordings
from ..radio.inbox import Inbox
from ..radio.pattern import PatternCounter
from ..radio.streams import BUFFER_ITEMS, SampleSink
from . import radio_options
from .terminal import print_json, print_table


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--out-dir", type=Path, metavar="FOLDER", help="for user0.bin, user1.bin, ...")
    add(
        "--seconds",
        type=float,
        default=math.inf,
        metavar="S",
        help="stop listening after this long",
    )
    add(
        "--idle",
        type=float,
        metavar="S",
        help="or once frames have come, after this long without a new one (default: 2, and for a "
        "file or pipe never). There, both count the samples' own time",
    )
    add("--detector", default="mpa", metavar="NAME", help=f"{', '.join(ALGORITHMS)} (default: mpa)")
    add("--quiet", action="store_true", help="don't report each frame")
    radio_options.configure(parser, "source", "--in-file")


class Listener:
    def __init__(self, format: FrameFormat, samp_rate: float, arguments: Namespace) -> None:
        self.receiver = Receiver(format, algorithm=arguments.detector)
        self.keeper = (
            PatternCounter(format) if arguments.test_pattern else Inbox(format, arguments.out_dir)
        )
        self._arguments, self._samp_rate, self._live = (
            arguments,
            samp_rate,
            arguments.source != "file",
        )
        self.samples = self.frames = self.good_frames = 0
        self.reports: list[dict[str, Any]] = []
        self._idle = (2 if self._live else math.inf) if arguments.idle is None else arguments.idle
        self._news_at, self.started = math.inf, time.monotonic()

    def _now(self) -> float:
        return time.monotonic() - self.started if self._live else self.samples / self._samp_rate

    def is_done(self) -> bool:
        return self._now() >= min(self._arguments.seconds, self._news_at + self._idle)

    def take(self, samples: Array) -> None:
        self.samples += len(samples)
        self.keep(self.receiver.push(samples))

    def keep(self, frames: Iterable[Frame]) -> None:
        for frame in frames:
            self.frames, self.good_frames = self.frames + 1, self.good_frames + bool(frame.passed)
            if self.keeper.add(frame):
                self._news_at = self._now()
            if self._arguments.json and not self._arguments.quiet:
                self.reports.append(frame.report())
            elif not self._arguments.quiet:
                print(self._describe(frame))

    def _describe(self, frame: Frame) -> str:
        line = (
            f"frame at {frame.start:>10}: SNR {frame.snr_db:5.1f} dB, offset "
            f"{frame.offset * self._samp_rate:+8.0f} Hz, users passed {[*frame.passed]}"
        )
        if failed := [user for user in frame.active if user not in frame.passed]:
            line += f", failed {failed}"
        return line

    def problems(self) -> list[str]:
        found = self.keeper.problems()
        if not self.frames:
            found = [
                f"no frame found in {self.samples:,} samples. Check the tuning and the formats"
            ]
        elif not self.good_frames and isinstance(self.keeper, Inbox):
            found = ["no frame passed its CRC: the signal is too weak, or the frame format differs"]
        if found and self.receiver.bad_samples:
            found.append(f"{self.receiver.bad_samples:,} samples were NaN or infinite")
        return found


def listen(listener: Listener, tuning: devices.Tuning, arguments: Namespace) -> None:
    source, flowgraph = (
        devices.open_device(arguments.source, False, tuning),
        gr.top_block("scma_rx"),
    )
    sink = SampleSink(tuning.channels, listener.take)
    for channel, end in enumerate(
        devices.outputs(flowgraph, source, arguments.source, tuning.channels)
    ):
        end[0].set_min_output_buffer(channel, BUFFER_ITEMS)
        flowgraph.connect(end, (sink, channel))
    print("scma: listening; Ctrl-C stops", file=sys.stderr, flush=True)
    listener.started = time.monotonic()
    flowgraph.start()
    try:
        while not sink.failure and not listener.is_done():
            time.sleep(0.05)
    finally:
        flowgraph.stop()
        flowgraph.wait()
    if sink.failure:
        raise sink.failure


def run(arguments: Namespace) -> int:
    if (from_file := arguments.source == "file") and arguments.in_file is None:
        raise ValueError("name the file of samples with --in-file, or choose a --source")
    if (arguments.out_dir is None) != arguments.test_pattern:
        raise ValueError("give either --out-dir, for the users' files, or --test-pattern")
    if arguments.in_file and not from_file:
        raise ValueError(f"--in-file doesn't go with --source {arguments.source}")
    if not (arguments.seconds > 0 and (arguments.idle is None or arguments.idle > 0)):
        raise ValueError("--seconds and --idle must be positive")
    stored, recorded_rate = (
        recordings.stored_settings(arguments.in_file) if from_file else ({}, None)
    )
    format = radio_options.frame_format(arguments, stored)
    tuning = radio_options.tuning(arguments, format, recorded_rate)
    listener = Listener(format, tuning.samp_rate, arguments)
    keeper = listener.keeper
    with suppress(KeyboardInterrupt):
        if from_file:
            for samples in recordings.read(arguments.in_file, arguments.format, format.channels):
                listener.take(samples)
                if listener.is_done():
                    break
        else:
            listen(listener, tuning, arguments)
    listener.keep(listener.receiver.finish())

    name, rows = (
        ("files", keeper.files()) if isinstance(keeper, Inbox) else ("users", keeper.users())
    )
    problems = listener.problems()
    for path in keeper.earlier_files() if isinstance(keeper, Inbox) else ():
        print(f"scma: an earlier file is now {path}", file=sys.stderr)
    if arguments.json:
        print_json(
            {
                "frames": listener.frames,
                name: rows,
                "problems": problems,
                "reports": listener.reports,
            }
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
