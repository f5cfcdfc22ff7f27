"""Designing an LDPC code for a codebook: EXIT analysis proposes, and the real receiver decides."""

import math
import shlex
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._parallel.workers import Pool, local_pool
from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook, CodebookLike, load_codebook
from ...phy.codes.ldpc.code import LdpcCode
from ...phy.codes.ldpc.matched import protographs, with_protograph
from ...phy.codes.ldpc.protograph import Protograph
from ...phy.transmitter import encode
from ..optimizer.clock import awaited
from ..record import Progress
from . import model
from .annealing import DetectorTable, anneal
from .information import deviation_of
from .model import Condition
from .transfer import threshold


class Effort(NamedTuple):
    candidates: int
    steps: int
    """Of annealing, for each candidate."""
    words: int
    """That each decodes in the race's first round. Each round halves them, and doubles this."""


QUICK_EFFORT = Effort(candidates=4, steps=12_000, words=300)
STEPS, WORDS = 30_000, 360

SENT_COLUMNS = 24  # about. More gain little, and leave short words too small a lifting
RATES, MOST_DENOMINATOR, LEAST_CHECKS = (0.2, 0.86), 32, 4
# Candidates take turns with these: punctured columns, the iterations that EXIT analysis allows,
# and how much less the detector's curve is taken to rise. A flatter one leaves more room at the
# tunnel's end, where each word stands alone and its luck counts most.
RECIPES = (
    (1, 30, 0.0),
    (2, 30, 0.025),
    (1, 24, 0.02),
    (0, 24, 0.0),
    (2, 40, 0.015),
    (1, 40, 0.035),
)
TABLE_BLOCKS = 12_000
TABLE_OFFSETS_DB = np.linspace(-0.5, 5.5, 13)
PRIOR_LEVELS = np.linspace(0, 1, 9)
RACE_FER = 0.15
# A floor is looked for this far above the race's Eb/N0, on so many times the words. One of
# 1e-4 then costs as much as a tenth more errors in the waterfall.
FLOOR_DB, FLOOR_WORDS, FLOOR_WEIGHT = 1.5, 8, 150
BATCH_BLOCKS = 50_000


def _columns(rate: float) -> tuple[int, int]:
    """Of information, and sent."""
    ratio = Fraction(rate).limit_denominator(MOST_DENOMINATOR)
    if not RATES[0] <= rate <= RATES[1] or not math.isclose(ratio, rate, rel_tol=0.01):
        raise ValueError(
            f"a matched code's rate must be from {RATES[0]} to {RATES[1]}, and a fraction with a "
            f"denominator of at most {MOST_DENOMINATOR}, not {rate:g}"
        )
    for_checks = math.ceil(LEAST_CHECKS / (ratio.denominator - ratio.numerator))
    times = max(round(SENT_COLUMNS / ratio.denominator), for_checks)
    return times * ratio.numerator, times * ratio.denominator


def _detector_curves(book: Codebook, condition: Condition, rate: float, seed: int) -> Array:
    """At offsets from the Eb/N0 where the area under the curve is the rate, as it must be."""
    transfer = condition.transfer(book, TABLE_BLOCKS, seed)

    def curve(ebn0_db: float) -> Array:
        return transfer.curve(book.noise_variance(ebn0_db, rate), PRIOR_LEVELS).mean(1)

    def missing_area(ebn0_db: float) -> float:
        heights = curve(ebn0_db)
        return rate - (heights[1:] + heights[:-1]).mean() / 2

    if not math.isfinite(limit := threshold(missing_area)):
        raise ValueError(f"{book.name} can't carry rate {rate:.3g} on {condition.channel}")
    return np.array([curve(limit + offset) for offset in TABLE_OFFSETS_DB])


def measured_fer(
    book: Codebook, frame_bits: int, condition: Condition, words: int, seed: int, ebn0_db: float
) -> float:
    """With the codebook's only matched code. One seed gives all codes the same channel."""
    rate = protographs(book)[0].rate
    code, rng = LdpcCode(book, frame_bits, rate, graph="matched"), np.random.default_rng(seed)
    (channel, detector), n0 = condition.parts(book), book.noise_variance(ebn0_db, code.rate)
    frames, batch = math.ceil(words / book.users), math.ceil(BATCH_BLOCKS / code.frame_blocks)
    failed = []
    for first in range(0, frames, batch):
        bits = rng.integers(2, size=(min(batch, frames - first), book.users, frame_bits))
        y, gains = channel.apply(encode(book, code.encode(bits)), n0, rng=rng)
        failed.append(((code.receive(detector, y, n0, gains) < 0) != bits).any(2))
    return float(np.concatenate(failed).mean())


def _race_level(
    book: Codebook, frame_bits: int, condition: Condition, words: int, seed: int
) -> float:
    fer = partial(measured_fer, book, frame_bits, condition, words, seed)
    return threshold(lambda ebn0_db: fer(ebn0_db) - RACE_FER, tolerance=0.05)


def _annealed(
    curves: Array, rate: float, frame_bits: int, index: int, steps: int, seed: int
) -> Protograph | None:
    """None if it can't be lifted to this length."""
    punctured, iterations, flattening = RECIPES[index % len(RECIPES)]
    flatter = curves - flattening * (PRIOR_LEVELS - 0.5)
    table = DetectorTable(TABLE_OFFSETS_DB, deviation_of(flatter) ** 2)
    found = anneal(table, *_columns(rate), punctured, iterations, steps, seed)
    try:
        LdpcCode(Codebook([[[1, -1]]]), frame_bits, found.rate, graph=found.lift(frame_bits))
    except ValueError:
        return None
    return found


def _race(
    entrants: list[Protograph],
    book: Codebook,
    conditions: tuple[Condition, ...],
    frame_bits: int,
    words: int,
    rng: np.random.Generator,
    run: Callable[..., list[Any]],
    report: Callable[[float], None],
) -> Protograph:
    """Halves the field until one is left. The last rounds look for floors too."""
    bare = Codebook(book.codewords)
    books = {each: with_protograph(bare, each) for each in entrants}
    seed = int(rng.integers(2**62))
    levels = run(
        _race_level, [(books[entrants[0]], frame_bits, c, words // 2, seed) for c in conditions]
    )
    scores, rounds = dict.fromkeys(entrants, 0.0), math.ceil(math.log2(len(entrants)))
    for left in reversed(range(rounds)):
        trials = [(0.0, words, 1)]
        if left < 2:
            trials.append((FLOOR_DB, FLOOR_WORDS * words, FLOOR_WEIGHT))
        seed = int(rng.integers(2**62))
        for offset, count, weight in trials:
            for condition, level in zip(conditions, levels, strict=True):
                calls = [
                    (books[e], frame_bits, condition, count, seed, level + offset) for e in entrants
                ]
                for entrant, fer in zip(entrants, run(measured_fer, calls), strict=True):
                    scores[entrant] += weight * fer * words
        entrants, words = sorted(entrants, key=scores.__getitem__)[: 2**left], 2 * words
        report(1 - left / rounds)
    return entrants[0]


def fit(
    book: Codebook,
    conditions: tuple[Condition, ...],
    rate: float,
    frame_bits: int,
    effort: Effort,
    seed: int,
    pool: Pool,
    deadline: float = math.inf,
    progress: Progress = None,
) -> Protograph:
    """Raises TimeoutError at the deadline."""

    def run(work: Callable[..., Any], calls: list[tuple[Any, ...]]) -> list[Any]:
        tasks = [pool.executor.submit(work, *arguments) for arguments in calls]
        return [awaited(task, deadline) for task in tasks]

    def report(share: float, stage: str) -> None:
        if progress:
            progress(share, stage)

    information, sent = _columns(rate)
    rate, rng = information / sent, np.random.default_rng(seed)
    report(0, "annealing")
    curves = run(_detector_curves, [(book, condition, rate, seed) for condition in conditions])
    mean = np.mean(curves, 0)
    seeds = rng.integers(2**62, size=effort.candidates).tolist()
    found = run(
        _annealed, [(mean, rate, frame_bits, n, effort.steps, own) for n, own in enumerate(seeds)]
    )
    entrants: list[Protograph] = list(dict.fromkeys(each for each in found if each))
    if not entrants:
        raise ValueError(f"no protograph could be lifted to {frame_bits} bits: use longer words")
    report(0.5, "racing")
    return _race(
        entrants,
        book,
        conditions,
        frame_bits,
        effort.words,
        rng,
        run,
        lambda share: report(0.5 + share / 2, "racing"),
    )


def matched_code(
    codebook: CodebookLike,
    *,
    channel: str = "awgn",
    antennas: str | int = 1,
    rate: float = 0.5,
    frame_bits: int = 960,
    candidates: int = 8,
    workers: int | None = None,
    seed: int = 0,
    progress: Progress = None,
) -> Codebook:
    """Designs a low-density parity-check (LDPC) code that suits a codebook and a channel.

    It searches among *protographs*, small parity-check matrices that expand to the word length, and
    races the best through the real receiver. That takes a few minutes.

    Args:
        codebook: a built-in name or a file.
        channel: a channel's name, or several with commas, to serve them all.
        antennas: how many the receiver has, or several numbers with commas.
        rate: information bits over transmitted bits, such as 1/2.
        frame_bits: the information bits in a word, during the race.
        candidates: how many protographs to search for and race.
        workers: how many processes. The default is one a core.
        seed: decides all random choices.
        progress: called now and then with the fraction done and a few words.

    Returns:
        The `Codebook` with the code in its origin, where `LdpcCode(graph="matched")` finds it.
    """
    book, conditions = load_codebook(codebook), model.conditions(channel, antennas)
    effort = Effort(checks.integer("candidates", candidates, 1, 1000), STEPS, WORDS)
    frame_bits, seed = checks.integer("frame_bits", frame_bits, 1), checks.integer("seed", seed)
    ratio = Fraction(*_columns(checks.finite("rate", rate)))
    for condition in conditions:
        condition.parts(book)
    with local_pool(workers) as pool:
        found = fit(book, conditions, rate, frame_bits, effort, seed, pool, progress=progress)
    words: list[object] = [
        "scma",
        "design",
        "code",
        book.name,
        "--channel",
        channel,
        "--antennas",
        antennas,
    ]
    words += [
        "--rate",
        ratio,
        "--frame-bits",
        frame_bits,
        "--candidates",
        candidates,
        "--seed",
        seed,
    ]
    return with_protograph(book, found, command=shlex.join(map(str, words)))
