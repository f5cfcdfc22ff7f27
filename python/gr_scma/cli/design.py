"""`scma design`. Each method's options and help come from its signature and docstring."""

import inspect
import os
import re
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .. import design
from ..codebook import Codebook
from ..design.coded.fitting import matched_code
from ..design.methods.table import METHODS
from ..design.methods.tier_powers import tier_powers
from ..design.metrics.summary import measure_in_haste
from ..formats import writing
from ..formats.matrices import read_matrix
from . import codebook_options
from .info import warnings
from .terminal import print_json, printable, progress_bar
from .values import fraction, gain_list, number_list, whole_number

COMMON = {
    "graph": "which users share which resources: RESOURCESxUSERS such as 4x6; peg-6x9, with few "
    "short cycles; 6x8x3, with each user on 3; a matrix such as '1 1 0; 0 1 1'; or a file of one",
    "size": "M, the codewords of each user",
    "seed": "the same one gives the same codebook",
}
CODEBOOKS = {"mother", "start", "codebook"}
COMMANDS: dict[str, Callable[..., Codebook]] = {
    **METHODS,
    "code": matched_code,
    "tiers": tier_powers,
}


def matrix_text(argument: str) -> str:
    """The matrix in the file that this names, or else the argument as it is."""
    if not os.path.isfile(argument) and not re.search(r"/|\.[A-Za-z]+$", argument):  # noqa: PTH113
        return argument
    try:
        return "; ".join(" ".join(map(str, row)) for row in read_matrix(Path(argument)))
    except ValueError as error:
        raise ArgumentTypeError(f"{argument}: {error}") from None


READERS: dict[str, Callable[[str], Any]] = {
    "graph": matrix_text,
    "signature": matrix_text,
    "gains": gain_list,
    "powers": number_list,
    "rate": fraction,
}


def add_options(parser: ArgumentParser, method: Callable[..., Codebook]) -> None:
    entries = re.findall(r"(?m)^    (\w+): (.*(?:\n {8}.*)*)", inspect.getdoc(method) or "")
    described = COMMON | {name: " ".join(words.split()).rstrip(".") for name, words in entries}
    for name, parameter in inspect.signature(method).parameters.items():
        if name == "progress":
            continue
        if parameter.default is parameter.empty:
            parser.add_argument(name, help=described[name])
            continue
        kinds = getattr(parameter.annotation, "__args__", [parameter.annotation])
        reader = READERS.get(name) or {int: whole_number, float: float}.get(kinds[0], str)
        options: Any = {"action": BooleanOptionalAction} if kinds == [bool] else {"type": reader}
        default = "" if parameter.default is None else f" (default: {parameter.default})"
        short_flags = ["-M"] if name == "size" else []
        parser.add_argument(
            *short_flags,
            *dict.fromkeys(
                f"--{flag.replace('_', '-')}" for flag in (name.removesuffix("_db"), name)
            ),
            dest=name,
            default=parameter.default,
            help=(described[name] + default).replace("%", "%%"),
            **options,
        )


def configure(parser: ArgumentParser) -> None:
    choices = parser.add_subparsers(title="methods", dest="method", metavar="METHOD", required=True)
    for name, method in COMMANDS.items():
        text = (inspect.getdoc(method) or "").partition("\nArgs:")[0].replace("*", "")
        summary = text.splitlines()[0]
        command = choices.add_parser(name, help=summary, description=text, allow_abbrev=False)
        command.add_argument(
            "-o",
            "--out",
            type=Path,
            metavar="FILE",
            help=f"the file to write (default: {name}.json)",
        )
        command.add_argument("--json", action="store_true", help="print one JSON object")
        add_options(command, method)
        if inspect.signature(method).parameters.keys() & CODEBOOKS:
            codebook_options.configure(command)


def unused_path(stem: str) -> Path:
    path, number = Path(f"{stem}.json"), 1
    while path.exists():
        number += 1
        path = Path(f"{stem}-{number}.json")
    return path


def run(arguments: Namespace) -> int:
    path = arguments.out or unused_path(arguments.method)
    writing.check_destination(path, stokes=arguments.method == "stokes")
    method = COMMANDS[arguments.method]
    with progress_bar(arguments.method) as progress:
        given = vars(arguments) | {"progress": progress}
        for name in given.keys() & CODEBOOKS:
            if given[name] and (arguments.axes or arguments.variable):
                given[name] = codebook_options.load(given[name], arguments)
        made = method(**{name: given[name] for name in inspect.signature(method).parameters})
        book = Codebook(made.codewords, name=path.stem, origin=made.origin)
        book.save(path)
        interrupted = "interrupted" in book.origin
        is_timed = "seconds" in given and given["restarts"] is None
        # Tiers have too many users for an exact MED, and it says little of a coded link.
        is_hasty = interrupted or is_timed or arguments.method == "tiers"
        metrics = measure_in_haste(book) if is_hasty else design.measure(book)
    cautions = [*warnings(book, metrics)]
    if "unfinished" in book.origin:
        cautions.append("no descent had time to end, so a longer search should do better")
    if arguments.json:
        shape = {name: getattr(book, name) for name in ("users", "resources", "size", "origin")}
        figures = {
            name: getattr(metrics, name) for name in ("med", "mpd", "diversity", "upper_bounds")
        }
        print_json({"out": str(path), **shape, **figures, "warnings": cautions})
    else:
        bound = "≤ " if "med" in metrics.upper_bounds else ""
        remark = ". Interrupted, so this is the best so far" if interrupted else ""
        print(
            f"{printable(str(path))}: {book.users} users, {book.resources} resources, "
            f"M = {book.size}; MED {bound}{metrics.med:.4f}, "
            f"MPD {metrics.mpd:.4f}, diversity {metrics.diversity}{remark}"
        )
        for warning in cautions:
            print(f"Warning: {warning}.")
    return 130 if interrupted else 0
