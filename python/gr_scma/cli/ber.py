"""`scma ber`"""

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ..codebook.builtin import NAMES
from ..simulation import results
from ..simulation.curve import Crossing, Curve, Point
from ..simulation.study import Study
from ..simulation.sweep import Limits
from . import codebook_options, link_options
from .terminal import print_json, printable, progress_bar
from .values import number_list, whole_number

ROW = "{:>8}  {:>8}  {:^21}  {:>8}  {:>14}  {:>9}  {:>6}"


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--codebook",
        action="append",
        required=True,
        metavar="NAME|FILE",
        help=f"a file, or one of {', '.join(NAMES)}; repeat it to compare",
    )
    add = parser.add_mutually_exclusive_group().add_argument
    add(
        "--ebn0",
        type=number_list,
        default="0:2:12",
        metavar="DB",
        help="start:step:stop, or a list such as 0,2,4 (default: %(default)s)",
    )
    add("--target-ber", type=float, metavar="BER", help="instead, find the Eb/N0 that gives this")
    link_options.configure(parser)

    add = parser.add_argument_group("effort").add_argument
    for flag, default, words in (
        ("--errors", Limits.errors, "end a point after this many bit errors"),
        ("--frame-errors", Limits.frame_errors, "and, with a code or slow fading, frame errors"),
    ):
        add(
            flag,
            type=whole_number,
            default=default,
            metavar="N",
            help=f"{words} (default: {default})",
        )
    add(
        "--max-blocks",
        type=whole_number,
        metavar="N",
        help="or after this many blocks (default: 1e7, or what --target-ber needs)",
    )
    add("--max-seconds", type=float, default=math.inf, metavar="S", help="or after this long")
    add("--min-ber", type=float, default=0, metavar="BER", help="end a curve once it is below this")
    add = parser.add_argument_group("workers").add_mutually_exclusive_group().add_argument
    add("--workers", type=whole_number, metavar="N", help="local processes (default: one a core)")
    add("--scheduler", metavar="tcp://HOST:PORT", help="use this Dask cluster instead")

    codebook_options.configure(parser)

    add = parser.add_argument_group("output").add_argument
    add("--per-user", action="store_true", help="also show each user's BER")
    add("--json", action="store_true", help="print one JSON object instead of tables")
    add(
        "--out",
        type=Path,
        metavar="FILE",
        help="save as it goes: .json, which resumes, .csv or .mat",
    )
    add("--plot", type=Path, metavar="FILE", help="draw the curves to a PNG, PDF or SVG file")


class WatchedStudy(Study):
    update: Callable[[float, str], None]

    def point(self, curve: Curve, ebn0_db: float, limits: Limits) -> Point:
        with progress_bar(f"{curve.name} at {ebn0_db:g} dB") as self.update:
            return super().point(curve, ebn0_db, limits)

    def advance(self, curve: Curve, point: Point, limits: Limits) -> None:
        super().advance(curve, point, limits)
        self.update(limits.progress(curve.link, point), f"{point.counts.bit_errors:,} errors")


class Table:
    def __init__(self, curve: Curve, per_user: bool) -> None:
        self.link = link = curve.link
        self.second = "ser" if link.code == "none" else "fer"
        self.extras = [("tier", n) for n in range(link.tiers * (link.tiers > 1))]
        self.extras += [("user", n) for n in range(link.codebook.users * per_user)]

    def header(self) -> str:
        book = self.link.codebook
        shape = f"{book.users} users on {book.resources} resources, M = {book.size}"
        names = ("Eb/N0 dB", "BER", "95% interval", self.second.upper(), "bits", "errors", "Mbit/s")
        extras = "".join(f"{f'{kind} {n}':>10}" for kind, n in self.extras)
        lines = [f"{printable(book.name)} ({shape}): {self.link}", ROW.format(*names) + extras]
        if self.link.tiers > 1:
            tiers = np.reshape(self.link.powers_db, (self.link.tiers, -1))
            ends = ((f"{tier.min():z.1f}", f"{tier.max():z.1f}") for tier in tiers)
            spans = "; ".join(low if low == high else f"{low} to {high}" for low, high in ends)
            lines.insert(1, f"users' powers in dB, by tier: {spans}")
        return "\n".join(lines)

    def row(self, point: Point) -> str:
        def rate(value: float) -> str:
            return f"{value:.2e}" if value else "0"

        cells = results.point_json(self.link, point)
        low, high = cells["ber_interval"]
        return ROW.format(
            f"{point.ebn0_db:g}",
            rate(cells["ber"]),
            f"{low:.2e} to {high:.2e}" if cells["ber"] else f"below {high:.2e}",
            rate(cells[self.second]),
            f"{cells['bits']:,}",
            f"{cells['bit_errors']:,}",
            f"{cells['mbit_per_s']:.{1 if cells['mbit_per_s'] > 1 else 3}f}",
        ) + "".join(f"{rate(cells[f'{kind}_ber'][n]):>10}" for kind, n in self.extras)


def verdict(ber: float, crossing: Crossing | None) -> str:
    if not crossing:
        return f"BER {ber:g} was not reached, or --max-blocks is too low to see it"
    return "BER {:g} at {:.2f} dB (95%: {:.2f} to {:.2f})".format(ber, *crossing)


def run_curve(study: Study, curve: Curve, limits: Limits, arguments: Namespace) -> dict[str, Any]:
    def say(text: str) -> None:
        if not arguments.json:
            print(text, flush=True)

    table, points, found = Table(curve, arguments.per_user), [], {}
    say("\n" * (curve is not study.curves[0]) + table.header())
    if (target := arguments.target_ber) is None:
        for point in study.sweep(curve, arguments.ebn0, limits, arguments.min_ber):
            points.append(point)
            say(table.row(point))
    else:
        crossing, points = study.search(curve, target, limits), curve.points
        say("\n".join([*map(table.row, points), verdict(target, crossing)]))
        found = {
            "target_ber": target,
            "required_ebn0_db": crossing and crossing.ebn0_db,
            "required_ebn0_interval": crossing and crossing[1:],
        }
    rows = [results.point_json(curve.link, point) for point in points]
    return {
        **results.settings(curve.link),
        "powers_db": curve.link.powers_db,
        **found,
        "points": rows,
    }


def run(arguments: Namespace) -> None:
    books = codebook_options.load_all(arguments.codebook, arguments)
    links = [link_options.make_link(book, arguments) for book in books]
    if (blocks := arguments.max_blocks) is None:
        blocks = Limits.blocks if arguments.target_ber is None else 2**48
    limits = Limits(arguments.errors, blocks, arguments.max_seconds, arguments.frame_errors)
    for ebn0_db in arguments.ebn0:
        books[0].noise_variance(ebn0_db)
    if arguments.plot:
        from ..plotting import curves, figure

        figure.check_destination(arguments.plot)

    study = WatchedStudy(links, arguments.out)
    with study.running(arguments.workers, arguments.scheduler):
        reports = [
            {"codebook": source} | run_curve(study, curve, limits, arguments)
            for source, curve in zip(arguments.codebook, study.curves, strict=True)
        ]
    if arguments.json:
        print_json({"curves": reports})
    if arguments.plot:
        figure.save(curves.draw_curves(study.curves, per_user=arguments.per_user), arguments.plot)
