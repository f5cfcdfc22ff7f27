"""`scma list`."""

from argparse import ArgumentParser, Namespace

from ..codebook.builtin import NAMES, builtin
from .terminal import print_json, print_table


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: Namespace) -> None:
    books = [builtin(name) for name in NAMES]
    if arguments.json:
        fields = ("name", "users", "resources", "size", "stokes", "origin")
        print_json({"codebooks": [{name: getattr(b, name) for name in fields} for b in books]})
        return
    cited = dict.fromkeys(book.origin["citation"] for book in books if "citation" in book.origin)
    marks = {citation: f"[{number}]" for number, citation in enumerate(cited, 1)}
    print_table(
        ["name", "KxJ", "M", "what it is"],
        (
            (
                book.name,
                f"{book.resources}x{book.users}",
                str(book.size),
                f"{book.origin['summary']} {marks.get(book.origin.get('citation'), '')}",
            )
            for book in books
        ),
    )
    print()
    for citation, mark in marks.items():
        print(mark, citation)
