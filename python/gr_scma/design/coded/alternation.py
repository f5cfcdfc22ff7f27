"""Designing a codebook for a coded link, in turn with its code if that is a matched one."""

import itertools
import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..._parallel.workers import Pool, local_pool
from ..._util import checks
from ..._util.checks import Array
from ..._util.spelling import option
from ...codebook import Codebook, load_codebook
from ...phy.codes.feedback import checked_outer_iterations
from ...phy.codes.ldpc import matched
from ...phy.codes.ldpc.protograph import Protograph
from ...phy.codes.table import CODES
from .. import linear
from ..optimizer.clock import Limits, awaited, fractions
from ..optimizer.family import Family
from ..record import Best, Progress
from .fitting import QUICK_EFFORT, fit
from .model import Condition, Model, slope
from .transfer import DecoderTransfer, measure_decoder

DECODER_WORDS, JUDGING_BLOCKS = 192, 20_000
# Each start gets a short descent of long steps. Steps are in the codewords' own units.
START_STEPS, START_STRIDE, STRIDE = 20, 0.08, 0.04
MOMENTUM, SIZE_MEMORY = 0.7, 0.9
# The shares of the time by which the starts end, and then each descent. A matched code is
# fitted anew before each descent.
STARTS_END, DESCENTS_END = 0.25, (0.6, 0.95)


class CodeChoice(NamedTuple):
    name: str
    rate: float
    frame_bits: int
    outer_iterations: int | None
    ldpc_graph: str | None

    @property
    def is_matched(self) -> bool:
        return self.name == "ldpc" and self.ldpc_graph in (None, "matched")

    def make(self, book: Codebook) -> Any:
        make, options = checks.choose("code", self.name, CODES).make, {}
        if self.name == "ldpc":
            options["graph"] = self.ldpc_graph or "matched"
        elif self.ldpc_graph:
            raise ValueError(f"{option('ldpc_graph')} needs {option('code', 'ldpc')}")
        return make(book, frame_bits=self.frame_bits, rate=self.rate, **options)

    def model(self, book: Codebook, conditions: tuple[Condition, ...]) -> Model:
        code = self.make(book)
        outer = code.outer_iterations if self.outer_iterations is None else self.outer_iterations
        decoder: DecoderTransfer = measure_decoder(code, book, DECODER_WORDS)
        return Model(conditions, decoder, code.rate, checked_outer_iterations(outer))


class _Run:
    """All that takes long runs on the pool, so that a deadline or Ctrl-C still leaves `best`."""

    def __init__(
        self, family: Family, pool: Pool, limits: Limits, best: Best[Array], seed: int
    ) -> None:
        self._family, self._pool, self._limits, self.best = family, pool, limits, best
        self.rng, self._deadline = np.random.default_rng(seed), limits.deadline(1)

    def on_pool(self, work: Any, *arguments: Any) -> Any:
        return awaited(self._pool.executor.submit(work, *arguments), self._deadline)

    def descend(
        self, words: Array, model: Model, shares: Iterator[float], stride: float
    ) -> Iterator[Array]:
        """Stochastic gradient descent with momentum, in steps that shrink to nothing."""
        family, levels = self._family, [3.0] * len(model.conditions)
        vector, velocity, size = family.vector(words), np.zeros(1), 0.0
        indexes = [*range(len(levels))] * math.ceil(self._pool.workers() / len(levels))
        for step, share in enumerate(shares, 1):
            tasks = [
                self._pool.executor.submit(
                    slope, family, vector, model, n, levels[n], self.rng.integers(2**62)
                )
                for n in indexes
            ]
            found = [awaited(task, self._deadline) for task in tasks]
            levels = [level for level, _ in found[: len(levels)]]
            gradient = np.mean([own for _, own in found], 0)
            velocity = MOMENTUM * velocity + (1 - MOMENTUM) * gradient
            size = SIZE_MEMORY * size + (1 - SIZE_MEMORY) * np.mean(gradient**2)
            scale = math.sqrt(size / (1 - SIZE_MEMORY**step)) + 1e-9
            words = family.words(vector - stride * (1 - share) * velocity / scale)
            vector = family.vector(words)
            yield words

    def judge(self, words: Array, model: Model) -> None:
        self.best.offer(
            -float(np.mean(self.on_pool(model.thresholds, words, JUDGING_BLOCKS, 0))), words
        )

    def try_starts(self, model: Model) -> int:
        family, limits, count = self._family, self._limits, 0
        for share in fractions(limits.restarts, limits.moment(STARTS_END)):
            generators = linear.random_generators(family.graph, family.size, self.rng)
            words, count = generators @ linear.signs(family.size), count + 1
            for words in self.descend(words, model, fractions(START_STEPS, math.inf), START_STRIDE):  # noqa: B020
                self.best.fall_back_on(words)
            self.judge(words, model)
            self.best.report(STARTS_END * share)
        return count

    def refine(self, model: Model, begins: float, ends: float) -> int:
        """A new model has its own scale, so the best so far is judged again."""
        words, steps = self.best.value, 0
        self.best.score = -math.inf
        self.judge(words, model)
        shares = fractions(self._limits.steps, self._limits.moment(ends))
        for words in self.descend(words, model, shares, STRIDE):  # noqa: B020, B007
            steps += 1
            self.best.report(begins + (ends - begins) * (1 - 1 / (1 + steps / START_STEPS)))
        self.judge(words, model)
        return steps


def optimize_coded(
    family: Family,
    start: Codebook | None,
    conditions: tuple[Condition, ...],
    code: CodeChoice,
    limits: Limits,
    workers: int | None,
    seed: int,
    progress: Progress,
) -> Codebook:
    generators = linear.random_generators(family.graph, family.size, np.random.default_rng(seed))
    first = start or Codebook(generators @ linear.signs(family.size))
    for condition in conditions:
        condition.parts(first)
    # Until a code has been matched, any will do, and 5G's exists at every rate.
    has_code = not code.is_matched or any(
        matched.own_protograph(load_codebook(book), code.rate)
        for book in (first, matched.USUAL_CODEBOOK)
    )
    first_code = code if has_code else code._replace(ldpc_graph="nr")
    first_code.make(first)

    best, effort = Best[Array]("-Eb/N0", progress), {"restarts": 0, "steps": 0}
    best.fall_back_on(family.words(family.vector(first.codewords)))
    protograph: Protograph | None = None
    with best, suppress(TimeoutError), local_pool(workers) as pool:
        run, effort["workers"] = _Run(family, pool, limits, best, seed), pool.workers()
        model = run.on_pool(first_code.model, first, conditions)
        if start:
            run.judge(best.value, model)
        effort["restarts"] = run.try_starts(model)
        for begins, ends in itertools.pairwise((STARTS_END, *DESCENTS_END)):
            if code.is_matched:
                book, own_seed = Codebook(best.value), int(run.rng.integers(2**62))
                arguments = (book, conditions, code.rate, code.frame_bits, QUICK_EFFORT, own_seed)
                protograph = fit(*arguments, pool, limits.deadline(1))
                model = run.on_pool(
                    code.model, matched.with_protograph(book, protograph), conditions
                )
            effort["steps"] = run.refine(model, begins, ends)
    ending: dict[str, Any] = {"effort": effort} if effort["steps"] else {"unfinished": True}
    book = Codebook(best.value, origin=best.origin | ending)
    return matched.with_protograph(book, protograph) if protograph else book
