"""Lei et al. 2022."""

import math
from typing import Any

import numpy as np

from .. import design
from ..codebook import Codebook, CodebookLike, load_codebook
from . import EIGHT
from .findings import LEAST_GAIN_DB, SLACK_DB, listed
from .lab import FEW_ERRORS, MOST_ERRORS, Comparison, Entry, Lab

SETUP = (
    "MPA has the paper's 10 iterations. Improved codebook 2 and the 3D codebook are the printed "
    "ones. The paper prints no others, so those come from our search, which is differential "
    "evolution where the paper has MATLAB's fmincon. Distances are in the units of Table 1's own "
    "rows: codeword energy 2, and a further √2 on MED-U. The paper doesn't define its SNR."
)
# Table 1: the users' MED-U in rising order, and the MED.
PRINTED = {
    "lei-2d": (0.84, 0.84, 0.93, 0.93, 1.08, 1.08, 1.08),
    "lei-3d": (0.93, 0.93, 1.55, 1.55, 1.59, 1.59, 1.27),
}
# Table 1: the least and largest MED-U, and the MED.
UNPRINTED = {"Codebook 2": (0.49, 1.40, 1.04), "Codebook 3": (0.56, 1.40, 1.00)}
RIVAL_MEDS = {"li-4x6": 1.14, "deka": 0.94, "chen": 0.92, "huang": 1.30}
# Table 1's worst MED-U is 2·√2 times the distance on a resource at energy 1.
EPSILONS = {"Codebook 2": 0.49 / math.sqrt(8), "Codebook 3": 0.56 / math.sqrt(8)}
TABLE_DIGITS = 0.011  # its last digit is sometimes cut rather than rounded
DOWNLINK: dict[str, Any] = {"iterations": 10, "channel": "rayleigh-downlink"}


def _row(book: CodebookLike) -> list[float]:
    metrics = design.measure(book)
    return [*sorted(2 * value for value in metrics.user_meds), math.sqrt(2) * metrics.med]


def _designs(lab: Lab) -> dict[str, Codebook]:
    """Table 1's rows for the paper's own codebooks."""
    for name, row in PRINTED.items():
        lab.values(f"Table 1, {name}: each MED-U, and the MED", row, _row(name), TABLE_DIGITS)

    lab.say("designing")
    restarts = lab.effort(1, 12)
    free = design.downlink(joint=False, restarts=lab.effort(1, 3))
    lab.values(
        "The optimum of (15)",
        [1.40],
        [2 * free.origin["history"]["group MED"][-1]],
        TABLE_DIGITS,
        f"At ours the worst user's MED-U is {_row(free)[0]:.2f}, which is no result of the "
        "paper's. So the next two rows hold a resource's points as far apart as Table 1 implies.",
    )
    made = {}
    for algorithm, (name, claimed) in enumerate(UNPRINTED.items(), 2):
        made[name] = design.downlink(
            algorithm=algorithm, joint=False, epsilon=EPSILONS[name], restarts=restarts
        )
        *users, med = _row(made[name])
        lab.values(
            f"Table 1, {name}: least and largest MED-U, and the MED",
            claimed,
            (users[0], users[-1], med),
            3 * TABLE_DIGITS,
            f"The least follows from our constraint. All six are {listed(np.round(users, 2))}. "
            "Judged to 0.03, as the codebook is rebuilt.",
        )
    made["Improved 3"] = design.downlink(algorithm=3, restarts=restarts)
    for name, claimed_worst, book in (
        ("(20) with Algorithm 2", 0.84, design.downlink(restarts=restarts)),
        ("(20) with Algorithm 3", 0.81, made["Improved 3"]),
        ("(32)", 0.93, design.stokes(restarts=lab.effort(1, 4))),
    ):
        subject = f"Table 1: the least MED-U that {name} reaches"
        note = "The paper doesn't give its ε. Ours is half of what is possible."
        lab.values(subject, [claimed_worst], _row(book)[:1], TABLE_DIGITS, note)
    return made


def _rival_energies(lab: Lab, rivals: dict[str, Codebook]) -> dict[str, int]:
    """At which codeword energy, 1 or 2, each rival has the MED of Table 1."""
    meds = {name: design.med(book).value for name, book in rivals.items()}
    energies = {
        name: 1 if abs(med - RIVAL_MEDS[name]) < abs(med * math.sqrt(2) - RIVAL_MEDS[name]) else 2
        for name, med in meds.items()
    }
    at_one = [name for name, energy in energies.items() if energy == 1]
    lab.values(
        f"Table 1: the MED of {', '.join(rivals)}, at the energy of the paper's own rows",
        [RIVAL_MEDS[name] for name in rivals],
        [med * math.sqrt(2) for med in meds.values()],
        TABLE_DIGITS,
        f"At energy 1, {', '.join(at_one)} have {listed([meds[name] for name in at_one])}: the "
        "table mixes two scales. Their MED-U isn't compared, as it depends on how a file orders "
        "its users and codewords.",
    )
    for name in sorted(RIVAL_MEDS.keys() - rivals.keys()):
        lab.missing(f"Table 1 and Figures 3 to 5: {name}", f"MED {RIVAL_MEDS[name]}", name)
    return energies


def _spread(awgn: Comparison, name: str) -> float:
    return float(np.ptp(awgn.users_need(name)))


def _figures_3_to_5(lab: Lab, made: dict[str, Codebook]) -> None:
    rivals = {"li-4x6": load_codebook("li-4x6"), **lab.given("deka", "chen", "huang")}
    energies = _rival_energies(lab, rivals)
    books: dict[str, Entry] = {"lei-2d": "lei-2d", **made, **rivals}
    awgn = lab.compare("AWGN", books, range(4, 21), 1e-4, "ser", iterations=10)
    lab.best(
        "Figure 3: lei-2d beats the rivals",
        awgn.only("lei-2d", *rivals),
        "lei-2d",
        "We give every codebook the same energy. See the next row.",
    )
    shifted = {
        name: awgn.needs(name) + 10 * math.log10(2 / energy) for name, energy in energies.items()
    }
    lab.lead(
        "Figure 3: the same, with one N0 and each codebook at its scale in Table 1",
        min(shifted.values()) - awgn.needs("lei-2d"),
        "A rival at energy 1 then sends 3 dB less. The paper doesn't say that it did this.",
    )
    lab.best("Figure 3: lei-2d beats the paper's others", awgn.only("lei-2d", *made), "lei-2d")

    fading = lab.compare("downlink", books, range(8, 42, 2), 1e-4, "ser", **DOWNLINK)
    rebuilt = "The codebooks that aren't printed are our rebuilds."
    gain = fading.gain("lei-2d", "Codebook 2")
    lab.gain(f"Figure 4: lei-2d over Codebook 2, {fading}", 2, gain, rebuilt)
    for better, worse in (("Codebook 3", "Codebook 2"), ("Improved 3", "Codebook 3")):
        lab.lead(f"Figure 4: {better} over {worse}, {fading}", fading.gain(better, worse), rebuilt)
    if "chen" in rivals:
        gain = fading.gain("lei-2d", "chen")
        subject, direction = (
            f"Figure 4: lei-2d over chen, {fading}",
            "ahead" if gain > 0 else "behind",
        )
        lab.fact(
            subject, "nearly the same", f"{gain:+.1f} dB", abs(gain) <= SLACK_DB, "", direction
        )

    uneven = [name for name in ("Codebook 2", "deka", "huang") if name in books]
    spreads = {name: _spread(awgn, name) for name in ("lei-2d", *uneven)}
    margins = {name: spreads[name] - spreads["lei-2d"] for name in uneven}
    level = [name for name, margin in margins.items() if abs(margin) <= LEAST_GAIN_DB]
    lab.fact(
        f"Figure 5: dB between the best user and the worst, AWGN, BER {10 * awgn.target:.0e}",
        "least for lei-2d",
        "; ".join(f"{name} {spread:.1f}" for name, spread in spreads.items()),
        min(margins.values()) > LEAST_GAIN_DB,
        rebuilt,
        f"level with {' and '.join(level)}" if min(margins.values()) >= -LEAST_GAIN_DB else "",
    )
    lab.draw("lei-error-rates", awgn, fading, awgn.users("lei-2d"), awgn.users("Codebook 2"))


def _figure_6(lab: Lab, tabu: Codebook) -> None:
    subject = "Figure 6: (20) on an existing mother beats Chen's codebook"
    files = lab.given("chen", system=EIGHT) or lab.given("chen-awgn", system=EIGHT)
    if not files:
        lab.missing(f"{subject}, M = 8", "ahead", "chen")
        return
    ((name, chen),) = files.items()
    turned = design.downlink(size=8, mother=chen, restarts=lab.effort(1, 2))
    books = {"(20) on Chen's mother": turned, "(20) on a Tabu mother": tabu, name: chen}
    fading = lab.compare("M = 8, downlink", books, range(8, 46, 2), 1e-3, "ser", **DOWNLINK)
    lab.lead(
        f"{subject}, {fading}",
        fading.needs(name) - min(map(fading.needs, list(books)[:2])),
        f"The text names neither its mothers nor which of Chen's codebooks: ours is {name}.",
        fading.standings(),
    )
    lab.draw("lei-mothers", fading)


def _figure_7(
    lab: Lab, flat: CodebookLike, solid: CodebookLike, size: int, gains: tuple[float, float]
) -> tuple[Comparison, Comparison]:
    def polarized(channel: str) -> dict[str, Entry]:
        return {
            f"3D, {mapping}": (solid, {"channel": channel, "stokes_mapping": mapping})
            for mapping in ("printed", "root")
        }

    ease, errors, ours = 1, MOST_ERRORS, ""
    if size == 8:  # its detector is many times slower
        ease, errors = 10, FEW_ERRORS
        ours = " Both M = 8 codebooks are ours, and the paper's gain is at a tenth of this SER."
    entries: dict[str, Entry] = {"2D": flat, "3D, noise on S": (solid, {"channel": "stokes-awgn"})}
    entries |= polarized("polarized-awgn")
    awgn = lab.compare(
        f"M = {size}, AWGN",
        entries,
        range(6, 36),
        1e-5 * ease,
        "ser",
        most_errors=errors,
        iterations=10,
    )
    lab.gain(
        f"Figure 7: 3D over 2D with noise on the Stokes vector, {awgn}",
        gains[0],
        awgn.gain("3D, noise on S", "2D"),
        f"This is `--channel stokes-awgn`, which isn't the paper's (29).{ours}",
    )
    lab.gain(
        f"Figure 7: the same with noise on the Jones vector, as in (29), {awgn}",
        gains[0],
        awgn.gain("3D, printed", "2D"),
        f"With (24) as printed. The true Stokes mapping gives {awgn.gain('3D, root', '2D'):.1f} "
        f"dB.{ours}",
    )
    entries = {"2D": flat, "2D, two antennas": (flat, {"antennas": 2})}
    entries |= polarized("polarized-rayleigh")
    fading = lab.compare(
        f"M = {size}, downlink",
        entries,
        range(6, 46, 2),
        1e-4 * ease,
        "ser",
        most_errors=errors,
        **DOWNLINK,
    )
    lab.gain(
        f"Figure 7: 3D over 2D, {fading}",
        gains[1],
        fading.gain("3D, printed", "2D"),
        "3D has two receive antennas and 2D one, and the paper credits that diversity. With two "
        f"for both, 3D gains {fading.gain('3D, printed', '2D, two antennas'):.1f} dB. Each of our "
        f"four paths has mean power 1, so the second antenna also adds 3 dB of energy.{ours}",
    )
    return awgn, fading


def run(lab: Lab) -> None:
    lab.untested("Figures 1 and 2", "They draw the 3D link and its constellations.")
    _figures_3_to_5(lab, _designs(lab))
    lab.say("designing for M = 8")
    flat = design.downlink(size=8, restarts=lab.effort(1, 4))
    _figure_6(lab, flat)
    awgn, fading = panels = _figure_7(lab, "lei-2d", "lei-3d", 4, (1.2, 3.2))
    if lab.quick:
        lab.untested("Figure 7, M = 8", "Its 3D search is too long for a quick run.")
        lab.draw("lei-3d-against-2d", *panels)
    else:
        large = _figure_7(lab, flat, design.stokes(size=8, restarts=1), 8, (3.8, 7.6))
        lab.draw("lei-3d-against-2d", *panels, *large)
    lab.setup = SETUP
    lab.summary = (
        "rotates one shared codebook for each user so that the worst user does best, in the "
        "complex plane (2D) and on two polarizations (3D). The paper's Table 1 has its codebooks "
        "at twice the energy of some rivals, which matters to their ranking. "
        "In AWGN, 3D gains "
        f"{awgn.gain('3D, noise on S', '2D'):.1f} dB (the paper has 1.2) with noise on the Stokes "
        f"vector, and {awgn.gain('3D, printed', '2D'):.1f} dB with noise on the waves. In fading "
        f"it gains {fading.gain('3D, printed', '2D'):.1f} dB, or "
        f"{fading.gain('3D, printed', '2D, two antennas'):.1f} dB if 2D also has two antennas."
    )
