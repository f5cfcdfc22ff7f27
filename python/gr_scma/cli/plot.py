"""`scma plot`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from .._util.spelling import warn
from ..codebook import Codebook
from ..formats import holds_results
from ..plotting import figure
from ..plotting.codebook import VIEWS, draw_codebook
from . import codebook_options, link_options, plot_options
from .terminal import printable
from .values import number


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("sources", nargs="+", metavar="SOURCE", help="a codebook, or results of `scma ber --out`")
    add("-o", "--out", type=Path, metavar="FILE", help="a PNG, PDF or SVG file (default: NAME.png)")
    add("--view", action="append", choices=VIEWS, help="draw only this of a codebook; may repeat")
    plot_options.configure(add)
    add(
        "--union-bound",
        action="store_true",
        help="add an upper bound on the bit error rate of maximum-likelihood (ML) detection",
    )
    add(
        "--exit",
        action="store_true",
        help="draw how much detector and decoder learn from each other (an EXIT chart), on the "
        "link below, with --code ldpc unless given",
    )
    add(
        "--ebn0",
        type=number,
        metavar="DB",
        help="that chart's Eb/N0 in dB (default: where the link starts to work)",
    )
    link_options.add_settings(parser)
    codebook_options.configure(parser)


def _draw_exit_chart(book: Codebook, ebn0_db: float | None, settings: dict[str, Any]) -> Any:
    from ..link.exit_chart import PREDICTED_FER, exit_chart
    from ..plotting.exit_chart import SIZE

    chart = exit_chart(book, ebn0_db, **{"code": "ldpc"} | settings)
    drawn = figure.new_figure(*SIZE)
    chart.plot(drawn.subplots())
    print(f"predicted threshold: FER {PREDICTED_FER} at Eb/N0 {chart.threshold_db:.2f} dB")
    return drawn


def run(arguments: Namespace) -> None:
    first, *others = arguments.sources
    path = arguments.out or Path(f"{Path(first).stem}.png")
    figure.check_destination(path)
    settings = link_options.given_settings(arguments)
    if not arguments.exit and (settings or arguments.ebn0 is not None):
        raise ValueError("a link's options need --exit")
    if arguments.exit:
        if others:
            raise ValueError("--exit takes one codebook")
        drawn = _draw_exit_chart(codebook_options.load(first, arguments), arguments.ebn0, settings)
    elif holds_results(first):
        from ..plotting.curves import draw_curves
        from ..simulation import load_results

        curves = [curve for source in arguments.sources for curve in load_results(source)]
        measured = [curve for curve in curves if curve.measured]
        said = (words for curve in measured for words in curve.link.cautions(max(curve.measured)))
        for words in dict.fromkeys(said):
            warn(words)
        drawn = draw_curves(
            curves,
            arguments.metric or "ber",
            x=arguments.x,
            per_user=arguments.per_user,
            union_bound=arguments.union_bound,
        )
    elif others:
        raise ValueError(f"{first} isn't a results file, and codebooks are drawn one at a time")
    else:
        drawn = draw_codebook(codebook_options.load(first, arguments), arguments.view or VIEWS)
    figure.save(drawn, path)
    print(f"wrote {printable(str(path))}")
