"""`scma convert`."""

from argparse import ArgumentParser, Namespace

from ..formats import holds_results
from ..formats.writing import WRITERS
from . import codebook_options
from .terminal import print_json, printable


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="IN", help="a codebook, or results of `scma ber --out`")
    add("target", metavar="OUT", help=f"the file to write: {', '.join(WRITERS)}")
    add("--overwrite", action="store_true", help="replace results even if counts are lost")
    add("--json", action="store_true", help="print one JSON object")
    codebook_options.configure(parser)


def run(arguments: Namespace) -> None:
    if holds_results(arguments.source):
        from ..simulation import load_results

        curves = load_results(arguments.source)
        curves.save(arguments.target, overwrite=arguments.overwrite)
        facts = {"curves": len(curves), "points": sum(len(curve.points) for curve in curves)}
        words = "{curves} curves, {points} points"
    else:
        book = codebook_options.load(arguments.source, arguments)
        book.save(arguments.target)
        facts = {"users": book.users, "resources": book.resources, "size": book.size}
        words = "{users} users, {resources} resources, M = {size}"
    if arguments.json:
        print_json({"out": arguments.target, **facts})
    else:
        print(f"{printable(arguments.target)}: {words.format(**facts)}")
