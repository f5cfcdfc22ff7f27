"""Chege et al. 2023."""

from typing import Any

from .. import design
from ..codebook.tiers import power_domain
from .lab import Lab

# Table 3: squared Euclidean distance and its kissing number, the same for the product distance,
# diversity, and projections.
TABLE = {
    "t-qam": (2, 2, 0.64, 2, 2, 4),
    "l-qam": (2, 2, 2, 2, 1, 2),
    "c-qam": (2, 2, 1, 2, 1, 3),
    "ase": (2.67, 3, 0.29, 0.5, 2, 4),
    "lds": (2, 2, 1, 2, 2, 4),
    "block-code": (2.25, 2, 0.6495, 2, 3, 4),
}
REASONS = {
    "ase": "The product distance depends on a rotation that minimum energy leaves open.",
    "block-code": "Diversity 3 on 2 resources is impossible, and so are 4 projections with q = 3.",
}
CODED = {"code": "turbo", "rate": 1 / 3, "frame_bits": 128}
MODES: dict[str, dict[str, Any]] = {"fic": {}, "ffic": CODED, "sfic": CODED}


def run(lab: Lab) -> None:
    lab.say("designing")
    small = {name: design.make(name) for name in TABLE}
    for name, book in small.items():
        m = design.measure(book)
        row = (m.codeword_meds[0] ** 2, m.euclidean_kissing[0], m.mpd**2, m.product_kissing[0])
        lab.values(
            f"Table 3, {name}: CW-MED², kissing, MPD², kissing, diversity, projections",
            TABLE[name],
            (*row, m.diversity, m.projections[0]),
            0.005,
            REASONS.get(name, ""),
        )

    names = lab.effort(["l-qam", "c-qam", "block-code"], [*TABLE])
    loaded = {name: power_domain(design.make(name, "8x28"), 4) for name in names}
    light = {name: power_domain(book, powers_db=[0, -6]) for name, book in small.items()}
    heavy_panels, light_panels = [], []
    for number, (mode, coding) in enumerate(MODES.items(), 10):
        link = {"channel": "rayleigh-uplink", "fading": mode, **coding}
        title = f"(28, 8, 4), {mode.upper()}"
        heavy_panels.append(
            heavy := lab.compare(title, loaded, (0, 30, 60, 90), 1e-2, tiers=4, **link)
        )
        best = min(curve.ber.min() for curve in heavy.curves.values())
        reason = "224 bits on 8 resources are too many: a tier's fades let the next one swamp it."
        lab.fact(
            f"Figure {number}: {title} decodes",
            "usable BER",
            f"BER {best:.2f} at best, to 90 dB",
            best < 1e-2,
            reason,
        )

        title = f"(6, 4, 2), {mode.upper()}"
        levels = range(10, 60, 4) if mode == "fic" else range(2, 40, 2)
        light_panels.append(
            panel := lab.compare(title, light, levels, 1e-3, tiers=2, sic="joint", **link)
        )
        reason = "With q = 3 on 2 resources, its diversity is 1."
        lab.fact(
            f"The block code is best at {panel}, detected jointly",
            "best",
            panel.standings(),
            panel.ranking()[0] == "block-code",
            reason,
        )
    lab.draw("chege-error-rates", *heavy_panels, *light_panels)
