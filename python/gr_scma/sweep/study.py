"""Curves over several points and links, kept in a file as they grow."""

import math
import os
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path

from .._parallel.workers import Pool, open_pool
from .._util.spelling import warn
from ..link.baselines.base import BaselineLink
from ..link.baselines.capacity import Capacity
from ..link.baselines.table import candidates
from ..link.link import Link
from ..phy.protocols import PartError
from ..results import merging
from ..results.crossing import Point, Target
from ..results.curves import Curve, Curves
from ..results.destination import Destination
from .capacity import capacity
from .choosing import try_candidates
from .resuming import resumed_links
from .search import Found, search
from .stopping import Floor, Limits
from .units import run_point

SAVE_SECONDS = 1.0
SUPERSEDED = "it does better with other settings, which the release that made it didn't try"


def ebn0_points(link: Link, decibels: Sequence[float], are_snr: bool = False) -> list[float]:
    """Checked, and rounded so that 3 * 0.1 resumes 0.3."""
    offset = link.snr_offset_db if are_snr else 0
    points = [round(value - offset, 10) for value in decibels]
    for ebn0_db in points:
        link.noise_variance(ebn0_db)
    return points


class Study:
    """Once it is running, `curves` has one for each link. A subclass may show the progress."""

    pool: Pool
    curves: Curves

    def __init__(
        self,
        links: Sequence[Link],
        out: str | os.PathLike[str] | None = None,
        varied: Collection[str] = (),
        baselines: Sequence[str] = (),
        trust_parts: bool = False,
    ) -> None:
        self._destination = None if out is None else Destination(Path(out))
        self.links, self._varied, self._trust_parts = links, varied, trust_parts
        self._baselines = baselines
        self._kept: list[Curve] = []
        for own in self._candidates():  # one that can't be made is refused before any work
            own[0].require_runnable()
        self.cautions: dict[Curve, list[str]] = {}
        """What has been said of each curve's models."""
        self._saved_at, self._unsaved = -math.inf, False

    def _candidates(self) -> list[list[BaselineLink]]:
        return [candidates(link, kind) for kind in self._baselines for link in self.links]

    def _stored(self, link: Link) -> Curve | None:
        if curve := merging.find(self._kept, link):
            curve.link = link  # a stored one can't run a user's parts
        elif self._destination and any(link.same_as(c.link) for c in self._kept if not c.outdated):
            raise ValueError(f"two codebooks are named {link.codebook.name}: give one another name")
        return curve

    def _curve(self, link: Link) -> Curve:
        if (curve := self._stored(link)) is None:
            self._kept.append(curve := Curve(link))
        return curve

    def _baseline(
        self, links: Sequence[BaselineLink], target: Target | None, limits: Limits
    ) -> Curve:
        """The best candidate. The file's is taken, unless it never met those of another family."""
        if len(links) == 1:
            return self._curve(links[0])
        stored = [curve for link in links if (curve := self._stored(link))]
        for curve in stored:
            if curve._tried or len({link.family for link in links}) == 1:
                return curve
        best, needs = try_candidates(links, target, limits, self.pool)
        for curve in stored:
            if curve.link is not best.link:
                curve.outdated = SUPERSEDED
        if not self._stored(best.link):
            self._kept.append(best)
        chosen = self._curve(best.link)
        chosen._tried, self._unsaved = needs, True
        return chosen

    def add_baselines(self, target: Target | None, limits: Limits) -> None:
        """Appends them to `curves`."""
        for own in self._candidates():
            if (curve := self._baseline(own, target, limits)) not in self.curves:
                self.curves.append(curve)
            if isinstance(curve.link, Capacity) and not curve.bound:
                curve.bound, self._unsaved = capacity(curve.link), True

    def save(self) -> None:
        if self._destination and self._unsaved:
            self._destination.write(self._kept)
            self._saved_at, self._unsaved = time.monotonic(), False

    def _resume(self, destination: Destination) -> None:
        self._kept = destination.stored(Curve)
        try:
            self.links = resumed_links(
                self._kept, self.links, self._varied, self._trust_parts, self.pool
            )
        except ValueError as error:
            raise ValueError(f"cannot resume {destination.path}: {error}") from None

    @contextmanager
    def running(self, workers: int | None = None, scheduler: str | None = None) -> Iterator[None]:
        held = self._destination.held() if self._destination else nullcontext()
        with held, open_pool(workers, scheduler) as self.pool:
            if self._destination:
                self._resume(self._destination)
            self.curves = Curves(self._curve(link) for link in self.links)
            try:
                yield
            except PartError as error:
                failure = PartError(str(error))  # without the pool's own traceback
                failure.curves = self.curves
                raise failure from None
            finally:
                self.save()

    def advance(self, curve: Curve, point: Point, limits: Limits) -> None:
        curve.measured[point.ebn0_db], self._unsaved = point, True
        if time.monotonic() > self._saved_at + SAVE_SECONDS:
            self.save()

    def point(self, curve: Curve, ebn0_db: float, limits: Limits) -> Point:
        known = curve.measured.get(ebn0_db)
        return run_point(
            curve.link, ebn0_db, limits, self.pool, lambda p: self.advance(curve, p, limits), known
        )

    def _warn(self, curve: Curve, ebn0_db: float) -> None:
        for words in curve.link.cautions(ebn0_db):
            if not any(words in said for said in self.cautions.values()):
                warn(words)
            if words not in self.cautions.setdefault(curve, []):
                self.cautions[curve].append(words)

    def sweep(
        self, curve: Curve, ebn0_db: Sequence[float], limits: Limits, floor: Floor
    ) -> Iterator[Point]:
        """Skips the points beyond one that is below the `floor`."""
        beyond = -math.inf if curve.bound else math.inf
        for value in ebn0_db:
            if value <= beyond:
                self._warn(curve, value)
                yield (point := self.point(curve, value, limits))
                beyond = value if floor.is_passed(point) else beyond

    def search(self, curve: Curve, target: Target, limits: Limits) -> Found:
        if curve.bound:
            return Found(curve.bound.crossing(target))
        found = search(curve, target, limits, self.point)
        self._warn(curve, found.crossing.ebn0_db if found.crossing else max(curve.measured))
        return found
