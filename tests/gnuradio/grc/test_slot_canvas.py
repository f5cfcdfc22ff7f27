"""The slot's blocks in GRC, and its example."""

import re
from types import SimpleNamespace

import numpy as np
import pytest

import gr_scma
from support.companion import Canvas, drive, platform


def test_the_examples_sliders_move_the_error_as_the_estimator_predicts(tmp_path):
    canvas = Canvas("slot").add("shown", "variable_qtgui_entry", type="int", value=0)
    script = canvas.set("view", user="shown").compile(tmp_path)
    assert [
        p.name for b in canvas.flowgraph.blocks for p in b.params.values() if "(fixed)" in p.name
    ] == []
    seen = drive(tmp_path, {"it": ["slot", script]})["it"]
    stages = [(0, 200), (-10, 200), (-10, 1000)]
    for (boost_db, doppler), (error, _) in zip(stages, seen["stages"], strict=True):
        slot = gr_scma.Slot("opt-coded-uplink", pilot_boost_db=boost_db)
        estimator = gr_scma.SlotEstimator(gr_scma.SlotChannel(slot, doppler=doppler))
        _, variance = estimator.estimate(np.zeros((1, 1, 14, 72)), slot.noise_variance(5, 176))
        # The mean over 200 slots has a standard deviation of under 3%.
        assert error == pytest.approx(variance[0, 0].mean(), rel=0.15)
    at_start, weak_pilots, fast = (ber for _, ber in seen["stages"])
    assert 3 * at_start < weak_pilots < fast
    assert seen["pilots"] == [list(range(3, 72, 6)), [3, 10]]


def made(canvas, name):
    assert canvas.errors() == []
    return eval(canvas[name].templates.render("make"), dict(canvas.flowgraph.namespace))


LIVE = {
    "tdl-uplink": {
        **{"ebn0_db": 2, "payload_bits": 100, "seed": 3, "delay_spread": 1e-7, "doppler": 50},
        **{"spacing": 30e3, "cfo": 10, "timing_offset": 1e-7, "phase_noise": 5, "clip_db": 7},
        "waveform": True,
    },
    "rician-uplink": {"k_factor_db": 2, "flat": True, "bands": 2},
    "nakagami-uplink": {"nakagami_m": 3},
    "fixed-uplink": {"gains": [[[2, 1]] * 4] * 6},
}


@pytest.mark.parametrize("model", LIVE)
def test_each_live_parameter_reaches_the_channel_at_the_start_and_later(model):
    canvas, wanted = Canvas("slot"), LIVE[model]
    canvas.set("channel", model=model, gains=[[[1, 1]] * 4] * 6)
    running = made(canvas, "channel")
    canvas.add("it", "variable", value=repr(wanted))
    canvas.set("channel", **{key: f"it[{key!r}]" for key in wanted})
    assert made(canvas, "channel")._settings.items() >= wanted.items()
    (callback,) = canvas["channel"].get_callbacks()
    flowgraph = SimpleNamespace(**canvas.flowgraph.namespace, channel=running)
    exec(callback, {"self": flowgraph, "gr_scma": gr_scma})
    assert running._settings.items() >= wanted.items()
    live = re.findall(r"'(\w+)'", platform().blocks["scma_slot_channel"].templates["callbacks"][0])
    assert set(live) - set().union(*LIVE.values()) == {"slot"}


def with_receiver():
    canvas = Canvas("slot").remove("view", "estimator", "decoder")
    canvas.add("receiver", "scma_slot_receiver", antennas=2, outer_iterations=4)
    canvas.wire("channel.y", "receiver.cells").wire("channel.N0", "receiver.N0")
    return canvas.wire("receiver.out", "counter.decoded")


def test_the_receiver_takes_the_true_gains_only_when_it_is_perfect(tmp_path):
    canvas = with_receiver()
    assert made(canvas, "receiver").input_signature().max_streams() == 2
    canvas.set("receiver", estimator="perfect").wire("channel.gains", "receiver.true")
    assert "(self.channel, 2), (self.receiver, 2)" in canvas.compile(tmp_path).read_text()


def test_a_downlink_has_one_port():
    canvas = Canvas("slot").set("slot", uplink="False").set("channel", model="tdl-downlink")
    assert canvas.set("decoder", gains="per-resource").errors() == []
    assert canvas["view"].sinks[0].vlen == 2 * 14 * 72


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("slot", {"size": "six"}, "such as 6x14"),
        ("slot", {"pilot_symbols": 14}, "no room for data"),
        ("mapper", {"slot": "codebook"}, "an SCMA Slot's ID"),
        ("channel", {"model": "awgn"}, "The slot is an uplink"),
        ("estimator", {"antennas": 1}, "Set Antennas to 2, as channel has it"),
        ("estimator", {"slot": "gr_scma.Slot(codebook, pilot_symbols=3)"}, "the Slot that channel"),
        ("decoder", {"gains": "per-resource"}, "Set Gains to Per user"),
        ("decoder", {"noise_variance": 0.1}, "scales the noise"),
        ("view", {"user": 6}, "User must be"),
    ],
)
def test_a_mistake_shows_on_its_block(name, values, message):
    errors = Canvas("slot").set(name, **values).errors()
    assert any(place == name and message in text for place, text in errors), errors


def test_a_code_that_does_not_fill_the_receivers_slot_shows_the_cure():
    ((place, text),) = with_receiver().set("code", rate=0.5).errors()
    assert place == "receiver"
    assert "sends 432 bits" in text
