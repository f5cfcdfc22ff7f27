"""Optimises all the points at once, on the exact objective."""

import math
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future

import numpy as np

from ..._parallel.workers import Pool, local_pool
from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook, CodebookLike, load_codebook
from .. import linear
from ..graphs import GraphLike, factor_graph
from ..metrics.distances import least_distance, least_product
from ..optimizer import finishing
from ..optimizer.descent import Goal, Result, descend, relabelled
from ..optimizer.family import Family
from ..record import Best, Progress, recorded

OBJECTIVES: dict[str, dict[str, float]] = {
    "med": {},
    "awgn": {"awgn": 1},
    "rayleigh-downlink": {"rayleigh-downlink": 1},
    "rayleigh-uplink": {"rayleigh-uplink": 1},
    "balanced": {"awgn": 0.5, "rayleigh-downlink": 0.5},
}
ELITE = 8


class Budget:
    """Counts steps until there are `count`, or without one until `seconds` have passed."""

    def __init__(self, count: int | None, seconds: float) -> None:
        self._count, self._seconds, self.used = count, seconds, 0

    def __iter__(self) -> Iterator[float]:
        started = time.monotonic()
        while True:
            if self._count is None:
                fraction = (time.monotonic() - started) / self._seconds
            else:
                fraction = self.used / self._count if self._count else 1
            if fraction >= 1:
                return
            self.used += 1
            yield fraction


def _start(family: Family, elite: list[Result], rng: np.random.Generator) -> Array:
    """A fresh start, or one of the best so far, shaken."""
    noise = linear.random_generators(family.graph, family.size, rng) @ linear.signs(family.size)
    if len(elite) < ELITE // 2 or rng.random() < 0.25:
        split = Codebook(family.qam_split(rng)).normalized().codewords
        is_small = family.size ** len(noise) <= 2**14
        return noise if is_small and rng.random() < 0.5 else split + rng.uniform(0.02, 0.15) * noise
    words = elite[int(len(elite) * rng.random() ** 2)].words
    shares = np.full(len(words), rng.uniform(0.05, 0.5) * 2 / math.sqrt(family.size))
    if rng.random() < 0.4:
        shares = np.where(np.arange(len(words)) == rng.integers(len(words)), 1, shares / 4)
    return (np.sqrt(1 - shares**2) * words.T + shares * noise.T).T


def _search(
    family: Family,
    goal: Goal,
    first: Array | None,
    budget: Budget,
    pool: Pool,
    rng: np.random.Generator,
) -> Iterator[tuple[float, list[Result]]]:
    """Yields the best distinct results after each descent. Descents end in the order that they
    began, so their speed changes nothing."""
    elite: list[Result] = []
    running: deque[Future[Result]] = deque()
    for fraction in budget:
        while len(running) < pool.workers() + 1:
            words = _start(family, elite, rng) if first is None else first
            record = elite[-1].score if len(elite) == ELITE else 0
            sharpness = rng.choice([4.0, 8.0, 16.0]) if first is None else 64
            running.append(pool.executor.submit(descend, family, words, goal, record, sharpness))
            first = None
        found = running.popleft().result()
        ranked = sorted([*elite, found], key=lambda result: -result.score)
        ranked = [result for result in ranked if result.score > -math.inf]
        gaps = -np.diff([math.inf, *(result.score for result in ranked)])
        elite = [r for r, gap in zip(ranked, gaps, strict=True) if gap > 4e-4 * abs(r.score)][
            :ELITE
        ]
        yield fraction, elite
    for future in running:
        future.cancel()


def _weighted(goal: Goal, levels: dict[str, float]) -> float:
    return sum(goal.channels[channel] * level for channel, level in levels.items())


def _race(family: Family, goal: Goal, entrants: list[Result], pool: Pool, seed: int) -> Result:
    """The one that the decoder does best with, at its best labels."""
    labelled = [relabelled(family, each.words, each.ebn0_db) for each in entrants]
    tasks = [
        pool.executor.submit(finishing.measured_db, words, each.ebn0_db, goal.ber, seed)
        for words, each in zip(labelled, entrants, strict=True)
    ]
    measured = zip(labelled, (task.result() for task in tasks), strict=True)
    return max((Result(-_weighted(goal, db), w, db) for w, db in measured), key=lambda r: r.score)


@recorded("optimize")
def optimize(
    graph: GraphLike = "4x6",
    size: int = 4,
    *,
    objective: str = "balanced",
    equal_powers: bool = False,
    least_mpd: float = 0.0,
    start: CodebookLike | None = None,
    seconds: float = 100.0,
    ber: float = 1e-4,
    restarts: int | None = None,
    steps: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    progress: Progress = None,
) -> Codebook:
    """Optimises all the points at once, and beats the papers' methods.

    It descends from many starts among codewords G·b, then frees the best one's points and labels.
    An error-rate objective ends with gradient steps on the errors of MPA at 10 iterations.

    Args:
        objective: med, awgn, rayleigh-downlink, rayleigh-uplink, or balanced between awgn and
            the downlink. The best MED has no diversity, and does badly in fading.
        equal_powers: give all users the same power.
        least_mpd: at mean codeword energy 1, with full diversity.
        start: a codebook to improve on. It sets the graph and M.
        seconds: the time budget. On a large graph, one step of a descent can overrun it.
        ber: the error rate at which Eb/N0 is to be least.
        restarts: this many descents, whatever the time. The origin records how many were made.
        steps: this many steps on the decoder's errors, whatever the time.
        workers: processes. The default is one a core. With `restarts` it decides the result.
    """
    goal = Goal(
        checks.choose("objective", objective, OBJECTIVES),
        checks.finite("ber", ber),
        checks.finite("least_mpd", least_mpd),
    )
    if not (checks.finite("seconds", seconds) > 0 and 1e-6 <= ber <= 0.1 and least_mpd >= 0):
        raise ValueError(
            "seconds must be positive, ber from 1e-6 to 0.1, and least_mpd not negative"
        )
    given = None if start is None else load_codebook(start).normalized()
    if given and given.stokes:
        raise ValueError("optimize works on complex codewords. For Stokes vectors, use stokes")
    if given and (size not in (4, given.size) or not np.array_equal(graph, "4x6")):
        raise ValueError("the start sets the graph and M, so leave those out")
    if restarts == 0 and not given:
        raise ValueError("restarts must be at least 1, unless there is a start")
    matrix, size = (given.graph, given.size) if given else (factor_graph(graph, seed=seed), size)
    family, rng = Family(matrix, size, bool(equal_powers), True), np.random.default_rng(seed)
    first = None if given is None else family.freed().words(family.freed().vector(given.codewords))
    counts = (None if n is None else checks.integer("a count", n) for n in (restarts, steps))
    shares = (0.45, 0.4) if goal.channels else (0.9, 0)
    searching, stepping = (
        Budget(n, share * seconds) for n, share in zip(counts, shares, strict=True)
    )
    elite: list[Result] = []
    if restarts is None:
        goal = goal._replace(deadline=time.monotonic() + seconds)

    best = Best[Array]("-Eb/N0" if goal.channels else "MED", progress)
    with local_pool(workers) as pool, best:
        if first is not None and not goal.channels and least_product(first) >= least_mpd:
            best.offer(least_distance(first), first)
        for fraction, elite in _search(family, goal, first, searching, pool, rng):
            for result in elite[:1]:
                best.offer(result.score, result.words)
            best.report(fraction * shares[0])
        if first is not None and goal.channels and least_product(first) >= least_mpd:
            elite.append(
                Result(
                    0, first, dict.fromkeys(goal.channels, 12.0) if not elite else elite[0].ebn0_db
                )
            )
        if not elite and not best.found:
            raise ValueError(f"least_mpd = {least_mpd:g} is out of reach: no descent got there")
        if goal.channels:
            winner = _race(family, goal, elite, pool, int(rng.integers(2**62)))
            best.score, best.value = winner.score, winner.words
            for fraction, words in finishing.finish(
                family.freed(), winner.words, goal, winner.ebn0_db, iter(stepping), pool, rng
            ):
                best.value = words if least_product(words) >= least_mpd else best.value
                best.report(0.6 + 0.4 * fraction)
        else:
            if size ** matrix.shape[1] <= 2**14:
                shaken = best.value + 0.01 * rng.standard_normal(best.value.shape)
                freed = descend(family.freed(), shaken, goal, 0, 64)
                best.offer(freed.score, freed.words)
            ebn0_db = 10 * math.log10(30 / math.log2(size) / max(best.score, 1e-3) ** 2)
            best.value = relabelled(family, best.value, {"awgn": ebn0_db})
    effort = {"restarts": searching.used, "steps": stepping.used, "workers": pool.workers()}
    return Codebook(best.value, origin=best.origin | {"effort": effort})
