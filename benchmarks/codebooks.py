"""The built-in codebooks beside published ones: python codebooks.py PLOT [FILE ...]

Prints a Markdown table of the Eb/N0 that each needs, and draws the curves.
"""

import sys
from pathlib import Path

import numpy as np

import gr_scma
from gr_scma.design import med
from gr_scma.plotting import curves, figure

OURS = ("opt-balanced", "opt-awgn", "opt-downlink", "opt-uplink", "opt-med-4x6", "li-4x6", "huawei")
CHANNELS = {"awgn": (6, 14, 0.5), "rayleigh-downlink": (14, 28, 1), "rayleigh-uplink": (14, 28, 1)}
# The searches draw their seeds from 2^62 values, and are all but sure not to have used this one.
SEED, BER = 2718, 1e-4


def main(plot: str, *files: str) -> None:
    drawn = figure.new_figure(13, 4.6, dpi=90)
    panels = drawn.subplots(1, len(CHANNELS))
    print("| codebook | MED | AWGN | downlink | uplink |\n|---|---|---|---|---|")
    for index, book in enumerate(map(gr_scma.load_codebook, (*OURS, *files))):
        cells = [book.name, f"{med(book).value:.3f}"]
        for axes, (channel, span) in zip(panels, CHANNELS.items(), strict=True):
            curve = gr_scma.simulate(
                book,
                np.arange(*span),
                channel,
                iterations=10,
                errors=4000,
                max_blocks=4 * 10**6,
                min_ber=BER,
                seed=SEED,
            )
            curves.plot_curve(axes, curve, book.name, index)
            found = curve.crossing(BER)
            beyond = f"over {curve.ebn0_db[-1]:g}"
            cells.append(
                f"{found.ebn0_db:.2f} ± {(found.high - found.low) / 2:.2f}" if found else beyond
            )
        print(f"| {' | '.join(cells)} |", flush=True)
    for axes, channel in zip(panels, CHANNELS, strict=True):
        curves.finish(axes, channel)
    for axes in panels[:-1]:
        axes.get_legend().remove()
    figure.save(drawn, Path(plot))


if __name__ == "__main__":
    main(*sys.argv[1:])
