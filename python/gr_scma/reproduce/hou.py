"""Hou et al. 2021."""

import math

import numpy as np
from scipy.spatial.distance import pdist

from .. import design
from .._util.checks import Array
from ..codebook import Codebook
from ..design.assignment import labelled
from . import System
from .findings import SLACK_DB, STAND_IN, listed
from .lab import MOST_ERRORS, Comparison, Lab

SETUP = (
    "MPA has the paper's 6 iterations. The pairing metric (9) depends on scale, and we use it "
    "where the nearest pairs dominate it. The paper prints none of its three rivals, so unless a "
    "file is given ours stand in, turned for the largest MED. Our MUO follows Hou's description."
)
METHODS = {
    "S-DCSC": "s-dcsc",
    "DCSC": "dcsc",
    "MUO": "muo",
    "GAM": "golden-angle",
    "MD": "rotation-interleaving",
}
PROPOSED = ("S-DCSC", "DCSC")
FILES = {"chen-awgn": "MUO", "gam": "GAM"}
PAIRING_ERRORS = 60  # at a point, for M = 8: the mean over the pairings makes up for so few
# Table 1: SS-MED and CW-MED. DCSC's SS-MED for M = 4 is the one in the table's footnote.
TABLE = {
    4: {
        "S-DCSC": (0.3873, 0.5477),
        "DCSC": (0.189, 0.5345),
        "MUO": (0.0079, 0.6987),
        "GAM": (0.0339, 0.7003),
        "MD": (0.0414, 0.7071),
    },
    8: {
        "S-DCSC": (0.1336, 0.2315),
        "DCSC": (0.0820, 0.1876),
        "MUO": (0.0306, 0.4714),
        "GAM": (0.0015, 0.3955),
        "MD": (0.0071, 0.1543),
    },
}
# Table 2: each symbol set's largest real and imaginary part, weakest first.
SETS = {
    ("DCSC", 4): (0.5, 0.5, 1, 1, 2, 2),
    ("DCSC", 8): (1.5, 0.5, 0, 7, 14, 0),
    ("S-DCSC", 4): (0.5, 0.5, 1, 1),
    ("S-DCSC", 8): (1.5, 0.5, 2, 3),
}


def _made(lab: Lab, name: str, size: int) -> Codebook:
    options = {"generations": lab.effort(1, 30)} if name == "MUO" else {}
    return design.make(METHODS[name], size=size, **options)


def _distances(book: Codebook) -> tuple[float, float]:
    """SS-MED and CW-MED, where a codebook's codewords have energy 1 together, as in (8)."""
    metrics, scale = design.measure(book), math.sqrt(book.size)
    return min(filter(None, metrics.resource_meds)) / scale, min(metrics.codeword_meds) / scale


def _sets(book: Codebook) -> list[Array]:
    """On the first resource, weakest first."""
    return sorted(book.codewords[book.graph[0], 0], key=np.linalg.norm)


def _least_gap(points: Array) -> float:
    return float(pdist(np.stack([points.real, points.imag], 1)).min())


def _corners(book: Codebook) -> list[float]:
    """Where the superposed QAM's points are 1 apart."""
    corners = np.array([(points.real.max(), points.imag.max()) for points in _sets(book)])
    return (corners.ravel() / _least_gap(book.superimposed(0))).round(6).tolist()


def _table_1(lab: Lab, books: dict[str, Codebook], ours: set[str]) -> None:
    for name, book in books.items():
        note = STAND_IN if name in ours else "From a file, which may not be the one that Hou used."
        if name in PROPOSED:
            note = "With the sets of Table 2."
        if name == "DCSC":
            _, middle, strong = _sets(book)
            gap = _least_gap(np.add.outer(middle, strong).ravel()) / math.sqrt(book.size)
            note += f" Without the weakest set, as in the table's footnote, SS-MED is {gap:.4f}."
        subject = f"Table 1, {name}, M = {book.size}: SS-MED, CW-MED"
        lab.values(subject, TABLE[book.size][name], _distances(book), 1e-4, note)


def _table_2(lab: Lab, name: str, printed: Codebook) -> None:
    found = design.make(METHODS[name], size=printed.size, split="best")
    ours, theirs = _distances(found)[1], _distances(printed)[1]
    claimed, corners = SETS[name, printed.size], _corners(found)
    lab.fact(
        f"Table 2, {name}, M = {printed.size}: each set's corner, found by Algorithm 1",
        listed(claimed),
        listed(corners),
        bool(np.allclose(claimed, corners)),
        "The algorithm allows several splits. We take the largest CW-MED, where the paper takes "
        f"the best by (9): {ours:.4f}, against {theirs:.4f} for the printed one.",
        "another split",
    )


def _paired_at_random(book: Codebook, seed: int) -> Codebook:
    """With the symbols on each user's last resource shuffled, and labelled anew."""
    words, rng = book.codewords.copy(), np.random.default_rng(seed)
    for user, own in enumerate(book.graph.T):
        rng.shuffle(words[user, np.flatnonzero(own)[-1]])
    return Codebook([labelled(user, rng) for user in words])


def _figure_5(lab: Lab, book: Codebook, awgn: Comparison) -> tuple[Comparison, float]:
    count, errors = lab.effort(2, 8), MOST_ERRORS if book.size == 4 else PAIRING_ERRORS
    books = {f"pairing {seed}": _paired_at_random(book, seed) for seed in range(count)}
    shuffled = lab.compare(
        f"M = {book.size}, random pairings", books, range(4, 32), 1e-5, most_errors=errors
    )
    gains = np.array([shuffled.needs(name) for name in books]) - awgn.needs("DCSC")
    subject = f"Figure 5: pairing by (9) over pairing at random, {awgn}"
    note = (
        f"The mean over {count} pairings, which range from {gains.min():.1f} to "
        f"{gains.max():.1f} dB. The paper draws one."
    )
    if book.size == 8:
        lab.gain(subject, 3.3, gains.mean(), note)
    else:
        lab.lead(subject, gains.mean(), note)
    shuffled.curves["by (9)"] = awgn.curves["DCSC"]
    return shuffled, gains.mean()


def _complexity(lab: Lab, books: dict[str, Codebook]) -> None:
    def work(book: Codebook) -> int:
        return design.measure(book).hypotheses * int(book.graph.sum(1).max())

    lab.values(
        "Section 3.3: MPA's work for DCSC over that for S-DCSC, M = 8",
        [12],
        [work(books["DCSC"]) / work(books["S-DCSC"])],
        0.01,
        "Counted as the paper does: each hypothesis once for every user on its resource.",
    )


def run(lab: Lab) -> None:
    panels, leads = [], []
    for size in TABLE:
        lab.say(f"designing for M = {size}")
        files = {FILES[name]: b for name, b in lab.given(*FILES, system=System(6, 4, size)).items()}
        books = {name: files.get(name) or _made(lab, name, size) for name in METHODS}
        ours = books.keys() - files.keys() - set(PROPOSED)
        _table_1(lab, books, ours)
        for name in PROPOSED:
            _table_2(lab, name, books[name])

        awgn = lab.compare(f"M = {size}, AWGN", books, range(4, 32), 1e-5)
        rivals = min(awgn.needs(name) for name in books if name not in PROPOSED)
        leads.append(rivals - max(map(awgn.needs, PROPOSED)))
        note = f"Ours stand in for {', '.join(sorted(ours))}."
        lab.lead(f"Figure 4: both beat the rivals, {awgn}", leads[-1], note, awgn.standings())
        subject, gain = f"Figure 4: S-DCSC over DCSC, {awgn}", awgn.gain(*PROPOSED)
        if size == 4:
            direction = "ahead" if gain > 0 else "behind"
            lab.fact(subject, "similar", f"{gain:+.1f} dB", abs(gain) <= SLACK_DB, "", direction)
        else:
            lab.lead(subject, gain)
        shuffled, pairing_gain = _figure_5(lab, books["DCSC"], awgn)
        panels += [awgn, shuffled]
    _complexity(lab, books)
    lab.untested("Figures 1 to 3", "They draw the system, its graph and Table 2's first split.")
    lab.draw("hou-error-rates", *panels)
    lab.setup = SETUP
    lab.summary = (
        "splits one large square constellation among the users of a resource, a method called "
        "DCSC. S-DCSC drops the weakest part, for a cheaper receiver. In AWGN the worse of the "
        "two gains "
        f"{leads[0]:+.1f} dB on the best rival at M = 4, and {leads[1]:+.1f} dB at M = 8. There, "
        f"pairing the points with care gains {pairing_gain:.1f} dB over the mean of random "
        "pairings, where the paper's one draw gives 3.3."
    )
