"""The options that `scma tx` and `scma rx` share."""

import dataclasses
import math
import re
import sys
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, Namespace
from decimal import Decimal
from typing import Any

from .._util import checks
from .._util.installation import require_blocks
from ..radio import FrameFormat
from ..radio.codes import CODES
from ..radio.encodings import ENCODINGS
from ..radio.format import MODES
from ..radio.recordings import Stored
from ..radio.references import REFERENCES
from ..radio.resampler import check_rates
from ..radio.tuning import DEVICE_KINDS, ZMQ_ADDRESS, Tuning
from . import codebook_options
from .values import fraction, whole_number

DEFAULT_SAMP_RATE = 1e6
EXPONENTS = {"": 0, "k": 3, "m": 6, "g": 9}
"""Of either case: no radio is tuned in millihertz."""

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


def say(text: str) -> None:
    print(f"scma: {text}", file=sys.stderr, flush=True)


def hertz(text: str) -> float:
    """
    >>> hertz("915M"), hertz("2.44 GHz"), hertz("250kS/s"), hertz("2e6")
    (915000000.0, 2440000000.0, 250000.0, 2000000.0)
    """
    match = re.fullmatch(r"(.+?) ?([kmg]?)(?:hz|s/s|sps)?", text.strip().lower())
    try:
        if match and math.isfinite(value := float(Decimal(match[1]).scaleb(EXPONENTS[match[2]]))):
            return value
    except (ArithmeticError, ValueError):
        pass
    raise ArgumentTypeError(f"cannot read {text!r}: write 915M, 2.44G or 2e6")


def configure(parser: ArgumentParser, end: str, *file_options: str) -> None:
    add = parser.add_argument_group("samples").add_argument
    add(f"--{end}", choices=["file", *DEVICE_KINDS], default="file", help="(default: file)")
    add(
        *file_options,
        metavar="FILE",
        help="raw samples, a recording such as .wav or SigMF, or - for a pipe",
    )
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
    add("--freq", type=hertz, metavar="HZ", help="the radio's centre frequency, such as 915M")
    add("--samp-rate", type=hertz, metavar="HZ", help="the modem's (default: a recording's, or 1M)")
    add(
        "--device-rate",
        type=hertz,
        metavar="HZ",
        help="of the radio or file, where it differs (default: a recording's, or the modem's)",
    )
    add("--gain", type=float, metavar="DB", help="the radio's gain, which turns off its AGC")
    add("--antenna", metavar="NAME", help="the radio's port, such as RX2")
    add(
        "--bandwidth",
        type=hertz,
        metavar="HZ",
        help="of the radio's analogue filter (default: the driver's, widened if it is too narrow)",
    )
    add(
        "--reference",
        choices=REFERENCES,
        help="lock a UHD radio to 10 MHz and PPS (a B200mini to PPS alone), to its GPSDO, or to "
        "10 MHz alone",
    )
    add("--external-reference", action="store_true", help="the same as --reference external")
    add(
        "--steer",
        metavar="tcp://HOST:PORT",
        help="keep an uplink's free-running radios in step, over a network that you trust. "
        "It is the receiver's address, at both ends",
    )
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


def check_device(end: str, kind: str) -> None:
    """Only files and pipes work without GNU Radio."""
    if kind != "file":
        require_blocks(f"--{end} {kind}")


def frame_format(arguments: Namespace, stored: dict[str, Any]) -> FrameFormat:
    names = (field.name for field in dataclasses.fields(FrameFormat))
    given = {name: getattr(arguments, name) for name in names if name in arguments}
    if "codebook" in given:
        given["codebook"] = codebook_options.load(given["codebook"], arguments)
        given = ({"mode": "polarized"} if given["codebook"].stokes else {}) | given
    defaults = {"codebook": "lei-3d"} if given.get("mode") == "polarized" else {}
    return FrameFormat(**(defaults | stored | given))


def rates(arguments: Namespace, stored: Stored) -> tuple[float, float]:
    """The modem's and the device's."""
    if any(rate is not None and rate <= 0 for rate in (arguments.samp_rate, arguments.device_rate)):
        raise ValueError("--samp-rate and --device-rate must be positive")
    samp_rate = arguments.samp_rate or stored.samp_rate
    if samp_rate is None and arguments.device_rate is None:
        samp_rate = stored.device_rate
    samp_rate = samp_rate or DEFAULT_SAMP_RATE
    device_rate = arguments.device_rate or stored.device_rate or samp_rate
    check_rates(samp_rate, device_rate)
    return samp_rate, device_rate


def tuning(arguments: Namespace, format: FrameFormat, device_rate: float) -> Tuning:
    if arguments.external_reference and arguments.reference not in (None, "external"):
        raise ValueError("give either --external-reference or --reference")
    if arguments.bandwidth is not None and arguments.bandwidth < 0:
        raise ValueError("--bandwidth can't be negative")
    return Tuning(
        args=arguments.args,
        channels=format.channels,
        samp_rate=device_rate,
        modem_rate=arguments.samp_rate or DEFAULT_SAMP_RATE,
        freq=arguments.freq,
        gain=None if arguments.gain is None else checks.finite("--gain", arguments.gain),
        reference="external" if arguments.external_reference else arguments.reference,
        antenna=arguments.antenna,
        bandwidth=arguments.bandwidth,
    )
