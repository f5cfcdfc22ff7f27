"""`scma plot`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..plotting import figure
from ..plotting.codebook import VIEWS, draw_codebook
from . import codebook_options
from .terminal import printable


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="CODEBOOK", help="a built-in name or a file")
    add("--out", type=Path, metavar="FILE", help="a PNG, PDF or SVG file (default: NAME.png)")
    add("--view", action="append", choices=VIEWS, help="draw only this; may be repeated")
    codebook_options.configure(parser)


def run(arguments: Namespace) -> None:
    book = codebook_options.load(arguments.source, arguments)
    path = arguments.out or Path(f"{Path(arguments.source).stem}.png")
    figure.check_destination(path)
    figure.save(draw_codebook(book, arguments.view or VIEWS), path)
    print(f"wrote {printable(str(path))}")
