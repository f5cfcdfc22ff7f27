"""`scma convert`."""

from argparse import ArgumentParser, Namespace

from ..formats.writing import WRITERS
from . import codebook_options
from .terminal import print_json, printable


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="IN", help="a codebook file or a built-in name")
    add("target", metavar="OUT", help=f"the file to write: {', '.join(WRITERS)}")
    add("--json", action="store_true", help="print one JSON object")
    codebook_options.configure(parser)


def run(arguments: Namespace) -> None:
    codebook = codebook_options.load(arguments.source, arguments)
    codebook.save(arguments.target)
    users, resources, size = codebook.users, codebook.resources, codebook.size
    if arguments.json:
        print_json({"out": arguments.target, "users": users, "resources": resources, "size": size})
    else:
        print(f"{printable(arguments.target)}: {users} users, {resources} resources, M = {size}")
