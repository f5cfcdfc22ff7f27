"""Changes to a running flowgraph."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..blocks.log import warn


@contextmanager
def refusals() -> Iterator[None]:
    """Reports a value that a block refuses. PyQt would abort the program at the exception."""
    try:
        yield
    except ValueError as error:
        warn(f"the change was refused: {error}")
