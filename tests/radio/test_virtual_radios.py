"""The virtual radios themselves, against closed forms and their drivers' figures."""

import time
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, gr, soapy

from gr_scma.radio import check_radio
from support.usrp import HEADER

pytestmark = pytest.mark.usefixtures("air")
RATE, FREQ = 1e6, 1e9


def radio(kind, args, rate=RATE, freq=FREQ, gain=0):
    block = kind(f"driver=virtual,air=air,{args}", "fc32", 1, "", "", [""], [""])
    block.set_sample_rate(0, rate)
    block.set_frequency(0, freq)
    block.set_gain(0, gain)
    return block


def sending(samples, sink, repeat=False):
    flowgraph = gr.top_block()
    flowgraph.connect(blocks.vector_source_c(samples, repeat), sink)
    return flowgraph


def heard(source, count):
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(source, blocks.head(gr.sizeof_gr_complex, count), sink)
    flowgraph.run()
    return np.array(sink.data())


def tone(cycles_in_100):
    return 0.5 * np.exp(2j * np.pi * cycles_in_100 * np.arange(100) / 100)


def hear_tones(transmitters, receiver, count, **settings):
    flowgraphs = [
        sending(tone(c), radio(soapy.sink, f"patient=1,{a}"), True) for c, a in transmitters
    ]
    for flowgraph in flowgraphs:
        flowgraph.start()
    while sum(f.stat().st_size > HEADER.size for f in Path("air").glob("*")) < len(flowgraphs):
        time.sleep(0.002)
    try:
        return heard(radio(soapy.source, f"patient=1,{receiver}", **settings), count)
    finally:
        for flowgraph in flowgraphs:
            flowgraph.stop()
            flowgraph.wait()


def amplitude(samples, cycles):
    return abs(np.mean(samples * np.exp(-2j * np.pi * cycles)))


def test_several_transmitters_add_up_each_with_its_own_crystal_loss_and_echo():
    transmitters = [(10, "ppm=20,loss=20"), (-25, "ppm=-30,loss=26,echo_delay=2e-6,echo_loss=6")]
    samples = hear_tones(transmitters, "ppm=5", 300_000, rate=2.4e6, freq=FREQ + 1e5, gain=6)
    samples = samples[100_000:]
    seconds = np.arange(len(samples)) / 2.4e6 / (1 + 5e-6)
    first, second = (FREQ + 1e5) * (1 + 20e-6), (FREQ - 2.5e5) * (1 - 30e-6)
    echo = abs(1 + 10 ** (-6 / 20) * np.exp(-2j * np.pi * second * 2e-6))
    for hertz, level in ((first, 10 ** (-14 / 20)), (second, 0.1 * echo)):
        cycles = (hertz - (FREQ + 1e5) * (1 + 5e-6)) * seconds
        assert amplitude(samples, cycles) == pytest.approx(0.5 * level, rel=0.003)


def test_a_crystal_drifts():
    samples = hear_tones([(0, "drift=2,loss=0")], "", 200_000)[100_000:]
    curvature = np.polyfit(np.arange(len(samples)) / RATE, np.unwrap(np.angle(samples)), 2)[0]
    assert curvature / np.pi == pytest.approx(2e-6 * FREQ, rel=1e-3)


@pytest.mark.parametrize(("model", "levels", "dc"), [("hackrf", 128, 0.03), ("lime", 2048, -0.01)])
def test_a_receiver_has_its_noise_sample_width_and_dc_offset(model, levels, dc):
    samples = heard(radio(soapy.source, f"model={model},noise=-40,patient=1", 4e6, gain=20), 10**5)
    assert samples.std() == pytest.approx(0.1, rel=0.01)
    assert samples.mean().real == pytest.approx(dc, abs=1e-3)
    assert np.diff(np.unique(samples.real)).min() == 1 / levels


@pytest.mark.parametrize(
    ("model", "queue"), [("hackrf", 15 * 2**17), ("lime", 2**22 - 1020), ("bladerf", 2**17)]
)
def test_closing_a_stream_discards_its_queue(air, model, queue):
    sink, flowgraph = radio(soapy.sink, f"model={model},patient=1"), gr.top_block()
    flowgraph.connect(blocks.null_source(8), blocks.head(8, queue), sink)
    started = time.monotonic()
    flowgraph.run()
    seconds = time.monotonic() - started
    (file,) = air.iterdir()
    assert file.stat().st_size >= 8 * (queue - 1020)
    with file.open("rb") as content:
        assert HEADER.unpack(content.read(HEADER.size))[-1] <= seconds * RATE


def test_a_slow_computer_overflows_a_receiver_unless_it_is_patient(capfd):
    for patient in (0, 1):
        source = radio(soapy.source, f"model=bladerf,patient={patient}", 60e6)
        flowgraph = gr.top_block()
        flowgraph.connect(
            source, blocks.throttle(8, 1e6), blocks.head(8, 10**5), blocks.null_sink(8)
        )
        flowgraph.run()
        assert ("O" in capfd.readouterr().err) == (not patient)


def test_a_slow_computer_leaves_gaps_in_a_transmission():
    flowgraph, sink = gr.top_block(), radio(soapy.sink, "model=plutosdr,loss=0", 4e6)
    source = blocks.vector_source_c(tone(0), True)
    flowgraph.connect(source, blocks.throttle(8, 1e6), blocks.head(8, 10**5), sink)
    flowgraph.run()
    samples = heard(radio(soapy.source, "replay=1", 4e6), 10**5 * 4)
    on = np.flatnonzero(abs(samples) > 0.25)
    assert np.diff(on).max() >= 4096


def test_a_bladerf_ignores_its_gain_until_the_agc_is_off():
    source = radio(soapy.source, "model=bladerf", gain=20)
    with pytest.raises(ValueError, match="^gain is 20 dB, but the radio's is 0 dB"):
        check_radio(source, RATE, FREQ, 20)
    source.set_gain_mode(0, False)
    source.set_gain(0, 20)
    check_radio(source, RATE, FREQ, 20)


def test_an_rtlsdr_has_no_dc_removal():
    with pytest.raises(ValueError, match="DC removal"):
        radio(soapy.source, "model=rtlsdr").set_dc_offset_mode(0, True)
