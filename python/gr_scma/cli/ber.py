"""`scma ber`"""

import math
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import nullcontext, redirect_stdout
from functools import partial
from pathlib import Path

from ..codebook.builtin import NAMES
from ..link.baselines.table import BASELINES, checked_kinds
from ..link.building import make_links, require_few_curves
from ..link.link import Link
from ..results import comparison
from ..results.crossing import Point, Target
from ..results.curves import Curve
from ..sweep.search import checked_target
from ..sweep.stopping import ENDLESS_BLOCKS, Floor, Limits
from ..sweep.study import Study, ebn0_points
from . import codebook_options, link_options, plot_options
from .ber_report import JsonReport, TextReport
from .terminal import progress_bar
from .values import number_list, whole_number


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("codebooks", nargs="*", metavar="CODEBOOK", help=f"a file, or one of {', '.join(NAMES)}")
    add(
        "--codebook",
        action="append",
        default=[],
        metavar="NAME|FILE",
        help="the same as CODEBOOK; may repeat",
    )
    add = parser.add_mutually_exclusive_group().add_argument
    add(
        "--ebn0",
        type=number_list,
        default="0:2:12",
        metavar="DB",
        help="the energy of a bit over the noise variance, in dB: start:step:stop, or a list such "
        "as 0,2,4 (default: %(default)s)",
    )
    add(
        "--snr",
        type=number_list,
        metavar="DB",
        help="instead, the signal-to-noise ratio on a resource, in dB",
    )
    add(
        "--target-ber",
        type=float,
        metavar="BER",
        help="instead, find the Eb/N0 that gives this bit error rate",
    )
    add(
        "--target-fer",
        type=float,
        metavar="FER",
        help="instead, find the Eb/N0 that gives this frame error rate",
    )
    parser.add_argument(
        "--baseline",
        action="append",
        default=[],
        metavar="NAME",
        help="add a curve to compare with; may repeat. "
        + "; ".join(f"{name}: {kind.help}" for name, kind in BASELINES.items()),
    )
    link_options.configure(parser)

    add = parser.add_argument_group("effort").add_argument
    for flag, default, words in (
        ("--errors", Limits.errors, "end a point after this many bit errors"),
        (
            "--frame-errors",
            Limits.frame_errors,
            "with a code or slow fading, also wait for this many independent frame errors",
        ),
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
        help="end a point after this many blocks at most (default: 1e7, or what a target needs)",
    )
    add(
        "--max-seconds",
        type=float,
        default=math.inf,
        metavar="S",
        help="end a point after this many seconds at most (default: no limit)",
    )
    for metric, noun in (("ber", "bit"), ("fer", "frame")):
        add(
            f"--min-{metric}",
            type=float,
            default=0,
            metavar=metric.upper(),
            help=f"end a curve once its {noun} error rate is below this (default: never)",
        )
    add = parser.add_argument_group("workers").add_mutually_exclusive_group().add_argument
    add("--workers", type=whole_number, metavar="N", help="local processes (default: one a core)")
    add("--scheduler", metavar="tcp://HOST:PORT", help="use this Dask cluster instead")

    codebook_options.configure(parser)

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object instead of tables")
    add(
        "-o",
        "--out",
        type=Path,
        metavar="FILE",
        help="save as it goes: .json, which resumes, .csv or .mat",
    )
    add(
        "--trust-parts",
        action="store_true",
        help="resume that file even if the code or the state of a part of yours has changed",
    )
    add("--plot", type=Path, metavar="FILE", help="draw the curves to a PNG, PDF or SVG file")
    plot_options.configure(add)


class WatchedStudy(Study):
    update: Callable[[float, str], None]

    def point(self, curve: Curve, ebn0_db: float, limits: Limits) -> Point:
        label = self.curves.labels[self.curves.index(curve)]
        with progress_bar(f"{label} at {ebn0_db:g} dB") as self.update:
            return super().point(curve, ebn0_db, limits)

    def advance(self, curve: Curve, point: Point, limits: Limits) -> None:
        super().advance(curve, point, limits)
        self.update(limits.progress(curve.link, point), f"{point.counts.bit_errors:,} errors")


def _target(arguments: Namespace) -> Target | None:
    for metric in ("ber", "fer"):
        if (rate := getattr(arguments, f"target_{metric}")) is not None:
            return checked_target(metric, rate)
    return None


def _limits(arguments: Namespace, target: Target | None) -> Limits:
    if (blocks := arguments.max_blocks) is None:
        blocks = ENDLESS_BLOCKS if target else Limits.blocks
    return Limits(arguments.errors, blocks, arguments.max_seconds, arguments.frame_errors)


def _links(arguments: Namespace) -> tuple[list[Link], list[str]]:
    """And for each, its codebook as the user named it."""
    vary = link_options.given_variations(arguments)
    sources = [*arguments.codebooks, *arguments.codebook, *vary.pop("codebook", [])]
    if not sources:
        raise ValueError("name a codebook, as in `scma ber opt-balanced`. `scma list` shows them")
    require_few_curves([sources, *vary.values()])
    settings, links, named = link_options.given_settings(arguments), [], []
    for source, book in zip(sources, codebook_options.load_all(sources, arguments), strict=True):
        own = make_links([book], settings, vary)
        links += own
        named += [source] * len(own)
    return links, named


def _sweep(
    study: Study,
    curve: Curve,
    points: list[float],
    limits: Limits,
    floor: Floor,
    report: TextReport | JsonReport,
) -> None:
    shown = []
    try:
        for point in study.sweep(curve, points, limits, floor):
            report.point(point)
            shown.append(point.ebn0_db)
    except (KeyboardInterrupt, ValueError):
        # The point that was cut short still has its counts.
        for ebn0_db in points:
            if ebn0_db in curve.measured and ebn0_db not in shown:
                report.point(curve.measured[ebn0_db])
        raise


def _measure(arguments: Namespace) -> tuple[Study, TextReport | JsonReport]:
    target, (links, sources) = _target(arguments), _links(arguments)
    limits, are_snr = _limits(arguments, target), arguments.snr is not None
    points = partial(ebn0_points, decibels=arguments.snr or arguments.ebn0, are_snr=are_snr)
    for link in links:
        points(link)
    arguments.metric = arguments.metric or (target.metric if target else "ber")
    if are_snr and len(arguments.snr) > 1:
        arguments.x = arguments.x or "snr"
    if arguments.plot:
        from ..plotting import curves, figure

        figure.check_destination(arguments.plot)
        curves.check_axes(links, arguments.metric, arguments.x)

    baselines = checked_kinds(",".join(arguments.baseline) or None)
    varied = link_options.given_variations(arguments)
    study = WatchedStudy(links, arguments.out, varied, baselines, arguments.trust_parts)
    floor = Floor(arguments.min_ber, arguments.min_fer)
    with study.running(arguments.workers, arguments.scheduler):
        with progress_bar("choosing the baselines") if baselines else nullcontext():
            study.add_baselines(target, limits)
        report = (
            JsonReport(study, arguments, sources)
            if arguments.json
            else TextReport(study, arguments)
        )
        crossings = []
        for index, curve in enumerate(study.curves):
            report.begin(index)
            if target is None and curve.bound:
                report.bound(curve, points(curve.link))
            elif target is None:
                _sweep(study, curve, points(curve.link), limits, floor, report)
            else:
                found = study.search(curve, target, limits)
                crossings.append(found.crossing)
                for point in curve.points:
                    report.point(point)
                report.found(target, found)
    for own, other in comparison.pairs(study.curves) if target else ():
        report.gain(own, other, comparison.gain(crossings[own], crossings[other]))
    return study, report


def run(arguments: Namespace) -> None:
    # What a user's part prints must not spoil the JSON.
    with redirect_stdout(sys.stderr if arguments.json else sys.stdout):
        study, report = _measure(arguments)
    report.finish()
    if arguments.plot:
        from ..plotting import curves, figure

        drawn = curves.draw_curves(
            study.curves, arguments.metric, x=arguments.x, per_user=arguments.per_user
        )
        figure.save(drawn, arguments.plot)
