"""Optimises all the points at once, on the exact objective."""

import math
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ..._parallel.workers import Pool, local_pool
from ..._util import checks
from ..._util.checks import Array
from ..._util.spelling import option
from ...codebook import Codebook, CodebookLike, load_codebook
from .. import linear
from ..coded.alternation import CodeChoice, optimize_coded
from ..coded.model import Condition, conditions
from ..graphs import GraphLike, factor_graph
from ..metrics.distances import least_distance, least_product
from ..optimizer import finishing
from ..optimizer.clock import Limits, awaited, fractions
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
UNSET_LINK = ((Condition("awgn", 1),), CodeChoice("ldpc", 0.5, 960, None, None))
ELITE = 8
# The shares of `seconds` by which each stage is to end. The rest is for the labels.
MED_SEARCH_ENDS = 0.85
DESCENTS_END = 0.92
# For an error rate: the search, the race among its best, and the steps on the decoder's errors.
SEARCH_ENDS, RACE_ENDS, STEPS_END = 0.45, 0.7, 0.98
STEPS_SHARE = 0.4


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


class _Run:
    """The stages of one search. All that can take long runs on the pool, so that this process
    can give it up at the deadline or on Ctrl-C, and still has `best`."""

    def __init__(self, family: Family, goal: Goal, seed: int, progress: Progress) -> None:
        self.family, self.goal, self.rng = family, goal, np.random.default_rng(seed)
        self.best = Best[Array]("-Eb/N0" if goal.channels else "MED", progress)
        self.elite: list[Result] = []
        self.effort = {"restarts": 0, "steps": 0}

    def allows(self, words: Array) -> bool:
        return least_product(words) >= self.goal.least_mpd

    def search(
        self, pool: Pool, first: Array | None, shares: Iterator[float], draft: Path, deadline: float
    ) -> None:
        """Keeps the best distinct results as `elite`. Descents end in the order that they began,
        so their speed changes nothing. The first one leaves its progress in `draft`."""
        running: deque[Future[Result]] = deque()
        for share in shares:
            while len(running) < pool.workers() + 1:
                words = _start(self.family, self.elite, self.rng) if first is None else first
                record = self.elite[-1].score if len(self.elite) == ELITE else 0
                sharpness = self.rng.choice([4.0, 8.0, 16.0]) if first is None else 64
                own_draft = None if running or self.effort["restarts"] else draft
                running.append(
                    pool.executor.submit(
                        descend, self.family, words, self.goal, record, sharpness, own_draft
                    )
                )
                first = None
            self.elite = _distinct_best([*self.elite, awaited(running.popleft(), deadline)])
            self.effort["restarts"] += 1
            for result in self.elite[:1]:
                self.best.offer(result.score, result.words)
            self.best.report(share * (SEARCH_ENDS if self.goal.channels else MED_SEARCH_ENDS))
        for task in running:
            task.cancel()

    def polish_distance(self, pool: Pool, deadline: float) -> None:
        """Frees the best one's points, if the system is small, and then picks its labels."""
        family, best, submit = self.family, self.best, pool.executor.submit
        if family.size ** family.graph.shape[1] <= 2**14:
            shaken = best.value + 0.01 * self.rng.standard_normal(best.value.shape)
            freed = awaited(submit(descend, family.freed(), shaken, self.goal, 0, 64), deadline)
            best.offer(freed.score, freed.words)
        ebn0_db = 10 * math.log10(30 / math.log2(family.size) / max(best.score, 1e-3) ** 2)
        best.value = awaited(submit(relabelled, family, best.value, {"awgn": ebn0_db}), deadline)

    def race(self, pool: Pool, start: Array | None, deadline: float) -> Result:
        """The one that the decoder does best with, among those that are measured in time."""
        entrants = [*self.elite]
        if start is not None:
            guess = entrants[0].ebn0_db if entrants else dict.fromkeys(self.goal.channels, 12.0)
            entrants.insert(0, Result(-math.inf, start, guess))
        seed = int(self.rng.integers(2**62))
        tasks = [
            pool.executor.submit(_measured, self.family, self.goal, each, seed) for each in entrants
        ]
        measured = []
        for task in tasks:
            try:
                measured.append(awaited(task, deadline))
            except TimeoutError:
                task.cancel()
        winner = max(measured or entrants, key=lambda result: result.score)
        self.best.score, self.best.value = winner.score, winner.words
        return winner

    def finish(self, pool: Pool, winner: Result, shares: Iterator[float], deadline: float) -> None:
        for share, words in finishing.finish(
            self.family.freed(), winner, self.goal, shares, pool, self.rng, deadline
        ):
            self.effort["steps"] += 1
            if self.allows(words):
                self.best.value = words
            self.best.report(1 - STEPS_SHARE * (1 - share))


def _distinct_best(results: list[Result]) -> list[Result]:
    ranked = sorted((r for r in results if r.score > -math.inf), key=lambda r: -r.score)
    gaps = -np.diff([math.inf, *(result.score for result in ranked)])
    return [r for r, gap in zip(ranked, gaps, strict=True) if gap > 4e-4 * abs(r.score)][:ELITE]


def _measured(family: Family, goal: Goal, entrant: Result, seed: int) -> Result:
    """At its best labels, and scored by the decoder."""
    words = relabelled(family, entrant.words, entrant.ebn0_db)
    levels = finishing.measured_db(words, entrant.ebn0_db, goal.ber, seed)
    return Result(-sum(goal.channels[c] * level for c, level in levels.items()), words, levels)


def _follow_schedule(
    run: _Run, pool: Pool, first: Array | None, limits: Limits, draft: Path
) -> None:
    """Raises TimeoutError when the time is up."""
    deadline, channels = limits.deadline(1), run.goal.channels
    start = first if first is not None and run.allows(first) else None
    if start is not None and not channels:
        run.best.offer(awaited(pool.executor.submit(least_distance, start), deadline), start)
    search_ends = limits.moment(SEARCH_ENDS if channels else MED_SEARCH_ENDS)
    run.search(pool, first, fractions(limits.restarts, search_ends), draft, deadline)
    if start is None and not run.elite:
        raise ValueError(
            f"least_mpd = {run.goal.least_mpd:g} is out of reach: no descent got there"
        )
    if not channels:
        run.polish_distance(pool, deadline)
        return
    winner = run.race(pool, start, limits.deadline(RACE_ENDS))
    steps_end = min(time.monotonic() + STEPS_SHARE * limits.seconds, limits.deadline(STEPS_END))
    run.finish(pool, winner, fractions(limits.steps, steps_end), deadline)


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
    channel: str = "awgn",
    antennas: str | int = 1,
    code: str = "ldpc",
    ldpc_graph: str | None = None,
    rate: float = 0.5,
    frame_bits: int = 960,
    outer_iterations: int | None = None,
    restarts: int | None = None,
    steps: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    progress: Progress = None,
) -> Codebook:
    """Moves all the points at once, for the best codebook on a channel or a coded link.

    It descends from many random starts, among codewords that are a matrix times the bits, and then
    frees the best one's points and bit labels. An error-rate objective ends with gradient steps on
    the errors of the detector itself, at 10 iterations. The coded objective is the Eb/N0 for a
    frame error rate of 0.1, as an EXIT chart predicts it.

    Args:
        graph, size, seed: the `factor_graph`, such as `4x6` or a (K, J) matrix; M, the number of
            each user's codewords; and the seed of all random choices.
        objective: the least Eb/N0 on `awgn`, `rayleigh-downlink` or `rayleigh-uplink`, or
            `balanced` between the first two; the least on a `coded` link; or `med`, the largest
            minimum distance, which does badly in fading.
        equal_powers: give all users the same power.
        least_mpd: the least product distance to keep, at mean codeword energy 1, with every two
            codewords of a user differing on all its resources.
        start: a codebook to improve on. It sets the graph and M.
        seconds: the time limit in seconds. With `restarts` or `steps`, the other takes its share of
            this.
        ber: the bit error rate at which Eb/N0 is to be least.
        channel: the coded link's channel, or several with commas, to serve them all.
        antennas: the coded link's receive antennas, or several numbers with commas.
        code: the coded link's code, `ldpc` or `turbo`.
        ldpc_graph: `nr` for 5G's code, a matrix's file, or by default `matched`, which is
            designed in turn with the codebook.
        rate: the code's information bits over its transmitted bits.
        frame_bits: information bits in a word of the code.
        outer_iterations: rounds of detecting and decoding, of which 1 is no feedback. The default
            is the code's own.
        restarts: make this many descents, whatever the time. The origin records how many were made.
        steps: make this many steps on the detector's errors or the coded link, whatever the time.
        workers: how many processes. The default is one a core. With `restarts` it decides the
            result.
        progress: called now and then with the fraction done and a few words. On Ctrl-C the result
            is the best so far.

    Returns:
        A `Codebook` of mean codeword energy 1, whose `origin` records this call.
    """
    started = time.monotonic()
    goal = Goal(
        checks.choose("objective", objective, OBJECTIVES | {"coded": {}}),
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
    family = Family(matrix, size, bool(equal_powers), True)
    first = None if given is None else family.freed().words(family.freed().vector(given.codewords))
    restarts, steps = (
        None if n is None else checks.integer("a count", n) for n in (restarts, steps)
    )
    link = (
        conditions(channel, antennas),
        CodeChoice(code, rate, frame_bits, outer_iterations, ldpc_graph),
    )
    if objective == "coded":
        if least_mpd:
            raise ValueError(f"the coded objective takes no {option('least_mpd')}")
        limits = Limits(started, seconds, restarts, steps)
        return optimize_coded(family, given, *link, limits, workers, seed, progress)
    if link != UNSET_LINK:
        raise ValueError(f"a channel, antennas and a code need {option('objective', 'coded')}")
    limits = Limits(started, seconds, restarts, steps if goal.channels else None)
    if restarts is None:
        goal = goal._replace(deadline=started + DESCENTS_END * seconds)

    run = _Run(family, goal, seed, progress)
    unsearched = _start(family, [], np.random.default_rng(seed)) if first is None else first
    run.best.fall_back_on(family.freed().words(family.freed().vector(unsearched)))
    with TemporaryDirectory() as folder:
        draft = Path(folder, "draft.npy")
        with run.best, suppress(TimeoutError), local_pool(workers) as pool:
            run.effort["workers"] = pool.workers()
            _follow_schedule(run, pool, first, limits, draft)
        if not run.best.found and draft.exists():
            run.best.fall_back_on(np.load(draft))
    origin = run.best.origin | {"effort": run.effort}
    if not run.effort["restarts"] and restarts != 0:
        # No command repeats a part of a descent.
        origin = run.best.origin | {"unfinished": True}
    if not run.allows(run.best.value):
        if "interrupted" in origin:
            raise KeyboardInterrupt
        raise ValueError(
            f"no descent reached least_mpd = {least_mpd:g} in time. Allow more seconds"
        )
    return Codebook(run.best.value, origin=origin)
