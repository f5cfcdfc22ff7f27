"""Receives users' files into a folder."""

import filecmp
import itertools
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from .._util.spelling import option
from .demodulator import Frame
from .format import FrameFormat
from .messages import Tally
from .words import NOTHING, TEST, Piece


class _Run(NamedTuple):
    """A user's consecutive payloads, which wait to be written together."""

    path: Path
    first_number: int
    payloads: list[bytes]


class Inbox:
    """User j's file becomes userj.bin, and any later ones userj-2.bin and so on. Until all its
    frames have come, its name ends in .partial, and the gaps hold zeros. A file that is in the
    way gets .old1, .old2 and so on, unless the new one turns out the same."""

    def __init__(self, format: FrameFormat, folder: Path) -> None:
        self._capacity, self._folder = format.capacity, folder
        self._files: dict[tuple[int, int], tuple[Path, Tally]] = {}
        self._numbers: Counter[int] = Counter()
        self._active: set[int] = set()
        self._heard: set[int] = set()
        self._earlier: dict[Path, Path] = {}
        self._runs: dict[int, _Run] = {}
        self._incomplete = 0
        self._pattern_seen = False
        folder.mkdir(parents=True, exist_ok=True)

    def _begin(self, user: int) -> Path:
        self._numbers[user] += 1
        self._incomplete += 1
        ordinal = self._numbers[user]
        name = f"user{user}" if ordinal == 1 else f"user{user}-{ordinal}"
        whole, partial = (self._folder / f"{name}{end}" for end in (".bin", ".bin.partial"))
        for path in filter(Path.is_file, (whole, partial)):
            names = (Path(f"{path}.old{number}") for number in itertools.count(1))
            self._earlier[path] = path.replace(next(n for n in names if not n.exists()))
        partial.write_bytes(b"")
        return partial

    def _end(self, partial: Path) -> None:
        self._write_runs()
        self._incomplete -= 1
        whole = partial.replace(partial.with_suffix(""))
        if whole in self._earlier and filecmp.cmp(whole, self._earlier[whole], shallow=False):
            self._earlier.pop(whole).unlink()

    def _extend_run(self, user: int, path: Path, piece: Piece) -> None:
        run = self._runs.get(user)
        if run and (run.path is not path or piece.number != run.first_number + len(run.payloads)):
            self._write_run(user)
        if user not in self._runs:
            self._runs[user] = _Run(path, piece.number, [])
        self._runs[user].payloads.append(piece.payload)
        if len(piece.payload) < self._capacity:  # The next piece doesn't begin where this one ends.
            self._write_run(user)

    def _write_run(self, user: int) -> None:
        run = self._runs.pop(user)
        with run.path.open("r+b") as file:
            file.seek(run.first_number * self._capacity)
            file.write(b"".join(run.payloads))

    def _write_runs(self) -> None:
        for user in [*self._runs]:
            self._write_run(user)

    def earlier_files(self) -> list[Path]:
        return [*self._earlier.values()]

    def add(self, frames: Iterable[Frame]) -> bool:
        """Returns whether any frame brought something new, or gives hope that a gap will close.
        Everything has been written by then."""
        try:
            return sum(map(self._add, frames)) > 0
        finally:
            self._write_runs()

    def _add(self, frame: Frame) -> bool:
        self._active.update(frame.active)
        self._heard.update(frame.passed)
        news = False
        for user, piece in frame.pieces.items():
            self._pattern_seen |= bool(piece.flags & TEST)
            if piece == NOTHING or piece.flags & TEST:
                continue
            if (user, piece.message) not in self._files:
                self._files[user, piece.message] = self._begin(user), Tally()
            path, tally = self._files[user, piece.message]
            if tally.add(piece):
                news = True
                self._extend_run(user, path, piece)
                if tally.complete:
                    self._end(path)
        return news or bool(self._incomplete and frame.passed)

    def files(self) -> list[dict[str, Any]]:
        def entry(user: int, path: Path, tally: Tally) -> dict[str, Any]:
            path = path.with_suffix("") if tally.complete else path
            facts = {"frames": tally.count, "complete": tally.complete, "missing": tally.gaps()}
            return {"user": user, "path": str(path), "bytes": path.stat().st_size, **facts}

        return sorted(
            (entry(user, *file) for (user, _), file in self._files.items()), key=lambda e: e["user"]
        )

    def problems(self) -> list[str]:
        if self._pattern_seen and not self._files:
            return [f"the frames hold the test pattern: receive it with {option('test_pattern')}"]
        gaps = [f"user {f['user']} is missing {f['missing']}" for f in self.files() if f["missing"]]
        return gaps + [
            f"no frame of user {user} passed its CRC" for user in sorted(self._active - self._heard)
        ]
