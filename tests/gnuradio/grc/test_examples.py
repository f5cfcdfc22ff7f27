import json
import sys
from pathlib import Path

import numpy as np
import pytest

import gr_scma
from gr_scma.cli.grc import examples, shared_folder
from gr_scma.link.baselines.qam import ofdma_codebook
from support.companion import Canvas, drive, run

LINKS = ["awgn", "rayleigh", "polarized", "power_domain", "coded", "ldpc"]
RELEASED = sorted(Path(__file__).with_name("samples").glob("*.grc"))


@pytest.mark.slow
def test_each_link_follows_its_slider_and_so_do_the_released_ones(tmp_path):
    jobs = {
        Path(name).stem: ["slider", Canvas(name).compile(tmp_path / Path(name).stem)]
        for name in (*LINKS, *RELEASED)
    }
    own = Canvas("awgn").add(
        "mine", "epy_module", source_code=(shared_folder() / "examples/own_detector.py").read_text()
    )
    own.set("decoder", detector="mine.Gaussian(codebook)")
    rates = drive(tmp_path, jobs | {"own": ["slider", own.compile(tmp_path / "own")]})
    assert 0.05 < rates.pop("own")[0] < 0.4  # far worse than MPA, and far better than guessing
    assert len(rates) == 8
    for name, (at_start, noisier) in rates.items():
        assert at_start < 0.02 < noisier, name


def windowed(example):
    canvas = Canvas(example).add("span", "variable_qtgui_entry", type="real", value=1000)
    return canvas.set("counter", seconds="span")


def test_the_views_show_what_the_link_does(tmp_path):
    downlink = windowed("awgn").set("channel", model="rayleigh-downlink", antennas=2)
    for name in ("decoder", "graph"):
        downlink.set(name, gains="per-resource", antennas=2).wire("channel.gains", f"{name}.gains")
    jobs = {
        "awgn": ["views", windowed("awgn").compile(tmp_path), 1],
        "downlink": ["views", downlink.compile(tmp_path / "downlink"), 2],
        "uplink": ["views", windowed("rayleigh").compile(tmp_path), 1],
        "polarized": ["views", windowed("polarized").compile(tmp_path), None],
    }
    seen = drive(tmp_path, jobs)
    assert [own["codebook"] for own in seen.values()] == ["huawei", "dcsc", "opt-uplink", "lei-3d"]
    for name, own in seen.items():
        assert own["samples"] >= 500, name
        assert own["distance"] < 0.001, name  # at 100 dB
        assert min(own["bars"]) > 0 == max(own["latest bars"])
        np.testing.assert_allclose(own["bars"], own["counts"])


def test_design_to_ber_draws_and_saves_the_counts_of_scma_ber(tmp_path, scma):
    canvas = Canvas("design_to_ber").set("levels", value="[4, 9]")
    canvas.set("li", power_imbalanced__generations=3, save="li.json")
    drawn = drive(tmp_path, {"it": ["curves", canvas.compile(tmp_path)]})["it"]
    assert list(drawn) == ["Li's method, designed here", "Huawei's codebook", "OFDMA with 8-QAM"]

    li = gr_scma.load_codebook(tmp_path / "li.json")
    assert li == gr_scma.design.power_imbalanced(generations=3, restarts=1)

    def points(*words):
        printed = scma("ber", *words, "--ebn0", "4,9", "--workers", 1, "--json").out
        return json.loads(printed)["curves"][-1]["points"]

    ofdma_codebook("huawei").save(tmp_path / "ofdma.json")
    books = (tmp_path / "li.json", "huawei", tmp_path / "ofdma.json")
    for book, rates in zip(books, drawn.values(), strict=True):
        assert rates == [point["ber"] for point in points("--codebook", book)]
    # The baseline has noise of its own. With 1,000 errors or more on each side, 15% is 3 sigma.
    baseline = [point["ber"] for point in points("--codebook", "huawei", "--baseline", "ofdma")]
    np.testing.assert_allclose(drawn["OFDMA with 8-QAM"], baseline, rtol=0.15)

    saved = gr_scma.load_results(tmp_path / "design_to_ber.json")
    assert sorted(curve.ber.tolist() for curve in saved) == sorted(drawn.values())
    scma("plot", tmp_path / "design_to_ber.json", "-o", tmp_path / "curves.png")


def test_a_sweep_runs_without_a_window(tmp_path):
    canvas = Canvas("design_to_ber").remove("plot", "graph", "window_size")
    canvas.set("levels", value="[3]").set("li", source="builtin").headless()
    printed = run(tmp_path, "env", "-u", "DISPLAY", sys.executable, canvas.compile(tmp_path)).stdout
    assert "Huawei's codebook at 3 dB: BER 0.0" in printed
    assert len(gr_scma.load_results(tmp_path / "design_to_ber.json")) == 3


def test_file_transfer_carries_six_files_byte_for_byte(tmp_path):
    rng = np.random.default_rng(1)
    contents = [rng.bytes(size) for size in (1, 50, 70_001, 4096, 333, 20_000)]
    for user, content in enumerate(contents):
        (tmp_path / f"sent{user}").write_bytes(content)
    files = [str(tmp_path / f"sent{user}") for user in range(6)]
    script = Canvas("file_transfer").set("files", value=files).compile(tmp_path)
    run(tmp_path, sys.executable, script)
    assert [(tmp_path / f"received{user}.txt").read_bytes() for user in range(6)] == contents


def test_the_modem_example_delivers_every_users_packets(tmp_path):
    script = Canvas("modem_loopback").compile(tmp_path)
    rates, snr_db, passed = drive(tmp_path, {"it": ["reception", script]})["it"]
    assert len(rates) == 6
    assert min(rates) > 0
    assert 20 < snr_db < 30  # the slider is at 25
    assert passed > 0.9


@pytest.mark.parametrize("name", [name for name in examples() if name.startswith(("soapy", "uhd"))])
def test_a_radio_example_compiles_and_does_not_transmit_untuned(tmp_path, name):
    script = Canvas(name).compile(tmp_path).read_text()
    compile(script, name, "exec")
    assert ("Set freq and gain first" in script) == name.endswith("transmitter")


@pytest.mark.slow
def test_the_command_copies_and_compiles_an_example(tmp_path):
    program = Path(sys.executable).with_name("scma")
    run(tmp_path, "env", f"HOME={tmp_path}", program, "grc", "--compile", "design_to_ber")
    assert (
        "gr_scma.grc.design('power-imbalanced'" in (tmp_path / "scma_design_to_ber.py").read_text()
    )
    assert (tmp_path / "design_to_ber.grc").exists()


@pytest.mark.parametrize(
    "name", [*LINKS, "design_to_ber", "coded_ofdma", "file_transfer", "modem_loopback", "slot"]
)
def test_no_output_is_left_unwired(name):
    canvas = Canvas(name)
    assert canvas.errors() == []
    ports = [port for block in canvas.flowgraph.blocks for port in block.active_sources]
    assert [port for port in ports if not list(port.connections())] == []
