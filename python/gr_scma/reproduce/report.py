"""Claims beside what was measured, as Markdown."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..codebook.builtin import CITATIONS

HOLDS, PARTLY, FAILS, UNSEEN = "holds", "smaller", "does not hold", "not measured"
OUR_BASELINE = "The paper doesn't print this baseline, so ours stands in, with its own rotations."


class Claim(NamedTuple):
    subject: str
    claimed: str
    measured: str
    verdict: str
    reason: str


@dataclass
class Findings:
    claims: list[Claim] = field(default_factory=list)
    figures: list[str] = field(default_factory=list)

    def fact(
        self, subject: str, claimed: str, measured: str, holds: bool, reason: str = ""
    ) -> None:
        """`reason` is shown if the claim doesn't hold."""
        verdict = HOLDS if holds else "differs" if reason == OUR_BASELINE else FAILS
        self.claims.append(Claim(subject, claimed, measured, verdict, reason * (not holds)))

    def values(
        self,
        subject: str,
        claimed: Sequence[float],
        measured: Sequence[float],
        within: float,
        reason: str = "",
        at_least: bool = False,
    ) -> None:
        excess = np.subtract(measured, claimed)
        holds = bool((excess >= -within).all() and (at_least or (excess <= within).all()))
        texts = (", ".join(f"{value:.4g}" for value in values) for values in (claimed, measured))
        self.fact(subject, next(texts), next(texts), holds, reason)

    def gain(self, subject: str, claimed: float, measured: float, reason: str = "") -> None:
        if np.isnan(measured):
            self.claims.append(
                Claim(subject, f"{claimed:g} dB", "", UNSEEN, "A curve didn't get there.")
            )
            return
        full = measured >= claimed - max(0.2, claimed / 5)
        verdict = HOLDS if full else PARTLY if measured > 0.1 else FAILS
        text = f"{measured:.1f} dB" if np.isfinite(measured) else "one has an error floor"
        self.claims.append(Claim(subject, f"{claimed:g} dB", text, verdict, reason * (not full)))

    def missing(self, subject: str, claimed: str, baseline: str) -> None:
        self.claims.append(
            Claim(subject, claimed, "", UNSEEN, f"Needs `--baseline {baseline}=FILE`.")
        )


def markdown(papers: Mapping[str, Findings], quick: bool, baselines: Sequence[str]) -> str:
    command = "scma reproduce --quick" if quick else "scma reproduce"
    given = f", given files for the baselines {', '.join(baselines)}" if baselines else ""
    caveat = " The quick run's is about twice that, and its searches are short." if quick else ""
    lines = [
        "# The five papers, rerun",
        "",
        f"`{command}` wrote this page{given}.",
        "Codebooks are compared at equal Eb/N0. A gain holds if it falls short by no more than",
        "0.2 dB or a fifth of the claim, and is *smaller* if only its sign is right. Sampling",
        f"error is about 0.1 dB in AWGN and 0.3 dB in fading.{caveat}",
    ]
    for paper, findings in papers.items():
        lines += ["", f"## {paper.title()}", "", f"{CITATIONS[paper]}.", ""]
        lines += ["| claim | paper | measured | verdict |", "|---|---|---|---|"]
        for subject, claimed, measured, verdict, reason in findings.claims:
            judgement = f"{verdict}. {reason}" if reason else verdict
            lines.append(f"| {subject} | {claimed} | {measured} | {judgement} |")
        lines += [f"\n![{name.replace('-', ' ')}]({name}.png)" for name in findings.figures]
    return "\n".join(lines) + "\n"
