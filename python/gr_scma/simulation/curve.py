"""Measured error rates."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .._util.checks import Array
from . import describing
from .crossing import Crossing, Point, Target, crossing_between
from .link import Link


@dataclass(frozen=True)
class Bound:
    """Capacity: one Eb/N0 that no code can go below, or in slow fading the least FER at several."""

    ebn0_db: tuple[float, ...]
    outage: tuple[float, ...] = ()
    fades: int = 0
    """How many were drawn to find the outage."""

    def outage_at(self, ebn0_db: float) -> float | None:
        """None beyond the levels that were measured."""
        if not self.outage or ebn0_db > self.ebn0_db[-1]:
            return None
        return float(np.exp(np.interp(ebn0_db, self.ebn0_db, np.log(self.outage))))

    def crossing(self, target: Target) -> Crossing | None:
        if not self.outage:
            return Crossing(*self.ebn0_db * 3)
        if target.metric != "fer" or not self.outage[-1] <= target.rate <= self.outage[0]:
            return None
        # At worst, all users are in outage together.
        margin = 1.96 * math.sqrt((1 - target.rate) / (target.rate * self.fades))
        goals = math.log(target.rate) + np.array([0, margin, -margin])
        return Crossing(*np.interp(-goals, -np.log(self.outage), self.ebn0_db).tolist())


def _target(ber: float | None, fer: float | None) -> Target:
    if ber is not None and fer is None:
        return Target("ber", ber)
    if fer is not None and ber is None:
        return Target("fer", fer)
    raise ValueError("give either ber or fer")


@dataclass(eq=False, repr=False)
class Curve:
    """One link's error rates over Eb/N0, as `simulate` measures them.

    Each array has a row for each point, in order of Eb/N0. `ErrorCounts` defines symbols and
    frames.
    """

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

    def plot(
        self,
        ax: Any = None,
        metric: str = "ber",
        *,
        x: str = "ebn0",
        per_user: bool = False,
        label: str | None = None,
    ) -> Any:
        """Draws the curve, and returns the Matplotlib axes.

        Args:
            ax, metric, x, per_user: as `Curves.plot` takes them.
            label: the curve's name in the legend.
        """
        labels = None if label is None else [label]
        return Curves([self]).plot(ax, metric, x=x, per_user=per_user, labels=labels)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Writes a results file. `path` and `overwrite` are as in `Curves.save`."""
        Curves([self]).save(path, overwrite=overwrite)

    def __repr__(self) -> str:
        remark = "; outdated" if self.outdated else ""
        return f"<Curve {self.name}: {self.link}; {len(self.measured)} points{remark}>"

    def _repr_html_(self) -> str:
        return Curves([self])._repr_html_()


class Curves(list[Curve]):
    """A list of `Curve` objects, which are drawn, saved and shown together.

    Args:
        iterable: the curves, as for any list.
    """

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return Curves(found) if isinstance(index, slice) else found

    @property
    def links(self) -> list[Link]:
        """Each curve's `link`."""
        return [curve.link for curve in self]

    @property
    def labels(self) -> list[str]:
        """For each curve, a few words that tell it from the others."""
        found = zip(describing.labels(self.links), self, strict=True)
        return [f"{label} (outdated)" if curve.outdated else label for label, curve in found]

    def gains(self, ber: float | None = None, *, fer: float | None = None) -> dict[str, Any]:
        """How much less Eb/N0 each curve needs than each of its baselines.

        Args:
            ber, fer: the bit or the frame error rate at which to compare. Give one of them.

        Returns:
            A dict from "A over B" to `(db, low, high)` in dB, with a 95% confidence interval. A
            value is None unless both curves have points on either side of that rate.
        """
        from .comparison import gain, pairs

        labels, found = self.labels, [curve.crossing(ber, fer=fer) for curve in self]
        return {f"{labels[a]} over {labels[b]}": gain(found[a], found[b]) for a, b in pairs(self)}

    def plot(
        self,
        ax: Any = None,
        metric: str = "ber",
        *,
        x: str | None = None,
        per_user: bool = False,
        labels: list[str] | None = None,
    ) -> Any:
        """Draws the curves, and returns the Matplotlib axes.

        Args:
            ax: the axes to draw on. The default is a new pyplot figure.
            metric: the error rate of bits (`ber`), symbols (`ser`) or frames (`fer`).
            x: `ebn0` or `snr`, both in dB, or a setting that differs, such as `iterations`. The
                default is Eb/N0, or if there is only one, the first number that differs.
            per_user: add each user's rate.
            labels: one for each curve in the legend, in place of what differs.
        """
        from ..plotting.curves import plot_curves

        return plot_curves(self, ax, metric, x=x, per_user=per_user, labels=labels)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Writes the curves to a file.

        Args:
            path: .json, which `load_results` reads and `simulate` resumes; or .csv or .mat, which
                are exports.
            overwrite: replace a .json file even if it holds other counts.
        """
        from .destination import save

        save(self, Path(path), overwrite)

    def _repr_html_(self) -> str:
        from .table import Table

        return Table(self.links).html(self)
