"""Each design method at its defaults: python methods.py PLOT

Prints a Markdown table, and draws each result's points on resource 0.
"""

import math
import sys
import time
from pathlib import Path

import numpy as np

import gr_scma
from gr_scma.design.methods.table import METHODS
from gr_scma.plotting import figure

COLUMNS = 5


def main(plot: str) -> None:
    rows = math.ceil(len(METHODS) / COLUMNS)
    drawn = figure.new_figure(2 * COLUMNS, 2.2 * rows, dpi=90)
    drawn.suptitle("Resource 0: each user's points in colour, and their sums in grey")
    print("| method | CPU seconds | MED | MPD | diversity | AWGN | downlink |\n" + "|---" * 7 + "|")
    for index, (name, method) in enumerate(METHODS.items(), 1):
        started = time.process_time()
        book = gr_scma.load_codebook("opt-balanced") if name == "optimize" else method()
        seconds, metrics = time.process_time() - started, gr_scma.design.measure(book)
        channels = (
            ("polarized-awgn", "polarized-rayleigh")
            if book.stokes
            else ("awgn", "rayleigh-downlink")
        )
        needs = (gr_scma.required_ebn0(book, 1e-3, channel, iterations=10) for channel in channels)
        cells = [f"`{name}`", "your budget" if name == "optimize" else f"{seconds:.0f}"]
        cells += [f"{metrics.med:.3f}", f"{metrics.mpd:.3f}", str(metrics.diversity)]
        cells += [f"{need.ebn0_db:.1f}" if need else "floor" for need in needs]
        print(f"| {' | '.join(cells)} |", flush=True)

        axes = drawn.add_subplot(rows, COLUMNS, index)
        axes.set(
            title=name, xlim=(-2.6, 2.6), ylim=(-2.6, 2.6), aspect="equal", xticks=[], yticks=[]
        )
        for order, points in enumerate([book.superimposed(0), *book.codewords[book.graph[0], 0]]):
            plane = points[:, :2].T if book.stokes else np.array([points.real, points.imag])
            axes.plot(
                *plane, "o", markersize=4 if order else 2, color=f"C{order - 1}" if order else "0.6"
            )
    figure.save(drawn, Path(plot))


if __name__ == "__main__":
    main(*sys.argv[1:])
