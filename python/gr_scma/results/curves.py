"""Measured error rates as users get them: counts that also draw, save and compare themselves."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from ..link.link import Link
from . import destination, json_file
from .comparison import gain, pairs
from .counts import CurveCounts, legend
from .table import Table


class Curve(CurveCounts):
    """One link's error rates over Eb/N0, as `simulate` measures them.

    Each array has a row for each point, in order of Eb/N0. `ErrorCounts` defines symbols and
    frames.
    """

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
        return legend(self)

    def gains(self, ber: float | None = None, *, fer: float | None = None) -> dict[str, Any]:
        """How much less Eb/N0 each curve needs than each of its baselines.

        Args:
            ber, fer: the bit or the frame error rate at which to compare. Give one of them.

        Returns:
            A dict from "A over B" to `(db, low, high)` in dB, with a 95% confidence interval. A
            value is None unless both curves have points on either side of that rate.
        """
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
        destination.save(self, Path(path), overwrite)

    def _repr_html_(self) -> str:
        return Table(self.links).html(self)


def load_results(path: str | os.PathLike[str]) -> Curves:
    """Reads the `Curves` that `simulate` or `scma ber` saved. It simulates nothing.

    Args:
        path: a .json results file.
    """
    return Curves(json_file.read(path, Curve))
