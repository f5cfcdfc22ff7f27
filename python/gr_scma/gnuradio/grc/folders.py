"""Relative paths in the editor. GRC runs a flowgraph in its own folder, but edits it from any."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar

from . import canvas

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


def _folder() -> Path | None:
    """The folder of the flowgraph that GRC is evaluating, or None until it is saved."""
    file = canvas.current_file()
    return Path(file).parent if file and Path(file).parent.is_dir() else None


@contextmanager
def _working_in(folder: Path) -> Iterator[None]:
    before = os.open(".", os.O_PATH)  # unlike a name, this outlasts the folder's removal
    try:
        os.chdir(folder)
        yield
    finally:
        os.fchdir(before)
        os.close(before)


def beside_flowgraph(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Makes a function run in the flowgraph's folder, so that any path in its arguments is right.

    What `grcc` writes may be started anywhere, so there the current folder is tried second.
    """

    @wraps(function)
    def moved(*arguments: Arguments.args, **options: Arguments.kwargs) -> Value:
        if (folder := _folder()) is None:
            return function(*arguments, **options)
        try:
            with _working_in(folder):
                return function(*arguments, **options)
        except (ValueError, OSError):
            if not canvas.is_in_editor():
                with suppress(ValueError, OSError):
                    return function(*arguments, **options)
            raise

    return moved


def has_known_place(destination: Path) -> bool:
    """Whether the editor can tell where a file will be written.

    GRC runs a flowgraph from a read-only folder in a temporary one.
    """
    if destination.expanduser().is_absolute():
        return True
    return (folder := _folder()) is not None and os.access(folder, os.W_OK)
