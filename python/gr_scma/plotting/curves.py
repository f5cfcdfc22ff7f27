"""Error-rate curves."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..simulation.curve import Curve
from ..simulation.results import settings
from .figure import MARKERS, literal, new_figure


def labels(curves: Sequence[Curve]) -> list[str]:
    """Each curve's name, and the settings that tell it from the others."""
    each = [settings(curve.link) for curve in curves]
    varied = [key for key in each[0] if any(s[key] != each[0][key] for s in each)]

    def words(key: str, value: Any) -> str:
        if key == "gains" and not isinstance(value, str):
            return f"gains {[own[key] for own in each].index(value) + 1}" if value else "no gains"
        return value if isinstance(value, str) else f"{key.replace('_', ' ')} {value}"

    return [
        ", ".join([curve.name, *(words(key, own[key]) for key in varied)])
        for curve, own in zip(curves, each, strict=True)
    ]


def style(index: int) -> dict[str, Any]:
    """The ten colours come round again with other markers, hollow, on broken lines."""
    lap, colour = divmod(index, 10)
    own = {"color": f"C{colour}", "marker": MARKERS[(colour + lap) % len(MARKERS)], "markersize": 4}
    return own | ({"linestyle": "-.", "markerfacecolor": "white"} if lap else {})


def plot_curve(axes: Any, curve: Curve, label: str, index: int, rate: str = "ber") -> None:
    """The BER has its 95% interval, and without errors an arrow at its upper bound."""
    ebn0, values, own = curve.ebn0_db, getattr(curve, rate), style(index)
    seen = values > 0
    axes.plot(ebn0[seen], values[seen], label=literal(label), **own)
    if rate == "ber":
        low, high = curve.ber_interval.T
        axes.vlines(ebn0[seen], low[seen], high[seen], color=own["color"], linewidth=1)
        axes.plot(
            ebn0[~seen], high[~seen], color=own["color"], marker=r"$\downarrow$", linestyle=""
        )


def finish(axes: Any, title: str, rate: str = "ber") -> None:
    name = {"ber": "Bit", "ser": "Symbol", "fer": "Frame"}[rate]
    axes.set(yscale="log", xlabel="$E_b/N_0$ (dB)", ylabel=f"{name} error rate")
    axes.set_title(literal(title), fontsize=10, wrap=True)
    axes.grid(which="major", alpha=0.5)
    axes.grid(which="minor", alpha=0.15)
    if len(axes.get_legend_handles_labels()[1]) > 10:  # it would cover the curves
        axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    else:
        axes.legend(fontsize=8, loc="best")


def _plot_parts(axes: Any, curve: Curve, kind: str, index: int) -> None:
    rates = getattr(curve, f"{kind}_ber")
    lines = axes.plot(
        curve.ebn0_db,
        np.where(rates > 0, rates, np.nan),
        ":",
        color=style(index)["color"],
        linewidth=0.9,
    )
    lines[0].set_label(f"each {kind}")


def _plot_bound(axes: Any, curve: Curve, index: int) -> None:
    from ..design.metrics.bounds import CHANNELS, union_bound

    link = curve.link
    plain = link.code == "none" and link.antennas == 1 and not link.fading.endswith("sc")
    if not plain or link.estimation_error or link.channel not in CHANNELS:
        raise ValueError(
            f"the union bound is for {', '.join(CHANNELS)}, with one antenna, gains that are "
            "independent and known, and no code"
        )
    ebn0 = np.linspace(curve.ebn0_db[0], curve.ebn0_db[-1], 15)
    bounds = [union_bound(link.codebook, value, link.channel) for value in ebn0]
    values = [bound.value if bound.value < 0.5 else np.nan for bound in bounds]
    label = "union bound" + ", likeliest events" * (not bounds[0].exact)
    axes.plot(ebn0, values, "--", color=style(index)["color"], linewidth=1, label=label)


def draw_curves(
    curves: Sequence[Curve], *, per_user: bool = False, union_bound: bool = False
) -> Figure:
    if not (curves := [curve for curve in curves if curve.measured]):
        raise ValueError("the results hold no points yet")
    figure = new_figure(6, 4.4)
    axes = figure.subplots()
    for index, (curve, label) in enumerate(zip(curves, labels(curves), strict=True)):
        plot_curve(axes, curve, label, index)
        if per_user or curve.link.tiers > 1:
            _plot_parts(axes, curve, "user" if per_user else "tier", index)
        if union_bound:
            _plot_bound(axes, curve, index)
    shared = {str(curve.link) for curve in curves}
    finish(axes, shared.pop() if len(shared) == 1 else "")
    if union_bound:
        axes.set_ylim(bottom=min(curve.ber_interval[:, 1].min() for curve in curves) / 5, top=1)
    return figure
