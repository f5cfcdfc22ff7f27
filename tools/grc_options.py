"""Writes the GRC blocks' lists of options from the Python tables. `--check` only compares."""

import re
import sys
import textwrap
from pathlib import Path

from gr_scma.codebook.builtin import NAMES
from gr_scma.phy.channels.channel import MODELS
from gr_scma.phy.channels.profiles import PROFILES
from gr_scma.phy.detectors.detector import ALGORITHMS

FOLDER = Path(__file__).parents[1] / "grc"
# The last lines of an enum parameter: its names, and perhaps their labels.
LISTS = r"  options: \[[^]]*\]\n(  option_labels: \[[^]]*\]\n)?"


def lists(names: list[str], labels: list[str] | None = None) -> str:
    rows = {"options": names, "option_labels": labels}
    lines = (f"  {key}: [{', '.join(row)}]" for key, row in rows.items() if row)
    wrapper = textwrap.TextWrapper(100, subsequent_indent="    ", break_on_hyphens=False)
    return "".join(wrapper.fill(line) + "\n" for line in lines)


# By a parameter's id and label.
TABLES = {
    ("algorithm", "Algorithm"): lists([*ALGORITHMS], [each.label for each in ALGORITHMS.values()]),
    ("model", "Model"): lists([*MODELS], [each.label for each in MODELS.values()]),
    ("profile", "Profile"): lists([*PROFILES], [name.upper() for name in PROFILES]),
    ("builtin", "Name"): lists([*NAMES]),
}


def main() -> None:
    stale, used = [], set()
    scheduled = tuple(name for name, each in ALGORITHMS.items() if each.scheduled)
    for path in sorted(FOLDER.glob("*.block.yml")):
        old = new = path.read_text()
        for (name, label), wanted in TABLES.items():
            pattern = rf"(- id: {name}\n  label: {label}\n(?:  .*\n)*?){LISTS}"
            new, found = re.subn(pattern, rf"\g<1>{wanted}", new)
            if found:
                used.add((name, label))
        new = re.sub(r"algorithm in \([^)]*\)", f"algorithm in {scheduled}", new)
        if new != old:
            stale.append(path.name)
            if "--check" not in sys.argv:
                path.write_text(new)
    if missing := TABLES.keys() - used:
        sys.exit(f"no block has the parameters {sorted(missing)}")
    if stale and "--check" in sys.argv:
        sys.exit(f"stale options in {', '.join(stale)}: run .venv/bin/python tools/grc_options.py")


if __name__ == "__main__":
    main()
