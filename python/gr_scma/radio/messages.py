"""Puts users' messages together from their pieces."""

from dataclasses import dataclass, field

from .words import IDLE, LAST, Piece


@dataclass
class Tally:
    """Which of a message's frames have come."""

    seen: bytearray = field(default_factory=bytearray)
    count: int = 0
    total: int | None = None

    def add(self, piece: Piece) -> bool:
        """Returns whether the piece has a payload that is new."""
        if piece.flags & (LAST | IDLE):
            self.total = piece.number + (not piece.flags & IDLE)
        self.seen.extend(bytes(max(piece.number + (not piece.flags & IDLE) - len(self.seen), 0)))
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
        words = [f"frames {', '.join(missing[:8])}{', ...' * (len(missing) > 8)}"] * bool(missing)
        return " and ".join(
            words + [f"everything from frame {len(self.seen)} on"] * (self.total is None)
        )
