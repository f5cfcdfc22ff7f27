"""Lei et al. 2022."""

import math

import numpy as np

from .. import design
from ..codebook import Codebook, CodebookLike, load_codebook
from .lab import Lab

SCALES = "The paper's own rows are at codeword energy 2, and most others at 1."
# Table 1: the worst user's MED-U, and the MED.
TABLE = {
    "lei-2d": (0.84, 1.08),
    "lei-3d": (0.93, 1.27),
    "li-4x6": (0.68, 1.14),
    "deka": (0.69, 0.94),
    "chen": (0.90, 0.92),
    "huang": (0.09, 1.30),
}


def _row(book: Codebook) -> tuple[float, float]:
    """In the units of the paper's own rows."""
    metrics = design.measure(book)
    return 2 * min(metrics.user_meds), math.sqrt(2) * metrics.med


def _table(lab: Lab, made: dict[str, Codebook]) -> None:
    books = {name: load_codebook(name) for name in ("lei-2d", "lei-3d", "li-4x6")} | {
        **lab.baselines
    }
    for name, row in TABLE.items():
        subject = f"Table 1, {name}: worst MED-U and MED, at energy 2"
        if name in books:
            lab.values(subject, row, _row(books[name]), 0.011, SCALES)
        else:
            lab.missing(subject, f"{row[0]}, {row[1]}", name)
    for name, worst in (("(20), Algorithm 2", 0.84), ("(20), Algorithm 3", 0.81), ("(32)", 0.93)):
        lab.values(
            f"Worst MED-U that {name} reaches", [worst], _row(made[name])[:1], 0.005, at_least=True
        )


def run(lab: Lab) -> None:
    lab.say("designing")
    restarts = lab.effort(1, 4)
    made = {
        f"({20 if joint else 15}), Algorithm {n}": design.downlink(
            algorithm=n, joint=joint, restarts=3 * restarts
        )
        for joint in (False, True)
        for n in (2, 3)
    }
    _table(lab, made | {"(32)": design.stokes(restarts=restarts)})

    books: dict[str, CodebookLike] = {
        "lei-2d": "lei-2d",
        "li-4x6": "li-4x6",
        **made,
        **lab.given("deka", "chen", "huang"),
    }
    awgn = lab.compare("AWGN", books, range(4, 20), 1e-4, "ser", iterations=10)
    fading = lab.compare(
        "downlink", books, range(8, 40, 2), 1e-4, "ser", iterations=10, channel="rayleigh-downlink"
    )
    lab.fact(
        f"Figure 3: lei-2d is best in {awgn}",
        "best",
        awgn.standings(),
        awgn.ranking()[0] == "lei-2d",
        SCALES,
    )
    subject = f"Figure 4: (20) over (15) with Algorithm 2, {fading}"
    lab.gain(subject, 2, fading.gain("(20), Algorithm 2", "(15), Algorithm 2"))
    even, uneven = (
        float(np.ptp(np.log10(awgn.curves[name].user_ber[awgn.curves[name].ebn0_db == 11])))
        for name in ("lei-2d", "(15), Algorithm 2")
    )
    spreads = f"at 11 dB their BERs span {even:.1f} decades, against {uneven:.1f}"
    lab.fact("Figure 5: (20) evens out the users", "less spread", spreads, even < uneven)
    lab.draw("lei-error-rates", awgn, fading, awgn.users("lei-2d"), awgn.users("(15), Algorithm 2"))

    lab.say("designing for M = 8")
    large = (
        design.downlink(size=8, restarts=restarts),
        design.stokes(size=8, restarts=(restarts + 1) // 2),
    )
    panels = []
    for size, (flat, solid), gains in (
        (4, ("lei-2d", "lei-3d"), (1.2, 3.2)),
        (8, large, (3.8, 7.6)),
    ):
        for (plain, polarized), target, claimed in zip(
            (("awgn", "polarized-awgn"), ("rayleigh-downlink", "polarized-rayleigh")),
            (1e-5, 1e-4),
            gains,
            strict=True,
        ):
            entries = {"2D": (flat, {"channel": plain})} | {
                f"3D, {mapping}": (solid, {"channel": polarized, "stokes_mapping": mapping})
                for mapping in ("root", "printed")
            }
            panels.append(
                panel := lab.compare(
                    f"M = {size}, {plain}", entries, range(6, 46, 2), target, "ser", iterations=10
                )
            )
            reason = "" if size == 4 else "The paper prints no M = 8 codebook, so both are ours."
            lab.gain(
                f"Figure 7: 3D as printed over 2D, {panel}",
                claimed,
                panel.gain("3D, printed", "2D"),
                reason,
            )
    lab.draw("lei-3d-against-2d", *panels)
