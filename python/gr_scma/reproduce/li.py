"""Li et al. 2022."""

import math
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from .. import design
from .._util.checks import Array
from ..codebook import Codebook, load_codebook
from ..codebook.printed import LI_SIGNATURES
from . import System
from .findings import LEAST_GAIN_DB, STAND_IN, listed
from .lab import FEW_ERRORS, Comparison, Entry, Lab, lines

SETUP = (
    "Our search is not the paper's genetic algorithm. It is differential evolution with the same "
    "50 candidates and 50 generations, on the exact MED where the paper samples it. MPA has 10 "
    "iterations at 4x6 with M = 4, and otherwise 6; the paper doesn't say. The M = 4 codebooks "
    "are the printed ones, and the one for M = 16 is from our search."
)
# Table I: MED and MPD, and the gain over each in AWGN in Figure 3.
TABLE = {
    "star-qam": ((0.90, 0.72), 0.8),
    "xiao": ((0.82, 0.82), 1.5),
    "ga": ((1.01, 0.54), 0.5),
    "chen-awgn": ((1.07, 0.78), 0.5),
}
# Figures 4 and 5: the gains in AWGN and in fading.
WIDE_GAINS = {"gam": (1.7, 0.7), "star-qam": (3.0, 0.8), "huawei": (4.8, 2.2)}
DEEP_GAINS = {"gam": (1.5, 1.8), "star-qam": (1.6, 1.9), "huawei": (1.3, 1.5)}
STAND_INS = {"gam": "golden-angle", "star-qam": "star-qam"}
# The paper's estimate of a MED: the least distance within each of 20 sets of 5000 blocks.
SAMPLED_SETS, SAMPLED_BLOCKS = 20, 5000


def _distances(book: Codebook) -> tuple[float, float]:
    metrics = design.measure(book)
    return metrics.med, metrics.mpd


def _sampled_med(book: Codebook, rng: np.random.Generator) -> float:
    least, users = math.inf, np.arange(book.users)
    for _ in range(SAMPLED_SETS):
        symbols = np.unique(rng.integers(book.size, size=(SAMPLED_BLOCKS, book.users)), axis=0)
        points = np.ascontiguousarray(book.codewords[users, :, symbols].sum(1)).view(float)
        least = min(
            least, KDTree(points).query(points, 2, distance_upper_bound=least)[0][:, 1].min()
        )
    return least


def _sampling(lab: Lab, book: Codebook) -> str:
    rng, runs = np.random.default_rng(0), lab.effort(1, 6)
    found = [_sampled_med(book, rng) for _ in range(runs)]
    return f"The paper's sampling gives {min(found):.3f} to {max(found):.3f} in {runs} runs"


def _energies(book: Codebook) -> Array:
    return np.asarray((abs(book.codewords) ** 2).sum(2))


def _searches(lab: Lab) -> dict[str, Codebook]:
    lab.say("designing")
    effort: dict[str, Any] = lab.effort({"generations": 1, "population": 10, "restarts": 1}, {})
    once = effort | {"restarts": 1}
    made = {
        "4x6": design.power_imbalanced(kappa=0.54, **effort),
        "5x10": design.power_imbalanced("5x10", kappa=0.5, **once),  # his 1 is at energy 2
        "M = 16": design.power_imbalanced(size=16, kappa=0.05, **once),
    }
    meds = {name: design.med(book).value for name, book in made.items()}
    subject = "Figure 1: the MED that the search reaches"
    lab.values(f"{subject}, 4x6, κ = 0.54", [1.14], [meds["4x6"]], 0.005)
    lab.values(
        f"{subject}, 5x10, κ = 1",
        [1.16],
        [meds["5x10"] * math.sqrt(2)],
        0.005,
        f"At codeword energy 2, which the printed codebook has. At energy 1 ours is "
        f"{meds['5x10']:.3f}.",
    )
    printed = load_codebook("li-5x10")
    lab.values(
        "Appendix B: the MED of the printed 5x10 codebook",
        [1.16],
        [design.med(printed, normalize=False).value],
        0.005,
        f"Exact, at its own scale. {_sampling(lab, printed)}.",
    )
    lab.values(
        f"{subject}, M = 16, κ = 0.05",
        [0.28],
        [meds["M = 16"]],
        0.005,
        "One search, which may end at a local optimum. "
        f"{_sampling(lab, made['M = 16'])} on our codebook.",
    )
    first = np.array(LI_SIGNATURES["4x6"][0])
    order = [np.flatnonzero(first == value)[0] for value in (1, 2, 3)]
    lab.values(
        "Figure 2: E1, E2, E3 of the printed 4x6 codebook",
        (2.59, 1.30, 2.11),
        _energies(load_codebook("li-4x6"))[order, 0].tolist(),
        0.005,
        f"Our search ends at {listed(_energies(made['4x6'])[order, 0].round(2))}. The text has no "
        "numbers for the other two systems, which are plotted below.",
    )
    histories = {name: book.origin["history"]["MED"][:50] for name, book in made.items()}
    powers = {name: _energies(book).sum(1) / book.size for name, book in made.items()}
    lab.draw(
        "li-convergence",
        lines("The first search, at energy 1", "Generation", "Exact MED", histories),
        lines("Our codebooks", "User", "Mean codeword energy", powers),
    )
    return made


def _larger(
    lab: Lab,
    figure: str,
    book: Codebook,
    targets: tuple[float, float],
    gains: dict[str, tuple[float, float]],
) -> list[Comparison]:
    system = System(book.users, book.resources, book.size)
    files, graph = lab.given(*gains, system=system), f"{book.resources}x{book.users}"
    rivals = {
        name: files.get(name) or design.make(STAND_INS[name], graph, book.size)
        for name in gains
        if name in files or name in STAND_INS
    }
    panels = []
    for index, channel in enumerate(("awgn", "rayleigh-downlink")):
        title, levels = f"{graph}, M = {book.size}, {channel}", range(6, 44, 1 + index)
        panel = lab.compare(
            title,
            {"Li": book, **rivals},
            levels,
            targets[index],
            most_errors=FEW_ERRORS,
            channel=channel,
        )
        for name in rivals:
            subject, note = (
                f"{figure}: gain over {name}, {panel}",
                "" if name in files else STAND_IN,
            )
            lab.gain(subject, gains[name][index], panel.gain("Li", name), note)
        panels.append(panel)
    for name in sorted(gains.keys() - rivals.keys()):
        lab.missing(f"{figure}: gains over {name}", f"{listed(gains[name])} dB", name)
    return panels


def _figure_3(lab: Lab, rivals: dict[str, Codebook]) -> tuple[Comparison, Comparison]:
    books: dict[str, Entry] = {"Li": "li-4x6", **rivals, "huawei": "huawei"}
    awgn = lab.compare("4x6, awgn", books, range(2, 18), 1e-4, iterations=10)
    for name, (row, gain) in TABLE.items():
        if name in rivals:
            lab.values(f"Table I, {name}: MED, MPD", row, _distances(rivals[name]), 0.011)
            lab.gain(f"Figure 3: gain over {name}, {awgn}", gain, awgn.gain("Li", name))
        else:
            lab.missing(f"Table I and Figure 3, {name}", f"{listed(row)}; {gain} dB", name)
    link: dict[str, Any] = {"iterations": 10, "channel": "rayleigh-downlink"}
    fading = lab.compare("4x6, rayleigh-downlink", books, range(6, 36, 2), 1e-4, **link)
    subject = "Figure 3: slightly ahead of those rivals"
    note = (
        "Leads this small are within our sampling error. Huawei's codebook, which the text "
        f"doesn't list for this figure, needs {fading.needs('huawei'):.1f} dB."
    )
    if rivals:
        listed_only = fading.only("Li", *rivals)
        lead = listed_only.lead("Li")
        direction = "level" if lead >= -LEAST_GAIN_DB else ""
        lab.fact(
            f"{subject}, {fading}", "ahead", listed_only.standings(), lead > 0, note, direction
        )
    else:
        lab.missing(f"{subject}, {fading}", "ahead", "NAME")
    return awgn, fading


def _figure_6(lab: Lab, rivals: dict[str, Codebook]) -> None:
    books: dict[str, Entry] = {"Li": "li-4x6"}
    if "ga" in rivals:
        books["ga"] = rivals["ga"]
    awgn = lab.compare("4x6, awgn", books, range(2, 18), 1e-5, iterations=10)
    at, note = f"BER {10 * awgn.target:.0e}", "The paper's is at BER 1e-05."
    needs = awgn.users_need("Li")
    lead = float(needs[2:4].mean() - np.delete(needs, [2, 3]).mean())
    lab.gain(f"Figure 6: the four stronger users over the other two, {at}", 0.9, lead, note)
    if "ga" in books:
        best, *others = np.sort(awgn.users_need("ga"))
        lab.gain(
            f"Figure 6: ga's best user over its others, {at}", 0.8, np.mean(others) - best, note
        )
    lab.draw("li-users", *map(awgn.users, books))


def run(lab: Lab) -> None:
    ours, rivals = _distances(load_codebook("li-4x6")), lab.given(*TABLE)
    lab.values("Table I, proposed: MED, MPD", (1.14, 0.55), ours, 0.005)
    made = _searches(lab)
    awgn, fading = _figure_3(lab, rivals)
    wide = _larger(lab, "Figure 4", load_codebook("li-5x10"), (1e-4, 1e-3), WIDE_GAINS)
    deep = _larger(lab, "Figure 5", made["M = 16"], (1e-3, 1e-2), DEEP_GAINS)
    lab.draw("li-error-rates", awgn, wide[0], deep[0], fading, wide[1], deep[1])
    _figure_6(lab, rivals)
    lab.setup = SETUP
    lab.summary = (
        "gives the users unequal powers, for a larger minimum distance. The printed 4x6 codebook "
        f"has MED {ours[0]:.2f} (the paper has 1.14), and in AWGN it gains {awgn.lead('Li'):.1f} "
        "dB on the best rival here. The printed 5x10 codebook has twice its energy, and the "
        "paper's MED for it fits that scale best."
    )
