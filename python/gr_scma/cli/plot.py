"""`scma plot`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..formats import holds_results
from ..plotting import figure
from ..plotting.codebook import VIEWS, draw_codebook
from . import codebook_options, plot_options
from .terminal import printable


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("sources", nargs="+", metavar="SOURCE", help="a codebook, or results of `scma ber --out`")
    add("-o", "--out", type=Path, metavar="FILE", help="a PNG, PDF or SVG file (default: NAME.png)")
    add("--view", action="append", choices=VIEWS, help="draw only this of a codebook; may repeat")
    plot_options.configure(add)
    add("--union-bound", action="store_true", help="add the union bound to the curves")
    codebook_options.configure(parser)


def run(arguments: Namespace) -> None:
    first, *others = arguments.sources
    path = arguments.out or Path(f"{Path(first).stem}.png")
    figure.check_destination(path)
    if holds_results(first):
        from ..plotting.curves import draw_curves
        from ..simulation import load_results

        curves = [curve for source in arguments.sources for curve in load_results(source)]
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
