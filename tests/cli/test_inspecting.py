import json

import numpy as np
import pytest

from gr_scma import load_codebook
from gr_scma.codebook.builtin import NAMES
from support.samples import pairs_graph, random_codebook
from support.suites import slow


def row(printed, label):
    line = next(line for line in printed.out.splitlines() if line.startswith(label + "  "))
    return line.removeprefix(label).split()


def test_info_compares_at_one_scale(scma):
    meds = row(scma("info", "huawei", "lei-2d", "lei-3d"), "MED")
    assert [round(float(med), 3) for med in meds] == [0.561, 0.764, 0.897]
    report = json.loads(scma("info", "lei-2d", "--json", "--own-scale").out)
    assert (report["users"], report["resources"], report["size"]) == (6, 4, 4)
    assert (report["energy"], report["med"]) == pytest.approx((2, 1.081), abs=1e-3)


def test_info_warns_of_hopeless_codebooks(scma, tmp_path):
    np.save(tmp_path / "a.npy", [[[1, -1]], [[1, -1]], [[1j, -1j]]])
    printed = scma("info", tmp_path / "a.npy", "huawei").out
    assert "Warning, a: MED is 0" in printed
    assert "Warning, a: diversity is 1" in printed
    assert "Warning, huawei" not in printed


@pytest.mark.slow
def test_info_marks_bounds_on_a_large_system(scma, tmp_path):
    random_codebook(np.random.default_rng(0), pairs_graph(8), 4).save(tmp_path / "a.json")
    printed = scma("info", tmp_path / "a.json")
    assert row(printed, "MED")[0] == "≤"
    assert "would take too long" in printed.out


def test_list_cites_its_sources(scma):
    printed = scma("list").out
    for name in NAMES:
        assert f"\n{name} " in printed
        assert load_codebook(name).origin.get("citation", "") in printed


@pytest.mark.parametrize("name", [slow("li-5x10"), "lei-3d"])
def test_plot_draws_a_codebook(scma, tmp_path, name):
    scma("plot", name, "--out", tmp_path / "a.svg")
    drawing = (tmp_path / "a.svg").read_text()
    assert all(f"<!-- {label} -->" in drawing for label in ("user 5", "resource 3", "10", "users"))
