"""Receives users' files into a folder."""

from collections import Counter
from pathlib import Path
from typing import Any

from .format import FrameFormat
from .messages import Tally
from .receiver import Frame
from .words import NOTHING, TEST


class Inbox:
    """User j's file becomes userj.bin, and any later ones userj-2.bin and so on. Until all its
    frames have come, its name ends in .partial, and the gaps hold zeros."""

    def __init__(self, format: FrameFormat, folder: Path) -> None:
        self._capacity, self._folder = format.capacity, folder
        self._files: dict[tuple[int, int], tuple[Path, Tally]] = {}
        self._numbers: Counter[int] = Counter()
        self._active: set[int] = set()
        self._heard: set[int] = set()
        folder.mkdir(parents=True, exist_ok=True)

    def add(self, frame: Frame) -> bool:
        """Returns whether the frame brought anything new."""
        self._active.update(frame.active)
        self._heard.update(frame.passed)
        news = False
        for user, piece in frame.pieces.items():
            if piece == NOTHING or piece.flags & TEST:
                continue
            if (user, piece.message) not in self._files:
                self._numbers[user] += 1
                name = f"user{user}" + f"-{self._numbers[user]}" * (self._numbers[user] > 1)
                self._files[user, piece.message] = self._folder / f"{name}.bin.partial", Tally()
                self._files[user, piece.message][0].write_bytes(b"")
            path, tally = self._files[user, piece.message]
            if tally.add(piece):
                news = True
                with path.open("r+b") as file:
                    file.seek(piece.number * self._capacity)
                    file.write(piece.payload)
                if tally.complete:
                    path.replace(path.with_suffix(""))
        return news

    def files(self) -> list[dict[str, Any]]:
        def entry(user: int, path: Path, tally: Tally) -> dict[str, Any]:
            path = path.with_suffix("") if tally.complete else path
            facts = {"frames": tally.count, "complete": tally.complete, "missing": tally.gaps()}
            return {"user": user, "path": str(path), "bytes": path.stat().st_size, **facts}

        return sorted(
            (entry(user, *file) for (user, _), file in self._files.items()), key=lambda e: e["user"]
        )

    def problems(self) -> list[str]:
        gaps = [f"user {f['user']} is missing {f['missing']}" for f in self.files() if f["missing"]]
        return gaps + [
            f"no frame of user {user} passed its CRC" for user in sorted(self._active - self._heard)
        ]
