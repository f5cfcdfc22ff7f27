"""Measures coded SCMA against OFDMA, and rewrites the tables and the plot of docs/ofdma.md.

Counts are kept in a folder, build/ofdma unless one is named, so a run that stops can go on. Further
arguments name the tables to measure, if not all.
"""

import math
import re
import sys
import time
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import gr_scma
from gr_scma.design.coded.fitting import matched_code
from gr_scma.link.baselines.qam import ofdma_codebook
from gr_scma.phy.codes.framed import FramedCode
from gr_scma.plotting import curves as plotting
from gr_scma.plotting import figure
from gr_scma.results.comparison import gain
from gr_scma.results.crossing import Crossing
from gr_scma.results.curves import Curve, Curves

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs/ofdma.md"
FOLDER = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "build/ofdma"
SEED = 2026  # no search used it
MATCHED = {"code": "ldpc", "ldpc_graph": "matched", "frame_bits": 960}
ONE_PASS = {
    "codebook": "opt-coded-one-pass",
    "code": "turbo",
    "ldpc_graph": None,
    "frame_bits": 1024,
}
CHANNELS: dict[str, dict[str, Any]] = {
    "AWGN": {"channel": "awgn"},
    "downlink": {"channel": "rayleigh-downlink"},
    "uplink": {"channel": "rayleigh-uplink"},
    "uplink, 2 antennas": {"channel": "rayleigh-uplink", "antennas": 2},
}
AWGN, UPLINK = CHANNELS["AWGN"], CHANNELS["uplink"]
TDL_UPLINK: dict[str, Any] = {"channel": "tdl-uplink"}
SLOT = TDL_UPLINK | {"antennas": 2, "slot": "6x14", "frame_bits": 160, "ldpc_graph": "nr"}
SLOT["mapping"] = "spread"
CASES: dict[str, dict[str, dict[str, Any]]] = {
    "rates": {
        f"{name}, rate {words}": CHANNELS[name] | {"rate": rate}
        for name in ("AWGN", "downlink", "uplink")
        for words, rate in (("1/3", 1 / 3), ("3/4", 0.75))
    },
    "lengths": {
        f"{name}, {bits} bits": CHANNELS[name] | {"frame_bits": bits}
        for name, bits in (("AWGN", 120), ("AWGN", 3840), ("uplink", 120))
    },
    "channels": {
        "uplink, 4 antennas": UPLINK | {"antennas": 4},
        "Rician uplink, K = 6 dB": {"channel": "rician-uplink", "k_factor_db": 6},
    },
    "multipath": {
        "TDL-C downlink": {"channel": "tdl-downlink"},
        "TDL-C uplink": TDL_UPLINK,
        "TDL-C uplink, two antennas": TDL_UPLINK | {"antennas": 2},
    },
    "pilots": {
        "known gains": SLOT | {"estimator": "perfect"},
        "`ls`": SLOT | {"estimator": "ls"},
        "`modem`": SLOT | {"estimator": "modem"},
        "`robust`": SLOT | {"estimator": "robust"},
        "`lmmse`": SLOT,
        "`iterative`": SLOT | {"estimator": "iterative"},
        "`lmmse`, 200 bits, matched code": SLOT | {"frame_bits": 200, "ldpc_graph": "matched"},
        "`lmmse`, one antenna": SLOT | {"antennas": 1},
    },
    "impairments": {
        "carrier offsets within ±500 Hz": SLOT | {"cfo": 500},
        "within ±2 kHz, 4 pilot symbols": SLOT | {"cfo": 2000, "pilot_symbols": 4},
        "Doppler 300 Hz": SLOT | {"doppler": 300, "waveform": True},
        "Doppler 800 Hz": SLOT | {"doppler": 800, "waveform": True},
        "up to 6 µs late": SLOT | {"timing_offset": 6e-6},
        "linewidth 100 Hz": SLOT | {"phase_noise": 100},
        "clipped at 2 dB": SLOT | {"clip_db": 2},
    },
    "simple": {
        **{
            f"{name}, turbo in one pass": CHANNELS[name] | ONE_PASS
            for name in ("AWGN", "downlink", "uplink")
        },
        "uplink, `opt-coded-uplink`, turbo in one pass": UPLINK
        | ONE_PASS
        | {"codebook": "opt-coded-uplink"},
        "AWGN, `opt-balanced`, turbo in one pass": AWGN | ONE_PASS | {"codebook": "opt-balanced"},
    },
}
# Frame errors at each point: while OFDMA's settings are chosen, and then. Where a word sees one
# fade, the curves are flat, and need many.
ERRORS = {"multipath": (100, 2800), "pilots": (100, 800), "impairments": (50, 400)}
USUAL_ERRORS = (40, 40)
FLOOR_ABOVE_DB, FLOOR_WORDS = 2.0, 60_000


class Found(NamedTuple):
    curve: Curve
    crossing: Crossing

    def __str__(self) -> str:
        return plus_minus(*self.crossing)


def plus_minus(centre: float, low: float, high: float, sign: str = "") -> str:
    return f"{centre:{sign}z.2f} ± {(high - low) / 2:.2f}"


def file_for(name: str) -> Path:
    return FOLDER / (re.sub(r"\W+", "-", name) + ".json")


def link_of(case: dict[str, Any]) -> dict[str, Any]:
    book = "opt-coded-uplink" if case["channel"].endswith("uplink") else "opt-coded"
    return {"codebook": book, "seed": SEED} | MATCHED | case


def search(
    name: str, case: dict[str, Any], fer: float, errors: int, baseline: str = ""
) -> list[Found]:
    """The link's own Eb/N0, and then each baseline's."""
    print(name, file=sys.stderr, flush=True)
    out = file_for(name)
    options: dict[str, Any] = {
        "fer": fer,
        "errors": 1,
        "frame_errors": errors,
        "out": out,
        "vary": {},
    }
    crossings = gr_scma.required_ebn0(**link_of(case), **options, baseline=baseline or None)
    return [*map(Found, gr_scma.load_results(out), crossings.values())]


def gain_words(ours: Found, theirs: Found) -> str:
    found = gain(ours.crossing, theirs.crossing)
    assert found
    return plus_minus(*found, sign="+")


def worst_user(found: Found, fer: float) -> str:
    """Between the two points on either side of the mean's crossing."""
    curve = found.curve
    above = np.searchsorted(curve.ebn0_db, found.crossing.ebn0_db)
    (low, high), rates = curve.ebn0_db[above - 1 : above + 1], curve.user_fer[above - 1 : above + 1]
    first, second = np.log(rates.max(1))
    return f"{low + (high - low) * (first - math.log(fer)) / (first - second):z.2f}"


def seconds_a_bit(found: Found) -> float:
    """The receiver's processor time, where it reaches its target."""
    link, rng = found.curve.link, np.random.default_rng(SEED)
    book, code, n0 = link.codebook, link.make_code(), link.noise_variance(found.crossing.ebn0_db)
    assert isinstance(code, FramedCode)
    bits = rng.integers(2, size=(math.ceil(30_000 / link.frame_bits), book.users, link.frame_bits))
    sent = gr_scma.encode(book, code.encode(bits))
    y, gains, *_ = link.make_channel().apply(sent, n0, rng=rng)
    detector, started = link.make_detector(), time.process_time()
    code.receive(detector, y, n0, gains, outer_iterations=link.outer_iterations)
    return (time.process_time() - started) / bits.size


def time_ratio(ours: Found, theirs: Found) -> str:
    return f"{seconds_a_bit(ours) / seconds_a_bit(theirs):.1f}"


@cache
def ofdma_with_its_own_code(fades: bool, antennas: int) -> Found:
    """With gains drawn anew for each symbol, OFDMA's uplink and downlink are the same."""
    name = f"OFDMA code, fades {fades}, {antennas} antennas"
    case: dict[str, Any] = {
        "channel": "rayleigh-downlink" if fades else "awgn",
        "antennas": antennas,
    }
    if not (path := file_for(f"{name} codebook")).exists():
        book = ofdma_codebook("opt-coded", 4)
        matched_code(book, rate=3 / 8, candidates=6, **case).save(path)
    case |= {"codebook": path, "rate": 3 / 8, "iterations": 1}
    both = [search(f"{name}, {n}", case | {"ordered_bits": n}, 0.1, 100)[0] for n in (False, True)]
    return min(both, key=lambda found: found.crossing.ebn0_db)


def table(header: list[str], rows: dict[str, list[str]]) -> str:
    lines = [header, *([name, *cells] for name, cells in rows.items())]
    text = ["| " + " | ".join(line) + " |" for line in lines]
    return "\n".join([text[0], "|---" * len(header) + "|", *text[1:]])


def floor(name: str, case: dict[str, Any], found: Found) -> str:
    ebn0_db = round(found.crossing.ebn0_db + FLOOR_ABOVE_DB, 1)
    blocks = FLOOR_WORDS // found.curve.link.codebook.users * found.curve.link.frame_blocks
    options: dict[str, Any] = {
        "errors": 1,
        "max_blocks": blocks,
        "out": file_for(f"{name} floor {ebn0_db}"),
    }
    counts = gr_scma.simulate(ebn0_db=ebn0_db, **link_of(case), **options).points[0].counts
    rate = f"{counts.fer:.0e}" if counts.fer else "0"
    return f"{rate} ({counts.frame_errors} of {counts.frames:,})"


def main_table(panels: list[tuple[str, Curves]]) -> str:
    columns = []
    for name, case in CHANNELS.items():
        scma, ofdma, capacity = search(name, case, 0.1, 100, "ofdma,capacity")
        (standard,) = search(f"{name} 5G code", case | {"ldpc_graph": "nr"}, 0.1, 100)
        fitted = ofdma_with_its_own_code(case is not AWGN, case.get("antennas", 1))
        deep_scma, deep_ofdma, _ = search(name, case, 0.01, 100, "ofdma,capacity")
        panels.append((name, gr_scma.load_results(file_for(name))))
        columns.append(
            {
                "Capacity": f"{capacity.crossing.ebn0_db:.2f}",
                "**FER 0.1:** SCMA, matched code": scma,
                "SCMA, 5G code": standard,
                "OFDMA, 5G code": ofdma,
                "OFDMA, matched code": fitted,
                "**Gain over 5G OFDMA**": f"**{gain_words(scma, ofdma)}**",
                "Gain over OFDMA with a matched code": gain_words(scma, fitted),
                "**FER 0.01:** SCMA, matched code": deep_scma,
                "Its worst user": worst_user(deep_scma, 0.01),
                "OFDMA, 5G code, at 0.01": deep_ofdma,
                "**Gain over 5G OFDMA at 0.01**": f"**{gain_words(deep_scma, deep_ofdma)}**",
                "SCMA's FER, 2 dB above its Eb/N0 for 0.1": floor(name, case, scma),
                "SCMA's receiver time over OFDMA's": time_ratio(scma, ofdma),
            }
        )
    return table(
        ["Eb/N0 in dB", *CHANNELS], {row: [str(c[row]) for c in columns] for row in columns[0]}
    )


def case_table(title: str) -> str:
    rows, (choosing, errors) = {}, ERRORS.get(title, USUAL_ERRORS)
    for name, case in CASES[title].items():
        if choosing < errors:
            search(name, case, 0.1, choosing, "ofdma")
        scma, ofdma = search(name, case, 0.1, errors, "ofdma")
        settings, baseline = ofdma.curve.name.removeprefix("OFDMA "), ofdma.curve.link.baseline
        if baseline and not baseline.hopping:
            settings += ", own band"
        cells = {
            "SCMA, dB": str(scma),
            "OFDMA, dB": f"{ofdma} ({settings})",
            "gain, dB": f"**{gain_words(scma, ofdma)}**",
        }
        if title not in ERRORS:
            cells["time"] = time_ratio(scma, ofdma)
        if title == "rates":
            cells["FER 2 dB higher"] = floor(name, case, scma)
        print(name, *cells.values(), sep=" | ", file=sys.stderr, flush=True)
        rows[name] = list(cells.values())
    return table(["link", *cells], rows)


def draw(panels: list[tuple[str, Curves]]) -> None:
    drawn = figure.new_figure(8.4, 6.4, dpi=100)
    for axes, (name, curves) in zip(drawn.subplots(2, 2).flat, panels, strict=True):
        for curve in curves:
            curve.measured = {
                at: p for at, p in curve.measured.items() if p.counts.frame_errors > 4
            }
        labels = ["SCMA, matched code", f"{curves[1].name}, 5G code", "capacity"]
        plotting.plot_curves(curves, axes, "fer", labels=labels)
        axes.set(title=name, ylim=(2e-3, 1.2))
    figure.save(drawn, ROOT / "docs/images/ofdma.png")


def main() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    for title in sys.argv[2:] or ["main", *CASES]:
        if title == "main":
            text = main_table(panels := list[tuple[str, Curves]]())
            draw(panels)
        else:
            text = case_table(title)
        place = rf"(<!-- {title} -->\n).*?(<!-- end -->)"
        PAGE.write_text(re.sub(place, rf"\1\n{text}\n\n\2", PAGE.read_text(), flags=re.S))
        print(text, end="\n\n", flush=True)


if __name__ == "__main__":
    main()
