"""One link's counts, and the rates that follow. They know nothing of files, tables or plots."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from .._util.checks import Array
from ..link import labels
from ..link.link import Link
from .bound import Bound
from .crossing import Crossing, Point, Target, crossing_between


def _target(ber: float | None, fer: float | None) -> Target:
    if ber is not None and fer is None:
        return Target("ber", ber)
    if fer is not None and ber is None:
        return Target("fer", fer)
    raise ValueError("give either ber or fer")


@dataclass(eq=False, repr=False)
class CurveCounts:
    """The data of a `Curve`."""

    link: Link
    """The codebook and the settings, as attributes with the names that `simulate` takes."""
    measured: dict[float, Point] = field(default_factory=dict)
    """The `points`, by their Eb/N0 in dB."""
    outdated: str = ""
    """Empty, or why these counts from an earlier release can't be added to."""
    bound: Bound | None = None
    """None, except for the capacity baseline, which has this in place of points.

    Its `ebn0_db` is the least Eb/N0 in dB at which any code can work. In slow fading it has
    several, and `outage` is the least frame error rate at each.
    """
    # For an OFDMA baseline, the Eb/N0 that each candidate needed in a short run.
    _tried: dict[str, float] = field(default_factory=dict, init=False)

    @property
    def name(self) -> str:
        """The codebook's name."""
        return self.link.codebook.name

    @property
    def points(self) -> list[Point]:
        """Each has `ebn0_db` in dB, `ErrorCounts` as `counts`, and the `seconds` it took."""
        return [self.measured[ebn0_db] for ebn0_db in sorted(self.measured)]

    def _column(self, name: str) -> Array:
        return np.array([getattr(point.counts, name) for point in self.points])

    @property
    def ebn0_db(self) -> Array:
        """Eb/N0, the energy of an information bit over the noise variance, in dB: (points,)."""
        return np.array(sorted(self.measured))

    @property
    def snr_db(self) -> Array:
        """The mean energy sent on a resource over the noise variance, in dB: (points,)."""
        return self.ebn0_db + self.link.snr_offset_db

    @property
    def ber(self) -> Array:
        """The bit error rate, (points,)."""
        return self._column("ber")

    @property
    def ber_interval(self) -> Array:
        """The ends of its 95% confidence interval, (points, 2)."""
        return self._column("ber_interval").reshape(-1, 2)

    @property
    def ser(self) -> Array:
        """The symbol error rate, (points,). It is NaN with a code, whose bits form no symbols."""
        return self._column("ser")

    @property
    def fer(self) -> Array:
        """The frame error rate, (points,)."""
        return self._column("fer")

    @property
    def fer_interval(self) -> Array:
        """The ends of its 95% confidence interval, (points, 2)."""
        return self._column("fer_interval").reshape(-1, 2)

    @property
    def user_ber(self) -> Array:
        """Each user's bit error rate, (points, J)."""
        return self._column("user_ber").reshape(-1, self.link.codebook.users)

    @property
    def user_fer(self) -> Array:
        """Each user's frame error rate, (points, J)."""
        return self._column("user_fer").reshape(-1, self.link.codebook.users)

    @property
    def tier_ber(self) -> Array:
        """The bit error rate of each tier of a `power_domain` codebook, (points, tiers)."""
        per_tier = self.link.codebook.users // self.link.tiers
        return self.user_ber.reshape(-1, self.link.tiers, per_tier).mean(2)

    def crossing(self, ber: float | None = None, *, fer: float | None = None) -> Crossing | None:
        """Reads off the Eb/N0 at which the curve reaches an error rate.

        It interpolates the rate's logarithm between the points on either side.

        Args:
            ber, fer: the bit error rate or the frame error rate. Give one of them.

        Returns:
            The named tuple `(ebn0_db, low, high)` in dB, with a 95% confidence interval. It is None
            unless there is a point with errors on either side. An end of the interval is
            infinite if there are too few errors to place it. It also allows for the curve's bend
            between the two points.
        """
        target = _target(ber, fer)
        if self.bound:
            return self.bound.crossing(target)
        above = [index for index, point in enumerate(self.points) if target.of(point) > target.rate]
        pair = self.points[above[-1] : above[-1] + 2] if above else []
        if len(pair) < 2 or not target.of(pair[1]):
            return None
        return crossing_between(pair, self.points, target)


def legend(curves: Sequence[CurveCounts]) -> list[str]:
    """For each curve, a few words that tell it from the others."""
    found = zip(labels.legend([curve.link for curve in curves]), curves, strict=True)
    return [f"{label} (outdated)" if curve.outdated else label for label, curve in found]
