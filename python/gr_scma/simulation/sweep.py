"""Runs points as units of work. The counts depend on neither the workers nor any pause."""

import math
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from dataclasses import dataclass

from .._parallel.workers import Pool
from .._util import checks
from ..phy.channels.channel import RangeWarning
from ..phy.counting import ErrorCounts
from .arrays import ArrayChain
from .crossing import Point
from .flowgraph import run_flowgraph
from .link import Link
from .uncoded import run_uncoded

# Units double from the first cost to the last, about 2 ms to 500 ms of one core. Short ones
# end an easy point early, and long ones hide the cost of starting a flowgraph.
FIRST_UNIT_COST = 2**25
LAST_UNIT_COST = 2**33

ENDLESS_BLOCKS = 2**48  # the most that the random numbers can index
PATIENCE = 5.0  # seconds between looks at a unit that hasn't come back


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


def units(link: Link, start: int, limit: int) -> Iterator[tuple[int, int]]:
    """(first frame, count) of each unit. Between the ends, the cuts depend on the link alone."""
    step = link.batch_frames
    shortest, longest = (
        max(cost // link.cost // step, 1) * step for cost in (FIRST_UNIT_COST, LAST_UNIT_COST)
    )
    cut = 0
    while start < limit:
        cut += min(max(cut, shortest), longest)
        if cut > start:
            yield start, min(cut, limit) - start
            start = cut


def run_unit(link: Link, ebn0_db: float, first_frame: int, frames: int) -> ErrorCounts:
    if link.has_own_parts or link.baseline:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RangeWarning)  # the study says that, and only once
            return ArrayChain(link, ebn0_db).run(first_frame, frames)
    if not link.coded:
        return run_uncoded(link, ebn0_db, first_frame, frames)
    return run_flowgraph(link, ebn0_db, first_frame, frames)


def run_point(
    link: Link,
    ebn0_db: float,
    limits: Limits,
    pool: Pool,
    report: Callable[[Point], None] = lambda point: None,
    point: Point | None = None,
) -> Point:
    """Adds units in order, to `point` if there is one. Units that ran ahead are dropped."""
    started = time.perf_counter() - (point.seconds if point else 0)
    plan = units(link, point.counts.trials if point else 0, limits.frames(link))
    running: deque[Future[ErrorCounts]] = deque()
    try:
        while not point or limits.progress(link, point) < 1:
            # A queue keeps the workers busy, but is wasted if the point is about to end.
            near_end = not point or limits.progress(link, point) > 0.8
            wanted = pool.workers() * (1 if near_end else 2)
            while len(running) < wanted and (unit := next(plan, None)):
                running.append(pool.executor.submit(run_unit, link, ebn0_db, *unit))
            if not wait([running[0]], PATIENCE).done:
                # A cluster may have lost all its workers.
                if point and time.perf_counter() - started > limits.seconds:
                    break
                continue
            latest = running.popleft().result()
            counts = point.counts + latest if point else latest
            report(point := Point(ebn0_db, counts, time.perf_counter() - started))
    finally:
        for future in running:
            future.cancel()
    return point
