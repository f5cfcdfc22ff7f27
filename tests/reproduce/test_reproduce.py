import json
import re

import numpy as np
import pytest

from gr_scma import design
from gr_scma.reproduce.findings import Findings, load_findings
from gr_scma.reproduce.lab import crossing

# How many figures and tables each paper has.
CONTENTS = {"lei": (7, 1), "hou": (5, 2), "chege": (12, 3), "li": (6, 1), "dong": (11, 0)}


def mentioned(kind, subjects):
    numbers = set()
    for first, word, last in re.findall(rf"{kind}s? (\d+|I)(?: (to|and) (\d+))?", subjects):
        first = 1 if first == "I" else int(first)
        numbers |= {*range(first, int(last) + 1)} if word == "to" else {first, int(last or first)}
    return numbers


def test_a_quick_run_reports_on_every_figure_and_table(scma, tmp_path):
    design.make("lds", size=16).save(large := tmp_path / "large.npy")
    files = ("--baseline", "xiao=huawei", "--baseline", f"huawei={large}")
    printed = scma("reproduce", "--quick", "--json", "--out-dir", tmp_path, *files)
    papers = json.loads(printed.out)["papers"]
    for paper, (figures, tables) in CONTENTS.items():
        subjects = "; ".join(claim["subject"] for claim in papers[paper])
        assert mentioned("Figure", subjects) == {*range(1, figures + 1)}, paper
        assert mentioned("Table", subjects) == {*range(1, tables + 1)}, paper

    def verdict(paper, start):
        claim = next(claim for claim in papers[paper] if claim["subject"].startswith(start))
        return claim["verdict"], claim["direction"]

    assert verdict("lei", "Table 1, lei-2d") == ("reproduced", "")
    assert verdict("hou", "Table 1, DCSC, M = 8") == ("differs", "lower")
    assert verdict("chege", "Table 3, proposed: CW-MED") == ("reproduced", "")
    assert verdict("chege", "Figure 11: (28, 8, 4) decodes") == ("reproduced", "")
    assert verdict("li", "Table I, xiao") == ("differs", "lower and higher")
    assert verdict("li", "Table I and Figure 3, ga") == ("not tested", "")
    assert verdict("li", "Figure 5: gain over huawei")[0] != "not tested"
    assert verdict("dong", "Figure 2: the optimised") == ("reproduced", "")
    page = (tmp_path / "README.md").read_text()
    assert all(claim["subject"] in page for claims in papers.values() for claim in claims)
    assert page.count(".png)") == len([*tmp_path.glob("*.png")]) > 5


def test_one_paper_is_rerun_and_the_others_are_kept(scma, tmp_path, monkeypatch):
    kept = Findings(summary="is kept.")
    kept.gain("A gain", 1, 3, "A caveat.")
    kept.save(tmp_path / "lei.json")
    assert load_findings(tmp_path / "lei.json") == kept
    monkeypatch.setattr("gr_scma.reproduce.hou.run", lambda lab: lab.untested("Fresh", "Why."))
    scma("reproduce", "hou", "--out-dir", tmp_path, "--workers", 1)
    page = (tmp_path / "README.md").read_text()
    assert page.index("is kept.") < page.index("differs: larger | A caveat.") < page.index("Fresh")

    (tmp_path / "hou.json").write_text('{"mine": 1}')
    assert "move it away" in scma("reproduce", "hou", "--out-dir", tmp_path, status=2).err
    assert (tmp_path / "hou.json").read_text() == '{"mine": 1}'


def test_a_baseline_must_be_of_a_system_that_a_paper_compares(scma):
    assert "4x6 with M = 4" in scma("reproduce", "--baseline", "xiao=li-5x10", status=2).err


def test_gains_are_judged_by_size_and_sign_and_always_keep_their_caveat():
    findings = Findings()
    for measured in (2.5, 1, 5, -1, np.nan, np.inf):
        findings.gain("", 3, measured, "Caveat.")
    assert [claim.judgement for claim in findings.claims] == [
        "reproduced",
        "differs: smaller",
        "differs: larger",
        "not reproduced",
        "not tested",
        "not tested",
    ]
    assert all("Caveat." in claim.reason for claim in findings.claims)


def test_a_crossing_interpolates_the_logarithm():
    levels, rates = np.array([0, 2, 4]), np.array([1e-1, 1e-2, 1e-4])
    assert crossing(levels, rates, 1e-3) == pytest.approx(3)
    assert crossing(levels, rates, 1e-5) == np.inf
