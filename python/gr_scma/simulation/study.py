"""Curves over several points and codebooks, kept in a file as they grow."""

import dataclasses
import math
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._parallel.workers import Pool, open_pool
from .._util import checks
from .._util.atomic import exclusive
from ..codebook import CodebookLike, load_codebook
from ..codebook.tiers import tiered
from . import results
from .curve import Crossing, Curve, Point
from .link import Link
from .sweep import Limits, run_point

SAVE_SECONDS = 1.0
SEARCHED_DB = (-20, 100)


class Study:
    """Once it is running, `curves` has one for each link. A subclass may show the progress."""

    pool: Pool
    curves: list[Curve]

    def __init__(self, links: Sequence[Link], out: str | os.PathLike[str] | None = None) -> None:
        self._path = None if out is None else Path(out)
        self._links, self._saved_at = links, -math.inf
        self._kept: list[Curve] = []

    def _curve(self, link: Link) -> Curve:
        for curve in self._kept:
            if curve.name == link.codebook.name and curve.link.codebook == link.codebook:
                return curve
            if curve.name == link.codebook.name and self._path:
                raise ValueError(f"two codebooks are named {curve.name}: give one another name")
        self._kept.append(Curve(link))
        return self._kept[-1]

    def save(self) -> None:
        if self._path:
            results.save(self._kept, self._path)
            self._saved_at = time.monotonic()

    @contextmanager
    def running(self, workers: int | None = None, scheduler: str | None = None) -> Iterator[None]:
        with exclusive(self._path) if self._path else nullcontext():
            self._kept = results.resume(self._links, self._path) if self._path else []
            self.curves = [self._curve(link) for link in self._links]
            with open_pool(workers, scheduler) as self.pool:
                try:
                    yield
                finally:
                    self.save()

    def advance(self, curve: Curve, point: Point, limits: Limits) -> None:
        curve.measured[point.ebn0_db] = point
        if time.monotonic() > self._saved_at + SAVE_SECONDS:
            self.save()

    def point(self, curve: Curve, ebn0_db: float, limits: Limits) -> Point:
        known = curve.measured.get(ebn0_db)
        return run_point(
            curve.link, ebn0_db, limits, self.pool, lambda p: self.advance(curve, p, limits), known
        )

    def sweep(
        self, curve: Curve, ebn0_db: Sequence[float], limits: Limits, min_ber: float = 0
    ) -> Iterator[Point]:
        """Skips the points beyond one whose BER is below `min_ber`."""
        beyond = math.inf
        for value in ebn0_db:
            if value <= beyond:
                yield (point := self.point(curve, value, limits))
                beyond = value if point.counts.ber < min_ber else beyond

    def search(self, curve: Curve, ber: float, limits: Limits, start: float = 4) -> Crossing | None:
        """Brackets the Eb/N0 for `ber` with short runs, and runs the final pair to `limits`."""
        if not 0 < checks.finite("the target BER", ber) < 0.5:
            raise ValueError(f"the target BER must be above 0 and below 0.5, not {ber:g}")
        first = self.point(curve, start, dataclasses.replace(limits, blocks=1)).counts
        block_bits = first.bits / first.trials / curve.link.frame_blocks
        # A bad frame brings many bit errors at once.
        burst = max(first.frame * first.bits_per_user / 25, 1)

        def effort(errors: int, frame_errors: int) -> Limits:
            enough = 2 * max(errors, frame_errors * burst * (first.frame > 1)) / ber / block_bits
            return Limits(
                errors, min(math.ceil(enough), limits.blocks), limits.seconds, frame_errors
            )

        brief, full = (
            effort(min(limits.errors, 100), 10),
            effort(limits.errors, limits.frame_errors),
        )
        low, step = start, 4.0
        while True:
            narrow = step <= 0.5
            left, right = (
                self.point(curve, low + s, full if narrow else brief).counts.ber for s in (0, step)
            )
            if left <= ber or right > ber:
                low += step if left > ber else -step
                if not SEARCHED_DB[0] <= low <= SEARCHED_DB[1] - step:
                    return None
            elif narrow and (right > ber / 10 or step < 0.02):
                pair = {value: curve.measured[value] for value in (low, low + step)}
                return Curve(curve.link, pair).crossing(ber)
            else:
                step /= 2


def _link(codebook: CodebookLike, channel: str, settings: dict[str, Any]) -> Link:
    known = {field.name: None for field in dataclasses.fields(Link)[2:]}
    for name in settings:
        checks.choose("setting", name, known)
    return Link(tiered(load_codebook(codebook), settings.get("tiers", 1)), channel, **settings)


def _limits(errors: int, frame_errors: int, max_blocks: int, max_seconds: float) -> Limits:
    return Limits(
        checks.integer("errors", errors),
        checks.integer("max_blocks", max_blocks),
        max_seconds,
        checks.integer("frame_errors", frame_errors),
    )


def simulate(
    codebook: CodebookLike,
    ebn0_db: ArrayLike,
    channel: str = "awgn",
    *,
    errors: int = Limits.errors,
    frame_errors: int = Limits.frame_errors,
    max_blocks: int = Limits.blocks,
    max_seconds: float = math.inf,
    min_ber: float = 0.0,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> Curve:
    """What `scma ber` does. The keywords are its options, such as `iterations` or `code`.

    For `tiers` at other powers than the default, pass the codebook that `power_domain` made.
    With `out`, the curve also has the points that the file held.

    >>> curve = simulate("li-4x6", [0, 4, 8], workers=1)
    >>> curve.ber.round(2).tolist()
    [0.15, 0.05, 0.0]
    """
    limits = _limits(errors, frame_errors, max_blocks, max_seconds)
    given = checks.shaped("ebn0_db", np.atleast_1d(ebn0_db), float, ("points",)).tolist()
    values = [round(value, 10) for value in given]  # so that 3 * 0.1 resumes 0.3
    study = Study([_link(codebook, channel, settings)], out)
    with study.running(workers, scheduler):
        list(study.sweep(study.curves[0], values, limits, min_ber))
    return study.curves[0]


def required_ebn0(
    codebook: CodebookLike,
    ber: float = 1e-4,
    channel: str = "awgn",
    *,
    errors: int = Limits.errors,
    frame_errors: int = Limits.frame_errors,
    max_blocks: int = 2**48,
    max_seconds: float = math.inf,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> Crossing | None:
    """What `scma ber --target-ber` does. None means a floor above `ber`, or too few blocks."""
    limits = _limits(errors, frame_errors, max_blocks, max_seconds)
    study = Study([_link(codebook, channel, settings)], out)
    with study.running(workers, scheduler):
        return study.search(study.curves[0], ber, limits)
