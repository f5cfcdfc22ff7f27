"""The options of every command that reads a codebook."""

from argparse import ArgumentParser, Namespace

from ..codebook import Codebook, load_codebook
from ..codebook.model import is_same_design


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("ambiguous codebook files").add_argument
    add("--variable", metavar="NAME", help="the one to read, from a file with several codebooks")
    add(
        "--axes",
        metavar="ORDER",
        help="the order of users (J), resources (K) and codewords (M) in the file, such as KMJ, "
        "or K,JM4 for a matrix",
    )


def load(source: str, arguments: Namespace) -> Codebook:
    return load_codebook(source, variable=arguments.variable, axes=arguments.axes)


def load_all(sources: list[str], arguments: Namespace) -> list[Codebook]:
    """Different codebooks of one name are named after their paths instead."""
    books = [load(source, arguments) for source in sources]
    return [
        Codebook(book.codewords, name=source, origin=book.origin)
        if any(other.name == book.name and not is_same_design(other, book) for other in books)
        else book
        for source, book in zip(sources, books, strict=True)
    ]
