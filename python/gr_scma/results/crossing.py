"""Points of a curve, and reading off between them the Eb/N0 of an error rate."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..phy.counting import ErrorCounts
from ..phy.statistics import Ratio, Statistics

# A waterfall bends most at its top, which a parabola through distant points understates.
BEND_MARGIN = 2.0


@dataclass(frozen=True)
class Point:
    ebn0_db: float
    counts: ErrorCounts
    seconds: float
    ratios: Mapping[str, Ratio] = field(default_factory=dict, hash=False)
    """What the link's counter measured beside the errors, by name."""

    @property
    def statistics(self) -> Statistics:
        return Statistics(self.counts, self.ratios)


class Crossing(NamedTuple):
    """Where a curve reaches an error rate, with a 95% interval."""

    ebn0_db: float
    low: float
    high: float


class Target(NamedTuple):
    metric: str
    """`ber` or `fer`."""
    rate: float

    def __str__(self) -> str:
        return f"{self.metric.upper()} {self.rate:g}"

    def of(self, point: Point) -> float:
        return getattr(point.counts, self.metric)

    def interval(self, point: Point) -> tuple[float, float]:
        return getattr(point.counts, f"{self.metric}_interval")


def _share(first: float, second: float, goal: float) -> float:
    """How far `goal` lies on the way from one value to the next."""
    return (first - goal) / (first - second)


def _gaussian_crossing(pair: list[Point], target: Target) -> float:
    """If the FER were Q(x), with x linear in dB, as a code's about is."""
    counts = pair[0].counts
    ceiling = target.of(pair[0]) / counts.fer  # the rate if every frame failed
    almost_all = 1 - 0.5 / counts.frames
    rates = (min(rate / ceiling, almost_all) for rate in (*map(target.of, pair), target.rate))
    first, second, goal = map(NormalDist().inv_cdf, rates)
    share = _share(first, second, goal) if first > second else 0.5
    return pair[0].ebn0_db + share * (pair[1].ebn0_db - pair[0].ebn0_db)


def interpolation_error(
    pair: list[Point], points: list[Point], target: Target
) -> tuple[float, float]:
    """How many dB below and above the chord's crossing that of the bent curve may lie.

    The bend is judged by a parabola through each neighbouring point, and by a Gaussian tail.
    """
    (left, right), (first, second) = ([p.ebn0_db for p in pair], np.log([*map(target.of, pair)]))
    slope = (second - first) / (right - left)
    centre = left + _share(first, second, math.log(target.rate)) * (right - left)
    shifts = [0.0, _gaussian_crossing(pair, target) - centre]
    usable = [point for point in points if target.of(point)]
    before = [point for point in usable if point.ebn0_db < left][-1:]
    after = [point for point in usable if point.ebn0_db > right][:1]
    for neighbour in before + after:
        at = neighbour.ebn0_db
        # Only what the neighbour's own randomness can't explain is a bend.
        on_the_chord = first + slope * (at - left)
        low, high = np.log(target.interval(neighbour)) - on_the_chord
        off_the_chord = float(np.clip(0, low, high))
        bend = off_the_chord / ((at - left) * (at - right))
        shifts.append(-bend * (centre - left) * (centre - right) / slope)
    # The curve itself crosses between the two points.
    return (
        min(-BEND_MARGIN * min(shifts), centre - left),
        min(BEND_MARGIN * max(shifts), right - centre),
    )


def sampled_crossing(pair: list[Point], points: list[Point], target: Target) -> Crossing:
    """The chord's crossing, with an interval for the randomness of the counts alone."""
    first, second = (math.log(target.of(point)) for point in pair)
    goal, span = math.log(target.rate), pair[1].ebn0_db - pair[0].ebn0_db
    share = _share(first, second, goal)
    # Neighbouring points share their noise, so their errors are added as if they were one.
    intervals = [target.interval(point) for point in pair]
    edges = np.array([1 - share, share]) @ np.log(intervals)
    centre = pair[0].ebn0_db + share * span
    low, high = (centre + (edges - goal) / (first - second) * span).tolist()
    if intervals[0][0] > intervals[1][1]:
        return Crossing(centre, low, high)

    # The pair's intervals overlap, so its slope may be chance, and says nothing beyond it.
    worse = [each.ebn0_db for each in points if target.interval(each)[0] > target.rate]
    better = [each.ebn0_db for each in points if target.interval(each)[1] < target.rate]
    if low < pair[0].ebn0_db:
        low = min(low, max((each for each in worse if each < centre), default=-math.inf))
    if high > pair[1].ebn0_db:
        high = max(high, min((each for each in better if each > centre), default=math.inf))
    return Crossing(centre, low, high)


def crossing_between(pair: list[Point], points: list[Point], target: Target) -> Crossing:
    """Interpolates within a `pair` that has errors. All `points` are in order of Eb/N0."""
    centre, low, high = sampled_crossing(pair, points, target)
    below, above = interpolation_error(pair, points, target)
    return Crossing(centre, float(low - below), float(high + above))
