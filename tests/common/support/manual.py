"""The manual's pages, taken apart into fenced blocks and the code spans of their running text."""

import re
import textwrap
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[3]
PAGES = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")])
FENCED = re.compile(
    r"(?ms)^[ >]*(?P<fence>`{3,}|~{3,})(?P<language>[^\n]*)\n(.*?)^[ >]*(?P=fence)$"
)
# The commands that `./run` has beside those of `scma`, as its header lists them.
RUN_COMMANDS = re.findall(r"(?m)^# \./run ([a-z]+)", (ROOT / "run").read_text())
CI_MARK = re.compile(r"<!-- run by (\.ci/\S+) -->")


class Block(NamedTuple):
    language: str
    code: str
    lead_in: str
    """The last line of text above it."""

    @property
    def ci_script(self):
        """The script that runs it in the tests' place, or None."""
        mark = CI_MARK.fullmatch(self.lead_in)
        return ROOT / mark[1] if mark else None

    @property
    def is_output(self):
        """Whether it claims to be what the block before it prints."""
        return self.language == "text" and self.lead_in.endswith("prints:")


def blocks(text):
    return [
        Block(
            found["language"].strip(),
            textwrap.dedent(found[3]),
            text[: found.start()].rstrip().rpartition("\n")[2].strip(),
        )
        for found in FENCED.finditer(text)
    ]


def spans(text):
    return [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", FENCED.sub("", text))]
