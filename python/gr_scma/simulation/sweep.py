"""Running one Eb/N0 point on several workers, with a result that ignores their number."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass

from .. import checks
from ..counting import ErrorCounts
from ..workers import Pool
from .link import Chain, Link

# Units double from the first cost to the last, about 2 ms to 250 ms of one core. Short ones
# end an easy point early, and long ones hide the cost of starting a flowgraph.
FIRST_UNIT_COST = 2**25
LAST_UNIT_COST = 2**32


@dataclass(frozen=True)
class Limits:
    """A point ends with the first unit of work that reaches either."""

    errors: int = 1000
    blocks: int = 10_000_000

    def __post_init__(self) -> None:
        checks.integer("the number of errors", self.errors, 1)
        checks.integer("the number of blocks", self.blocks, 1, 2**48)

    def progress(self, counts: ErrorCounts) -> float:
        return max(counts.bit_errors / self.errors, counts.blocks / self.blocks)


@dataclass(frozen=True)
class Point:
    ebn0_db: float
    counts: ErrorCounts
    seconds: float


def units(link: Link, limit: int) -> Iterator[tuple[int, int]]:
    """(first block, count) of each unit. The cuts depend on the link alone."""
    shortest, longest = (
        max(cost // link.cost // 16, 1) * 16 for cost in (FIRST_UNIT_COST, LAST_UNIT_COST)
    )
    first = 0
    while first < limit:
        count = min(max(first, shortest), longest, limit - first)
        yield first, count
        first += count


def run_unit(link: Link, ebn0_db: float, first_block: int, count: int) -> ErrorCounts:
    return Chain(link, ebn0_db, first_block, count).run()


def run_point(
    link: Link,
    ebn0_db: float,
    limits: Limits,
    pool: Pool,
    report: Callable[[Point], None] = lambda point: None,
) -> Point:
    """Adds up units in order until a limit is reached. Units that ran ahead are dropped."""
    started = time.perf_counter()
    plan = units(link, limits.blocks)
    running: deque[Future[ErrorCounts]] = deque()
    counts: ErrorCounts | None = None
    while True:
        while len(running) < pool.workers and (unit := next(plan, None)):
            running.append(pool.executor.submit(run_unit, link, ebn0_db, *unit))
        latest = running.popleft().result()
        counts = counts + latest if counts else latest
        point = Point(ebn0_db, counts, time.perf_counter() - started)
        report(point)
        if limits.progress(counts) >= 1:
            for future in running:
                future.cancel()
            return point
