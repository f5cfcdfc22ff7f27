"""Measured error rates."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._util.checks import Array
from ..phy.counting import ErrorCounts
from .link import Link


@dataclass(frozen=True)
class Point:
    ebn0_db: float
    counts: ErrorCounts
    seconds: float


class Crossing(NamedTuple):
    """Where a curve reaches a BER, with a 95% interval."""

    ebn0_db: float
    low: float
    high: float


@dataclass(eq=False)
class Curve:
    """One link's points. The arrays are in order of Eb/N0."""

    link: Link
    measured: dict[float, Point] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.link.codebook.name

    @property
    def points(self) -> list[Point]:
        return [self.measured[ebn0_db] for ebn0_db in sorted(self.measured)]

    def _column(self, name: str) -> Array:
        return np.array([getattr(point.counts, name) for point in self.points])

    @property
    def ebn0_db(self) -> Array:
        return np.array(sorted(self.measured))

    @property
    def ber(self) -> Array:
        return self._column("ber")

    @property
    def ber_interval(self) -> Array:
        """(points, 2), at 95%."""
        return self._column("ber_interval").reshape(-1, 2)

    @property
    def ser(self) -> Array:
        return self._column("ser")

    @property
    def fer(self) -> Array:
        return self._column("fer")

    @property
    def user_ber(self) -> Array:
        """(points, J)"""
        return self._column("user_ber").reshape(-1, self.link.codebook.users)

    @property
    def tier_ber(self) -> Array:
        """(points, D)"""
        per_tier = self.link.codebook.users // self.link.tiers
        return self.user_ber.reshape(-1, self.link.tiers, per_tier).mean(2)

    def crossing(self, ber: float) -> Crossing | None:
        """Interpolates the logarithm between the points on either side, if both have errors."""
        above = [index for index, value in enumerate(self.ber) if value > ber]
        pair = self.points[above[-1] : above[-1] + 2] if above else []
        if len(pair) < 2 or not pair[1].counts.bit_errors:
            return None
        first, second = (math.log(point.counts.ber) for point in pair)
        share, span = (first - math.log(ber)) / (first - second), pair[1].ebn0_db - pair[0].ebn0_db
        # Neighbouring points share their noise, so their errors are added as if they were one.
        edges = np.array([1 - share, share]) @ np.log([p.counts.ber_interval for p in pair])
        shifts = (edges - math.log(ber)) / (first - second)
        centre = pair[0].ebn0_db + share * span
        return Crossing(centre, *(centre + shifts * span).tolist())
