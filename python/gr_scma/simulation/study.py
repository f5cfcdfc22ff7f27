"""Curves over several points and links, kept in a file as they grow."""

import math
import os
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import NamedTuple

from .._parallel.workers import Pool, open_pool
from .._util.spelling import warn
from ..phy.protocols import PartError
from . import comparison
from .baselines import candidate_name, candidates
from .capacity import capacity
from .crossing import Point, Target
from .curve import Curve, Curves
from .destination import Destination
from .link import Link
from .resuming import resumed_links
from .search import Found, search
from .sweep import ENDLESS_BLOCKS, Limits, run_point
from .validity import cautions

SAVE_SECONDS = 1.0
# Frame errors in the short runs that choose a baseline. The fewest are good to about 0.05 dB in
# fast fading. In slow fading the curves are so flat that even the most are only good to 0.5 dB.
LEAST_TRIAL_ERRORS, MOST_TRIAL_ERRORS = 30, 200
SUPERSEDED = "OFDMA does better with other settings, which the release that made it didn't try"


class Floor(NamedTuple):
    """A curve ends with its first point below either rate."""

    ber: float = 0.0
    fer: float = 0.0

    def is_passed(self, point: Point) -> bool:
        return point.counts.ber < self.ber or point.counts.fer < self.fer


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
            own[0].make_channel()
        self.cautions: dict[Curve, list[str]] = {}
        """What has been said of each curve's models."""
        self._saved_at, self._unsaved = -math.inf, False

    def _candidates(self) -> list[list[Link]]:
        return [candidates(link, kind) for kind in self._baselines for link in self.links]

    def _stored(self, link: Link) -> Curve | None:
        for curve in self._kept:
            if curve.outdated or not curve.link.same_as(link):
                continue
            if curve.link.same_codebook(link):
                curve.link = link  # a stored one can't run a user's parts
                return curve
            if self._destination:
                raise ValueError(f"two codebooks are named {curve.name}: give one another name")
        return None

    def _curve(self, link: Link) -> Curve:
        if (curve := self._stored(link)) is None:
            self._kept.append(curve := Curve(link))
        return curve

    def _choose(self, links: Sequence[Link], target: Target | None, limits: Limits) -> Curve:
        """The best of a baseline's candidates, by short searches in rising order of QAM."""
        trials = Study(links)
        trials.pool, goal = self.pool, comparison.trial_target(target)
        errors = min(limits.frame_errors, MOST_TRIAL_ERRORS) if links[0].shares_fades else 0
        brief = Limits(1, ENDLESS_BLOCKS, limits.seconds, max(errors, LEAST_TRIAL_ERRORS))
        needs: dict[Curve, float] = {}
        for hopping in (True, False):
            start = None
            for link in (each for each in links if each.baseline.hopping == hopping):  # type: ignore[union-attr]
                found = trials.search(curve := Curve(link), goal, brief, start).crossing
                needs[curve] = found.ebn0_db if found else math.inf
                if start is not None and needs[curve] > start:
                    break
                start = needs[curve]
        best = min(needs, key=needs.__getitem__)
        for link in links:
            if link is not best.link and (beaten := self._stored(link)):
                beaten.outdated = SUPERSEDED
        if goal == target and not self._stored(best.link):  # the search goes on from these counts
            self._kept.append(best)
        chosen = self._curve(best.link)
        chosen._tried = {candidate_name(curve.link, links): db for curve, db in needs.items()}
        self._unsaved = True
        return chosen

    def _baseline(self, links: Sequence[Link], target: Target | None, limits: Limits) -> Curve:
        """One that the file holds is not chosen again, unless it was never tried staying."""
        if len(links) == 1:
            return self._curve(links[0])
        may_stay = any(link.baseline and not link.baseline.hopping for link in links)
        for stored in filter(None, map(self._stored, links)):
            if stored._tried or not may_stay:
                return stored
        return self._choose(links, target, limits)

    def add_baselines(self, target: Target | None, limits: Limits) -> None:
        """Appends them to `curves`."""
        for own in self._candidates():
            if (curve := self._baseline(own, target, limits)) not in self.curves:
                self.curves.append(curve)
            if curve.link.baseline and curve.link.baseline.is_capacity and not curve.bound:
                curve.bound, self._unsaved = capacity(curve.link), True

    def save(self) -> None:
        if self._destination and self._unsaved:
            self._destination.write(self._kept)
            self._saved_at, self._unsaved = time.monotonic(), False

    def _resume(self, destination: Destination) -> None:
        self._kept = destination.stored()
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
        for words in cautions(curve.link, ebn0_db):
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

    def search(
        self, curve: Curve, target: Target, limits: Limits, start: float | None = None
    ) -> Found:
        if curve.bound:
            return Found(curve.bound.crossing(target))
        found = search(curve, target, limits, self.point, start)
        self._warn(curve, found.crossing.ebn0_db if found.crossing else max(curve.measured))
        return found
