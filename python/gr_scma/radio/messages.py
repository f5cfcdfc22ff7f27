"""Puts users' messages together from their pieces."""

from dataclasses import dataclass, field

from .words import IDLE, LAST, Piece

MOST_LISTED = 8
"""Missing frames, so that a message about them fits on a line."""


@dataclass
class Tally:
    """Which of a message's frames have come."""

    seen: bytearray = field(default_factory=bytearray)
    count: int = 0
    total: int | None = None

    def add(self, piece: Piece) -> bool:
        """Returns whether the piece has a payload that is new."""
        at_least = piece.number if piece.flags & IDLE else piece.number + 1
        if piece.flags & (LAST | IDLE):
            self.total = at_least
        self.seen.extend(bytes(max(at_least - len(self.seen), 0)))
        if piece.flags & IDLE or self.seen[piece.number]:
            return False
        self.seen[piece.number] = 1
        self.count += 1
        return True

    @property
    def complete(self) -> bool:
        return self.count == self.total

    def gaps(self) -> str:
        missing = [str(number) for number, seen in enumerate(self.seen) if not seen]
        if len(missing) > MOST_LISTED:
            missing[MOST_LISTED:] = ["..."]
        gaps = []
        if missing:
            gaps.append(f"frames {', '.join(missing)}")
        if self.total is None:
            gaps.append(f"everything from frame {len(self.seen)} on")
        return " and ".join(gaps)
