"""Every fenced block of the manual runs, and every command in its running text exists.

support/rehearsal.py says how each kind of block is run. A `text` block under a line that ends in
"prints:" must be the output of the block before it.
"""

import argparse
import re
from functools import cache
from importlib import import_module

import pytest

from gr_scma.cli.main import COMMANDS
from gr_scma.cli.parser import Parser
from gr_scma.codebook.builtin import NAMES
from gr_scma.reproduce import PAPERS, report
from gr_scma.reproduce.findings import load_findings
from support import manual
from support.manual import PAGES, ROOT, RUN_COMMANDS
from support.rehearsal import LANGUAGES, Rehearsal
from support.suites import slow_except

DATA = ("text", "json", "csv", "yaml", "toml", "bibtex")
TUTORIALS = ROOT / "docs/tutorials"  # These have tests of their own.
INSTALLING = ROOT / "docs/installing.md"  # Its bare flags are those of pip and CMake.
QUICK_PAGES = [ROOT / name for name in ("README.md", "docs/blocks.md", "docs/own-parts.md")]
NUMBER = re.compile(r"\d+(?:\.\d+)?(?:e[-+]?\d+)?")
# Another instruction set rounds a few decisions the other way.
ROUNDING = 0.02


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def examples(page):
    if page.is_relative_to(TUTORIALS):
        return []
    return [block for block in manual.blocks(page.read_text()) if not block.ci_script]


def untested(text):
    """The blocks that nothing runs."""
    found = []
    for block in manual.blocks(text):
        if block.ci_script:
            is_covered = block.ci_script.is_file()
        else:
            is_covered = block.language in LANGUAGES + DATA
        if not is_covered:
            found.append(block.code)
    return found


def rehearse(blocks, folder):
    printed = ""
    with Rehearsal(folder) as rehearsal:
        for block in blocks:
            if block.language in LANGUAGES:
                printed = rehearsal.run(block)
            elif block.is_output:
                assert NUMBER.sub("#", printed).split() == NUMBER.sub("#", block.code).split()
                ours, shown = ([*map(float, NUMBER.findall(t))] for t in (printed, block.code))
                assert ours == pytest.approx(shown, rel=ROUNDING), printed


@each(slow_except([page for page in PAGES if examples(page)], *QUICK_PAGES))
def test_examples_run_and_print_what_the_page_shows(tmp_path, page):
    rehearse(examples(page), tmp_path)


@each([page for page in PAGES if not page.is_relative_to(TUTORIALS)])
def test_no_block_goes_untested(page):
    assert untested(page.read_text()) == []


@pytest.mark.parametrize(
    "text",
    [
        "```\nscma list\n```",
        "1. Then:\n\n   ```bash\n   scma list\n   ```",
        "~~~shell\nscma list\n~~~",
        "<!-- run by .ci/nothing -->\n```sh\nscma list\n```",
    ],
)
def test_a_block_that_nothing_runs_is_noticed(text):
    assert untested(text) == ["scma list\n"]


@pytest.mark.parametrize(
    "text",
    [
        "```sh\nfalse\ntrue\n```",
        "```sh\n./run test --no-such-thing\n```",
        "```console\n$ scma lisst\n```",
        "```console\n$ apt-get install gnuradio\n```",
        "```python\nprint('BER 0.10')\n```\nIt prints:\n```text\nBER 0.11\n```",
        "```python\nprint('BER 0.10')\n```\nIt prints:\n```text\nSER 0.10\n```",
    ],
)
def test_a_wrong_example_is_noticed(tmp_path, text):
    with pytest.raises(AssertionError):
        rehearse(manual.blocks(text), tmp_path)


@cache
def parsers():
    """By the words after `scma`. argparse has no public list of a parser's contents."""
    found = {}
    for name in COMMANDS:
        found[name,] = parser = Parser()
        import_module(f"gr_scma.cli.{name}").configure(parser)
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                found |= {(name, method): own for method, own in action.choices.items()}
    return found


def takes(parser, option, value):
    """Whether it has the option, and lists the value if that is a name."""
    action = parser._option_string_actions.get(option)
    if action is None:
        return False
    is_name = re.fullmatch(r"[a-z][a-z\d-]*", value) and "NAME" in (action.metavar or "NAME")
    listed = [*re.findall(r"[\w-]+", action.help or ""), *(action.choices or ()), *NAMES]
    return not is_name or value in listed


def is_placeholder(word):
    return word.isupper() or word == "..."


def exists(span):
    """False for a command, a method, an option or a value that the programs don't have."""
    words = span.split()
    if words[:2] == ["./run", "bench"]:
        names = [word for word in words[2:] if not is_placeholder(word)]
        return all((ROOT / f"benchmarks/{name}.py").exists() for name in names)
    if words[0] == "./run" and words[1:] and words[1] in RUN_COMMANDS:
        return True
    if words[0] in ("scma", "./run"):
        command = words[1:]
    elif ("design", words[0]) in parsers():
        command = ["design", *words]
    elif words[0].startswith("--"):
        command = words
    else:
        return True
    depth = 2 if command[:1] == ["design"] else 1
    names = tuple(w for w in command[:depth] if not w.startswith("-") and not is_placeholder(w))
    options = [
        (option, value)
        for option, value in zip(command, [*command[1:], ""], strict=False)
        if option.startswith("--") and option != "--version"
    ]
    return any(
        all(takes(parser, *pair) for pair in options)
        for key, parser in parsers().items()
        if key[: len(names)] == names
    )


@each(PAGES)
def test_commands_in_running_text_exist(page):
    spans = manual.spans(page.read_text())
    if page == INSTALLING:
        spans = [span for span in spans if not span.startswith("--")]
    assert [span for span in spans if not exists(span)] == []


@pytest.mark.parametrize(
    "span",
    [
        "scma bear",
        "scma info --channel awgn",
        "scma design optimise",
        "dcsc --kappa 0.5",
        "--no-such-flag",
        "--code ldpc --ldpc-graph fitted",
        "./run bench nothing",
    ],
)
def test_a_wrong_command_in_running_text_is_noticed(span):
    assert not exists(span)


@each(PAGES)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_papers_page_is_what_its_generator_writes():
    folder = ROOT / "docs/reproduction"
    findings = {paper: load_findings(folder / f"{paper}.json") for paper in PAPERS}
    assert (folder / "README.md").read_text() == report.markdown(findings)
    for paper, stored in findings.items():
        assert stored.setup == import_module(f"gr_scma.reproduce.{paper}").SETUP
