"""Error-rate curves."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from ..simulation.sweep import Point
from .figure import MARKERS, literal, new_figure


def draw_curves(curves: Sequence[tuple[str, Sequence[Point]]], title: str) -> Figure:
    """BER with its 95% interval. A point without errors shows its upper bound as an arrow."""
    figure = new_figure(6, 4.4)
    axes = figure.subplots()
    for index, (label, points) in enumerate(curves):
        rows = sorted((p.ebn0_db, p.counts.ber, *p.counts.ber_interval) for p in points)
        ebn0, ber, low, high = np.array(rows).reshape(-1, 4).T
        seen, colour = ber > 0, f"C{index % 10}"
        style = {"color": colour, "marker": MARKERS[index % len(MARKERS)], "markersize": 4}
        axes.plot(ebn0[seen], ber[seen], label=literal(label), **style)
        axes.vlines(ebn0[seen], low[seen], high[seen], color=colour, linewidth=1)
        axes.plot(ebn0[~seen], high[~seen], color=colour, marker=r"$\downarrow$", linestyle="")
    axes.set(yscale="log", xlabel="$E_b/N_0$ (dB)", ylabel="Bit error rate", title=literal(title))
    axes.grid(which="major", alpha=0.5)
    axes.grid(which="minor", alpha=0.15)
    axes.legend()
    return figure
