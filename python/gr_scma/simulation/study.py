"""Curves over several points and links, kept in a file as they grow."""

import dataclasses
import math
import os
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path

from .._parallel.workers import Pool, open_pool
from .._util import checks
from ..phy.protocols import PartError
from .curve import Crossing, Curve, Curves, Point, Target
from .destination import Destination, resume
from .link import Link
from .sweep import Limits, errs_together, run_point

SAVE_SECONDS = 1.0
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
    ) -> None:
        self._destination = None if out is None else Destination(Path(out))
        self.links, self._varied = links, varied
        self._kept: list[Curve] = []
        self._saved_at, self._unsaved = -math.inf, False

    def _curve(self, link: Link) -> Curve:
        for curve in self._kept:
            if curve.link.same_as(link) and curve.link.codebook == link.codebook:
                curve.link = link  # a stored one can't run a user's parts
                return curve
            if curve.link.same_as(link) and self._destination:
                raise ValueError(f"two codebooks are named {curve.name}: give one another name")
        self._kept.append(Curve(link))
        return self._kept[-1]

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
        beyond = math.inf
        for value in ebn0_db:
            if value <= beyond:
                yield (point := self.point(curve, value, limits))
                beyond = value if point.counts.ber < min_ber else beyond

    def search(
        self, curve: Curve, target: Target, limits: Limits, start: float = 4
    ) -> Crossing | None:
        """Brackets the target's Eb/N0 with short runs, and runs the final pair to `limits`."""
        brief = _effort(curve.link, target, min(limits.errors, 100), 10, limits)
        full = _effort(curve.link, target, limits.errors, limits.frame_errors, limits)
        low, step = start, 4.0
        while True:
            narrow = step <= 0.5
            left, right = (
                target.of(self.point(curve, low + s, full if narrow else brief)) for s in (0, step)
            )
            if left <= target.rate or right > target.rate:
                low += step if left > target.rate else -step
                if not SEARCHED_DB[0] <= low <= SEARCHED_DB[1] - step:
                    return None
            elif narrow and (_is_straight(left, right, target) or step < 0.02):
                pair = {value: curve.measured[value] for value in (low, low + step)}
                return dataclasses.replace(curve, measured=pair).crossing(**dict([target]))
            else:
                step /= 2
