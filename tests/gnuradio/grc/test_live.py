"""Each parameter that GRC underlines is changed in a running window, between two runs of blocks.

The second run must have the very errors that it has when the new value is there from the start.
"""

import re

import pytest

import gr_scma
from support.companion import Canvas, drive, platform

TDL = {"model": "tdl-uplink", "coherence": 512}
FIXED = {"model": "fixed-uplink"}
# The example, the block and its other settings, then the parameter's two values.
CASES = [
    ("awgn", "codebook", {"source": "builtin"}, "builtin", "li-4x6", "huawei"),
    ("awgn", "codebook", {"source": "file"}, "path", "first.json", "second.json"),
    ("coded", "codebook", {}, "builtin", "opt-uplink", "huawei"),
    ("power_domain", "codebook", {}, "builtin", "li-4x6", "huawei"),
    ("power_domain", "tiered", {}, "powers_db", [0, -20], [0, -16]),
    ("power_domain", "tiered", {}, "rotations", [0, 1], [0, 2]),
    ("awgn", "channel", {}, "ebn0_db", 8, 4),
    ("awgn", "channel", {}, "rate", 1, 0.5),
    ("awgn", "channel", {}, "seed", 0, 1),
    ("rayleigh", "channel", {}, "estimation_error", 0, 0.1),
    ("rayleigh", "channel", {}, "flat", False, True),
    ("rayleigh", "channel", {}, "coherence", 1, 512),
    ("rayleigh", "channel", FIXED, "gains", [[1] * 4] * 6, [[0.5] * 4] * 6),
    ("rayleigh", "channel", {"model": "rician-uplink"}, "k_factor_db", 0, 10),
    ("rayleigh", "channel", {"model": "nakagami-uplink"}, "nakagami_m", 1, 3),
    ("rayleigh", "channel", TDL, "delay_spread", 1e-8, 1e-6),
    ("rayleigh", "channel", TDL, "spacing", 15e3, 60e3),
    ("rayleigh", "channel", TDL, "subcarriers", 64, 256),
    ("rayleigh", "channel", TDL, "doppler", 0, 500),
    ("polarized", "channel", {}, "xpd_db", 0, 20),
    ("polarized", "channel", {}, "equal_energy", False, True),
    *(
        (example, "decoder", {}, *case)
        for example in ("awgn", "power_domain", "coded", "ldpc")
        for case in [
            ("iterations", 6, 1),
            ("early_stopping", False, True),
            ("noise_variance", 0.3, 3),
        ]
    ),
    ("power_domain", "decoder", {}, "passes", 1, 2),
    ("coded", "decoder", {"tiers": 2}, "passes", 1, 2),
    ("ldpc", "decoder", {"tiers": 2}, "passes", 1, 2),
    ("coded", "decoder", {}, "outer_iterations", 4, 1),
    ("ldpc", "decoder", {}, "outer_iterations", 4, 1),
]
# Low enough for errors in every run.
EBN0_DB = {"awgn": 4, "rayleigh": 8, "polarized": 8, "power_domain": 18, "coded": 3, "ldpc": 1}


def controlled(example, block, settings, key, old):
    canvas = Canvas(example).remove("graph", "window_size")
    canvas["ebn0_db"].params["value"].set_value(EBN0_DB[example])
    canvas["ebn0_db"].params["start"].set_value(0)
    if example == "power_domain":  # close tiers, which a second pass helps
        canvas["gap_db"].params["value"].set_value(12)
    canvas.add("initial", "parameter", value=repr(old))
    canvas.add("control", "variable_qtgui_entry", type="raw", value="initial")
    return canvas.set(block, **settings, **{key: "control"})


@pytest.mark.slow
def test_each_live_parameter_takes_effect_on_the_next_block(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gr_scma.load_codebook("li-4x6").save("first.json")
    gr_scma.load_codebook("huawei").save("second.json")
    jobs, tested = {}, set()
    for index, (example, block, settings, key, old, new) in enumerate(CASES):
        canvas = controlled(example, block, settings, key, old)
        script = canvas.compile(tmp_path / str(index))
        assert "fixed" not in canvas[block].params[key].name
        jobs[f"{example} {block} {key}"] = ["change", script, old, new]
        tested.add((canvas[block].key, key))
    for name, runs in drive(tmp_path, jobs).items():
        (before, after), (new_before, new_after) = runs["changed"], runs["from the start"]
        assert after == new_after, name
        assert before != new_before, name

    live = {
        (kind.key, key)
        for kind in platform().blocks.values()
        if "scma" in kind.key and "slot" not in kind.key  # test_slot_canvas.py has those
        for key in re.findall(r"'(\w+)'", "".join(kind.templates["callbacks"]))
    }
    # Blocks get their codebook through the variable, and test_examples.py changes the bars' window.
    assert {key for _, key in live - tested} == {"codebook", "seconds"}


def labels(canvas):
    assert canvas.errors() == []
    return {
        (block.name, parameter.name)
        for block in canvas.flowgraph.blocks
        for parameter in block.params.values()
        if "(fixed)" in parameter.name and parameter.hide == "none"
    }


def test_a_control_on_a_fixed_parameter_is_marked():
    canvas = Canvas("awgn")
    assert labels(canvas) == set()
    canvas.add("twice", "variable", value="2 * iterations").set("bits", seed="twice")
    assert labels(canvas) == {("bits", "Seed (fixed)")}
    canvas.set("bits", seed=1).set("encoder", codebook="'huawei'")
    assert labels(canvas) == {("channel", "Codebook (fixed)"), ("decoder", "Codebook (fixed)")}
    modem = Canvas("modem_loopback").set("receiver", outer_iterations="int(snr_db)")
    assert labels(modem) == {("receiver", "Outer iterations (fixed)")}
    coded = Canvas("coded").set("code", iterations="rounds")
    assert labels(coded) == {("code", "Iterations (fixed)")}


def test_a_refused_change_is_a_warning(capfd):
    encoder = gr_scma.encoder("huawei")
    with gr_scma.grc.refusals():
        encoder.change(codebook="li-5x10")
    assert "a codebook of the same shape" in "".join(capfd.readouterr())
