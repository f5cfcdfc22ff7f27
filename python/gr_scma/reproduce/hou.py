"""Hou et al. 2021."""

import math

import numpy as np

from .. import design
from ..codebook import Codebook
from .lab import Lab
from .report import OUR_BASELINE

METHODS = {"S-DCSC": "s-dcsc", "DCSC": "dcsc", "GAM": "golden-angle", "MD": "rotation-interleaving"}
# Table 1: SS-MED and CW-MED. DCSC's SS-MED for M = 4 is the one in the table's footnote.
TABLE = {
    4: {
        "S-DCSC": (0.3873, 0.5477),
        "DCSC": (0.189, 0.5345),
        "GAM": (0.0339, 0.7003),
        "MD": (0.0414, 0.7071),
    },
    8: {
        "S-DCSC": (0.1336, 0.2315),
        "DCSC": (0.0820, 0.1876),
        "GAM": (0.0015, 0.3955),
        "MD": (0.0071, 0.1543),
    },
}
REASONS = {
    "DCSC": "0.0820 seems to leave out the weakest set.",
    "GAM": OUR_BASELINE,
    "MD": OUR_BASELINE,
}
# Table 2: each symbol set's largest real and imaginary part, weakest first.
SETS = {
    ("DCSC", 4): (0.5, 0.5, 1, 1, 2, 2),
    ("DCSC", 8): (1.5, 0.5, 0, 7, 14, 0),
    ("S-DCSC", 4): (0.5, 0.5, 1, 1),
    ("S-DCSC", 8): (1.5, 0.5, 2, 3),
}


def _corners(book: Codebook) -> list[float]:
    sets = sorted(book.codewords[book.graph[0], 0], key=np.linalg.norm)
    corners = np.array([(points.real.max(), points.imag.max()) for points in sets]).ravel()
    return (corners / corners[1] / 2).round(6).tolist()


def _unmatched(book: Codebook) -> Codebook:
    """The symbols on each user's last resource, paired at random."""
    words, rng = book.codewords.copy(), np.random.default_rng(0)
    for user, own in enumerate(book.graph.T):
        rng.shuffle(words[user, np.flatnonzero(own)[-1]])
    return Codebook(words)


def run(lab: Lab) -> None:
    panels = []
    for size, table in TABLE.items():
        lab.say(f"designing for M = {size}")
        books = {name: design.make(method, size=size) for name, method in METHODS.items()}
        for name, row in table.items():
            metrics = design.measure(books[name])
            least = [
                min(filter(None, meds)) / math.sqrt(size)
                for meds in (metrics.resource_meds, metrics.codeword_meds)
            ]
            lab.values(
                f"Table 1, {name}, M = {size}: SS-MED, CW-MED",
                row,
                least,
                1e-4,
                REASONS.get(name, ""),
            )
            if (name, size) in SETS:
                lab.values(
                    f"Table 2, {name}, M = {size}: the sets' corners",
                    SETS[name, size],
                    _corners(books[name]),
                    1e-6,
                )
        books |= {"DCSC, unmatched": _unmatched(books["DCSC"])} | (
            lab.given("chen-awgn") if size == 4 else {}
        )
        panels.append(awgn := lab.compare(f"M = {size}, AWGN", books, range(4, 32), 1e-5))
        others = min(awgn.needs(name) for name in books if "DCSC" not in name)
        holds = max(awgn.needs("DCSC"), awgn.needs("S-DCSC")) < others
        lab.fact(
            f"Figure 4: both beat the baselines, {awgn}",
            "best",
            awgn.standings(),
            holds,
            OUR_BASELINE,
        )
    reason = "It depends on which random pairing is drawn."
    lab.gain(
        f"Figure 5: matching by (9), {awgn}", 3.3, awgn.gain("DCSC", "DCSC, unmatched"), reason
    )
    lab.draw("hou-error-rates", *panels)
