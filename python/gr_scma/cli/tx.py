"""`scma tx`"""

import contextvars
import itertools
import json
import mmap
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from .._util import checks
from .._util.checks import Array
from ..radio import FrameFormat, Transmitter, recordings
from ..radio.pacing import Pacer
from ..radio.references import WITH_TIME
from ..radio.resampler import resampled
from ..radio.steering.handset import Handset
from ..radio.steering.network import SteeredTransmitter
from ..radio.tuning import Tuning
from . import radio_options
from .values import number_list, whole_number


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="one payload file for each user")
    add("--users", type=number_list, metavar="LIST", help="who sends them (default: 0,1,...)")
    add(
        "--repeat",
        type=whole_number,
        metavar="N",
        help="send everything N times; 0 is for ever (default: 1, or 100 test frames)",
    )
    radio_options.configure(parser, "sink", "-o", "--out-file")


def content(path: Path) -> bytes | memoryview:
    with path.open("rb") as file:
        if not path.is_file() or not path.stat().st_size:
            return file.read()
        return memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))


def is_stored(arguments: Namespace) -> bool:
    """Whether the samples go to a file, and not to a radio, a socket or a pipe."""
    if arguments.sink != "file" or arguments.out_file == "-":
        return False
    return not (arguments.out_file and Path(arguments.out_file).expanduser().is_fifo())


def chosen_users(format: FrameFormat, arguments: Namespace) -> list[int]:
    count, everyone = len(arguments.files), format.book.users
    if bool(count) == arguments.test_pattern:
        raise ValueError("give either the files to send, one for each user, or --test-pattern")
    if count > everyone:
        raise ValueError(f"{count} files are too many: {format.book.name} has {everyone} users")
    users = [
        checks.integer("a user", u, most=everyone - 1)
        for u in arguments.users or range(count or everyone)
    ]
    if count and not len({*users}) == len(users) == count:
        raise ValueError(f"--users must name one user for each of the {count} files")
    return users


def all_frames(format: FrameFormat, users: list[int], arguments: Namespace) -> Iterator[Array]:
    count = len(arguments.files)
    transmitter = Transmitter(format, users if format.mode == "uplink" or not count else None)
    contents = [*map(content, arguments.files)]
    times = (
        (1 if count else 100)
        if arguments.repeat is None
        else checks.integer("--repeat", arguments.repeat)
    )
    if not times and is_stored(arguments):
        raise ValueError("--repeat 0 would fill the disk: give a number")

    def frames() -> Iterator[Array]:
        for number in range(times) if times else itertools.count():
            for user, own in zip(users, contents, strict=False):
                transmitter.send(user, own)
            yield from transmitter.frames() if count else [transmitter.test_frame(number)]

    return frames()


def at_device_rate(frames: Iterable[Array], format: FrameFormat, step: float) -> Iterator[Array]:
    return iter(frames) if step == 1 else resampled(frames, step, format.channels)


@contextmanager
def steered(handset: Handset, address: str) -> Iterator[Iterator[Array]]:
    """The unbroken stream, until the handset's frames end."""
    # A radio's samples are drawn in GNU Radio's thread, where messages must still name flags.
    context = contextvars.copy_context()
    with closing(SteeredTransmitter(handset, address, radio_options.say)) as transmitter:

        def stream() -> Iterator[Array]:
            with suppress(StopIteration):
                while True:
                    yield context.run(transmitter.next_samples)

        yield stream()


def check_destination(arguments: Namespace) -> None:
    if arguments.sink != "file":
        if arguments.out_file:
            raise ValueError(f"--out-file doesn't go with --sink {arguments.sink}")
    elif arguments.out_file is None:
        raise ValueError("name the file for the samples with --out-file, or choose a --sink")
    elif Path(arguments.out_file).expanduser().resolve() in map(Path.resolve, arguments.files):
        raise ValueError(f"{arguments.out_file} is a file to send: choose another --out-file")
    elif arguments.steer is not None and is_stored(arguments):
        raise ValueError("--steer needs a receiver that listens now: choose a --sink, or a pipe")


def deliver(
    samples: Iterator[Array],
    format: FrameFormat,
    samp_rate: float,
    tuning: Tuning,
    arguments: Namespace,
) -> None:
    """`samples` are at the device's rate."""
    is_steered = arguments.steer is not None
    if is_steered and arguments.sink in ("file", "zmq"):
        # These take samples at any speed, and a steered transmitter's samples are its clock.
        samples = Pacer(tuning.samp_rate, format.channels).stream(samples)
    if arguments.sink == "file":
        return recordings.write(
            samples,
            arguments.out_file,
            arguments.format,
            format,
            samp_rate=samp_rate,
            device_rate=tuning.samp_rate,
            freq=tuning.freq,
        )
    from ..gnuradio.radio.flowgraphs import transmit

    is_timed = arguments.sink == "uhd" and format.mode == "uplink" and not is_steered
    if is_timed and samp_rate != tuning.samp_rate:
        raise ValueError("timed bursts aren't resampled: choose a --samp-rate that the radio has")
    if is_timed and tuning.reference not in WITH_TIME:
        radio_options.say(
            "without --external-reference, --reference gpsdo or --steer, "
            "other radios won't be in step"
        )
    return transmit(samples, format, arguments.sink, tuning, is_timed, radio_options.say)


def run(arguments: Namespace) -> None:
    radio_options.check_device("sink", arguments.sink)
    format = radio_options.frame_format(arguments, {})
    samp_rate, device_rate = radio_options.rates(arguments, recordings.Stored({}))
    tuning, sent = radio_options.tuning(arguments, format, device_rate), itertools.count()
    users = chosen_users(format, arguments)
    frames = (frame for frame, _ in zip(all_frames(format, users, arguments), sent, strict=False))
    check_destination(arguments)
    if arguments.steer is None:
        samples = at_device_rate(frames, format, samp_rate / device_rate)
        deliver(samples, format, samp_rate, tuning, arguments)
    else:
        handset = Handset(format, users, frames.__next__, samp_rate, device_rate)
        with steered(handset, arguments.steer) as samples:
            deliver(samples, format, samp_rate, tuning, arguments)
    count = next(sent)
    seconds = count * format.length / samp_rate
    facts = json.dumps({"frames": count, "samples": count * format.length, "seconds": seconds})
    words = f"sent {count} frames: {count * format.length:,} samples, {seconds:.3g} s"
    print(
        facts if arguments.json else words,
        file=sys.stderr if arguments.out_file == "-" else sys.stdout,
    )
