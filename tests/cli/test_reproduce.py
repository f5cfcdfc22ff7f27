import json

import numpy as np
import pytest

from gr_scma.reproduce.lab import crossing
from gr_scma.reproduce.report import Findings


def test_a_quick_run_reports_on_every_paper(scma, tmp_path):
    printed = scma(
        "reproduce", "--quick", "--json", "--out-dir", tmp_path, "--baseline", "xiao=huawei"
    )
    verdicts = {
        (paper, claim["subject"]): claim["verdict"]
        for paper, claims in json.loads(printed.out)["papers"].items()
        for claim in claims
    }
    assert verdicts["lei", "Table 1, lei-2d: worst MED-U and MED, at energy 2"] == "holds"
    assert verdicts["hou", "Table 1, DCSC, M = 8: SS-MED, CW-MED"] == "does not hold"
    figures = "CW-MED², kissing, MPD², kissing, diversity, projections"
    assert verdicts["chege", f"Table 3, lds: {figures}"] == "holds"
    assert verdicts["li", "Table I, xiao: MED, MPD"] == "does not hold"
    assert verdicts["li", "Table I and figure 3, ga"] == "not measured"
    assert verdicts["dong", "Figure 2: bits at 2 dB"] == "holds"
    page = (tmp_path / "README.md").read_text()
    assert all(subject in page for _, subject in verdicts)
    assert page.count(".png)") == len([*tmp_path.glob("*.png")]) > 5


def test_gains_are_judged_by_size_and_sign():
    findings = Findings()
    for measured in (2.5, 1, -1, np.nan):
        findings.gain("", 3, measured)
    assert [c.verdict for c in findings.claims] == [
        "holds",
        "smaller",
        "does not hold",
        "not measured",
    ]


def test_a_crossing_interpolates_the_logarithm():
    levels, rates = np.array([0, 2, 4]), np.array([1e-1, 1e-2, 1e-4])
    assert crossing(levels, rates, 1e-3) == pytest.approx(3)
    assert crossing(levels, rates, 1e-5) == np.inf
