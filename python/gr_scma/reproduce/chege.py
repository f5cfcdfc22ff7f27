"""Chege et al. 2023."""

import math
from typing import Any

import numpy as np

from .. import design
from ..codebook import Codebook
from ..codebook.tiers import power_domain
from ..design.methods.tier_powers import OutOfReach
from ..link.building import make_link
from ..results.curves import Curve
from .findings import SLACK_DB
from .lab import Comparison, Entry, Lab, crossing

SETUP = (
    "The paper leaves powers, path loss, clustering and the code's rate and length open. At full "
    "load we use 128-bit LTE turbo words at rate 1/20, SIC with decoding, and for each codebook "
    "the powers that `scma design tiers` finds. Rankings there use 3 iterations of EPA where the "
    "paper has 100 of log-MPA, which is out of reach with the length-4 code's 14 users on a "
    "resource. They are good to about 1 dB. The rivals are built from the paper's descriptions."
)
# Table 3: squared Euclidean distance and its kissing number, the same for the product distance,
# diversity, and projections.
TABLE = {
    "t-qam": (2, 2, 0.64, 2, 2, 4),
    "l-qam": (2, 2, 2, 2, 1, 2),
    "c-qam": (2, 2, 1, 2, 1, 3),
    "ase": (2.67, 3, 0.29, 0.5, 2, 4),
    "lds": (2, 2, 1, 2, 2, 4),
}
SHORT, LONG = "block code, length 2", "block code, length 4"
TWICE = "The length-4 code takes twice the resources of the others."
UPLINK = "rayleigh-uplink"
TIERS = 4
CODED: dict[str, Any] = {"channel": UPLINK, "code": "turbo", "frame_bits": 128, "iterations": 3}
FULL_LOAD_BER = 1e-2
# The powers come from a search with a few hundred words a step.
FULL_LOAD_SLACK_DB = 1.0


def _long_code(graph: str) -> Codebook:
    return design.block_code(f"{graph}x4", q=3, projections="apsk")


def _table_3(lab: Lab) -> None:
    for name, claimed in TABLE.items():
        m = design.measure(design.make(name))
        row = (m.codeword_meds[0] ** 2, m.euclidean_kissing[0], m.mpd**2, m.product_kissing[0])
        lab.values(
            f"Table 3, {name}: CW-MED², kissing, MPD², kissing, diversity, projections",
            claimed,
            (*row, m.diversity, m.projections[0]),
            0.005,
            "The least energy doesn't fix the rotation, and ours isn't Figure 8's."
            if name == "ase"
            else "",
        )
    m = design.measure(_long_code("8x8"))
    lab.values(
        "Table 3, proposed: CW-MED², MPD, diversity",
        (2.25, 0.6495, 3),
        (m.codeword_meds[0] ** 2, m.mpd, m.diversity),
        0.005,
        "The whole length-4 code of (15) on 3-PSK, with its MPD not squared. Figure 9's caption "
        f"says length 2, where we get diversity {design.measure('block-code').diversity}.",
    )
    lab.values(
        "Table 3, proposed: both kissing numbers, projections",
        (2, 2, 4),
        (m.euclidean_kissing[0], m.product_kissing[0], m.projections[0]),
        0.005,
        "We count projections on one resource, of which there are at most q = 3.",
    )


def _books(lab: Lab, graph: str) -> dict[str, Codebook]:
    lab.say(f"designing on {graph}")
    books = {name: design.make(name, graph) for name in lab.effort(["c-qam"], [*TABLE])}
    return books | {SHORT: design.block_code(graph), LONG: _long_code(graph)}


def _ranked(lab: Lab, figure: str, found: Comparison, slack_db: float, note: str) -> None:
    """The better of the two block codes against the best rival."""
    rival = min(found.needs(name) for name in found.curves if name in TABLE)
    lead = rival - min(found.needs(SHORT), found.needs(LONG))
    lab.fact(
        f"{figure}: a block code is best, {found}",
        "best",
        found.standings(),
        lead > slack_db,
        f"{note} {TWICE}",
        "level" if abs(lead) <= slack_db else "",
    )


def _uncoded(lab: Lab, loaded: dict[str, Codebook]) -> Comparison:
    link = make_link(loaded[SHORT], tiers=TIERS, channel=UPLINK, passes=2)
    best = lab.curve(link, (30, 60, 90), "ber", FULL_LOAD_BER).ber.min()
    lab.fact(
        "Figure 10: (28, 8, 4) works without a code",
        "it works",
        f"BER {best:.2f} at best, up to 90 dB",
        best < FULL_LOAD_BER,
        "With the length-2 code, soft SIC and tiers 20 dB apart. The figure's caption says SCMA, "
        "not PD-SCMA, so the next row has one tier.",
    )
    found = lab.compare(
        "8 users on 8 resources, FIC", _books(lab, "8x8"), range(4, 44, 2), 1e-3, channel=UPLINK
    )
    _ranked(lab, "Figure 10", found, SLACK_DB, "Uncoded, at a light load.")
    return found


def _full_load(
    lab: Lab, book: Codebook, search: dict[str, Any], slow: bool = False, **link: Any
) -> Curve:
    """At the powers that the search finds. If it finds none, the curve has no points."""
    lab.say(f"(28, 8, 4): {book.name}")
    link = CODED | link
    sic: dict[str, Any] = {"tiers": TIERS, "sic": "decoded", "fading": "sfic" if slow else "ffic"}
    try:
        tiered = design.tier_powers(book, TIERS, slow=slow, **search | link)
    except OutOfReach:
        return Curve(make_link(book, **sic | link))
    levels = round(tiered.origin["ebn0_db"]) + np.arange(-4, 7, lab.effort(2, 1))
    made = make_link(tiered, **sic | link)
    return lab.curve(made, levels.tolist(), "ber", FULL_LOAD_BER, lab.effort(2, 16))


def _coded(lab: Lab, loaded: dict[str, Codebook]) -> tuple[list[Comparison], float]:
    words = lab.effort(56, 280)
    fast: dict[str, Any] = {"words": words, "target_fer": lab.effort(0.06, 0.02)}
    slow: dict[str, Any] = {"words": words, "target_fer": 0.06, "margin_db": 0}
    link: dict[str, Any] = {"rate": 1 / 20, "frame_bits": lab.effort(40, 128)}

    curve = _full_load(lab, loaded[SHORT], fast, **link)
    needs = crossing(curve.ebn0_db, curve.ber, FULL_LOAD_BER)
    lab.fact(
        "Figure 11: (28, 8, 4) decodes with a low-rate turbo code, FFIC",
        "it decodes",
        f"BER {FULL_LOAD_BER:.0e} at {needs:.1f} dB",
        math.isfinite(needs),
        "The length-2 block code, with MPA and no feedback.",
    )
    link["detector"] = "epa"
    ffic = Comparison("(28, 8, 4), FFIC", {}, "ber", FULL_LOAD_BER)
    sfic = Comparison("(28, 8, 4), SFIC", {}, "ber", FULL_LOAD_BER)
    for name, book in loaded.items():
        ffic.curves[name] = _full_load(lab, book, fast, **link)
        sfic.curves[name] = _full_load(lab, book, slow, True, outer_iterations=3, **link)
    _ranked(lab, "Figure 11", ffic, FULL_LOAD_SLACK_DB, "Without feedback.")
    _ranked(lab, "Figure 12", sfic, FULL_LOAD_SLACK_DB, "With 3 outer iterations in each tier.")
    return [ffic, sfic], needs


def _rotations(lab: Lab) -> list[Comparison]:
    book, panels = design.block_code(), []
    books: dict[str, Entry] = {
        "turned": power_domain(book, powers_db=[0, -6]),
        "not turned": power_domain(book, powers_db=[0, -6], rotations=[0, 0]),
    }
    notes = {
        UPLINK: "Here each user has its own gains, as in (6), and a gain's phase is uniform, so a "
        "turn changes no statistic.",
        "rayleigh-downlink": "Here the users share their gains, which isn't the paper's model.",
    }
    for channel, note in notes.items():
        link: dict[str, Any] = {"channel": channel, "tiers": 2, "sic": "joint"}
        panel = lab.compare(f"(6, 4, 2), {channel}", books, range(10, 60, 3), 1e-3, **link)
        note += " Tiers are 6 dB and 45° apart, uncoded, and detected jointly."
        gain = panel.gain("turned", "not turned")
        subject = f"Section V-C: the users' rotations help, {panel}"
        direction = "level" if abs(gain) <= SLACK_DB else ""
        lab.fact(subject, "a clear gain", f"{gain:+.1f} dB", gain > SLACK_DB, note, direction)
        panels.append(panel)
    return panels


def run(lab: Lab) -> None:
    lab.untested(
        "Tables 1 and 2, Figures 1 to 3", "They give the notation, the system and its criteria."
    )
    lab.untested("Figures 4 to 9", "They draw the constellations that Table 3 measures.")
    _table_3(lab)
    loaded = _books(lab, "8x28")
    light = _uncoded(lab, loaded)
    coded, needs = _coded(lab, loaded)
    lab.draw("chege-error-rates", light, *coded, *_rotations(lab))
    lab.untested(
        "Section II: resource allocation and V-BLAST",
        "The paper gives no result for either. "
        "[Our choices](departures.md#what-chege-leaves-open) cover "
        "both as far as its text defines them.",
    )
    lab.untested("Section V-B: the design's complexity", "We didn't time it against M.", "O(M)")
    lab.setup = SETUP
    lab.summary = (
        "puts several users on each codebook at different powers, and takes codewords from "
        f"Reed-Solomon codes. Its load of 112 users on 8 resources reaches BER 1e-2 at {needs:.1f} "
        "dB with a low-rate code, if each tier is decoded before it is cancelled. Table 3's "
        "proposed row is the length-4 code. The best codebook at that load is "
        f"“{coded[0].ranking()[0]}” in fast fading, and “{coded[1].ranking()[0]}” in slow fading."
    )
