"""Speaking to the user in their own terms: of arguments in Python, and of flags in a command."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from typing import Any

_in_command = ContextVar("in_command", default=False)


def one_line(error: Exception) -> str:
    return " ".join(str(error).split())


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def option(name: str, value: object = None) -> str:
    """
    >>> option("outer_iterations"), option("code", "turbo")
    ('outer_iterations', "code='turbo'")
    >>> with command_line():
    ...     option("outer_iterations"), option("code", "turbo")
    ('--outer-iterations', '--code turbo')
    """
    if _in_command.get():
        return flag(name) if value is None else f"{flag(name)} {value}"
    return name if value is None else f"{name}={value!r}"


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The nearest choice in brackets, to follow a mistyped word, or nothing."""
    close = get_close_matches(word.lower(), list(choices), n=1)
    return f" (did you mean {close[0]}?)" if close else ""


def _print_warning(message: object) -> None:
    print(f"scma: warning: {message}", file=sys.stderr)


@contextmanager
def command_line() -> Iterator[None]:
    """Meanwhile, a warning for the user is one plain line, and is said only once."""
    token, show_others, said = _in_command.set(True), warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *place: Any, **named: Any) -> None:
        if not issubclass(category, UserWarning):
            show_others(message, category, *place, **named)
        elif str(message) not in said:
            said.add(str(message))
            _print_warning(message)

    warnings.showwarning = show
    try:
        yield
    finally:
        warnings.showwarning = show_others
        _in_command.reset(token)


def warn(message: str) -> None:
    if _in_command.get():
        _print_warning(message)
    else:
        warnings.warn(message, stacklevel=2)
