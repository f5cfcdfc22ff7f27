"""Writes the GRC blocks' options from the Python tables. `--check` only compares."""

import inspect
import json
import re
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

from gr_scma.codebook.builtin import NAMES
from gr_scma.design.methods.table import METHODS
from gr_scma.gnuradio.grc.values import option_key
from gr_scma.phy.channels.channel import MODELS
from gr_scma.phy.channels.profiles import PROFILES
from gr_scma.phy.detectors.detector import ALGORITHMS
from gr_scma.phy.slot.estimator import ESTIMATORS

FOLDER = Path(__file__).parents[1] / "grc"
# The last lines of an enum parameter: its names, and perhaps their labels.
LISTS = r"  options: \[[^]]*\]\n(  option_labels: \[[^]]*\]\n)?"


def lists(names: list[str], labels: list[str] | None = None) -> str:
    for text in names + (labels or []):
        if "," in text:
            raise ValueError(f"GRC would split {text!r} at its comma")
    rows = {"options": names, "option_labels": labels}
    lines = (f"  {key}: [{', '.join(row)}]" for key, row in rows.items() if row)
    wrapper = textwrap.TextWrapper(100, subsequent_indent="    ", break_on_hyphens=False)
    return "".join(wrapper.fill(line) + "\n" for line in lines)


SLOT_MODELS = {name: each.label for name, each in MODELS.items() if not each.polarized}
# By a parameter's id and label.
TABLES = {
    ("algorithm", "Algorithm"): lists([*ALGORITHMS], [each.label for each in ALGORITHMS.values()]),
    ("model", "Model"): lists([*MODELS], [each.label for each in MODELS.values()]),
    ("profile", "Profile"): lists(
        [*PROFILES, "file", "rows"], [*map(str.upper, PROFILES), "File", "Rows"]
    ),
    ("model", "Fading"): lists([*SLOT_MODELS], [*SLOT_MODELS.values()]),
    ("estimator", "Estimator"): lists([*ESTIMATORS]),
    ("pilot_estimator", "Estimator"): lists([name for name in ESTIMATORS if name != "iterative"]),
    ("builtin", "Name"): lists([*NAMES]),
    ("method", "Method"): lists([*METHODS]),
}
COMMON = ("graph", "size", "seed", "progress")
DTYPES: dict[object, str] = {bool: "bool", int: "int", float: "real", str: "string"}


def own_options(method: str) -> Iterator[inspect.Parameter]:
    parameters = inspect.signature(METHODS[method]).parameters.values()
    return (each for each in parameters if each.name not in COMMON)


def design_parameters() -> Iterator[str]:
    """One shows on the canvas only if it differs from its default."""
    for method in METHODS:
        for option in own_options(method):
            key = option_key(method, option.name)
            shown = f"'part' if {key} == {option.default!r} else 'none'"
            if option.default is None:
                shown = f"'part' if {key} is None else 'none'"
            yield (
                f"- id: {key}\n"
                f"  label: {option.name}\n"
                f"  dtype: {DTYPES.get(option.annotation, 'raw')}\n"
                f"  default: {json.dumps(str(option.default))}\n"
                f"  hide: ${{ 'all' if (source, method) != ('design', '{method}') else {shown} }}\n"
            )


def design_help() -> Iterator[str]:
    for name, method in METHODS.items():
        text = inspect.getdoc(method) or ""
        papers = re.findall(r"https://\S*\w", text)
        yield f"\n  {name}: {' '.join([text.splitlines()[0], *papers])}\n"
        for option, words in re.findall(r"(?m)^    (\w+): (.*(?:\n {8}.*)*)", text):
            if option not in COMMON:
                yield f"      {option}: {' '.join(words.split())}\n"


def with_design_methods(text: str) -> str:
    parameters, described = "".join(design_parameters()), "".join(design_help())
    text = re.sub(r"(each method's options\.\n)(?:.+\n)*", lambda m: m[1] + parameters, text)
    ending = r"(?s)(The methods and their options:\n).*(\nfile_format)"
    return re.sub(ending, lambda m: m[1] + described + m[2], text)


def main() -> None:
    stale, used = [], set()
    scheduled = tuple(name for name, each in ALGORITHMS.items() if each.scheduled)
    for path in sorted(FOLDER.glob("*.block.yml")):
        old = path.read_text()
        new = with_design_methods(old)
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
