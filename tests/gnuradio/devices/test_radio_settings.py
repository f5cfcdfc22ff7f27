"""What the commands and `check_radio` make of drivers that echo, round and clamp."""

import json
import warnings

import numpy as np
import pytest
from gnuradio import blocks, gr, soapy

from gr_scma.gnuradio.radio import devices
from gr_scma.radio import check_radio
from gr_scma.radio.tuning import Tuning

pytestmark = [pytest.mark.usefixtures("air"), pytest.mark.filterwarnings("ignore:.*HackRF")]
FREQ = 915e6


def args(model, extra=""):
    return f"driver=virtual,air=air,patient=1,model={model}{extra}"


def opened(model, transmit=False, rate=2e6, gain=0, extra=""):
    tuning = Tuning(args(model, extra), 1, rate, rate, FREQ, gain, None, None, None)
    return devices.open_device("soapy", transmit, tuning)


def as_grc_sets_it(model, rate=2e6, gain=0, bandwidth=0):
    block = soapy.source(args(model), "fc32", 1, "", "", [""], [""])
    block.set_sample_rate(0, rate)
    block.set_bandwidth(0, bandwidth)
    block.set_frequency(0, FREQ)
    block.set_gain_mode(0, False)
    block.set_gain(0, gain)
    return block


def sent(scma, model, *options):
    words = ("--sink", "soapy", "--args", args(model), "--freq", FREQ, "--gain", 0)
    return scma("tx", *words, "--test-pattern", "--repeat", 3, *options)


@pytest.mark.parametrize(
    ("model", "asked", "true"),
    [
        *(("hackrf", gain, gain) for gain in (0, 6, 20, 30, 50, 52, 100, 116)),
        ("hackrf", 21, 20),
        ("rtlsdr", 30, 29.7),
        ("rtlsdr", 9, 8.7),
        ("rtlsdr", 49.6, 49.6),
    ],
)
def test_a_receiver_really_has_the_nearest_gain(model, asked, true):
    source = opened(model, rate=3e6, gain=asked, extra=f",noise={-20 - true}")
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(source, blocks.head(8, 30_000), sink)
    flowgraph.run()
    assert 20 * np.log10(np.std(sink.data())) == pytest.approx(-20, abs=0.1)


def test_no_gain_in_an_rtlsdrs_range_is_refused():
    for gain in np.arange(0, 497) / 10:
        assert opened("rtlsdr", gain=gain).get_gain(0) == pytest.approx(gain, abs=6)


@pytest.mark.parametrize(("transmit", "first"), [(False, 52), (True, 24)])
def test_a_hackrf_says_when_its_amplifier_comes_on(transmit, first):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert opened("hackrf", transmit, 8e6, first - 1).get_gain(0, "AMP") == 0
    with pytest.warns(UserWarning, match="turns on the HackRF's amplifier"):
        assert opened("hackrf", transmit, 8e6, first).get_gain(0, "AMP") == 14


@pytest.mark.parametrize(
    ("model", "settings", "message"),
    [
        ("hackrf", {"rate": 8e6, "gain": 20}, "gain is 20 dB, but the radio's steps make that 14"),
        ("rtlsdr", {"gain": 30}, "make that 32.8 dB"),
        ("plutosdr", {}, "filter is 200 kHz wide, .* set its bandwidth to 1.75M"),
        ("bladerf", {}, "filter is 200 kHz wide"),
        ("hackrf", {"rate": 3e6}, "filter is 1.75 MHz wide, and cuts the 2.25 MHz"),
        ("hackrf", {"rate": 4e6}, "filter is 2.5 MHz wide"),
        ("hackrf", {"rate": 6e6}, "filter is 3.5 MHz wide"),
        ("hackrf", {"rate": 1e6}, "doesn't support rates below 2 MS/s"),
    ],
)
def test_a_flowgraph_is_warned_of_what_may_still_work(model, settings, message):
    block = as_grc_sets_it(model, **settings)
    with pytest.warns(UserWarning, match=message):
        check_radio(block, block.get_sample_rate(0), FREQ, settings.get("gain"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("model", "rate", "bandwidth"),
    [("lime", 2e6, 0), ("rtlsdr", 2e6, 0), ("hackrf", 8e6, 0), ("plutosdr", 2e6, 1.75e6)],
)
def test_a_flowgraph_that_is_right_gets_no_warning(model, rate, bandwidth):
    check_radio(as_grc_sets_it(model, rate, 22, bandwidth), rate, FREQ, 22)


def test_a_filter_that_another_program_left_narrow_is_widened():
    earlier = as_grc_sets_it("plutosdr")  # While this lives, SoapySDR hands out the same device.
    assert earlier.get_bandwidth(0) == 200e3
    opened("plutosdr")
    assert earlier.get_bandwidth(0) == 1.75e6


@pytest.mark.slow
@pytest.mark.parametrize(("rate", "default"), [("3M", "1.75M"), ("4M", "2.5M"), ("6M", "3.5M")])
def test_a_hackrfs_filter_is_widened_where_its_default_would_cut_the_signal(scma, rate, default):
    assert "wide" not in sent(scma, "hackrf", "--samp-rate", rate).err

    def snr_db(*options):
        words = ("--source", "soapy", "--args", args("hackrf", ",replay=1,noise=-62"))
        tuned = ("--freq", FREQ, "--samp-rate", rate, "--gain", 24, *options)
        printed = scma("rx", *words, *tuned, "--test-pattern", "--idle", 0.02, "--json")
        return np.mean([report["snr_db"] for report in json.loads(printed.out)["reports"]])

    unfiltered = snr_db("--bandwidth", "28M")
    assert snr_db() == pytest.approx(unfiltered, abs=0.2)
    assert snr_db("--bandwidth", default) < unfiltered - 0.3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ((), "doesn't support rates below 2 MS/s: give --device-rate 8M"),
        (("--samp-rate", "2M"), "neighbouring bands through: give --device-rate 8M"),
        (("--samp-rate", "8M", "--bandwidth", "2M"), "filter is 2.5 MHz wide, and cuts the 6 MHz"),
        (("--device-rate", "8M", "--bandwidth", "1.75M"), None),
    ],
)
def test_a_hackrf_sends_all_the_same_but_says_what_is_unwise(scma, options, message):
    printed = sent(scma, "hackrf", *options)
    assert "sent 3 frames" in printed.out
    assert message in printed.err if message else "warning" not in printed.err
