"""Picks the command, and turns a user's mistake into one message."""

import math
import os
import signal
import sys
import time
from collections.abc import Sequence
from importlib import import_module

from .._util.spelling import command_line, suggestion
from .parser import Parser

# Each is a module of this package with `configure(parser)` and `run(arguments)`. Only the
# chosen one is imported.
COMMANDS = {
    "ber": "measure error rates over a range of Eb/N0",
    "info": "measure codebooks, and compare them side by side",
    "list": "show the built-in codebooks",
    "convert": "write a codebook or results in another format",
    "plot": "draw a codebook, or error-rate curves",
    "design": "make a codebook",
    "tx": "send users' files through a radio, or to a file of samples",
    "rx": "receive them",
    "reproduce": "rerun the five papers, and report on their claims",
    "grc": "open GNU Radio Companion with the SCMA blocks",
    "doctor": "find what is wrong with an installation",
}


def dispatch(words: list[str]) -> int:
    if words[:1] == ["help"]:
        words = [*words[1:], "--help"]
    parser = Parser(prog="scma", description="Sparse code multiple access for GNU Radio.")
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(
            name, help=summary, description=description, allow_abbrev=False
        )
        if words and words[0] == name:
            module = import_module(f".{name}", __package__)
            module.configure(command)
            return int(module.run(command.parse_command(words[1:])) or 0)
    if words and not words[0].startswith("-"):
        parser.error(f"there is no command {words[0]!r}{suggestion(words[0], COMMANDS)}")
    if parser.parse_args(words).version:
        print("gr-scma", import_module("gr_scma._native").version)
    else:
        parser.print_help()
    return 0


def reserve_stdout() -> None:
    """GNU Radio and radio drivers log to descriptor 1, where they would spoil JSON and samples.
    So Python's output moves to a copy of it, and they get standard error."""
    own = sys.stdout
    if own is not None and sys.stderr is not None:
        sys.stdout = os.fdopen(os.dup(1), "w", 1, own.encoding, own.errors)
        os.dup2(2, 1)


def debounce_ctrl_c() -> None:
    """An impatient second press must not cut short the saving that the first one began."""
    last = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal last
        if time.monotonic() > last + 3:
            last = time.monotonic()
            raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)


def main(words: Sequence[str] | None = None) -> int:
    if words is None:
        words = sys.argv[1:]
        if words[:1] != ["grc"]:  # which becomes another program
            reserve_stdout()
            debounce_ctrl_c()
    try:
        with command_line():
            return dispatch(list(words))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        message, status = "interrupted", 130
    except OSError as error:
        message, status = f"{error.filename}: {error.strerror}" if error.filename else str(error), 2
    except ImportError as error:
        message, status = f"{error}. `scma doctor` looks for the cause", 2
    except MemoryError:
        message, status = "out of memory: try a smaller system, or fewer workers", 2
    except ValueError as error:
        message, status = str(error), 2
    print(f"scma: {message}", file=sys.stderr)
    return status
