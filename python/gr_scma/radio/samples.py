"""Streams of samples: holding them, cleaning them and mixing them."""

import numpy as np

from .. import _native
from .._util.checks import Array

TINY = 1e-30
"""Added to a divisor that silence would make zero."""


def without_bad_samples(samples: Array) -> tuple[Array, int]:
    """With zeros for those that are NaN, infinite or absurdly large, and how many were."""
    usable = np.empty(samples.shape, np.complex64)
    return usable, _native.copy_usable(samples, usable)


def centred(samples: Array) -> Array:
    """(channels, count), each without its mean. `mean` itself takes longer than a short sum."""
    return samples - samples.sum(1, keepdims=True) / np.float32(samples.shape[1])


def shifted(samples: Array, cycles: float, gain: float = 1, first: int = 0) -> Array:
    """(count,) samples, moved by `cycles` a sample, and scaled. They begin at number `first` of
    a stream whose sample 0 isn't turned."""
    return _native.shifted(samples, cycles, gain, first)


class Backlog:
    """The latest part of a stream, from sample number `start` up to `end`."""

    def __init__(self, channels: int, start: int = 0) -> None:
        self.start = self.end = self._first_in_buffer = start
        self._buffer = np.empty((channels, 0), np.complex64)

    def append(self, samples: Array) -> int:
        """Takes (count, channels). Those that are NaN, infinite or absurdly large become zeros.
        Returns how many were."""
        if self.end + len(samples) > self._first_in_buffer + self._buffer.shape[1]:
            self._make_room(len(samples))
        self.end += len(samples)
        room = self.stretch(self.end - len(samples), len(samples))
        return sum(map(_native.copy_usable, samples.T, room))

    def _make_room(self, count: int) -> None:
        held = self.stretch(self.start, self.end - self.start)
        channels, length = held.shape
        # The spare room keeps small pieces from moving the held samples every time.
        if self._buffer.shape[1] < 2 * length + count:
            self._buffer = np.empty((channels, 4 * length + count), np.complex64)
        self._buffer[:, :length] = held
        self._first_in_buffer = self.start

    def stretch(self, first: int, count: int) -> Array:
        """(channels, count), which the next `append` may overwrite."""
        assert self.start <= first <= first + count <= self.end
        at = first - self._first_in_buffer
        return self._buffer[:, at : at + count]

    def drop_before(self, number: int) -> None:
        self.start = min(max(number, self.start), self.end)
