"""A model that is used outside its range says so."""

import json

import numpy as np
import pytest
from scipy import integrate, special

import gr_scma
from gr_scma import Channel, Codebook, simulate
from gr_scma.phy.channels.tdl import DelayLine

QUICK = {"max_blocks": 500, "workers": 1}
DENSE = Codebook(np.random.default_rng(0).normal(size=(3, 2, 4)), name="dense")

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("doppler", [100, 1620, 9000])
def test_the_doppler_leakage_is_that_of_clarkes_correlation(doppler):
    def kept(lag):
        return 2 * (1 - lag) * special.j0(2 * np.pi * doppler / 15e3 * lag)

    expected = 1 - integrate.quad(kept, 0, 1)[0]
    assert DelayLine(doppler=doppler).doppler_leakage == pytest.approx(expected, rel=1e-6)


def test_the_echo_leakage_is_that_of_an_ofdm_waveform():
    """ETU's last tap, of 0.2 in a total power of 6.4, comes 5 µs late."""
    size, prefix, delay = 2800, 200, 420  # in samples, at 30 kHz
    rng = np.random.default_rng(0)
    values = np.exp(2j * np.pi * rng.random((40, size)))
    symbols = np.fft.ifft(values)
    stream = np.roll(np.hstack([symbols[:, -prefix:], symbols]).ravel(), delay)
    received = np.fft.fft(stream.reshape(40, -1)[:, prefix:])
    kept = abs(np.mean(received / values * np.exp(2j * np.pi * np.arange(size) * delay / size)))
    share = DelayLine("etu")._powers[-1]
    found = DelayLine("etu", spacing=30e3).echo_leakage
    assert found == pytest.approx(share * (1 - kept**2), rel=0.03)
    assert DelayLine("tdl-c").echo_leakage == 0


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"doppler": 1620}, "a Doppler shift of 1620 Hz is 17 dB below the signal"),
        ({"delay_spread": 3e-6}, "echoes that outlast the cyclic prefix"),
    ],
)
def test_leakage_is_reported_once_it_would_matter(settings, message):
    simulate("huawei", -5, "tdl-uplink", **settings, **QUICK)
    with pytest.warns(UserWarning, match=message) as caught:
        simulate("huawei", [30, 40], "tdl-uplink", baseline="single-user", **settings, **QUICK)
    assert len(caught) == 1
    channel = Channel("huawei", "tdl-uplink", coherence=18, **settings)
    with pytest.warns(UserWarning, match=message):
        channel.apply(np.zeros((18, 6, 4)), 1e-4)


def test_the_commands_and_the_block_report_it_too(scma, tmp_path, capfd):
    words = ("ber", "huawei", "--channel", "tdl-uplink", "--doppler", 1620, "--max-blocks", 500)
    printed = scma(*words, "--ebn0", 40, "--json", "-o", tmp_path / "a.json")
    assert printed.err.count("too good above an SNR of 4 dB") == 1
    assert "too good" in json.loads(printed.out)["curves"][0]["warnings"][0]
    assert "too good" in scma("plot", tmp_path / "a.json", "-o", tmp_path / "a.png").err
    block = gr_scma.channel("huawei", "tdl-uplink", -5, doppler=1620, coherence=18)
    assert "too good" not in "".join(capfd.readouterr())
    block.set_ebn0_db(40)
    assert "too good" in "".join(capfd.readouterr())


def test_a_fade_too_long_for_the_sum_of_sinusoids():
    with pytest.warns(UserWarning, match="no longer follow Clarke's model"):
        simulate("huawei", -5, "tdl-downlink", doppler=500, frame_bits=100_000, **QUICK)


def test_message_passing_on_a_dense_graph():
    with pytest.warns(UserWarning, match="dense share two or more resources.*detector='ml'"):
        simulate(DENSE, 10, **QUICK)
    simulate(DENSE, 10, detector="ml", **QUICK)
    simulate("huawei", 10, tiers=2, **QUICK)
    with pytest.warns(UserWarning, match="dense graph"):
        simulate("huawei", 10, tiers=2, sic="joint", **QUICK)


def test_expectation_propagation_with_one_antenna():
    with pytest.warns(UserWarning, match="epa leaves errors however weak the noise"):
        simulate("huawei", 10, detector="epa", **QUICK)
    simulate("huawei", 10, "rayleigh-uplink", detector="epa", antennas=2, **QUICK)
