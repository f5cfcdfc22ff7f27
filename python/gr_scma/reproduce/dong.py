"""Dong et al. 2018."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import stats

from .. import design
from ..codebook import Codebook
from ..codebook.gains import GainsLike
from .findings import SLACK_DB
from .lab import FEW_ERRORS, Entry, Lab, Panel, lines

SETUP = (
    "The search has the paper's 8 passes and 20 starts, with 300 Monte Carlo draws a step, a "
    "number that the paper doesn't give. Rates are then measured on fresh draws, to about 0.05 "
    "bits. Error rates use the printed codebooks, and a max-log turbo decoder."
)
FIXED: dict[str, Any] = {"channel": "fixed-uplink", "gains": "dong", "iterations": 4}
AXES = ("SNR (dB)", "Bits a block")
# Rates this close, in bits a block, are the same on a plot that spans 12 bits.
SAME_BITS = 0.2
Rates = dict[str, list[float]]


def _rates(
    lab: Lab,
    snrs: Sequence[float],
    gains: GainsLike,
    starts: int,
    graph: str = "4x6",
    size: int = 4,
    seed: int = 0,
    draws: int = 4000,
) -> tuple[Rates, list[Codebook]]:
    """Bits a block at each SNR, and the codebooks that were made for them."""
    rates: Rates = {}
    made, effort = [], {"restarts": lab.effort(1, starts), "samples": lab.effort(60, 300)}
    for snr in snrs:
        lab.say(f"mutual information at {snr} dB")
        options: dict[str, Any] = {"snr_db": snr, "gains": gains, "seed": seed}
        made.append(design.max_mutual_information(graph, size, **options | effort))
        books = {
            "optimised": made[-1],
            "Gaussian power": design.gaussian_power(graph, size, **options),
            "random": design.random_linear(graph, size, seed=seed),
        }
        found = {"capacity": design.water_filling_bound(made[-1], snr, gains)} | {
            name: design.mutual_information(book, samples=lab.effort(500, draws), **options).value
            for name, book in books.items()
        }
        for name, value in found.items():
            rates.setdefault(name, []).append(value)
    return rates, made


def _lead(rates: Rates) -> list[float]:
    best = np.maximum(rates["Gaussian power"], rates["random"])
    return np.subtract(rates["optimised"], best).tolist()


def _near_capacity(lab: Lab, subject: str, rates: Rates, snrs: Sequence[int], up_to: int) -> None:
    losses = np.subtract(rates["capacity"], rates["optimised"])
    low = np.array(snrs) <= up_to
    share = max((losses / rates["capacity"])[low].max(), 0)
    lab.fact(
        f"{subject} is near capacity, up to {up_to} dB",
        "a small loss",
        f"{max(losses[low].max(), 0):.2f} bits at most, and {share:.0%}",
        share < 0.1,
        "The paper gives no number. We take a tenth of capacity as small.",
        "larger",
    )


def _fixed_channel(lab: Lab, snrs: Sequence[int]) -> list[Panel]:
    rates, made = _rates(lab, snrs, "dong", 20)
    lead = min(_lead(rates))
    subject = "Figure 2: the optimised codebook beats both baselines on channel (B.1)"
    lab.fact(subject, "ahead", f"by {lead:.2f} bits or more", lead > 0)
    _near_capacity(lab, "Figure 2: it", rates, snrs, 4)
    low, high = np.subtract(rates["Gaussian power"], rates["random"])[[0, -1]]
    lab.fact(
        "Figure 2: Gaussian power beats a random codebook only at low SNR",
        "below 1 dB",
        f"{low:+.2f} bits at {snrs[0]} dB, {high:+.2f} at {snrs[-1]} dB",
        low > 0 > high,
        "The random codebook is one draw of ours.",
    )
    # A history runs on through all the starts. These are the first one's passes.
    passes = {
        f"{snr} dB": book.origin["history"]["bits"][:9]
        for snr, book in zip(snrs, made, strict=True)
        if 0 <= snr <= 4
    }
    late = max(history[-1] - history[6] for history in passes.values())
    lab.fact(
        "Figure 3: the search has converged after 6 passes",
        "a marginal gain",
        f"{late:.2f} bits more",
        late < SAME_BITS,
        direction="larger",
    )
    return [
        lines("Channel (B.1)", *AXES, rates, snrs),
        lines("Convergence", "Pass", AXES[1], passes),
    ]


def _rayleigh(lab: Lab) -> Panel:
    count, snrs = lab.effort(2, 16), lab.effort([5], [0, 10])
    draws = np.random.default_rng(0).standard_normal((count, 6, 4, 2)) @ np.array([1, 1j])
    each = [
        _rates(lab, snrs, gains / np.sqrt(2), 1, seed=seed, draws=1000)[0]
        for seed, gains in enumerate(draws)
    ]
    leads = np.array([_lead(rates) for rates in each])
    means, margins = leads.mean(0), stats.sem(leads) * stats.t.ppf(0.975, count - 1)
    texts = (
        f"{mean:.2f} ± {margin:.2f} bits at {snr} dB"
        for mean, margin, snr in zip(means, margins, snrs, strict=True)
    )
    lab.fact(
        "Figure 7: it beats both baselines on average over Rayleigh channels",
        "ahead",
        "; ".join(texts),
        bool((means > margins).all()),
        f"95% intervals over {count} channels, where the paper has 1000. Each search has one "
        "start, which can only understate the lead.",
    )
    mean = {name: np.mean([rates[name] for rates in each], 0).tolist() for name in each[0]}
    return lines("Rayleigh channels", *AXES, mean, snrs)


def _awgn(lab: Lab) -> list[Panel]:
    snrs = lab.effort([4], [0, 4, 10])
    rates, _ = _rates(lab, snrs, None, 20)
    rates["Huawei"] = [design.mutual_information("huawei", snr).value for snr in snrs]
    lead = np.subtract(rates["optimised"], rates["Huawei"])
    lab.fact(
        "Figure 8: in AWGN it equals Huawei's codebook",
        "the same",
        f"{lead.min():+.2f} to {lead.max():+.2f} bits",
        abs(lead).max() < SAME_BITS,
        direction="higher" if lead.mean() > 0 else "lower",
    )
    _near_capacity(lab, "Figure 8: it", rates, snrs, 4)
    wide = lab.effort([6], [0, 6, 12])
    dense, _ = _rates(lab, wide, None, 1, "2x3", 16)
    _near_capacity(lab, "Figure 11: M = 16 on 2x3, from one start,", dense, wide, 6)
    return [lines("AWGN", *AXES, rates, snrs), lines("2x3, M = 16", *AXES, dense, wide)]


def _error_rates(lab: Lab) -> str:
    detectors: dict[str, Entry] = {
        "MPA, 2 iterations": ("dong-fixed", {"iterations": 2}),
        "MPA": ("dong-fixed", {}),
        "ML": ("dong-fixed", {"detector": "ml"}),
    }
    uncoded = lab.compare("uncoded on (B.1)", detectors, range(4, 30), 1e-3, **FIXED)
    loss = uncoded.gain("ML", "MPA")
    lab.fact(
        f"Figure 4: MPA's loss to ML at 4 iterations, {uncoded}",
        "0.6 dB",
        f"{loss:.1f} dB",
        abs(loss - 0.6) <= SLACK_DB,
        f"At 2 iterations it loses {uncoded.gain('ML', 'MPA, 2 iterations'):.1f} dB.",
        "smaller" if loss < 0.6 else "larger",
    )
    schemes: dict[str, dict[str, Any]] = {
        "for each user": {},
        "across users": {"across_users": True},
    }
    entries = {name: ("dong-fixed", own) for name, own in schemes.items()}
    levels = np.arange(-1, 12, lab.effort(0.5, 0.25)).tolist()
    title, link = "rate 1/2 on (B.1)", FIXED | {"code": "turbo", "turbo_iterations": 7}
    coded = lab.compare(title, entries, levels, 1e-5, **link)
    # Ten times the work for each bit, so it stops at ten times the error rate.
    feedback = {"10 outer iterations": ("dong-fixed", {"outer_iterations": 10})}
    fed = lab.compare(title, feedback, levels, 1e-4, most_errors=FEW_ERRORS, **link)
    fed.curves = coded.curves = coded.curves | fed.curves
    across = coded.gain("across users", "for each user")
    outer = fed.gain("10 outer iterations", "for each user")
    lab.gain(f"Figure 5: coding across users, {coded}", 1, across)
    spread = float(np.ptp(coded.users_need("for each user")))
    lab.gain(f"Figure 5: the best user over the worst, BER {10 * coded.target:.0e}", 3, spread)
    lab.gain(f"Figure 6: 10 outer iterations, {fed}", 3, outer, "The paper's is at BER 1e-05.")

    awgn = lab.compare(
        "AWGN", {"(C.1)": "dong-awgn", "Huawei": "huawei"}, range(4, 20), 1e-4, iterations=8
    )
    at_1e_3 = replace(awgn, target=1e-3).gain("(C.1)", "Huawei")
    lab.gain(
        f"Figure 9: codebook (C.1) over Huawei's, {awgn}",
        1,
        awgn.gain("(C.1)", "Huawei"),
        f"The text names no error rate. At BER 1e-03 the gain is {at_1e_3:.1f} dB.",
    )
    lab.draw("dong-error-rates", uncoded, awgn, coded, coded.users("for each user"))
    return (
        f"Coding across users gains {across:.1f} dB and feedback {outer:.1f} dB, where the paper "
        "has 1 and 3 dB."
    )


def run(lab: Lab) -> None:
    snrs = lab.effort([0, 10], [0, 2, 4, 10])
    lab.draw("dong-information", *_fixed_channel(lab, snrs), _rayleigh(lab), *_awgn(lab))
    coded = _error_rates(lab)
    lab.untested("Figures 1 and 10", "They draw the factor graphs, and claim nothing.")
    lab.setup = SETUP
    lab.summary = f"fits codebooks to a known channel, by climbing the mutual information. {coded}"
