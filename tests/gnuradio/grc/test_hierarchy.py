"""A sweep whose blocks are inside hier blocks."""

import sys

import pytest
import yaml
from gnuradio import gr
from gnuradio.grc.core.Constants import DEFAULT_FLOW_GRAPH

import gr_scma
from support.companion import Canvas, platform, run


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Compiles a canvas as a hier block, and adds that to the library for one test."""
    monkeypatch.setattr(platform().config, "hier_block_lib_dir", str(tmp_path))
    monkeypatch.setenv("GRC_HIER_PATH", str(tmp_path))
    added = []

    def install(canvas, name):
        options = canvas.flowgraph.options_block.params
        options["id"].set_value(name)
        options["generate_options"].set_value("hb")
        definition = canvas.compile(tmp_path).with_suffix(".block.yml")
        platform().load_block_description(yaml.safe_load(definition.read_text()), str(definition))
        added.append(name)

    yield install
    for name in added:
        del platform().blocks[name]


def empty():
    return Canvas(DEFAULT_FLOW_GRAPH).add("codebook", "variable_scma_codebook", builtin="huawei")


def receiver(kind, **values):
    canvas = empty().add("rx", kind, **values)
    canvas.add("a", "pad_source", type="complex", vlen=4, label="y")
    canvas.add("b", "pad_source", type="float", label="N0")
    canvas.add("c", "pad_sink", type="byte", vlen=12, label="out")
    return canvas.wire("a.out", "rx.y").wire("b.out", "rx.N0").wire("rx.out", "c.in")


def add_transmitter(canvas):
    for name in ("bit_source", "encoder", "superposition", "channel"):
        canvas.add(name, f"scma_{name}")
    canvas.wire("bit_source.bits", "encoder.bits").wire("encoder.words", "superposition.words")
    return canvas.wire("superposition.sum", "channel.in")


def swept(canvas, kind, bits="bit_source.bits", y="channel.y", noise="channel.N0"):
    canvas.headless().add("rx", kind).add("sweep", "scma_ber_sweep", ebn0_db="[6]", path="it.json")
    canvas.wire(y, "rx.y").wire(noise, "rx.N0")
    return canvas.wire("rx.out", "sweep.decoded").wire(bits, "sweep.sent")


def require_the_simulators_counts(canvas, folder):
    run(folder, sys.executable, canvas.compile(folder))
    (curve,) = gr_scma.load_results(folder / "it.json")
    expected = gr_scma.simulate("huawei", ebn0_db=[6], iterations=2, errors=1000, workers=1)
    assert curve.link.same_as(expected.link)
    assert curve.points[0].counts == expected.points[0].counts


def test_a_decoder_two_hier_blocks_deep(install, tmp_path):
    install(receiver("scma_decoder", iterations=2), "inner_rx")
    install(receiver("inner_rx"), "outer_rx")
    require_the_simulators_counts(swept(add_transmitter(empty()), "outer_rx"), tmp_path)


def test_the_source_and_the_channel_in_a_hier_block(install, tmp_path):
    sender = add_transmitter(empty())
    for name, port, kind, size in [
        ("bits", "bit_source.bits", "byte", 12),
        ("y", "channel.y", "complex", 4),
        ("noise", "channel.N0", "float", 1),
    ]:
        sender.add(name, "pad_sink", type=kind, vlen=size, label=name).wire(port, f"{name}.in")
    install(sender, "sender")
    canvas = swept(empty().add("tx", "sender"), "scma_decoder", "tx.bits", "tx.y", "tx.noise")
    require_the_simulators_counts(canvas.set("rx", iterations=2), tmp_path)


@pytest.mark.parametrize("count", [0, 2])
def test_hier_blocks_must_hold_just_one(count):
    block = gr.hier_block2("rx", gr.io_signature(0, 0, 0), gr.io_signature(0, 0, 0))
    for index in range(count):
        setattr(block, f"decoder{index}", gr_scma.decoder("huawei"))
    with pytest.raises(ValueError, match=rf"found {count} in the hier blocks \(rx\)"):
        gr_scma.grc.inside("decoder", rx=block)
