"""The page, as Markdown."""

import textwrap
from collections import Counter
from collections.abc import Mapping

from ..codebook.builtin import CITATIONS
from .findings import LEAST_GAIN_DB, SLACK_DB, SLACK_SHARE, VERDICTS, Findings

LINKS = {
    "lei": "https://doi.org/10.1109/ACCESS.2022.3207898",
    "hou": "https://doi.org/10.3390/electronics10172112",
    "chege": "https://doi.org/10.1109/ACCESS.2023.3242697",
    "li": "https://arxiv.org/abs/2010.03329",
    "dong": "https://doi.org/10.1155/2018/8910907",
}
INTRODUCTION = """\
gr-scma implements five papers on sparse code multiple access (SCMA). This page sets each paper's
claims beside what we measure. You don't need it to use gr-scma: it is for readers of those papers.
[Where we depart from the papers](departures.md) has the choices that we made.

A *gain* is how much less Eb/N0, the energy of a bit over the noise level, a system needs for the
same bit error rate (BER) or symbol error rate (SER). AWGN is a channel with white Gaussian noise
and no fading. M is the number of codewords for each user, and "4x6" means 4 resources and 6 users.
MED is the minimum Euclidean distance.

## In short"""
METHOD = f"""\
The claims come from the papers' text and tables: nothing is read off their plots. Figures, tables
and equations in brackets have the papers' own numbers, and rival codebooks their own names.

| verdict | means |
|---|---|
| reproduced | A number agrees to its printed digits, or a gain to {SLACK_DB:g} dB or \
{SLACK_SHARE:.0%} |
| differs | The effect is there with another size, or the curves are within {LEAST_GAIN_DB:g} dB. \
The direction is ours beside the paper's |
| not reproduced | We don't see it with our set-up. That may not be the authors', so each section \
says how it differs |
| not tested | The row says why |

Codebooks are compared at equal Eb/N0, and a list gives the dB that each needs. Sampling error is
0.1 to 0.2 dB in AWGN, and up to 0.3 dB in fading.

MPA is the message-passing algorithm, the usual detector. EPA (expectation propagation) is a cheaper
one, and ML (maximum likelihood) the best possible. SIC is successive interference cancellation.
[Measuring codebooks](../metrics.md) defines the minimum product distance (MPD) and the other
distances, and [Channels](../channels.md#fast-and-slow-fading) the fading modes FIC, FFIC and SFIC.

`scma reproduce` writes this page. `scma reproduce li` reruns one paper, and takes the others from
the `.json` files beside the page. `--baseline NAME=FILE` supplies a rival codebook that a paper
doesn't print."""
QUICK = "This was a `--quick` run, with short searches and few errors, so its verdicts are rough."


def _paragraph(text: str) -> list[str]:
    return ["", textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)]


def _section(paper: str, findings: Findings) -> list[str]:
    title = CITATIONS[paper].partition(", doi:")[0]
    lines = ["", f"## {paper.title()}", *_paragraph(f"[{title}]({LINKS[paper]}).")]
    given = f" Given as files: {', '.join(findings.files)}." if findings.files else ""
    lines += _paragraph(f"**Our set-up.** {findings.setup}{given}")
    if findings.quick:
        lines += _paragraph(QUICK)
    lines += ["", "| claim | paper | measured | verdict | notes |", "|---|---|---|---|---|"]
    for claim in findings.claims:
        cells = (claim.subject, claim.claimed, claim.measured, claim.judgement, claim.reason)
        lines.append(f"| {' | '.join(cells)} |")
    return lines + [f"\n![{name.replace('-', ' ')}]({name}.png)" for name in findings.figures]


def markdown(papers: Mapping[str, Findings]) -> str:
    lines = ["# The five papers, rerun", "", INTRODUCTION]
    for paper, findings in papers.items():
        counts = Counter(claim.verdict for claim in findings.claims)
        tally = ", ".join(f"{verdict} {counts[verdict]}" for verdict in VERDICTS)
        name = f"**[{paper.title()}](#{paper})**"
        lines += _paragraph(f"{name} {findings.summary} Verdicts: {tally}.")
    lines += ["", "## How to read the tables", "", METHOD]
    for paper, findings in papers.items():
        lines += _section(paper, findings)
    return "\n".join(lines) + "\n"
