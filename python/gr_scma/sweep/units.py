"""Runs points as units of work. The counts depend on neither the workers nor any pause."""

import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait

from .._parallel.workers import Pool
from ..link.link import Link
from ..phy.channels.channel import RangeWarning
from ..phy.statistics import Statistics
from ..results.crossing import Point
from .stopping import Limits

# Units double from the first cost to the last, about 2 ms to 500 ms of one core. Short ones
# end an easy point early, and long ones hide the cost of making the chain.
FIRST_UNIT_COST = 2**25
LAST_UNIT_COST = 2**33

PATIENCE = 5.0  # seconds between looks at a unit that hasn't come back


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


def run_unit(link: Link, ebn0_db: float, first_frame: int, frames: int) -> Statistics:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RangeWarning)  # the study says that, and only once
        return link.fastest_chain(ebn0_db).run(first_frame, frames)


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
    running: deque[Future[Statistics]] = deque()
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
            total = point.statistics + latest if point else latest
            point = Point(ebn0_db, total.errors, time.perf_counter() - started, total.ratios)
            report(point)
    finally:
        for future in running:
            future.cancel()
    return point
