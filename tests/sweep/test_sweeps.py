"""Varying settings, and showing the result."""

import json
import pydoc

import numpy as np
import pytest
from matplotlib.figure import Figure

import gr_scma
from gr_scma import load_results, simulate
from gr_scma.link.settings import SETTINGS

QUICK = {"max_blocks": 3000, "workers": 1}


def new_axes():
    return Figure().subplots()


def legend(axes):
    return axes.get_legend_handles_labels()[1]


def test_each_varied_curve_is_the_plain_one(scma, tmp_path):
    out = tmp_path / "a.json"
    words = ("ber", "huawei", "--ebn0", 4, 8, "--max-blocks", 3000, "-o", out)
    scma(*words, "--vary", "iterations=1,2")
    table = scma(*words, "--vary", "iterations=1:3", "--vary", "schedule=flooding,serial").out
    assert table.count("95% interval") == 1
    assert "\n3 iterations, serial schedule " in table
    curves = load_results(out)
    assert len(curves) == 6
    for curve in curves:
        own = {"iterations": curve.link.iterations, "schedule": curve.link.schedule}
        assert curve.ber.tolist() == simulate("huawei", [4, 8], **own, **QUICK).ber.tolist()


def test_a_setting_may_be_of_no_use_to_some_curves():
    vary = {"code": ["none", "turbo"], "outer_iterations": [1, 2]}
    curves = simulate("huawei", 4, vary=vary, rate=1 / 3, **QUICK)
    assert curves.labels == ["uncoded", "turbo, no feedback", "turbo, 2 outer iterations"]
    assert [curve.link.sent_rate for curve in curves] == [1, 1 / 3, 1 / 3]
    with pytest.raises(ValueError, match="no symbol errors"):
        curves.plot(new_axes(), "ser")


def test_a_setting_is_the_x_axis_at_one_ebn0():
    vary = {"codebook": ["huawei", "li-4x6"], "iterations": [4, 1, 2]}
    curves = simulate("huawei", 8, vary=vary, **QUICK)
    axes = curves.plot(new_axes())
    assert (axes.get_xlabel(), legend(axes)) == ("Iterations", ["huawei", "li-4x6"])
    x, y = axes.get_legend_handles_labels()[0][1].get_data()
    assert (x.tolist(), y.tolist()) == ([1, 2, 4], [curves[n].ber[0] for n in (4, 5, 3)])


def test_curves_drawn_one_by_one_are_told_apart():
    first, second = (simulate("huawei", [0, 4], iterations=n, **QUICK) for n in (1, 2))
    axes = second.plot(first.plot(new_axes(), metric="fer"), metric="fer")
    assert legend(axes) == ["1 iteration", "2 iterations"]
    one, two = axes.get_legend_handles_labels()[0]
    assert one.get_color() != two.get_color()
    assert two.get_ydata().tolist() == second.fer.tolist()


def test_snr_is_the_energy_on_a_resource_over_n0(scma):
    words = ("ber", "huawei", "--snr", "-1", "9", "--code", "turbo", "--max-blocks", 1024, "--json")
    points = json.loads(scma(*words).out)["curves"][0]["points"]
    book = gr_scma.load_codebook("huawei")
    on_a_resource = (abs(book.codewords) ** 2).mean(2).sum(0).mean()
    snrs = [on_a_resource / book.noise_variance(point["ebn0_db"], 0.5) for point in points]
    assert 10 * np.log10(snrs) == pytest.approx([-1, 9])
    assert simulate("huawei", snr_db=[-1, 9], **QUICK).snr_db == pytest.approx([-1, 9])


def test_the_target_fer_and_its_plot(scma, tmp_path):
    words = ("ber", "huawei", "--code", "turbo", "--frame-bits", 64, "--target-fer", 0.1)
    assert "FER 0.1 at" in scma(*words, "-o", tmp_path / "a.json").out
    scma("plot", tmp_path / "a.json", "--metric", "fer", "-o", tmp_path / "a.svg")
    assert "Frame error rate" in (tmp_path / "a.svg").read_text()


def test_notebooks_get_tables_with_names_as_text():
    book = gr_scma.Codebook(gr_scma.load_codebook("huawei").codewords, name="<b>")
    curve = simulate(book, 4, **QUICK)
    assert f"<td>{curve.ber[0]:.2e}</td>" in curve._repr_html_()
    assert book._repr_html_().count("<tr>") == 1 + 12
    assert "<b>" not in curve._repr_html_() + book._repr_html_()
    assert "(" in gr_scma.load_codebook("lei-3d")._repr_html_()


def test_help_lists_the_settings_under_a_short_signature():
    text = pydoc.render_doc(simulate, renderer=pydoc.plaintext)
    assert ":" not in text.splitlines()[2], "the types would fill the screen"
    assert all(f" {name}=" in text for name in SETTINGS)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"passes": 2}, "^passes needs tiers of 2"),
        ({"turbo_iterations": 2}, "^turbo_iterations needs code='turbo'"),
        ({"vary": {"iterations": 3}}, "^vary needs a list"),
        ({"vary": {"iteration": [3]}}, "did you mean iterations"),
        ({"vary": {"seed": [3]}, "seed": 1}, "^seed is both set and varied"),
        ({"vary": {"iterations": [1, 0]}}, "at least 1"),
    ],
)
def test_errors_in_python_name_arguments(settings, message):
    with pytest.raises(ValueError, match=message):
        simulate("huawei", 4, **settings)


def test_no_two_curves_share_a_label_or_a_place_in_the_file(scma, tmp_path):
    first, second = (
        gr_scma.Codebook(gr_scma.load_codebook(n).codewords) for n in ("huawei", "dcsc")
    )
    curves = simulate(first, 4, vary={"codebook": [second]}, out=tmp_path / "a.json", **QUICK)
    assert (curves.labels, curves[1:].labels) == (["custom", "custom #2"], ["custom #2"])
    words = ("ber", "huawei", "--tiers", 2, "--ebn0", 4, "--max-blocks", 99)
    scma(*words, "--vary", "powers_db=0,-10/0,-20", "-o", tmp_path / "b.json")
    assert load_results(tmp_path / "b.json").labels[1] == "huawei in 2 tiers at 0, -20 dB"
    scma(*words, "--powers-db", "0,-10", "-o", tmp_path / "c.csv")
    longer = (*words[:-1], 999, "--powers-db", "0,-20", "-o", tmp_path / "c.csv")
    assert "c.old1.csv" in scma(*longer).err


def test_over_a_setting_a_baseline_stands_where_its_link_does():
    settings = {"code": "turbo", "frame_bits": 40, "vary": {"rate": [1 / 3, 2 / 3]}}
    curves = simulate("huawei", 2, baseline="ofdma", **settings, **QUICK)
    lines, labels = curves.plot(new_axes()).get_legend_handles_labels()
    assert lines[labels.index("OFDMA")].get_xdata().tolist() == [1 / 3, 2 / 3]
    assert curves.labels[2] == "OFDMA QPSK, 1 bit/resource"
