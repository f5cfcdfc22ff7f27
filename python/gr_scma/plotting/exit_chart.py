"""EXIT charts."""

import math
from typing import Any

import numpy as np

from ..link.exit_chart import PREDICTED_FER, ExitChart
from .figure import set_title

SIZE = (5.6, 5.2)  # inches


def plot_exit_chart(chart: ExitChart, axes: Any = None) -> Any:
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(figsize=SIZE, layout="constrained").subplots()
    priors, outputs = chart.detector.T
    axes.plot(priors, outputs, "C0", label=f"detector at {chart.ebn0_db:.3g} dB")
    users = axes.plot(priors, chart.user_detector, ":", color="C0", linewidth=0.7)
    users[0].set_label("each user")
    axes.plot(*chart.decoder.T[::-1], "C1", label="decoder")
    detected, decoded = chart.trajectory.T
    steps = np.repeat([0, *decoded], 2)[1:-1], np.repeat(detected, 2)
    axes.plot(*steps, "k", linewidth=0.8, label="outer iterations")

    heights = np.concatenate([chart.user_detector.ravel(), detected])
    axes.set(xlim=(0, 1), ylim=(max(heights.min() - 0.15, 0), min(heights.max() + 0.15, 1)))
    axes.set_xlabel("Information from the decoder (bits)")
    axes.set_ylabel("Information from the detector (bits)")
    verdict = f"at {chart.threshold_db:.2f} dB" if math.isfinite(chart.threshold_db) else "never"
    title = f"{chart.link.codebook.name}: {chart.link}\npredicted: FER {PREDICTED_FER} {verdict}"
    set_title(axes, title)
    axes.grid(alpha=0.4)
    axes.legend(fontsize=8, loc="upper left")
    return axes
