"""The records that the stages of a link hand each other."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._util.checks import Array


def has_rows(value: object) -> bool:
    """Whether an extra has an entry for each block or fade, rather than one value for all."""
    return isinstance(value, list) or (isinstance(value, np.ndarray) and value.ndim > 0)


@dataclass(frozen=True)
class Observation:
    """All that a receiver knows of some blocks. Several antennas add a last axis to two arrays."""

    y: Array
    """The samples, (blocks, K). Before a slot's estimator, they are its cells."""
    gains: Array | None
    """As the receiver believes them: (blocks, J, K), (blocks, K), or None if all are 1."""
    n0: float | Array
    """The variance of all that the gains don't explain: a number, (blocks,) or (blocks, K)."""
    extras: Mapping[str, Any] = field(default_factory=dict)
    """What else a user's channel hands its detector. Arrays have a row for each block or fade."""

    def __len__(self) -> int:
        return len(self.y)

    def part(self, first: int, blocks: int) -> "Observation":
        """So many blocks from the `first` on. With extras, they must be whole fades."""

        def cut(value: Any) -> Any:
            if not has_rows(value):
                return value
            blocks_in_a_row = len(self) // len(value)
            return value[first // blocks_in_a_row : (first + blocks) // blocks_in_a_row]

        extras = {name: cut(value) for name, value in self.extras.items()}
        return Observation(cut(self.y), cut(self.gains), cut(self.n0), extras)


def _frames_of(arrays: Sequence[Array | None], first: int, frames: int) -> Iterator[Any]:
    """Cuts arrays to some frames. The first has a row for each frame, and others may have more."""
    assert arrays[0] is not None
    for each in arrays:
        rows = 0 if each is None else len(each) // len(arrays[0])
        yield None if each is None else each[first * rows : (first + frames) * rows]


@dataclass(frozen=True)
class Truth:
    """What really happened in some frames. Only counters and perfect estimators may look at it."""

    bits: Array
    """The information, without a CRC: (frames, items, J, bits). An item is a block or a bit."""
    active: Array | None = None
    """Which users sent, (frames, J). None means all."""
    gains: Array | None = None
    """The channel's true gains, where it tells them: of each block, or in a slot of each cell."""
    weights: Array | None = None
    """How much more often each frame would come in truth than it is drawn, (frames,)."""

    def part(self, first: int, frames: int) -> "Truth":
        """So many frames from the `first` on."""
        arrays = self.bits, self.active, self.gains, self.weights
        return Truth(*_frames_of(arrays, first, frames))


@dataclass(frozen=True)
class Decoded:
    """What a receiver makes of some frames."""

    llrs: Array
    """The information's log-likelihood ratios, in the shape of `Truth.bits`."""
    passed: Array | None = None
    """Which words passed their CRC, (frames, J). None means that they have none."""
    gains: Array | None = None
    """The gains that it assumed in the end, as an `Observation` has them."""

    def part(self, first: int, frames: int) -> "Decoded":
        """So many frames from the `first` on."""
        return Decoded(*_frames_of((self.llrs, self.passed, self.gains), first, frames))
