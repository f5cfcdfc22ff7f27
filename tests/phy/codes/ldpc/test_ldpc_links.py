"""The LDPC code in the simulator and in the modem."""

import json
from pathlib import Path

import numpy as np
import pytest

import gr_scma
from gr_scma import Channel, Codebook, Detector, LdpcCode, simulate
from gr_scma.radio import FrameFormat, Receiver, Transmitter
from support.air import multipath, through
from support.ldpc import alist, regular_matrix

HUAWEI = gr_scma.load_codebook("huawei")
MATRIX = regular_matrix(48, 96, seed=1)


def counts(blocks, **settings):
    curve = simulate(HUAWEI, 2, errors=10**9, max_blocks=blocks, workers=1, **settings)
    return curve.points[0].counts


@pytest.mark.parametrize(
    ("settings", "options"),
    [
        ({}, {}),
        ({"outer_iterations": 1}, {}),
        ({"ldpc_decoder": "min-sum"}, {"algorithm": "min-sum"}),
        ({"ldpc_iterations": 3}, {"iterations": 3}),
        ({"base_graph": 1}, {"base_graph": 1}),
        ({"redundancy_version": 3, "rate": 0.3}, {"redundancy_version": 3, "rate": 0.3}),
        ({"ldpc_graph": MATRIX, "frame_bits": None}, {"graph": MATRIX, "frame_bits": None}),
    ],
    ids=lambda each: "-".join(each),
)
def test_a_link_counts_what_its_calls_do(settings, options):
    code, frames = LdpcCode(HUAWEI, **{"frame_bits": 70, **options}), 32
    bits = gr_scma.random_bits(Codebook([[[1, -1]]] * 6), frames * code.frame_bits)
    bits = bits.reshape(frames, -1, 6).swapaxes(1, 2)
    n0 = HUAWEI.noise_variance(2, code.rate)
    sent = gr_scma.superpose(gr_scma.encode(HUAWEI, code.encode(bits)))
    y, _ = Channel(HUAWEI, "awgn").apply(sent, n0)
    outer = settings.get("outer_iterations")
    wrong = (code.receive(Detector(HUAWEI), y, n0, outer_iterations=outer) < 0) != bits
    assert wrong.any()
    by_name = counts(len(y), code="ldpc", **{"frame_bits": 70, **settings})
    assert by_name.user_bit_errors == tuple(wrong.sum((0, 2)))
    assert counts(len(y), code=code, outer_iterations=outer) == by_name


def test_joint_detection_is_the_default_of_the_command(scma):
    options = ("--codebook", "opt-balanced", "--code", "ldpc", "--frame-bits", 960)
    printed = scma("ber", *options, "--ebn0", 2.7, "--max-blocks", 100_000, "--json")
    (curve,) = json.loads(printed.out)["curves"]
    assert curve["outer_iterations"] == 16
    assert curve["points"][0]["fer"] < 0.1


def test_results_know_a_graph_by_its_content(scma, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := Path("mine.alist")).write_text(alist(MATRIX))
    command = ("ber", "--codebook", "huawei", "--code", "ldpc", "--ldpc-graph", path)
    command += ("--max-blocks", 480, "--out", "r.json")
    assert "mine.alist" in scma(*command, "--ebn0", 3).out
    path.write_text(alist(MATRIX, padded=False))
    scma(*command, "--ebn0", 4)
    path.write_text(alist(MATRIX[:, ::-1]))
    assert "mine.alist" in scma(*command, "--ebn0", 5, status=2).err
    path.unlink()
    (curve,) = gr_scma.load_results("r.json")
    assert ([point.ebn0_db for point in curve.points], curve.link.frame_bits) == ([3, 4], 48)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--code", "turbo", "--ldpc-iterations", 5), "--ldpc-iterations needs --code ldpc"),
        (("--code", "ldpc", "--frame-bits", 9000), "at most 8448 bits"),
        (("--code", "ldpc", "--ldpc-graph", "none.alist"), "can't read none.alist"),
        (("--code", "ldpc", "--rate", 0.8, "--redundancy-version", 1), "even without noise"),
    ],
)
def test_the_command_explains_bad_settings(scma, options, message):
    assert message in scma("ber", "--codebook", "huawei", "--ebn0", 3, *options, status=2).err


def test_files_cross_the_impaired_channel(scma, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = [Path(f"{user}.dat") for user in range(6)]
    for user, path in enumerate(files):
        path.write_bytes(np.random.default_rng(user).bytes(500 * user))
    scma("tx", "--code", "ldpc", "--out-file", "a.sigmf-meta", *files)
    taps = multipath(np.random.default_rng(2))
    samples = through(np.fromfile("a.sigmf-data", np.complex64), 12, 0.025, 20, taps) + 0.1
    samples.astype(np.complex64).tofile("b.cf32")
    scma("rx", "--in-file", "a.sigmf-meta", "--out-dir", "recorded")
    scma("rx", "--code", "ldpc", "--in-file", "b.cf32", "--out-dir", "impaired")
    for folder in ("recorded", "impaired"):
        for user, path in enumerate(files):
            assert Path(folder, f"user{user}.bin").read_bytes() == path.read_bytes()


@pytest.mark.parametrize(("mode", "users"), [("downlink", range(6)), ("uplink", [1, 4])])
def test_the_modem_feeds_back_by_default(mode, users):
    format = FrameFormat(mode=mode, code="ldpc")
    transmitter = Transmitter(format, users)
    for user in users:
        transmitter.send(user, bytes(10 * format.capacity))
    samples = through(np.concatenate([*transmitter.frames()]), 4.5)
    joint, once = (
        sum(len(frame.passed) for frame in Receiver(format, outer_iterations=n).push(samples))
        for n in (None, 1)
    )
    assert once <= joint == 10 * len(users)
    assert once < 45
