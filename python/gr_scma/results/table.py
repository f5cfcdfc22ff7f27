"""Points as rows: of JSON values for programs, and of text for people."""

import math
from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from ..link import labels
from ..link.link import Link
from ..link.settings import SETTINGS
from .bound import Bound
from .counts import CurveCounts, legend
from .crossing import Point

RATES = ("bits", "bit_errors", "ber", "ber_interval", "symbol_errors", "ser")
FRAME_RATES = ("frames", "frame_errors", "fer", "fer_interval", "trials")
SYMBOL_RATES = ("symbol_errors", "ser", "user_ser")


def finite_or_null(interval: Sequence[float]) -> list[float | None]:
    """JSON has no infinity."""
    return [end if math.isfinite(end) else None for end in interval]


def settings_json(link: Link) -> dict[str, Any]:
    """Every setting, with None for one that this link doesn't use. Uncoded, the rate is 1."""
    return dict.fromkeys(SETTINGS) | {"rate": 1.0} | link.identity


def point_json(link: Link, point: Point) -> dict[str, Any]:
    counts = point.counts
    names = (*RATES, *FRAME_RATES, "user_ber", "user_ser", "user_fer")
    row = {
        "ebn0_db": point.ebn0_db,
        "snr_db": round(point.ebn0_db + link.snr_offset_db, 8),
        "blocks": counts.trials * link.frame_blocks,
        **{name: getattr(counts, name) for name in names},
        "tier_ber": np.reshape(counts.user_ber, (link.tiers, -1)).mean(1).tolist(),
        "seconds": point.seconds,
        "mbit_per_s": counts.bits / point.seconds / 1e6,
    }
    for name, ratio in point.ratios.items():
        row |= {name: ratio.value, f"{name}_interval": finite_or_null(ratio.interval)}
    return row | dict.fromkeys(SYMBOL_RATES) if link.coded else row


def bound_json(curve: CurveCounts) -> list[dict[str, Any]]:
    """Capacity as rows: one without a FER if it is ergodic."""
    if not curve.bound:
        return []
    offset, rates = curve.link.snr_offset_db, curve.bound.outage or [None]
    return [
        {"ebn0_db": level, "snr_db": level + offset, "fer": fer, "bits": 0, "bit_errors": 0}
        for level, fer in zip(curve.bound.ebn0_db, rates, strict=True)
    ]


def rows_json(curve: CurveCounts) -> list[dict[str, Any]]:
    return [point_json(curve.link, point) for point in curve.points] + bound_json(curve)


def bound_words(bound: Bound, levels: Sequence[float], snr_offset_db: float | None = None) -> str:
    """Capacity in a line, for a table with points at these Eb/N0."""
    axis, offset = ("Eb/N0", 0) if snr_offset_db is None else ("SNR", snr_offset_db)
    if not bound.outage:
        return f"no code works below {axis} {bound.ebn0_db[0] + offset:.2f} dB (ergodic)"
    outages = ((level, bound.outage_at(level)) for level in levels)
    known = [
        f"{outage:.2e} at {round(level + offset, 6):zg} dB" for level, outage in outages if outage
    ]
    return f"the least FER (outage) is {', '.join(known) or 'too low to measure'}"


def _rate(value: float) -> str:
    if math.isnan(value):
        return ""
    return f"{value:.2e}" if value else "0"


class Table:
    """A table for some links. `metric`, `ber` or `fer`, is the rate that gets an interval."""

    def __init__(
        self,
        links: Sequence[Link],
        metric: str = "ber",
        *,
        snr: bool = False,
        per_user: bool = False,
    ) -> None:
        self._links, self._metric, self._snr = links, metric, snr
        if metric == "fer":
            self._second = "ber"
        else:
            self._second = "fer" if any(link.coded for link in links) else "ser"
        self._has_mse = any(link.slot for link in links)
        self._tiers = max((link.tiers for link in links if link.tiers > 1), default=0)
        self._users = max(link.codebook.users for link in links) if per_user and links else 0

    def header(self) -> list[str]:
        return [
            "SNR dB" if self._snr else "Eb/N0 dB",
            self._metric.upper(),
            "95% interval",
            self._second.upper(),
            "bits" if self._metric == "ber" else "frames",
            "errors",
            "Mbit/s",
            *(["MSE"] if self._has_mse else []),
            *(f"tier {tier}" for tier in range(self._tiers)),
            *(f"user {user}" for user in range(self._users)),
        ]

    def row(self, link: Link, point: Point) -> list[str]:
        def padded(rates: Sequence[float], width: int) -> list[str]:
            return [_rate(rates[n]) if n < len(rates) else "" for n in range(width)]

        cells, metric = point_json(link, point), self._metric
        low, high = cells[f"{metric}_interval"]
        total, errors = ("bits", "bit_errors") if metric == "ber" else ("frames", "frame_errors")
        speed, users = cells["mbit_per_s"], cells[f"user_{metric}"]
        tiers = np.reshape(users, (link.tiers, -1)).mean(1).tolist() if link.tiers > 1 else []
        return [
            f"{cells['snr_db' if self._snr else 'ebn0_db']:zg}",
            _rate(cells[metric]),
            f"{low:.2e} to {high:.2e}" if cells[metric] else f"below {high:.2e}",
            _rate(getattr(point.counts, self._second)),
            f"{cells[total]:,}",
            f"{cells[errors]:,}",
            f"{speed:.1f}" if speed > 1 else f"{speed:.3f}",
            *([_rate(cells.get("mse", math.nan))] if self._has_mse else []),
            *padded(tiers, self._tiers),
            *padded(users, self._users),
        ]

    def html(self, curves: Sequence[CurveCounts]) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        rows = [line("th", ["", *self.header()])]
        for curve, label in zip(curves, legend(curves), strict=True):
            if curve.bound:
                levels = sorted({level for each in curves for level in each.measured})
                words = escape(bound_words(curve.bound, levels))
                rows.append(f'<tr><td>{escape(label)}</td><td colspan="7">{words}</td></tr>')
            for index, point in enumerate(curve.points):
                rows.append(line("td", [label if index == 0 else "", *self.row(curve.link, point)]))
        caption = escape(labels.title(self._links))
        return f"<table><caption>{caption}</caption>{''.join(rows)}</table>"
