"""The detectors on one core, each beside the exact 4x6 decoder from the same run."""

import ctypes
import math
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from common import best_seconds, decoding, row

import gr_scma
from gr_scma import _native, design

LI = gr_scma.load_codebook("li-4x6")
# Multiplications on each hypothesis of the exact 4x6 decoder, counted from the kernels: 2 for
# its distance, 4 for its exponential, and 188/64 in each iteration but the first.
OPERATIONS = 2 + 4 + 5 * 188 / 64


def compare(title: str, cases: dict[str, tuple[gr_scma.Codebook, dict[str, Any]]]) -> None:
    """Speeds, and their ratios to the first case's."""
    calls, bits, hypotheses = {}, {}, {}
    for name, (book, options) in cases.items():
        detector = gr_scma.Detector(book, **{k: v for k, v in options.items() if k != "channel"})
        blocks = max(2**27 // detector._native.cost // 16, 4) * 16
        calls[name] = decoding(book, blocks, **options)
        bits[name], hypotheses[name] = blocks * book.bits_per_block, blocks * detector.hypotheses
    seconds, first = best_seconds(calls), next(iter(cases))
    row(title, "Mbit/s", "ratio", "Ghypotheses/s", "ratio")
    for name, taken in seconds.items():
        rates = [
            (count[name] / taken, count[first] / seconds[first]) for count in (bits, hypotheses)
        ]
        (speed, base), (visits, base_visits) = rates
        row(name, speed / 1e6, speed / base, visits / 1e9, visits / base_visits)
    print()


def multiply_adds(count: int) -> Callable[[], Any]:
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_name("peak.cc"), Path(folder, "peak.so")
        flags = ["-O3", "-march=native", "-ffp-contract=fast", "-shared", "-fPIC"]
        subprocess.run(["g++", *flags, source, "-o", built], check=True)
        library = ctypes.CDLL(str(built))
    return lambda: library.multiply_add(ctypes.c_long(count), ctypes.c_float(0.5))


def instruction_sets() -> None:
    call, names = decoding(LI, 2**15), _native.instruction_sets()

    def on(name: str) -> Callable[[], Any]:
        def run() -> None:
            _native.use_instruction_set(name)
            call()

        return run

    seconds = best_seconds({name: on(name) for name in names} | {"peak": multiply_adds(10**9)})
    _native.use_instruction_set(names[0])
    row("instruction set", "Mbit/s", "share of peak")
    for name in names:
        operations = 2**15 * 256 * OPERATIONS / seconds[name]
        row(name, 2**15 * 12 / seconds[name] / 1e6, operations * seconds["peak"] / 1e9)
    row("peak, G multiply-adds/s", 1 / seconds["peak"])
    print()


def coded_loss() -> None:
    """Both detectors meet the same noise, so their difference is finer than either's interval."""
    row("dB for FER 0.1, 5G LDPC with feedback", "max-log", "max-log-16", "loss")
    for channel in ("awgn", "rayleigh-uplink"):
        needs = []
        for detector in ("max-log", "max-log-16"):
            found = gr_scma.required_ebn0(
                "huawei", channel=channel, fer=0.1, code="ldpc", detector=detector, frame_errors=100
            )
            needs.append(found.ebn0_db if found else math.nan)
        row(channel, *(f"{each:.3f}" for each in (*needs, needs[1] - needs[0])))
    print()


def main() -> None:
    uplink = {"channel": "rayleigh-uplink"}
    large = design.random_linear("4x6", 16)
    compare(
        "shape",
        {
            "4x6": (LI, {}),
            "5x10": (gr_scma.load_codebook("li-5x10"), {}),
            "4x6, M = 8": (design.random_linear("4x6", 8), {}),
            "4x6, M = 16": (large, {}),
            "8x28": (design.random_linear("8x28"), {}),
        },
    )
    compare(
        "4x6",
        {
            "AWGN": (LI, {}),
            "downlink": (LI, {"channel": "rayleigh-downlink"}),
            "uplink": (LI, uplink),
            "serial, early stopping": (LI, {"schedule": "serial", "early_stopping": True}),
            "max-log": (LI, {"algorithm": "max-log"}),
            "max-log-16": (LI, {"algorithm": "max-log-16"}),
            "max-log-16, uplink": (LI, uplink | {"algorithm": "max-log-16"}),
            "max-log-16, 4 serial iterations": (
                LI,
                {"algorithm": "max-log-16", "iterations": 4, "schedule": "serial"},
            ),
            "polarized fading": (
                gr_scma.load_codebook("lei-3d"),
                {"channel": "polarized-rayleigh"},
            ),
            "4 antennas": (LI, uplink | {"antennas": 4}),
            "EPA": (LI, uplink | {"algorithm": "epa"}),
            "ML": (LI, {"algorithm": "ml"}),
            "SIC, 2 tiers": (gr_scma.power_domain(LI), {"tiers": 2}),
        },
    )
    several = uplink | {"antennas": 4}
    compare(
        "M = 16, 4 antennas",
        {"MPA": (large, several), "EPA": (large, several | {"algorithm": "epa"})},
    )
    compare("M = 8", {name: (design.make(name, size=8), {}) for name in ("dcsc", "s-dcsc")})
    instruction_sets()
    coded_loss()


if __name__ == "__main__":
    main()
