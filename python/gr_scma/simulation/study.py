"""Curves over several points and links, kept in a file as they grow."""

import math
import os
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path

from .._parallel.workers import Pool, open_pool
from .._util import checks
from ..phy.protocols import PartError
from . import comparison
from .baselines import candidates
from .capacity import capacity
from .curve import Crossing, Curve, Curves, Point, Target, crossing_between
from .destination import Destination, resume
from .link import Link
from .sweep import ENDLESS_BLOCKS, Limits, errs_together, run_point

SAVE_SECONDS = 1.0
PILOT_ERRORS = 30  # good to about 0.05 dB in fast fading
LONGEST_STEP_DB = 4.0
USUAL_GAP_DB = 2.0  # of a coded link, from Shannon's limit in AWGN
SEARCHED_DB = (-20, 100)
# About the share of its bits that a failed frame gets wrong.
BURST_SHARE = 1 / 25


def checked_target(metric: str, rate: float) -> Target:
    most = 0.5 if metric == "ber" else 1
    if not 0 < checks.finite(f"the target {metric.upper()}", rate) < most:
        raise ValueError(
            f"the target {metric.upper()} must be above 0 and below {most}, not {rate:g}"
        )
    return Target(metric, rate)


def ebn0_points(link: Link, decibels: Sequence[float], are_snr: bool = False) -> list[float]:
    """Checked, and rounded so that 3 * 0.1 resumes 0.3."""
    offset = link.snr_offset_db if are_snr else 0
    points = [round(value - offset, 10) for value in decibels]
    for ebn0_db in points:
        link.noise_variance(ebn0_db)
    return points


def _effort(link: Link, target: Target, errors: int, frame_errors: int, most: Limits) -> Limits:
    """Limits that see so many errors at the target, and give up on a point far below it."""
    book = link.codebook
    frame_bits = link.frame_blocks * book.bits_per_codeword * link.sent_rate
    burst = max(frame_bits * BURST_SHARE, 1)
    bad_frames = frame_errors * book.users if errs_together(link) else frame_errors
    if target.metric == "fer":
        frames = max(bad_frames, errors / burst) / target.rate
    else:
        bit_errors = max(errors, bad_frames * burst) if link.frame_blocks > 1 else errors
        frames = bit_errors / target.rate / frame_bits
    blocks = math.ceil(2 * frames / book.users * link.frame_blocks)
    return Limits(errors, min(blocks, most.blocks), most.seconds, frame_errors)


def _first_bracket(link: Link, near: float | None) -> tuple[float, float]:
    """Its lower end and its width. A coded link is slowest where it fails, so it starts close."""
    if not link.coded:
        return 4.0, LONGEST_STEP_DB
    if near is None or not math.isfinite(near):
        load = 10 ** (link.snr_offset_db / 10)  # bits on a resource
        near = 10 * math.log10((2**load - 1) / load / link.antennas) + USUAL_GAP_DB
    return float(math.floor(near)), 1.0


def _is_straight(left: float, right: float, target: Target) -> bool:
    """Whether two rates are so close that the logarithm between them is about a line."""
    # A FER bends sharply as it leaves 1, and the chord would then lie well below it.
    return right > target.rate / 10 and (target.metric == "ber" or left < 5 * right)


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
    ) -> None:
        self._destination = None if out is None else Destination(Path(out))
        self.links, self._varied = links, varied
        self._kept: list[Curve] = []
        self._candidates = [candidates(link, kind) for kind in baselines for link in links]
        for own in self._candidates:
            own[0].make_channel()
        self.pilots: dict[Link, dict[str, float]] = {}
        """For an OFDMA baseline, the Eb/N0 that each QAM needed in a short run."""
        self._saved_at, self._unsaved = -math.inf, False

    def _curve(self, link: Link) -> Curve:
        for curve in self._kept:
            if curve.link.same_as(link) and curve.link.same_codebook(link):
                curve.link = link  # a stored one can't run a user's parts
                return curve
            if curve.link.same_as(link) and self._destination:
                raise ValueError(f"two codebooks are named {curve.name}: give one another name")
        self._kept.append(Curve(link))
        return self._kept[-1]

    def _choose(self, links: Sequence[Link], target: Target | None, limits: Limits) -> Link:
        """The best of a baseline's candidates, by short searches in rising order of QAM."""
        if len(links) == 1:
            return links[0]
        pilots = Study(links)
        pilots.pool, goal = self.pool, comparison.pilot_target(target)
        brief = Limits(1, ENDLESS_BLOCKS, limits.seconds, PILOT_ERRORS)
        needs: dict[Curve, float] = {}
        for link in links:
            curve, start = Curve(link), min(needs.values(), default=None)
            found = pilots.search(curve, goal, brief, start)
            needs[curve] = found.ebn0_db if found else math.inf
            if start is not None and needs[curve] > start:
                break
        best = min(needs, key=needs.__getitem__)
        self.pilots[best.link] = {curve.name: level for curve, level in needs.items()}
        if goal == target:  # the search goes on from these counts
            self._kept.append(best)
            self._unsaved = True
        return best.link

    def add_baselines(self, target: Target | None, limits: Limits) -> None:
        """Appends them to `curves`. One that the file holds already is not chosen again."""
        for own in self._candidates:
            known = [link for link in own if any(link.same_as(kept.link) for kept in self._kept)]
            link = known[0] if known else self._choose(own, target, limits)
            if (curve := self._curve(link)) not in self.curves:
                self.curves.append(curve)
            if link.baseline and link.baseline.is_capacity and not curve.bound:
                curve.bound, self._unsaved = capacity(link), True

    def save(self) -> None:
        if self._destination and self._unsaved:
            self._destination.write(self._kept)
            self._saved_at, self._unsaved = time.monotonic(), False

    @contextmanager
    def running(self, workers: int | None = None, scheduler: str | None = None) -> Iterator[None]:
        with self._destination.held() if self._destination else nullcontext():
            if self._destination:
                self._kept = resume(self._destination, self.links, self._varied)
            self.curves = Curves(self._curve(link) for link in self.links)
            with open_pool(workers, scheduler) as self.pool:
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

    def sweep(
        self, curve: Curve, ebn0_db: Sequence[float], limits: Limits, min_ber: float = 0
    ) -> Iterator[Point]:
        """Skips the points beyond one whose BER is below `min_ber`."""
        beyond = -math.inf if curve.bound else math.inf
        for value in ebn0_db:
            if value <= beyond:
                yield (point := self.point(curve, value, limits))
                beyond = value if point.counts.ber < min_ber else beyond

    def search(
        self, curve: Curve, target: Target, limits: Limits, start: float | None = None
    ) -> Crossing | None:
        """Brackets the target's Eb/N0 with short runs, and runs the final pair to `limits`."""
        if curve.bound:
            return curve.bound.crossing(target)
        brief = _effort(curve.link, target, min(limits.errors, 100), 10, limits)
        full = _effort(curve.link, target, limits.errors, limits.frame_errors, limits)
        low, step = _first_bracket(curve.link, start)
        is_bracketed = False
        while True:
            narrow = step <= 0.5
            left, right = (
                target.of(self.point(curve, low + s, full if narrow else brief)) for s in (0, step)
            )
            if left <= target.rate or right > target.rate:
                ends = low, low + step
                if not is_bracketed:
                    step = min(2 * step, LONGEST_STEP_DB)
                low = ends[1] if left > target.rate else ends[0] - step
                if not SEARCHED_DB[0] <= low <= SEARCHED_DB[1] - step:
                    return None
            elif narrow and (_is_straight(left, right, target) or step < 0.02):
                pair = [curve.measured[value] for value in (low, low + step)]
                return crossing_between(pair, curve.points, target) if right else None
            else:
                step, is_bracketed = step / 2, True
