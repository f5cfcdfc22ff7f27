"""`scma rx`"""

import math
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import gr

from ..checks import Array
from ..radio import Frame, FrameFormat, Receiver, devices, recordings, words
from ..radio.inbox import Inbox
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
        default=2.0,
        metavar="S",
        help="or once frames have come, after this long without a new one (default: %(default)g)",
    )
    add("--quiet", action="store_true", help="don't report each frame")
    radio_options.configure(parser, "source", "--in-file")


class PatternCounter:
    """Takes an `Inbox`'s place, to count the test pattern's errors."""

    def __init__(self, format: FrameFormat) -> None:
        users = range(format.book.users)
        self._expected = np.array(
            [words.pack(words.PATTERN, user, format.word_bits) for user in users]
        )
        self._frames, self._errors = np.zeros((2, len(users)), int)
        self._others = 0

    def add(self, frame: Frame) -> bool:
        if any(piece != words.PATTERN for piece in frame.pieces.values()):
            self._others += 1
            return False
        self._frames[[*frame.active]] += 1
        self._errors[[*frame.active]] += (frame.bits != self._expected).sum(1)[[*frame.active]]
        return True

    def users(self) -> list[dict[str, Any]]:
        counts = enumerate(
            zip(
                (self._frames * self._expected.shape[1]).tolist(),
                self._errors.tolist(),
                strict=True,
            )
        )
        return [{"user": u, "bits": n, "bit_errors": e, "ber": e / n} for u, (n, e) in counts if n]

    def problems(self) -> list[str]:
        return [f"{self._others} frames held data, and not the test pattern"] * bool(self._others)


class Listener:
    def __init__(
        self, format: FrameFormat, keeper: Inbox | PatternCounter, arguments: Namespace
    ) -> None:
        self.receiver, self.keeper, self._arguments = Receiver(format), keeper, arguments
        self.samples = self.frames = self.good_frames = 0
        self.reports: list[dict[str, Any]] = []
        self.news_at = math.inf

    def take(self, samples: Array) -> None:
        self.samples += len(samples)
        self.keep(self.receiver.push(samples))

    def keep(self, frames: Iterable[Frame]) -> None:
        for frame in frames:
            self.frames, self.good_frames = self.frames + 1, self.good_frames + bool(frame.passed)
            if self.keeper.add(frame):
                self.news_at = time.monotonic()
            if self._arguments.json and not self._arguments.quiet:
                self.reports.append(frame.report())
            elif not self._arguments.quiet:
                failed = [user for user in frame.active if user not in frame.passed]
                print(
                    f"frame at {frame.start:>10}: SNR {frame.snr_db:5.1f} dB, offset "
                    f"{frame.offset * self._arguments.samp_rate:+8.0f} Hz, users passed "
                    f"{[*frame.passed]}" + f", failed {failed}" * bool(failed)
                )

    def problems(self) -> list[str]:
        found = self.keeper.problems()
        if not self.frames:
            found = [
                f"no frame found in {self.samples:,} samples. Check the tuning and the formats"
            ]
        elif not self.good_frames and isinstance(self.keeper, Inbox):
            found = ["no frame passed its CRC: the signal is too weak, or the frame format differs"]
        bad = self.receiver.bad_samples
        return found + [f"{bad:,} samples were NaN or infinite"] * bool(found and bad)


def listen(listener: Listener, tuning: devices.Tuning, arguments: Namespace) -> None:
    source, flowgraph = (
        devices.open_device(arguments.source, False, tuning),
        gr.top_block("scma_rx"),
    )
    source.set_min_output_buffer(BUFFER_ITEMS)
    sink = SampleSink(tuning.channels, listener.take)
    for channel, end in enumerate(
        devices.ports(flowgraph, source, arguments.source, tuning.channels, False)
    ):
        flowgraph.connect(end, (sink, channel))
    print("scma: listening; Ctrl-C stops", file=sys.stderr, flush=True)
    deadline = time.monotonic() + arguments.seconds
    flowgraph.start()
    try:
        while not sink.failure and time.monotonic() < min(
            deadline, listener.news_at + arguments.idle
        ):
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
    format = radio_options.frame_format(
        arguments, recordings.stored_settings(arguments.in_file) if from_file else {}
    )
    tuning = radio_options.tuning(arguments, format)
    keeper = PatternCounter(format) if arguments.test_pattern else Inbox(format, arguments.out_dir)
    listener = Listener(format, keeper, arguments)
    with suppress(KeyboardInterrupt):
        if from_file:
            for samples in recordings.read(arguments.in_file, arguments.format, format.channels):
                listener.take(samples)
        else:
            listen(listener, tuning, arguments)
    listener.keep(listener.receiver.finish())

    name, rows = (
        ("files", keeper.files()) if isinstance(keeper, Inbox) else ("users", keeper.users())
    )
    problems = listener.problems()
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
