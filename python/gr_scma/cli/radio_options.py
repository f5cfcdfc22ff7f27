"""The options that `scma tx` and `scma rx` share."""

import dataclasses
from argparse import SUPPRESS, ArgumentParser, Namespace
from typing import Any

from .._util import checks
from ..radio import FrameFormat
from ..radio.codes import CODES
from ..radio.devices import DEVICES, ZMQ_ADDRESS, Tuning
from ..radio.format import MODES
from ..radio.recordings import ENCODINGS
from . import codebook_options
from .values import fraction, whole_number

FORMAT: dict[str, tuple[Any, str, str]] = {
    "codebook": (
        str,
        "NAME|FILE",
        "a built-in name or a file (default: opt-balanced, or if polarized lei-3d)",
    ),
    "mode": (str, "NAME", f"{', '.join(MODES)} (default: downlink, or as a Stokes codebook needs)"),
    "fft_size": (whole_number, "N", "(default: 256)"),
    "prefix": (whole_number, "N", "cyclic prefix in samples (default: 32)"),
    "code": (str, "NAME", f"{', '.join(CODES)} (default: turbo)"),
    "rate": (fraction, "R", "of the code (default: 1/2)"),
    "frame_bits": (whole_number, "N", "of each user (default: 2048, or 4096 uncoded)"),
    "stokes_mapping": (str, "NAME", "root or printed (default: root)"),
}


def configure(parser: ArgumentParser, end: str, file_option: str) -> None:
    add = parser.add_argument_group("samples").add_argument
    add(f"--{end}", choices=["file", *DEVICES], default="file", help="(default: file)")
    add(file_option, metavar="FILE", help="raw samples, a .sigmf-meta recording, or - for a pipe")
    add(
        "--format",
        choices=ENCODINGS,
        help="of raw samples (default: the file's extension, or cf32)",
    )
    add(
        "--args",
        default="",
        help=f"the radio's device arguments, or for zmq an address ({ZMQ_ADDRESS})",
    )
    add("--freq", type=float, metavar="HZ", help="the radio's centre frequency")
    add("--samp-rate", type=float, metavar="HZ", help="(default: a recording's, or 1e6)")
    add("--gain", type=float, metavar="DB", help="the radio's gain")
    add("--antenna", metavar="NAME", help="the radio's port, such as RX2")
    add("--bandwidth", type=float, metavar="HZ", help="of the radio's analogue filter")
    add("--external-reference", action="store_true", help="lock a UHD radio to 10 MHz and PPS")
    add = parser.add_argument_group("frame format, the same at both ends").add_argument
    for name, (reader, metavar, words) in FORMAT.items():
        add(
            f"--{name.replace('_', '-')}",
            type=reader,
            default=SUPPRESS,
            metavar=metavar,
            help=words,
        )
    parser.add_argument(
        "--test-pattern", action="store_true", help="known bits, to measure the BER"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    codebook_options.configure(parser)


def frame_format(arguments: Namespace, stored: dict[str, Any]) -> FrameFormat:
    names = (field.name for field in dataclasses.fields(FrameFormat))
    given = {name: getattr(arguments, name) for name in names if name in arguments}
    if "codebook" in given:
        given["codebook"] = codebook_options.load(given["codebook"], arguments)
        given = ({"mode": "polarized"} if given["codebook"].stokes else {}) | given
    defaults = {"codebook": "lei-3d"} if given.get("mode") == "polarized" else {}
    return FrameFormat(**(defaults | stored | given))


def tuning(arguments: Namespace, format: FrameFormat, recorded_rate: float | None = None) -> Tuning:
    rate = (recorded_rate or 1e6) if arguments.samp_rate is None else arguments.samp_rate
    if not checks.finite("--samp-rate", rate) > 0:
        raise ValueError("--samp-rate must be positive")
    freq, gain = (
        None if value is None else checks.finite(flag, value)
        for flag, value in (("--freq", arguments.freq), ("--gain", arguments.gain))
    )
    return Tuning(
        args=arguments.args,
        channels=format.channels,
        samp_rate=rate,
        freq=freq,
        gain=gain,
        external_reference=arguments.external_reference,
        antenna=arguments.antenna,
        bandwidth=arguments.bandwidth,
    )
