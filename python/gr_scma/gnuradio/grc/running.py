"""Changes to a running flowgraph."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..blocks.log import warn


@contextmanager
def refusals() -> Iterator[None]:
    """A context manager that turns a `ValueError` into a logged warning.

    Generated flowgraphs change their blocks inside it, since PyQt would abort the program when a
    block refuses a value.
    """
    try:
        yield
    except ValueError as error:
        warn(f"the change was refused: {error}")
