"""What every reader gives."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from ..encodings import Encoding


@dataclass(frozen=True)
class Dataset:
    """A file's samples, and what the file says about them."""

    encoding: Encoding
    channels: int | None
    """None if the file doesn't say."""
    contents: Callable[[int], Iterator[bytes]]
    """Reads the file. It gives the samples' bytes, in pieces of up to so many."""
    rate: Any = None
    """In samples a second, not yet checked."""
    facts: dict[str, Any] = field(default_factory=dict)
    """SigMF's global object."""
    notes: list[str] = field(default_factory=list)
    """What the user should know about a file that was read all the same."""


def between(file: IO[bytes], start: int, end: int, piece_bytes: int) -> Iterator[bytes]:
    for position in range(start, end, piece_bytes):
        file.seek(position)
        yield file.read(min(piece_bytes, end - position))


def contents_between(path: Path, start: int, end: int, piece_bytes: int) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from between(file, start, end, piece_bytes)
