"""The docs' radio commands, on virtual radios."""

import itertools
import json
import os
import re
import shlex
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from gr_scma.radio import FrameFormat, references
from support import usrp
from support.suites import slow

pytestmark = pytest.mark.usefixtures("air")
SCMA = Path(sys.executable).with_name("scma")
TRANSMITTERS = ("hackrf", "plutosdr", "lime", "bladerf", "b200", "n210")
RECEIVERS = ("rtlsdr", *TRANSMITTERS)


def documented(name):
    """A page's `console` commands."""
    page = (Path(__file__).parents[3] / "docs" / name).read_text().replace("\\\n", " ")
    return [shlex.split(line) for line in re.findall(r"^ *\$ scma ([^&\n]*)", page, re.MULTILINE)]


PATTERN_RX, PATTERN_TX, FILES_RX, FILES_TX, UPLINK_RX, UPLINK_TX = documented("radio.md")


def on(model, words, extra="", **changed):
    """The command with a virtual radio in the real one's place."""
    words, is_usrp = [*words], model in usrp.MODELS
    changed["sink" if words[0] == "tx" else "source"] = "uhd" if is_usrp else "soapy"
    name = f"type={model}" if is_usrp else f"driver=virtual,model={model},patient=1"
    changed["args"] = f"{name},air=air{extra}"
    for key, value in changed.items():
        flag = "--" + key.replace("_", "-")
        if flag in words:
            del words[words.index(flag) : words.index(flag) + 2]
        words += [flag, str(value)]
    return words


def with_reference(words, reference):
    return [*(word for word in words if word != "--external-reference"), "--reference", reference]


@pytest.fixture
def contents(air):
    files = {"a.txt": 6, "b.txt": 3893, "file3.bin": 400}
    for name, length in files.items():
        Path(name).write_bytes(np.random.default_rng(length).bytes(length))
    return [Path(name).read_bytes() for name in files]


def received(folder):
    return [path.read_bytes() for path in sorted(Path(folder).iterdir())]


@pytest.mark.slow
def test_the_first_experiment_as_two_processes():
    command = [SCMA, *on("rtlsdr", PATTERN_RX, ",ppm=-20", idle=0.5), "--json", "--quiet"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as rx:
        try:
            next(line for line in rx.stderr if "listening" in line)
            tx = subprocess.run([SCMA, *on("hackrf", PATTERN_TX, ",ppm=20", repeat=50)], **pipes)
            result = json.loads(rx.communicate(timeout=120)[0])
        finally:
            rx.kill()
    assert (tx.returncode, rx.returncode, result["frames"]) == (0, 0, 50)
    assert [user["bit_errors"] for user in result["users"]] == [0] * 6


@pytest.mark.slow
def test_the_very_first_use_compiles_nothing_so_a_radio_that_overflows_loses_nothing(contents):
    # Without patience, this radio drops samples once 2^17 are waiting.
    listening = on("bladerf", FILES_RX, samp_rate="1M", idle=0.3)
    listening[listening.index("--args") + 1] = "driver=virtual,model=bladerf,air=air"
    sending = on("hackrf", FILES_TX, samp_rate="1M", device_rate="2M")
    (cache := Path("numba")).mkdir()
    fresh = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONPROFILEIMPORTTIME": "1"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "env": fresh}
    with subprocess.Popen([SCMA, *listening], **pipes) as rx:
        try:
            before = [*itertools.takewhile(lambda line: "listening" not in line, rx.stderr)]
            tx = subprocess.run([SCMA, *sending], **pipes)
            after = rx.communicate(timeout=120)[1]
        finally:
            rx.kill()
    assert (tx.returncode, rx.returncode) == (0, 0)
    assert received("received") == contents[:2]
    assert "sO" not in after
    for imports in ("".join(before) + after, tx.stderr):
        assert "gr_scma.radio.transmitter" in imports
        assert "numba" not in imports
    assert [*cache.iterdir()] == []


@pytest.mark.slow
@pytest.mark.parametrize(("freq", "ppm"), [("915M", 20), ("2.44G", -20)])
@pytest.mark.parametrize("transmitter", TRANSMITTERS)
def test_files_cross_from_each_radio_to_each_other(scma, contents, transmitter, freq, ppm):
    assert "sent 17 frames" in scma(*on(transmitter, FILES_TX, f",ppm={ppm}", freq=freq)).out
    usrp.close_all()
    for receiver in RECEIVERS:
        extra = f",ppm={-ppm},replay=1"
        words = on(receiver, FILES_RX, extra, freq=freq, out_dir=receiver, idle=0.04, seconds=30)
        if (receiver, freq) == ("rtlsdr", "2.44G"):
            assert "tunes from 24 MHz to 1.764 GHz" in scma(*words, status=2).err
            continue
        report = json.loads(scma(*words, "--json").out)["reports"][-1]
        assert received(receiver) == contents[:2]
        assert report["offset"] * 2e6 == pytest.approx(
            2e-6 * ppm * {"915M": 915e6, "2.44G": 2.44e9}[freq], abs=20
        )


@pytest.mark.slow
def test_a_hackrf_at_1_ms_per_s_never_times_out_and_a_faster_radio_finds_it_far_off(scma, contents):
    Path("a.txt").write_bytes(sent := bytes(242 * 165))  # More than its queue holds.
    printed = scma(*on("hackrf", FILES_TX, samp_rate="1M", freq="915.6M"))
    assert "TIMEOUT" not in printed.out + printed.err
    scma(*on("rtlsdr", FILES_RX, ",replay=1", samp_rate="1M", device_rate="2.4M", idle=0.1))
    assert received("received") == [sent, contents[1]]


@pytest.mark.slow
def test_the_page_on_virtual_radios_puts_two_transmitters_on_one_air(scma, air):
    rx, wanted, neighbour = documented("virtual-radios.md")
    for words, extra in ((rx, ",replay=1"), (wanted, ",patient=1"), (neighbour, ",patient=1")):
        words[words.index("--args") + 1] += extra
    with subprocess.Popen([SCMA, *neighbour, "--repeat", "0"]) as other:
        try:
            while other.poll() is None and not any(f.stat().st_size for f in air.glob("*")):
                time.sleep(0.01)
            scma(*wanted, "--repeat", 10)
        finally:
            other.kill()
    assert len([*air.iterdir()]) == 2
    reports = json.loads(scma(*rx, "--idle", 0.05, "--seconds", 9, "--json").out)["reports"]
    assert [report["offset"] for report in reports] == pytest.approx([915e-6 * 12] * 10, abs=2e-5)
    assert Path("two.png").exists()


def test_a_rate_that_the_radio_lacks_is_resampled(scma, contents):
    words = on("n210", FILES_TX, samp_rate="1.5M")
    cure = re.search(r"give (--device-rate \S+)", scma(*words, status=2).err)[1]
    scma(*words, *cure.split())
    usrp.close_all()
    scma(*on("lime", FILES_RX, ",replay=1", samp_rate="1.5M", idle=0.05))
    assert received("received") == contents[:2]


@pytest.mark.parametrize(
    ("model", "extra"),
    [slow("b200", ""), ("n210", ""), slow("b200mini", ""), slow("b200", ",gpsdo=fix")],
)
def test_uplink_bursts_all_leave_and_in_slots_that_count_from_the_pps(scma, contents, model, extra):
    words = on(model, UPLINK_TX, f",ppm=7{extra}")
    if "gpsdo" in extra:
        words = with_reference(on(model, words, f",ppm=7,cables=none{extra}"), "gpsdo")
    printed = scma(*words)
    assert ("follows the PPS" in printed.err) == (model == "b200mini")
    assert "in step" not in printed.err
    assert usrp.opened[0].ppm == 0
    bursts = np.array(usrp.opened[0].bursts)
    usrp.close_all()
    slots = bursts % 1 * 1e6 / (FrameFormat(mode="uplink").length + 1000)
    assert slots == pytest.approx(slots.round(), abs=1e-5)
    printed = scma(
        *on(model, UPLINK_RX, ",replay=1", idle=5, seconds=round(np.ptp(bursts) + 0.4, 1)), "--json"
    )
    assert json.loads(printed.out)["frames"] == 40
    assert len(bursts) == 40
    assert received("received") == contents[2:]


@pytest.mark.parametrize(
    ("model", "extra", "changed", "message"),
    [
        ("b200", "", {"freq": 915}, "for 915 MHz, write 915e6"),
        ("hackrf", "", {"freq": 915}, "--freq is in Hz"),
        ("hackrf", "", {"freq": "8G"}, "tunes from 0 Hz to 7.25 GHz"),
        ("n210", "", {"freq": "144M"}, "--freq is 144 MHz, but the radio is at 400 MHz"),
        ("plutosdr", "", {"freq": "144M"}, "but the radio is at 2.45 GHz"),
        ("bladerf", "", {"freq": "10M"}, "tunes from 47 MHz to 6 GHz"),
        ("plutosdr", "", {"gain": -10}, "--gain is -10 dB, but the radio's goes from 0 to 89 dB"),
        ("n210", "", {"gain": 32}, "from 0 to 31.5 dB"),
        ("hackrf", "", {"samp_rate": "250k"}, "give --device-rate 8M"),
        ("hackrf", "", {"samp_rate": "30M"}, "can at 20 MS/s: lower --samp-rate"),
        ("lime", "", {"antenna": "TX/RX"}, "refused --antenna"),
        ("rtlsdr", "", {}, "cannot open soapy"),
        ("lime", ",pmm=3", {}, "has no argument pmm"),
        ("lime", ",ppm=x", {}, "ppm must be a number"),
        ("limesdr", "", {}, "model must be one of: bladerf hackrf"),
    ],
)
def test_a_setting_that_fails_is_refused_before_any_sample(
    scma, air, contents, model, extra, changed, message
):
    assert message in scma(*on(model, FILES_TX, extra, **changed), status=2).err
    assert not [*air.glob("*")]


@pytest.mark.parametrize(
    ("model", "cables", "reference", "message"),
    [
        ("b200", "none", "external", "10 MHz cable"),
        ("b200", "10mhz", "external", "PPS"),
        ("b200", "both", "gpsdo", "refused --reference"),
        ("b200mini", "none", "external", "connect the PPS"),
        ("b200mini", "10mhz", "external", "give --reference 10mhz"),
        ("b200mini", "pps", "gpsdo", "refused --reference"),
    ],
)
def test_a_missing_reference_is_refused(
    scma, air, contents, monkeypatch, model, cables, reference, message
):
    monkeypatch.setattr(references, "LOCK_POLL_SECONDS", 0)
    words = with_reference(on(model, UPLINK_TX, f",cables={cables}"), reference)
    assert message in scma(*words, status=2).err
    assert not air.exists()


@pytest.mark.parametrize(
    ("model", "extra", "reference", "message"),
    [
        ("b200mini", ",cables=10mhz", "10mhz", "other radios won't be in step"),
        ("b200", ",gpsdo=searching", "gpsdo", "has no fix"),
    ],
)
def test_a_reference_without_a_shared_time_warns(scma, contents, model, extra, reference, message):
    assert message in scma(*with_reference(on(model, UPLINK_TX, extra, repeat=1), reference)).err
    assert usrp.opened[0].is_locked


def test_a_bladerf_sends_below_the_frequencies_that_it_receives(scma, contents):
    scma(*on("bladerf", FILES_TX, freq="50M"))
    assert "tunes from 70 MHz" in scma(*on("bladerf", FILES_RX, freq="50M"), status=2).err
    assert "from -16 to 60 dB" in scma(*on("bladerf", FILES_RX, gain=65), status=2).err
    scma(*on("rtlsdr", FILES_RX, ",replay=1", freq="50M", idle=0.05))
    assert received("received") == contents[:2]


@pytest.mark.slow
@pytest.mark.parametrize(("gain", "message"), [(49, "clipping"), (0, "only noise")])
def test_a_receiver_says_that_its_gain_is_wrong(scma, contents, gain, message):
    scma(*on("lime", FILES_TX, "" if gain else ",loss=90"))
    words = on("bladerf", FILES_RX, ",replay=1,noise=-50", gain=gain + 10, seconds=0.3)
    assert message in scma(*words, "--code", "none", status=1).err
