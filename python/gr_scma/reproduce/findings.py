"""A paper's claims beside what was measured, and the rules that judge them."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._util.atomic import replacing

REPRODUCED, DIFFERS, NOT_REPRODUCED, NOT_TESTED = VERDICTS = (
    "reproduced",
    "differs",
    "not reproduced",
    "not tested",
)
# A gain is the paper's within this many dB, or this share of it: papers read theirs off a plot.
SLACK_DB, SLACK_SHARE = 0.3, 0.2
LEAST_GAIN_DB = 0.2  # a smaller one is within our sampling error
STAND_IN = "The paper doesn't print this baseline, so ours stands in, with its own rotations."
VERSION = 1


class Claim(NamedTuple):
    subject: str
    claimed: str
    measured: str
    verdict: str
    reason: str
    """Caveats, which are shown whatever the verdict."""
    direction: str = ""
    """In which ours differs."""

    @property
    def judgement(self) -> str:
        return f"{self.verdict}: {self.direction}" if self.direction else self.verdict


def listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:.4g}" for value in values)


@dataclass
class Findings:
    quick: bool = False
    files: list[str] = field(default_factory=list)
    """The baselines that were given as files, and used."""
    summary: str = ""
    setup: str = ""
    """How ours differs from the paper's."""
    claims: list[Claim] = field(default_factory=list)
    figures: list[str] = field(default_factory=list)

    def fact(
        self,
        subject: str,
        claimed: str,
        measured: str,
        holds: bool,
        note: str = "",
        direction: str = "",
    ) -> None:
        """One that doesn't hold differs, if there is a `direction`, or else isn't reproduced."""
        measured = measured.replace("-0.0 dB", "+0.0 dB")
        if holds:
            claim = Claim(subject, claimed, measured, REPRODUCED, note)
        elif direction:
            claim = Claim(subject, claimed, measured, DIFFERS, note, direction)
        else:
            claim = Claim(subject, claimed, measured, NOT_REPRODUCED, note)
        self.claims.append(claim)

    def values(
        self,
        subject: str,
        claimed: Sequence[float],
        measured: Sequence[float],
        within: float,
        note: str = "",
    ) -> None:
        excess = np.subtract(measured, claimed)
        sides = ["lower" if value < 0 else "higher" for value in excess if abs(value) > within]
        direction = " and ".join(dict.fromkeys(sides))
        self.fact(subject, listed(claimed), listed(measured), not sides, note, direction)

    def gain(self, subject: str, claimed: float, measured: float, note: str = "") -> None:
        if not math.isfinite(measured):
            self.untested(subject, f"A curve didn't get there. {note}".strip(), f"{claimed:g} dB")
            return
        direction = ""
        if measured > LEAST_GAIN_DB:
            direction = "larger" if measured > claimed else "smaller"
        close = abs(measured - claimed) <= max(SLACK_DB, SLACK_SHARE * claimed)
        self.fact(subject, f"{claimed:g} dB", f"{measured:.1f} dB", close, note, direction)

    def lead(self, subject: str, measured: float, note: str = "", text: str = "") -> None:
        """A gain to which the paper gives no size. `text` stands in for the measured number."""
        if math.isnan(measured):
            self.untested(subject, f"No curve got there. {note}".strip(), "ahead")
            return
        direction = "level" if abs(measured) <= LEAST_GAIN_DB else ""
        text = text or f"{measured:+.1f} dB"
        self.fact(subject, "ahead", text, measured > LEAST_GAIN_DB, note, direction)

    def untested(self, subject: str, why: str, claimed: str = "") -> None:
        self.claims.append(Claim(subject, claimed, "", NOT_TESTED, why))

    def missing(self, subject: str, claimed: str, baseline: str) -> None:
        why = f"The paper doesn't print that codebook. It needs `--baseline {baseline}=FILE`."
        self.untested(subject, why, claimed)

    def save(self, path: Path) -> None:
        names = ("quick", "files", "summary", "setup", "figures")
        stored = {"version": VERSION} | {name: getattr(self, name) for name in names}
        stored["claims"] = [claim._asdict() for claim in self.claims]
        with replacing(path) as file:
            file.write(json.dumps(stored, indent=1, ensure_ascii=False).encode() + b"\n")


def load_findings(path: Path) -> Findings:
    try:
        stored = json.loads(path.read_bytes())
        if stored.pop("version") == VERSION:
            claims = [Claim(**claim) for claim in stored.pop("claims")]
            return Findings(claims=claims, **stored)
    except (ValueError, KeyError, TypeError, AttributeError):
        pass
    raise ValueError(
        f"{path} isn't a paper's results as this version keeps them: move it away, or choose "
        "another folder"
    )
