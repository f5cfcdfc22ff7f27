"""Dong et al. 2018."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import design
from ..codebook import Codebook
from ..codebook.gains import GainsLike
from .lab import Lab, lines

FIXED: dict[str, Any] = {"channel": "fixed-uplink", "gains": "dong", "iterations": 4}


def _rates(
    lab: Lab, snrs: Sequence[float], gains: GainsLike, graph: str = "4x6", size: int = 4
) -> tuple[dict[str, list[float]], list[Codebook]]:
    """Bits a block at each SNR, and the codebooks that were made for them."""
    rates: dict[str, list[float]] = {}
    made, samples = [], lab.effort(200, 800)
    for snr in snrs:
        lab.say(f"mutual information at {snr} dB")
        options: dict[str, Any] = {"snr_db": snr, "gains": gains}
        made.append(
            design.max_mutual_information(graph, size, restarts=1, samples=samples, **options)
        )
        books = {
            "optimised": made[-1],
            "Gaussian power": design.gaussian_power(graph, size, **options),
            "random": design.random_linear(graph, size),
        }
        found = {"capacity": design.water_filling_bound(made[-1], snr, gains)} | {
            name: design.mutual_information(book, snr, gains, samples=10 * samples).value
            for name, book in books.items()
        }
        for name, value in found.items():
            rates.setdefault(name, []).append(value)
    return rates, made


def _beats_baselines(lab: Lab, subject: str, rates: dict[str, list[float]]) -> None:
    lead = np.subtract(
        rates["optimised"], np.maximum(rates["Gaussian power"], rates["random"])
    ).min()
    lab.fact(subject, "best", f"ahead by {lead:.2f} bits or more", lead > 0)


def _information(lab: Lab) -> None:
    snrs, axes = lab.effort([0, 2, 4, 10], [-4, 0, 2, 4, 7, 10]), ("SNR (dB)", "Bits a block")
    fixed, made = _rates(lab, snrs, "dong")
    _beats_baselines(lab, "Figure 2: it beats both baselines on (B.1)", fixed)
    lab.values(
        "Figure 2: bits at 2 dB", [6], [fixed["optimised"][snrs.index(2)]], 0.05, at_least=True
    )
    histories = {f"{snr} dB": made[snrs.index(snr)].origin["history"]["bits"] for snr in (0, 2, 4)}
    late = max(history[-1] - history[6] for history in histories.values())
    lab.fact(
        "Figure 3: it has converged after 6 iterations",
        "marginal gain",
        f"{late:.2f} bits more",
        late < 0.1,
    )

    count, few = lab.effort(2, 8), [0, 5, 10]
    channels = (
        np.random.default_rng(0).standard_normal((count, 6, 4, 2)) @ np.array([1, 1j]) / np.sqrt(2)
    )
    each = [_rates(lab, few, gains)[0] for gains in channels]
    faded = {name: np.mean([rates[name] for rates in each], 0).tolist() for name in fixed}
    _beats_baselines(lab, f"Figure 7: and on average, here over {count} Rayleigh channels", faded)

    awgn, _ = _rates(lab, snrs, None)
    awgn["Huawei"] = [design.mutual_information("huawei", snr).value for snr in snrs]
    lead = np.subtract(awgn["optimised"], awgn["Huawei"])
    lab.fact(
        "Figure 8: it equals Huawei's in AWGN",
        "the same",
        f"{lead.min():+.2f} to {lead.max():+.2f} bits",
        lead.min() > -0.15,
    )
    wide = lab.effort([6], [0, 6, 12])
    dense, _ = _rates(lab, wide, None, "2x3", 16)
    loss = dense["capacity"][wide.index(6)] - dense["optimised"][wide.index(6)]
    lab.fact(
        "Figure 11: M = 16 on 2x3 is at capacity up to 6 dB",
        "negligible loss",
        f"{loss:.2f} bits",
        loss < 0.15,
    )
    lab.draw(
        "dong-information",
        lines("Channel (B.1)", *axes, fixed, snrs),
        lines("Convergence", "Iteration", axes[1], histories),
        lines("Rayleigh channels", *axes, faded, few),
        lines("AWGN", *axes, awgn, snrs),
        lines("2x3, M = 16", *axes, dense, wide),
    )


def run(lab: Lab) -> None:
    _information(lab)
    detectors = {"MPA": ("dong-fixed", {}), "ML": ("dong-fixed", {"detector": "ml"})}
    uncoded = lab.compare("uncoded on (B.1)", detectors, range(4, 30), 1e-3, **FIXED)
    loss = uncoded.gain("ML", "MPA")
    lab.fact(
        f"Figure 4: MPA's loss at 4 iterations, {uncoded}", "0.6 dB", f"{loss:.1f} dB", loss < 0.8
    )
    awgn = lab.compare(
        "AWGN", {"(C.1)": "dong-awgn", "Huawei": "huawei"}, range(4, 20), 1e-4, iterations=8
    )
    lab.gain(f"Figure 9: (C.1) over Huawei's, {awgn}", 1, awgn.gain("(C.1)", "Huawei"))

    schemes: dict[str, dict[str, Any]] = {
        "for each user": {},
        "across users": {"across_users": True},
        "10 outer iterations": {"outer_iterations": 10},
    }
    entries = {name: ("dong-fixed", own) for name, own in schemes.items()}
    levels = np.arange(-1, 12, 0.25).tolist()
    coded = lab.compare(
        "rate 1/2 on (B.1)", entries, levels, 1e-5, code="turbo", turbo_iterations=7, **FIXED
    )
    lab.gain(
        f"Figure 5: coding across users, {coded}", 1, coded.gain("across users", "for each user")
    )
    spread = float(np.ptp(coded.users_need("for each user")))
    lab.gain(
        f"Figure 5: the best user's lead on the worst, at BER {10 * coded.target:.0e}", 3, spread
    )
    lab.gain(
        f"Figure 6: 10 outer iterations, {coded}",
        3,
        coded.gain("10 outer iterations", "for each user"),
    )
    lab.draw("dong-error-rates", uncoded, awgn, coded, coded.users("for each user"))
