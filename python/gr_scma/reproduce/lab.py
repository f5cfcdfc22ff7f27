"""Simulations and figures for a paper, at one of two efforts."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from .._parallel.workers import Pool
from .._util.checks import Array
from ..codebook import Codebook, CodebookLike
from ..link.building import make_link
from ..link.link import Link
from ..plotting import curves, figure
from ..results.curves import Curve
from ..sweep.stopping import Limits
from ..sweep.units import run_point
from . import SMALL, System
from .findings import Findings

# Errors at a point: as many as so many decisions bring at the target, within these limits.
MOST_DECISIONS, LEAST_ERRORS, MOST_ERRORS = 15_000_000, 300, 2000
QUICK_ERRORS = 60
FEW_ERRORS = 200  # for the slowest detectors

T = TypeVar("T")
Panel = Callable[[Any], None]
Entry = CodebookLike | tuple[CodebookLike, dict[str, Any]]
"""A codebook, or one with link settings of its own."""


def crossing(ebn0_db: Array, rates: Array, target: float) -> float:
    """Where a curve first falls to `target`, or infinity if it never does."""
    if not len(below := np.flatnonzero(rates <= target)):
        return math.inf
    if not below[0]:
        return math.nan
    pair = [below[0], below[0] - 1]
    return float(
        np.interp(math.log(target), np.log(np.maximum(rates[pair], target / 100)), ebn0_db[pair])
    )


@dataclass
class Comparison:
    title: str
    curves: dict[str, Curve]
    rate: str
    target: float

    def needs(self, name: str) -> float:
        return crossing(
            self.curves[name].ebn0_db, getattr(self.curves[name], self.rate), self.target
        )

    def users_need(self, name: str) -> Array:
        """At ten times the target, since the best user's errors are few."""
        curve = self.curves[name]
        return np.array(
            [crossing(curve.ebn0_db, rates, 10 * self.target) for rates in curve.user_ber.T]
        )

    def gain(self, of: str, over: str) -> float:
        return self.needs(over) - self.needs(of)

    def lead(self, name: str) -> float:
        """Over the best of the others."""
        return min(self.needs(other) for other in self.curves if other != name) - self.needs(name)

    def only(self, *names: str) -> "Comparison":
        return replace(self, curves={n: c for n, c in self.curves.items() if n in names})

    def ranking(self) -> list[str]:
        return sorted(self.curves, key=self.needs)

    def standings(self) -> str:
        needs = {name: self.needs(name) for name in self.ranking()}
        return "; ".join(
            f"{name} never" if math.isinf(db) else f"{name} {db:.1f}" for name, db in needs.items()
        )

    def __str__(self) -> str:
        return f"{self.title}, {self.rate.upper()} {self.target:.0e}"

    def __call__(self, axes: Any) -> None:
        for index, (name, curve) in enumerate(self.curves.items()):
            curves.plot_curve(axes, curve, name, index, self.rate)
        curves.finish(axes, self.title, self.rate)

    def users(self, name: str) -> Panel:
        def draw(axes: Any) -> None:
            points = self.curves[name].points
            rates = np.array([getattr(point.counts, f"user_{self.rate}") for point in points])
            for user, own in enumerate(np.where(rates > 0, rates, np.nan).T):
                axes.plot(
                    self.curves[name].ebn0_db, own, label=f"user {user}", **curves.style(user)
                )
            curves.finish(axes, f"{name}, {self.title}", self.rate)

        return draw


def lines(
    title: str,
    x: str,
    y: str,
    series: Mapping[str, Sequence[float]],
    at: Sequence[float] | None = None,
) -> Panel:
    def draw(axes: Any) -> None:
        for index, (label, values) in enumerate(series.items()):
            places = np.arange(len(values)) if at is None else at
            axes.plot(
                places, values, label=label, markevery=len(values) // 15 + 1, **curves.style(index)
            )
        axes.set(xlabel=x, ylabel=y)
        axes.set_title(title, fontsize=10)
        axes.grid(alpha=0.5)
        axes.legend(fontsize=8)

    return draw


class Lab(Findings):
    def __init__(
        self,
        pool: Pool,
        folder: Path,
        quick: bool,
        baselines: Mapping[tuple[str, System], Codebook],
        say: Callable[[str], None],
    ) -> None:
        super().__init__(quick)
        self.say = say
        self._pool, self._folder, self._baselines = pool, folder, baselines

    def effort(self, quick: T, full: T) -> T:
        return quick if self.quick else full

    def given(self, *names: str, system: System = SMALL) -> dict[str, Codebook]:
        """Those of these baselines that the user has supplied."""
        found = {
            name: self._baselines[name, system]
            for name in names
            if (name, system) in self._baselines
        }
        labels = [name if system == SMALL else f"{name} ({system})" for name in found]
        self.files = list(dict.fromkeys([*self.files, *labels]))
        return found

    def curve(
        self,
        link: Link,
        ebn0_db: Sequence[float],
        rate: str,
        target: float,
        frames: int = 30,
        most_errors: int = MOST_ERRORS,
    ) -> Curve:
        """Stops at the first point below `target`. A coded point sees up to so many `frames`
        fail, and runs at least as many if none does."""
        affordable = int(np.clip(MOST_DECISIONS * target, LEAST_ERRORS, MOST_ERRORS))
        curve, errors = Curve(link), self.effort(QUICK_ERRORS, min(affordable, most_errors))
        book = link.codebook
        decisions = book.users if rate == "ser" else book.bits_per_block * link.sent_rate
        blocks = max(math.ceil(errors / target / decisions), frames * link.frame_blocks)
        limits = Limits(errors, blocks, frame_errors=frames)
        for value in map(float, ebn0_db):
            curve.measured[value] = point = run_point(link, value, limits, self._pool)
            if getattr(point.counts, rate) < target:
                break
        return curve

    def compare(
        self,
        title: str,
        entries: Mapping[str, Entry],
        ebn0_db: Sequence[float],
        target: float,
        figure_of_merit: str = "ber",
        *,
        most_errors: int = MOST_ERRORS,
        **settings: Any,
    ) -> Comparison:
        target, found = self.effort(max(target, 1e-3), target), {}
        for name, entry in entries.items():
            self.say(f"{title}: {name}")
            book, own = entry if isinstance(entry, tuple) else (entry, {})
            link = make_link(book, **settings | own)
            frames = self.effort(6, 30)
            found[name] = self.curve(link, ebn0_db, figure_of_merit, target, frames, most_errors)
        return Comparison(title, found, figure_of_merit, target)

    def best(self, subject: str, comparison: Comparison, name: str, note: str = "") -> None:
        """The claim that `name` needs the least Eb/N0."""
        self.lead(f"{subject}, {comparison}", comparison.lead(name), note, comparison.standings())

    def draw(self, name: str, *panels: Panel) -> None:
        columns = 2 if len(panels) in (2, 4) else min(len(panels), 3)
        rows = math.ceil(len(panels) / columns)
        drawn = figure.new_figure(4.2 * columns, 3.4 * rows, dpi=90)
        for index, panel in enumerate(panels, 1):
            panel(drawn.add_subplot(rows, columns, index))
        figure.save(drawn, self._folder / f"{name}.png")
        self.figures.append(name)
