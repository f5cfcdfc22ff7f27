"""The page, as Markdown."""

import textwrap
from collections import Counter
from collections.abc import Mapping

from ..codebook.builtin import CITATIONS
from .findings import LEAST_GAIN_DB, SLACK_DB, SLACK_SHARE, VERDICTS, Findings

METHOD = f"""\
`scma reproduce` writes this page. `scma reproduce li` reruns one paper, and takes the others from
the `.json` files beside the page. `--baseline NAME=FILE` supplies a rival codebook that a paper
doesn't print. The claims come from the papers' text and tables: nothing is read off their plots.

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
[Metrics](../metrics.md) defines the distances."""
QUICK = "This was a `--quick` run, with short searches and few errors, so its verdicts are rough."


def _paragraph(text: str) -> list[str]:
    return ["", textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)]


def _section(paper: str, findings: Findings) -> list[str]:
    lines = ["", f"## {paper.title()}", *_paragraph(f"{CITATIONS[paper]}.")]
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
    lines = ["# The five papers, rerun"]
    for paper, findings in papers.items():
        counts = Counter(claim.verdict for claim in findings.claims)
        tally = ", ".join(f"{verdict} {counts[verdict]}" for verdict in VERDICTS)
        lines += _paragraph(f"**[{paper.title()}](#{paper})** {findings.summary} Rows: {tally}.")
    lines += ["", "## How to read the tables", "", METHOD]
    for paper, findings in papers.items():
        lines += _section(paper, findings)
    return "\n".join(lines) + "\n"
