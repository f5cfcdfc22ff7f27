"""The options of every command that reads a codebook."""

from argparse import ArgumentParser, Namespace

from ..codebook import Codebook, load_codebook


def configure(parser: ArgumentParser) -> None:
    pass


def load(source: str, arguments: Namespace) -> Codebook:
    return load_codebook(source)
