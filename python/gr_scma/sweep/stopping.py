"""When a point has enough errors, and when a curve has enough points."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from .._util import checks
from ..link.link import Link
from ..phy.counting import ErrorCounts
from ..results.crossing import Point

ENDLESS_BLOCKS = 2**48  # the most that the random numbers can index


def errs_together(link: Link) -> bool:
    """Whether the users of a trial tend to fail as one."""
    return link.shares_fades or link.across_users or link.outer_iterations > 1


def independent_failures(link: Link, counts: ErrorCounts) -> float:
    """How many independent events the errors amount to.

    A point that stops on fewer reads too high: it tends to stop just after a large one. Where
    errors come together this is Kish's effective count, (sum)² / (sum of squares) over trials.
    """
    if not counts.bit_errors:
        return 0
    if link.shares_fades:  # one deep fade can outweigh a hundred shallow ones
        by_bits = counts.bit_errors**2 / max(counts.squared_errors, 1)
        return min(by_bits, counts.frame_errors**2 / counts.squared_frame_errors)
    if errs_together(link):
        return counts.frame_errors**2 / counts.squared_frame_errors
    return min(counts.frame_errors, counts.trials)


@dataclass(frozen=True)
class Limits:
    """A point ends with the first unit of work that brings both kinds of error up to their
    numbers, or that uses up the blocks or the seconds."""

    errors: int = 1000
    blocks: int = 10_000_000
    seconds: float = math.inf
    frame_errors: int = 30

    def __post_init__(self) -> None:
        checks.integer("the number of errors", self.errors, 1)
        checks.integer("the number of blocks", self.blocks, 1, ENDLESS_BLOCKS)
        checks.integer("the number of frame errors", self.frame_errors, 1)
        if not self.seconds > 0:
            raise ValueError(f"a point's time must be positive, not {self.seconds}")

    def frames(self, link: Link) -> int:
        return math.ceil(self.blocks / link.frame_blocks)

    def errors_progress(self, link: Link, point: Point) -> float:
        """The share that a point has of the errors that it waits for."""
        counts = point.counts
        frames = (
            independent_failures(link, counts) / self.frame_errors if counts.frame > 1 else math.inf
        )
        return min(counts.bit_errors / self.errors, frames)

    def progress(self, link: Link, point: Point) -> float:
        blocks, seconds = point.counts.trials / self.frames(link), point.seconds / self.seconds
        return max(self.errors_progress(link, point), blocks, seconds)


class Floor(NamedTuple):
    """A curve ends with its first point below either rate."""

    ber: float = 0.0
    fer: float = 0.0

    def is_passed(self, point: Point) -> bool:
        return point.counts.ber < self.ber or point.counts.fer < self.fer
