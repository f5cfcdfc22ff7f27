import json
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from gr_scma.radio import FrameFormat
from support.air import multipath, through
from support.suites import slow

SAMPLES = Path(__file__).parents[1] / "radio/samples"
SCMA = Path(sys.executable).with_name("scma")
LENGTHS = (3000, 1, 0, 242, 243, 1500)
FRAME = FrameFormat().length


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for user, length in enumerate(LENGTHS):
        Path(f"{user}.dat").write_bytes(np.random.default_rng(user).bytes(length))
    return [f"{user}.dat" for user in range(6)]


def assert_arrived(files, users=(0, 1, 2, 3, 4, 5)):
    found = {path.name: path.read_bytes() for path in Path("out").iterdir()}
    assert found == {
        f"user{u}.bin": Path(name).read_bytes() for u, name in zip(users, files, strict=True)
    }


@pytest.mark.parametrize("sign", [1, -1])
def test_six_files_cross_every_impairment_at_once(scma, files, sign):
    scma("tx", "--sink", "file", "--out-file", "a.cf32", *files)
    taps = multipath(np.random.default_rng(sign + 1))
    samples = (
        through(np.fromfile("a.cf32", np.complex64), 15, 0.025 * sign, 20 * sign, taps)
        + 0.1
        - 0.05j
    )
    np.clip(127.5 + 127.5 * samples.view(np.float32), 0, 255).round().astype(np.uint8).tofile(
        "b.cu8"
    )
    printed = scma("rx", "--source", "file", "--in-file", "b.cu8", "--out-dir", "out")
    assert_arrived(files)
    assert printed.out.count("users passed [0, 1, 2, 3, 4, 5]") == 13


@pytest.mark.parametrize("mode", ["downlink", "uplink"])
def test_the_16_bit_detector_with_feedback(scma, files, mode):
    scma("tx", "--mode", mode, "--out-file", "a.cf32", "--test-pattern", "--repeat", 8)
    # Without feedback, the default detector needs over 6 dB.
    through(np.fromfile("a.cf32", np.complex64), 4.5, 0.01).tofile("b.cf32")
    options = "--mode", mode, "--detector", "max-log-16", "--test-pattern", "--json"
    result = json.loads(scma("rx", "--in-file", "b.cf32", *options).out)
    assert [report["passed"] for report in result["reports"]] == [[*range(6)]] * 8


@pytest.mark.parametrize(
    "options", [("--format", "ci16"), ("--mode", "polarized", "--format", "cu8")]
)
def test_a_pipe(files, options):
    sent = subprocess.run(
        [SCMA, "tx", "--out-file", "-", *options, *files], capture_output=True, check=True
    )
    subprocess.run(
        [SCMA, "rx", "--in-file", "-", "--out-dir", "out", *options], input=sent.stdout, check=True
    )
    assert_arrived(files)


@pytest.mark.parametrize(
    "options",
    [
        ("--codebook", "li-5x10", "--rate", "1/3"),
        slow(("--codebook", "lei-3d", "--format", "ci16")),
    ],
)
def test_a_sigmf_recording_is_valid_and_knows_its_format(scma, files, options):
    scma("tx", "--out-file", "a.sigmf-meta", "--freq", "9e8", *options, *files)
    subprocess.run([sys.executable, "-m", "sigmf.validate", "a.sigmf-meta"], check=True)
    scma("rx", "--in-file", "a.sigmf-data", "--out-dir", "out")
    assert_arrived(files)


@pytest.mark.parametrize("mode", ["downlink", "uplink", "polarized"])
def test_recordings_of_format_version_1_still_decode(scma, tmp_path, mode):
    scma("rx", "--in-file", SAMPLES / f"version-1-{mode}.sigmf-meta", "--out-dir", tmp_path)
    assert (tmp_path / "user2.bin").read_text() == "Sparse code multiple access\n"


def test_uplink_handsets_add_up(scma, files):
    for user in (1, 4):
        scma("tx", "--mode", "uplink", "--users", user, "--out-file", f"{user}.cf32", files[user])
    short, long = (np.fromfile(f"{user}.cf32", np.complex64) for user in (1, 4))
    through(long + 1j * np.pad(short, (9, len(short) - 9)), 15).tofile("a.cf32")
    scma("rx", "--mode", "uplink", "--in-file", "a.cf32", "--out-dir", "out")
    assert_arrived([files[1], files[4]], [1, 4])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda x: x[: 5 * FRAME + 4000], "user 0 is missing everything from frame 5 on"),
        (lambda x: x[2 * FRAME :], "user 4 is missing frames 0, 1"),
        (
            lambda x: np.where(abs(np.arange(len(x)) - 3.5 * FRAME) < 6000, np.nan, x),
            "user 0 is missing frames 3;",
        ),
        (lambda x: 0 * x, "no frame found"),
        (lambda x: x[:0], "no frame found in 0 samples"),
        (lambda x: np.nan * x, "NaN or infinite"),
        (lambda x: through(x, -3), "too weak"),
    ],
)
def test_missing_frames_are_reported_and_nothing_bad_is_delivered(scma, files, damage, message):
    scma("tx", "--out-file", "a.cf32", *files)
    damage(np.fromfile("a.cf32", np.complex64)).astype(np.complex64).tofile("a.cf32")
    assert message in scma("rx", "--in-file", "a.cf32", "--out-dir", "out", status=1).err
    assert not Path("out/user0.bin").exists()
    assert all(
        path.read_bytes() == Path(f"{path.stem[-1]}.dat").read_bytes()
        for path in Path("out").glob("*.bin")
    )


def test_a_repeat_fills_the_gaps(scma, files):
    scma("tx", "--out-file", "a.cf32", "--repeat", 2, *files)
    np.fromfile("a.cf32", np.complex64)[4 * FRAME : 18 * FRAME].tofile("a.cf32")
    scma("rx", "--in-file", "a.cf32", "--out-dir", "out")
    assert_arrived(files)


def test_the_test_pattern_measures_the_ber_of_the_simulation(scma, files):
    scma("tx", "--test-pattern", "--code", "none", "--repeat", 40, "--out-file", "a.cf32")
    through(np.fromfile("a.cf32", np.complex64), 6 + 10 * np.log10(3 * 0.75)).tofile("a.cf32")
    printed = scma("rx", "--test-pattern", "--code", "none", "--in-file", "a.cf32", "--json")
    users = json.loads(printed.out)["users"]
    simulated = json.loads(
        scma("ber", "--codebook", "opt-balanced", "--ebn0", "5.5,6.1", "--json").out
    )
    worse, better = (point["ber"] for point in simulated["curves"][0]["points"])
    assert [user["bits"] for user in users] == [40 * (4096 - 112)] * 6
    assert better < np.mean([user["ber"] for user in users]) < worse


def test_lost_test_frames_and_the_wrong_format_are_reported(scma, files):
    scma("tx", "--test-pattern", "--repeat", 9, "--out-file", "a.cf32")
    np.delete(np.fromfile("a.cf32", np.complex64), np.s_[2 * FRAME : 6 * FRAME]).tofile("a.cf32")
    for options, message in (
        (["--test-pattern"], "4 frames are missing"),
        (["--test-pattern", "--codebook", "huawei"], "the frame format differs"),
        (["--out-dir", "out"], "receive it with --test-pattern"),
    ):
        assert message in scma("rx", "--in-file", "a.cf32", *options, status=1).err


def test_an_earlier_reception_is_kept_unless_it_is_the_same(scma, files):
    for name in (files[3], files[4], files[4]):
        scma("tx", "--out-file", "a.cf32", name)
        scma("rx", "--in-file", "a.cf32", "--out-dir", "out")
    sizes = {path.name: path.stat().st_size for path in Path("out").iterdir()}
    assert sizes == {"user0.bin": LENGTHS[4], "user0.bin.old1": LENGTHS[3]}


def test_idle_waits_through_a_repeat_only_while_a_gap_is_open(scma, files):
    scma("tx", "--out-file", "a.cf32", "--repeat", 9, files[0])
    np.delete(np.fromfile("a.cf32", np.complex64), np.s_[11 * FRAME : 12 * FRAME]).tofile("a.cf32")
    printed = scma("rx", "--in-file", "a.cf32", "--out-dir", "out", "--idle", 0.03, "--json")
    assert_arrived(files[:1], [0])
    assert json.loads(printed.out)["frames"] < 3 * 13


def test_a_recording_gives_its_sample_rate_and_its_version(scma, files):
    scma("tx", "--out-file", "a.sigmf-meta", "--samp-rate", 1e7, files[1])
    through(np.fromfile("a.sigmf-data", np.complex64), offset=0.01).tofile("a.sigmf-data")
    assert "+100000 Hz" in scma("rx", "--in-file", "a.sigmf-meta", "--out-dir", "out").out
    facts = json.loads(Path("a.sigmf-meta").read_text())
    facts["global"]["core:extensions"][0]["version"] = "2.0.0"
    Path("a.sigmf-meta").write_text(json.dumps(facts))
    assert "newer" in scma("rx", "--in-file", "a.sigmf-meta", "--out-dir", "out", status=2).err


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["downlink", "polarized"])
def test_two_processes_over_zeromq(files, mode):
    Path(files[0]).write_bytes(np.random.default_rng(0).bytes(100_000))  # outlasts the queues
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        options = ["--args", f"tcp://127.0.0.1:{probe.getsockname()[1]}", "--mode", mode]
    with subprocess.Popen(
        [SCMA, "rx", "--source", "zmq", "--out-dir", "out", "--seconds", "60", *options]
    ) as rx:
        subprocess.run([SCMA, "tx", "--sink", "zmq", *options, *files], check=True, timeout=60)
    assert rx.returncode == 0
    assert_arrived(files)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["tx", "0.dat"], "--out-file"),
        (["tx", "--out-file", "0.dat", "0.dat"], "is a file to send"),
        (["tx", "--out-file", "a", "--users", "0,0,1", "0.dat", "1.dat"], "one user for each"),
        (["tx", "--out-file", "a", "--test-pattern", "--users", "1"], "only on an uplink"),
        (["tx", "--sink", "zmq", "--args", "nonsense", "0.dat"], "an address such as"),
        (["tx", "--out-file", "a", *["0.dat"] * 7], "7 files are too many"),
        (["tx", "--out-file", "a", "absent"], "absent: No such file"),
        (["tx", "--out-file", "a", "--fft-size", "100", "0.dat"], "power of two"),
        (["tx", "--out-file", "a", "--frame-bits", "1000", "0.dat"], "nearest sizes"),
        (["tx", "-o", "a", "--freq", "915X", "0.dat"], "write 915M"),
        (["tx", "--sink", "uhd", "--gain", "3", "0.dat"], "only when you give --freq and --gain"),
        (["rx", "--in-file", "absent", "--out-dir", "out"], "absent: No such file"),
        (["rx", "--in-file", "absent.sigmf-meta", "--out-dir", "out"], "no such recording"),
    ],
)
def test_a_mistake_gets_one_line(scma, files, words, message):
    printed = scma(*words, status=2)
    assert (message in printed.err, printed.err.count("\n")) == (True, 1)
    assert not Path("a").exists()
