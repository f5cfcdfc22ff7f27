"""`scma info`."""

import dataclasses
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from typing import Any

from .. import design
from ..codebook import Codebook
from ..design.metrics.bounds import CHANNELS
from ..design.metrics.information import affordable_samples
from . import codebook_options
from .terminal import print_json, print_table, printable, progress_bar

Report = dict[str, Any]


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("codebooks", nargs="+", metavar="CODEBOOK", help="a built-in name or a file")
    add("--own-scale", action="store_true", help="don't scale to mean codeword energy 1")
    add(
        "--snr",
        "--snr-db",
        type=float,
        default=6.0,
        metavar="DB",
        help="the signal-to-noise ratio on a resource, in dB, at which to find the bits that a "
        "block can carry (default: %(default)g)",
    )
    add(
        "--ebn0",
        type=float,
        default=12.0,
        metavar="DB",
        help="the Eb/N0 in dB at which to bound the bit error rate (default: %(default)g)",
    )
    add("--json", action="store_true", help="print one JSON object instead of a table")
    codebook_options.configure(parser)


def noise_figures(book: Codebook, snr_db: float, ebn0_db: float) -> Report:
    information = (
        design.mutual_information(book, snr_db) if affordable_samples(book) >= 100 else None
    )
    cutoff, capacity = design.cutoff_rate(book, snr_db), design.water_filling_bound(book, snr_db)
    return {
        "snr_db": snr_db,
        "cutoff_rate": {"value": min(cutoff.value, capacity), "exact": cutoff.exact},
        "mutual_information": information and dataclasses.asdict(information),
        "water_filling_bound": capacity,
        "ebn0_db": ebn0_db,
        "union_bounds": {
            channel: dataclasses.asdict(design.union_bound(book, ebn0_db, channel))
            for channel in CHANNELS
        },
    }


def warnings(book: Codebook, metrics: design.Metrics) -> Iterator[str]:
    if book.graph.all() and book.users > book.resources > 1:
        yield "every user is on every resource. If the file leaves out the zero rows, add them"
    if metrics.diversity == 0:
        yield "two of a user's codewords are the same, so no receiver can tell them apart"
    if metrics.med == 0:
        yield "MED is 0: different blocks give one signal, so AWGN and downlink errors never end"
    if metrics.diversity == 2 and metrics.mpd < 0.02 * min(metrics.codeword_meds) ** 2:
        yield "MPD is near 0, so diversity is 1 in effect, which is bad in fading"
    if metrics.diversity == 1:
        yield "diversity is 1: two codewords differ on one resource only, which is bad in fading"


def report(book: Codebook, arguments: Namespace) -> Report:
    with progress_bar(f"measuring {book.name}"):
        noisy = {} if book.stokes else noise_figures(book, arguments.snr, arguments.ebn0)
        metrics = design.measure(book, normalize=not arguments.own_scale)
    fields = ("name", "users", "resources", "size", "stokes", "energy", "origin")
    return {
        **{name: getattr(book, name) for name in fields},
        "normalized": not arguments.own_scale,
        **dataclasses.asdict(metrics),
        **noisy,
        "warnings": list(warnings(book, metrics)),
    }


def span(field: str, style: str = ".4f") -> Callable[[Report], str]:
    """Shows a number, or the range of a list."""

    def show(report: Report) -> str:
        listed = report[field] if isinstance(report[field], tuple) else [report[field]]
        if not (values := [value for value in listed if value is not None]):
            return "-"
        ends = dict.fromkeys(f"{end(values):{style}}" for end in (min, max))
        shown = " to ".join(ends)
        return f"≤ {shown}" if field in report["upper_bounds"] else shown

    return show


def pair_sum(figure: Report, style: str, inexact: str) -> str:
    return f"{'' if figure['exact'] else inexact}{figure['value']:{style}}"


def information(report: Report) -> str:
    if figure := report["mutual_information"]:
        return f"{figure['value']:.2f} ± {figure['standard_error']:.2f}"
    bits = report["users"] * (report["size"].bit_length() - 1)
    return f"≤ {min(report['water_filling_bound'], bits):.2f}"


ROWS = {
    "users, resources, M": lambda r: f"{r['users']}, {r['resources']}, {r['size']}",
    "codeword energy as given": span("energy"),
    "MED": span("med"),
    "  multiplicity": span("med_multiplicity", ".3g"),
    "MED on a resource (SS-MED)": span("resource_meds"),
    "MED of a codebook (CW-MED)": span("codeword_meds"),
    "MED of a user (MED-U)": span("user_meds"),
    "MPD": span("mpd"),
    "diversity order": span("diversity", "d"),
    "Euclidean kissing number": span("euclidean_kissing", ".3g"),
    "product kissing number": span("product_kissing", ".3g"),
    "distinct projections": span("projections", "d"),
    "users' powers": span("powers", ".3f"),
    "peak to average, dB": span("papr_db", ".2f"),
    "girth": span("girth", "d"),
    "hypotheses an iteration": span("hypotheses", ",d"),
}


def noise_cells(report: Report) -> list[str]:
    if report["stokes"]:
        return ["-"] * (3 + len(CHANNELS))
    return [
        pair_sum(report["cutoff_rate"], ".2f", "≤ "),
        information(report),
        f"{report['water_filling_bound']:.2f}",
        *(pair_sum(figure, ".2e", "≥ ") for figure in report["union_bounds"].values()),
    ]


def print_reports(reports: list[Report], arguments: Namespace) -> None:
    labels = [
        *ROWS,
        *(f"{rate}, bits" for rate in ("cutoff rate", "mutual information", "water-filling")),
        *(f"ML union bound, {channel}" for channel in CHANNELS),
    ]
    columns = [[show(r) for show in ROWS.values()] + noise_cells(r) for r in reports]
    print_table(["", *(r["name"] for r in reports)], zip(labels, *columns, strict=True))
    scale = "each codebook's own scale" if arguments.own_scale else "mean codeword energy 1"
    print(f"\nDistances and powers are at {scale}. Rates are for a block")
    print(
        f"in AWGN at an SNR of {arguments.snr:g} dB, and BER bounds at Eb/N0 {arguments.ebn0:g} dB."
    )
    if any(cell[0] in "≤≥" for column in columns for cell in column):
        print("≤ and ≥ mark a bound: the exact figure would take too long.")
    for r in reports:
        for warning in r["warnings"]:
            print(f"Warning, {printable(r['name'])}: {warning}.")


def run(arguments: Namespace) -> None:
    books = codebook_options.load_all(arguments.codebooks, arguments)
    reports = [report(book, arguments) for book in books]
    if arguments.json:
        print_json(reports[0] if len(reports) == 1 else {"codebooks": reports})
    else:
        print_reports(reports, arguments)
