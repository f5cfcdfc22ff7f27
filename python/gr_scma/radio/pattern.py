"""Counts the test pattern's errors."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from . import words
from .demodulator import Frame
from .format import FrameFormat

RANDOM_BER = 0.45
"""Guessing gives 0.5, and a frame that is strong enough to be found does better than this."""


class PatternCounter:
    """Takes an `Inbox`'s place. Only the payload counts, since the header and the CRC change."""

    def __init__(self, format: FrameFormat) -> None:
        users, start = range(format.book.users), 8 * words.HEADER.size
        self._payload = np.s_[:, start : start + 8 * format.capacity]
        sent = [words.pack(words.pattern(0), user, format.word_bits) for user in users]
        self._expected = np.array(sent)[self._payload]
        self._frames, self._errors = np.zeros((2, len(users)), int)
        self._others = 0
        self._shifts: dict[int, int] = {}  # a user's frame number less its frames found
        self._lost = np.zeros(len(users), int)

    def add(self, frames: Iterable[Frame]) -> bool:
        """Returns whether any of them held the pattern."""
        return sum(map(self._add, frames)) > 0

    def _add(self, frame: Frame) -> bool:
        if not all(piece.flags & words.TEST for piece in frame.pieces.values()):
            self._others += 1
            return False
        active = [*frame.active]
        self._frames[active] += 1
        self._errors[active] += (frame.bits[self._payload] != self._expected).sum(1)[active]
        for user, piece in frame.pieces.items():
            shift = piece.number - int(self._frames[user])
            self._lost[user] += max(shift - self._shifts.get(user, shift), 0)
            self._shifts[user] = shift
        return True

    def users(self) -> list[dict[str, Any]]:
        counts = np.array([self._frames * self._expected.shape[1], self._errors, self._lost])
        return [
            {"user": user, "bits": bits, "bit_errors": errors, "ber": errors / bits, "lost": lost}
            for user, (bits, errors, lost) in enumerate(counts.T.tolist())
            if bits
        ]

    def problems(self) -> list[str]:
        bits = self._frames.sum() * self._expected.shape[1]
        problems = []
        if self._others:
            problems.append(f"{self._others} frames held data, and not the test pattern")
        if self._lost.any():
            problems.append(f"{self._lost.max()} frames are missing, and aren't in the BER")
        if self._errors.sum() > RANDOM_BER * bits:
            problems.append("the bits are random: the frame format differs")
        return problems
