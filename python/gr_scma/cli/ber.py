"""`scma ber`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from ..channels import MODELS
from ..codebook import Codebook
from ..codebook.builtin import NAMES
from ..detection import ALGORITHMS, SCHEDULES
from ..simulation.link import Link
from ..simulation.sweep import Limits, Point, run_point
from ..workers import Pool, local_pool
from . import codebook_options
from .terminal import print_json, printable, progress_bar
from .values import gain_list, number_list, whole_number

ROW = "{:>8}  {:>8}  {:^21}  {:>8}  {:>14}  {:>9}  {:>6}"


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("link").add_argument
    add(
        "--codebook",
        action="append",
        required=True,
        metavar="NAME|FILE",
        help=f"a file, or one of {', '.join(NAMES)}; repeat it to compare",
    )
    add("--channel", default="awgn", metavar="NAME", help=f"{', '.join(MODELS)} (default: awgn)")
    add(
        "--ebn0",
        type=number_list,
        default="0:2:12",
        metavar="DB",
        help="start:step:stop, or a list such as 0,2,4 (default: %(default)s)",
    )
    add(
        "--gains",
        type=gain_list,
        metavar="LIST",
        help="for a fixed channel: K gains on the downlink, K for each user on the uplink",
    )
    add(
        "--estimation-error",
        type=float,
        default=0.0,
        metavar="VARIANCE",
        help="of the error on the gains that the detector is told",
    )

    add = parser.add_argument_group("detector").add_argument
    add("--detector", default="mpa", metavar="NAME", help=f"{', '.join(ALGORITHMS)} (default: mpa)")
    add("--iterations", type=whole_number, default=6, metavar="N", help="(default: %(default)s)")
    add("--schedule", default="flooding", metavar="NAME", help=" or ".join(SCHEDULES))
    add("--early-stopping", action="store_true", help="stop a block when its decisions settle")

    add = parser.add_argument_group("effort").add_argument
    add(
        "--errors",
        type=whole_number,
        default=Limits.errors,
        metavar="N",
        help="end a point after this many bit errors (default: %(default)s)",
    )
    add(
        "--max-blocks",
        type=whole_number,
        default=Limits.blocks,
        metavar="N",
        help="or after this many blocks (default: %(default)s)",
    )
    add("--seed", type=whole_number, default=0, metavar="N", help="(default: %(default)s)")
    add(
        "--workers", type=whole_number, metavar="N", help="flowgraphs at once (default: one a core)"
    )

    codebook_options.configure(parser)

    add = parser.add_argument_group("output").add_argument
    add("--per-user", action="store_true", help="also print each user's BER")
    add("--json", action="store_true", help="print one JSON object instead of tables")
    add("--plot", type=Path, metavar="FILE", help="draw the curves to a PNG, PDF or SVG file")


def make_link(codebook: Codebook, arguments: Namespace) -> Link:
    return Link(
        codebook,
        channel=arguments.channel,
        gains=arguments.gains,
        estimation_error=arguments.estimation_error,
        detector=arguments.detector,
        iterations=arguments.iterations,
        schedule=arguments.schedule,
        early_stopping=arguments.early_stopping,
        seed=arguments.seed,
    )


def describe(link: Link) -> str:
    return f"{link.channel}, {link.detector}, {link.iterations} {link.schedule} iterations"


def megabits(point: Point) -> float:
    return point.counts.bits / point.seconds / 1e6


def table_row(point: Point, per_user: bool) -> str:
    counts = point.counts
    low, high = counts.ber_interval
    row = ROW.format(
        f"{point.ebn0_db:g}",
        f"{counts.ber:.2e}" if counts.bit_errors else "0",
        f"{low:.2e} to {high:.2e}" if counts.bit_errors else f"below {high:.2e}",
        f"{counts.ser:.2e}" if counts.bit_errors else "0",
        f"{counts.bits:,}",
        f"{counts.bit_errors:,}",
        f"{megabits(point):.1f}",
    )
    return row + "".join(f"  {ber:.2e}" for ber in counts.user_ber if per_user)


def point_json(point: Point) -> dict[str, Any]:
    fields = ("blocks", "bits", "bit_errors", "symbol_errors", "ber", "ber_interval", "ser")
    return {
        "ebn0_db": point.ebn0_db,
        **{name: getattr(point.counts, name) for name in (*fields, "user_ber", "user_ser")},
        "seconds": point.seconds,
        "mbit_per_s": megabits(point),
    }


def curve_json(source: str, link: Link, points: list[Point]) -> dict[str, Any]:
    settings = ("channel", "detector", "iterations", "schedule", "early_stopping", "seed")
    return {
        "codebook": source,
        **{name: getattr(link, name) for name in settings},
        "points": [point_json(point) for point in points],
    }


def watch_point(link: Link, ebn0_db: float, limits: Limits, pool: Pool) -> Point:
    with progress_bar(f"{link.codebook.name} at {ebn0_db:g} dB") as update:

        def report(point: Point) -> None:
            update(limits.progress(point.counts), f"{point.counts.bit_errors:,} errors")

        return run_point(link, ebn0_db, limits, pool, report)


def run_curve(link: Link, limits: Limits, pool: Pool, arguments: Namespace) -> list[Point]:
    book = link.codebook
    if not arguments.json:
        shape = f"{book.users} users on {book.resources} resources, M = {book.size}"
        print(f"{printable(book.name)} ({shape}): {describe(link)}")
        header = ROW.format("Eb/N0 dB", "BER", "95% interval", "SER", "bits", "errors", "Mbit/s")
        users = range(book.users if arguments.per_user else 0)
        print(header + "".join(f"{f'user {user}':>10}" for user in users), flush=True)
    points = []
    for ebn0_db in arguments.ebn0:
        points.append(watch_point(link, ebn0_db, limits, pool))
        if not arguments.json:
            print(table_row(points[-1], arguments.per_user), flush=True)
    return points


def run(arguments: Namespace) -> None:
    links = [
        make_link(codebook_options.load(source, arguments), arguments)
        for source in arguments.codebook
    ]
    limits = Limits(arguments.errors, arguments.max_blocks)
    for ebn0_db in arguments.ebn0:
        links[0].codebook.noise_variance(ebn0_db)
    if arguments.plot:
        from ..plotting import curves, figure

        figure.check_destination(arguments.plot)

    results: list[list[Point]] = []
    with local_pool(arguments.workers) as pool:
        for link in links:
            if results and not arguments.json:
                print()
            results.append(run_curve(link, limits, pool, arguments))

    if arguments.json:
        print_json({"curves": list(map(curve_json, arguments.codebook, links, results))})
    if arguments.plot:
        labelled = list(zip((link.codebook.name for link in links), results, strict=True))
        figure.save(curves.draw_curves(labelled, describe(links[0])), arguments.plot)
