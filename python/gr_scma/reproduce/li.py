"""Li et al. 2022."""

from dataclasses import replace

import numpy as np

from .. import design
from ..codebook import Codebook, CodebookLike, load_codebook
from .lab import Comparison, Lab, lines
from .report import OUR_BASELINE

# Table I: MED and MPD, and the gain over each in AWGN in figure 3.
TABLE = {
    "star-qam": ((0.90, 0.72), 0.8),
    "xiao": ((0.82, 0.82), 1.5),
    "ga": ((1.01, 0.54), 0.5),
    "chen-awgn": ((1.07, 0.78), 0.5),
}


def _distances(book: Codebook) -> tuple[float, float]:
    metrics = design.measure(book)
    return metrics.med, metrics.mpd


def _searches(lab: Lab) -> dict[str, Codebook]:
    sizes = {"4x6": ("4x6", 4, 1.14), "5x10": ("5x10", 4, 1.16), "M = 16": ("4x6", 16, 0.28)}
    made = {}
    for name, (graph, size, claimed) in sizes.items():
        lab.say(f"designing {name}")
        generations, restarts = (
            (50, lab.effort(1, 4)) if name == "4x6" else lab.effort((6, 1), (50, 2))
        )
        made[name] = design.power_imbalanced(
            graph, size, generations=generations, restarts=restarts
        )
        sampled = "The paper estimated its MED from samples, which can only overrate it."
        reason = "" if name == "4x6" else sampled
        lab.values(
            f"Figure 1: MED that the search reaches, {name}",
            [claimed],
            [design.med(made[name]).value],
            0.005,
            reason,
            at_least=True,
        )
    reason = "That is at energy 2, where the exact MED is 1.000."
    lab.values(
        "MED of the printed 5x10 codebook, at energy 1",
        [1.16],
        [design.med("li-5x10").value],
        0.005,
        reason,
    )
    histories = {name: book.origin["history"]["MED"] for name, book in made.items()}
    lab.draw(
        "li-convergence", lines("Best so far, over restarts", "Generation", "Exact MED", histories)
    )
    return made


def _larger(
    lab: Lab,
    name: str,
    book: Codebook,
    targets: tuple[float, float],
    gains: dict[str, tuple[float, float]],
) -> list[Comparison]:
    graph = f"{book.resources}x{book.users}"
    books = {"Li": book} | {kind: design.make(kind, graph, book.size) for kind in gains}
    panels = []
    for index, channel in enumerate(("awgn", "rayleigh-downlink")):
        panels.append(
            panel := lab.compare(
                f"{name}, {channel}",
                books,
                range(6, 44, 1 + index),
                targets[index],
                channel=channel,
            )
        )
        for kind, claimed in gains.items():
            lab.gain(
                f"Gain over {kind}, {panel}", claimed[index], panel.gain("Li", kind), OUR_BASELINE
            )
    return panels


def run(lab: Lab) -> None:
    lab.values(
        "Table I, proposed: MED, MPD", (1.14, 0.55), _distances(load_codebook("li-4x6")), 0.005
    )
    books: dict[str, CodebookLike] = {"Li": "li-4x6", "huawei": "huawei", **lab.given(*TABLE)}
    awgn = lab.compare("4x6, awgn", books, range(2, 18), 1e-5, iterations=10)
    fading = lab.compare(
        "4x6, rayleigh-downlink",
        books,
        range(6, 36, 2),
        1e-4,
        iterations=10,
        channel="rayleigh-downlink",
    )
    at_1e_4 = replace(awgn, target=max(awgn.target, 1e-4))
    for name, (row, gain) in TABLE.items():
        if name in lab.baselines:
            lab.values(f"Table I, {name}: MED, MPD", row, _distances(lab.baselines[name]), 0.011)
            lab.gain(f"Figure 3: gain over {name}, {at_1e_4}", gain, at_1e_4.gain("Li", name))
        else:
            lab.missing(f"Table I and figure 3, {name}", f"{row[0]}, {row[1]}; {gain} dB", name)
    reason = "Its MPD is lower than most."
    lab.fact(
        f"Figure 3: slightly best in {fading}",
        "best",
        fading.standings(),
        fading.ranking()[0] == "Li",
        reason,
    )
    needs = awgn.users_need("Li")
    lead = float(needs[2:4].mean() - np.delete(needs, [2, 3]).mean())
    lab.gain(f"Figure 6: the stronger users' lead, at BER {10 * awgn.target:.0e}", 0.9, lead)

    made = _searches(lab)
    wide = _larger(
        lab,
        "5x10",
        load_codebook("li-5x10"),
        (1e-4, 1e-3),
        {"golden-angle": (1.7, 0.7), "star-qam": (3.0, 0.8)},
    )
    deep = _larger(
        lab,
        "M = 16",
        made["M = 16"],
        (1e-3, 1e-2),
        {"golden-angle": (1.5, 1.8), "star-qam": (1.6, 1.9)},
    )
    lab.draw("li-error-rates", awgn, wide[0], deep[0], fading, wide[1], deep[1])
    lab.draw("li-users", awgn.users("Li"))
