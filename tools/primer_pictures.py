"""Draws the pictures of docs/primer.md, which follow one block from its bits to their detection.

.venv/bin/python tools/primer_pictures.py [FOLDER]
"""

import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from scipy.special import expit

import gr_scma
from gr_scma._util.checks import Array
from gr_scma.plotting.codebook import draw_codebook
from gr_scma.plotting.figure import new_figure, save

BOOK = gr_scma.load_codebook("opt-balanced").normalized()
EBN0_DB = 10
ITERATIONS = range(1, 7)
WIDTH = 8  # inches: the lettering then has the size of a page's text


class Block(NamedTuple):
    bits: Array
    """(J, B)"""
    sent: Array
    """(J, K)"""
    received: Array
    """(K,)"""
    chances: Array
    """The probability that the detector gives each sent bit, (iterations, J, B)."""


def telling_block() -> Block:
    """The first block that misleads resource 0 and the first iteration, and then comes right."""
    rng, n0 = np.random.default_rng(1), BOOK.noise_variance(EBN0_DB)
    bits = gr_scma.random_bits(BOOK, 1000, rng=rng)
    sent = gr_scma.encode(BOOK, bits)
    received, _ = gr_scma.Channel(BOOK, "awgn").apply(sent, n0, rng=rng)
    llrs = np.array([gr_scma.Detector(BOOK, iterations=n).llrs(received, n0) for n in ITERATIONS])
    chances = expit(np.where(bits, -llrs, llrs))
    sums = BOOK.superimposed(0)
    nearest = sums[abs(received[:, :1] - sums).argmin(1)]
    misleads = abs(nearest - sent[:, :, 0].sum(1)) > 0.3  # far enough to see in the picture
    starts_wrong = (chances[0] < 0.4).any((1, 2))
    ends_sure = (chances[-1] > 0.99).all((1, 2))
    index = np.flatnonzero(misleads & starts_wrong & ends_sure)[0]
    return Block(bits[index], sent[index], received[index], chances[:, index])


def spelled(bits: Array) -> str:
    return "".join(map(str, bits))


def plane(axes: Any, title: str, radius: float) -> None:
    axes.set(xlim=(-radius, radius), ylim=(-radius, radius), aspect="equal", xlabel="real")
    axes.set_title(title, fontsize=10)
    axes.tick_params(labelsize=8)
    axes.axhline(color="0.85", linewidth=0.6, zorder=0)
    axes.axvline(color="0.85", linewidth=0.6, zorder=0)


def ring(axes: Any, point: complex) -> None:
    axes.plot(point.real, point.imag, "ko", markersize=11, fillstyle="none", label="sent")


def draw_points(axes: Any, block: Block, user: int, resource: int) -> None:
    for column, point in enumerate(BOOK.codewords[user, resource]):
        axes.plot(point.real, point.imag, "o", color=f"C{resource}", markersize=5)
        place = (point.real, point.imag)
        axes.annotate(f"{column:02b}", place, (0, 7), textcoords="offset points", ha="center")
    ring(axes, block.sent[user, resource])


def codebook(block: Block) -> Figure:
    figure = new_figure(WIDTH, 2.7)
    figure.suptitle(f"User 0's codebook. It sends the bits {spelled(block.bits[0])}", fontsize=11)
    for resource, axes in enumerate(figure.subplots(1, BOOK.resources, sharey=True)):
        plane(axes, f"resource {resource}", 1.2)
        if BOOK.graph[resource, 0]:
            draw_points(axes, block, 0, resource)
        else:
            axes.text(0, 0.15, "always 0", ha="center", color="0.4")
            ring(axes, 0)
    figure.axes[0].set_ylabel("imaginary")
    return figure


def superposition(block: Block) -> Figure:
    figure = new_figure(WIDTH, 3.2)
    *panels, total = figure.subplots(1, 4, gridspec_kw={"width_ratios": [1, 1, 1, 1.9]})
    for sign, user, axes in zip(
        ("", "+ ", "+ "), np.flatnonzero(BOOK.graph[0]), panels, strict=True
    ):
        plane(axes, f"{sign}user {user} sends {spelled(block.bits[user])}", 1.6)
        draw_points(axes, block, user, 0)
    panels[0].set_ylabel("imaginary")
    sums = BOOK.superimposed(0)
    plane(total, f"= one of {len(sums)} sums on resource 0", 2.6)
    total.plot(sums.real, sums.imag, "o", color="C0", markersize=3)
    ring(total, block.sent[:, 0].sum())
    heard = block.received[0]
    total.plot(heard.real, heard.imag, "x", color="C3", markeredgewidth=2, label="received")
    total.legend(fontsize=8, ncol=2, loc="lower center", frameon=False, borderpad=0)
    return figure


def message_passing(block: Block) -> Figure:
    figure = new_figure(WIDTH, 3.2)
    beliefs, rates = figure.subplots(1, 2)
    for user in range(BOOK.users):
        beliefs.plot(ITERATIONS, block.chances[:, user].min(1), "o-", label=f"user {user}")
    beliefs.axhspan(0, 0.5, color="0.93", zorder=0)
    beliefs.text(1.6, 0.04, "a wrong bit", color="0.4")
    beliefs.set(xlabel="Iterations", ylabel="Probability given to the sent bit", ylim=(0, 1.04))
    beliefs.set_title("This block: each user's less certain bit", fontsize=10)
    beliefs.legend(fontsize=8, ncol=2, loc="lower right")
    gr_scma.simulate(BOOK, EBN0_DB, vary={"iterations": ITERATIONS}).plot(rates)
    rates.set_title(f"Many blocks, in AWGN at $E_b/N_0$ = {EBN0_DB} dB", fontsize=10)
    return figure


def main(folder: Path) -> None:
    block = telling_block()
    graph = draw_codebook(BOOK, ["graph"])
    graph.suptitle("")
    graph.set_size_inches(WIDTH, 2.2)
    figures = {
        "graph": graph,
        "codebook": codebook(block),
        "superposition": superposition(block),
        "message-passing": message_passing(block),
    }
    for name, figure in figures.items():
        save(figure, folder / f"primer-{name}.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "docs/images")
