"""The virtual radios themselves, against closed forms and their drivers' figures."""

import time
from contextlib import contextmanager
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


@contextmanager
def on_air(flowgraphs):
    for flowgraph in flowgraphs:
        flowgraph.start()
    while sum(f.stat().st_size > HEADER.size for f in Path("air").glob("*")) < len(flowgraphs):
        time.sleep(0.002)
    try:
        yield
    finally:
        for flowgraph in flowgraphs:
            flowgraph.stop()
            flowgraph.wait()


def tones_on_air(transmitters):
    return on_air(
        [sending(tone(c), radio(soapy.sink, f"patient=1,{a}"), True) for c, a in transmitters]
    )


def hear_tones(transmitters, receiver, count, **settings):
    with tones_on_air(transmitters):
        return heard(radio(soapy.source, f"patient=1,{receiver}", **settings), count)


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
    samples = heard(radio(soapy.source, f"model={model},noise=-42,patient=1", 4e6, gain=22), 10**5)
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


@pytest.mark.parametrize(
    ("args", "is_reported"),
    [
        ("model=bladerf", True),
        ("model=hackrf", True),
        ("model=bladerf,patient=1", False),
        ("model=plutosdr", False),
        ("model=lime", False),
    ],
)
def test_only_some_receivers_report_an_overflow(capfd, args, is_reported):
    # A quarter of a second at this rate overfills the deepest queue.
    flowgraph, source = gr.top_block(), radio(soapy.source, args, 20e6)
    flowgraph.connect(
        source, blocks.throttle(8, 2e5), blocks.head(8, 7 * 10**4), blocks.null_sink(8)
    )
    flowgraph.run()
    assert ("O" in capfd.readouterr().err) == is_reported


def test_a_slow_computer_leaves_gaps_in_a_transmission_without_a_word(capfd):
    flowgraph, sink = gr.top_block(), radio(soapy.sink, "model=plutosdr,loss=0", 4e6)
    source = blocks.vector_source_c(tone(0), True)
    flowgraph.connect(source, blocks.throttle(8, 1e6), blocks.head(8, 10**5), sink)
    flowgraph.run()
    samples = heard(radio(soapy.source, "replay=1", 4e6), 10**5 * 4)
    on = np.flatnonzero(abs(samples) > 0.25)
    assert np.diff(on).max() >= 4000
    assert "U" not in "".join(capfd.readouterr())


def butterworth_db(hertz, corner, order):
    return 10 * np.log10(1 + (hertz / corner) ** (2 * order))


@pytest.mark.parametrize(
    ("model", "rate", "bandwidth", "hertz", "loss_db", "within"),
    [
        # The HackRF's manual gives these two for its narrowest filter.
        ("hackrf", 8e6, 1.75e6, 1e6, 4, 0.5),
        ("hackrf", 8e6, 1.75e6, 2e6, 33, 1.5),
        ("hackrf", 3e6, None, 1e6, 4, 0.5),
        ("hackrf", 3e6, 0, 1e6, 4, 0.5),
        ("hackrf", 3e6, 2.6e6, 1e6, 0, 0.1),
        ("plutosdr", 2e6, None, 7e5, 0, 0.1),
        ("plutosdr", 2e6, 0, 7e5, butterworth_db(7e5, 1.4 * 200e3, 3), 0.2),
        ("bladerf", 2e6, 0, 3e5, butterworth_db(3e5, 1.4 * 200e3, 3), 0.2),
        ("lime", 2e6, 0, 5e5, 0, 0.1),
        ("rtlsdr", 2e6, 0, 5e5, 0, 0.1),
    ],
)
def test_a_receiver_has_its_analogue_filter(model, rate, bandwidth, hertz, loss_db, within):
    source = radio(soapy.source, f"model={model},patient=1,noise=-45", rate, FREQ - hertz)
    source.set_gain_mode(0, False)
    if bandwidth is not None:
        source.set_bandwidth(0, bandwidth)
    with tones_on_air([(0, "loss=0")]):
        samples = heard(source, 60_000)[20_000:]
    level = amplitude(samples, hertz * np.arange(len(samples)) / rate)
    assert 20 * np.log10(0.5 / level) == pytest.approx(loss_db, abs=within)


def test_a_transmitter_has_its_analogue_filter():
    sink = radio(soapy.sink, "model=bladerf,loss=0,patient=1", 4e6)
    sink.set_bandwidth(0, 0)
    assert sink.get_bandwidth(0) == 200e3
    flowgraph = sending(tone(30), sink, True)
    with on_air([flowgraph]):
        samples = heard(radio(soapy.source, "patient=1", 4e6), 60_000)[20_000:]
    level = amplitude(samples, 0.3 * np.arange(len(samples)))
    loss_db = butterworth_db(1.2e6, 1.6 * 625e3, 3)
    assert 20 * np.log10(0.5 / level) == pytest.approx(loss_db, abs=0.1)


@pytest.mark.parametrize(
    ("model", "asked", "true"),
    [("hackrf", 20, 14), ("hackrf", 51, 48), ("hackrf", 52, 50), ("rtlsdr", 30.9, 32.8)],
)
def test_a_gain_is_echoed_and_another_is_taken(model, asked, true):
    source = radio(soapy.source, f"model={model},noise={-20 - true},patient=1", 3e6, gain=asked)
    assert source.get_gain(0) == asked
    assert heard(source, 10**5).std() == pytest.approx(0.1, rel=0.01)


@pytest.mark.parametrize(("freq", "least"), [(915e6, -16), (2.44e9, -15), (5.8e9, -12)])
def test_a_bladerfs_receive_gain_depends_on_its_band(freq, least):
    gains = radio(soapy.source, "model=bladerf", freq=freq).get_gain_range(0)
    assert (gains.minimum(), gains.maximum()) == (least, 60)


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
