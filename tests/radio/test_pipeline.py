"""Frames that are decoded together and on several cores: the same results, and no later."""

import itertools
import json
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import resample_poly

from gr_scma.radio import FrameFormat, Receiver, Transmitter, pipeline, playback
from gr_scma.radio.demodulator import Demodulator
from gr_scma.radio.front_end import BLOCK, ResamplingReceiver
from gr_scma.radio.read_ahead import gathered
from gr_scma.radio.receiver import LONGEST_PIECE
from gr_scma.radio.resampler import REACH

SCMA = Path(sys.executable).with_name("scma")
FORMATS = {
    "downlink": FrameFormat(frame_bits=256),
    "uplink": FrameFormat(mode="uplink", frame_bits=256),
    "ldpc": FrameFormat(frame_bits=256, code="ldpc"),
}


def noise(count, seed=0):
    return np.random.default_rng(seed).standard_normal((count, 2)) @ [1, 1j] / np.sqrt(2)


def back_to_back(format, count):
    return np.concatenate([*map(Transmitter(format).test_frame, range(count))])


@cache
def eventful(name):
    """Long runs of good frames, each ended by something that the receiver can't foresee."""
    run, length = back_to_back(FORMATS[name], 24), FORMATS[name].length
    faded, jammed = run.copy(), run.copy()
    faded[17 * length : 19 * length] *= 0.3
    jammed[15 * length : 20 * length] += 2 * np.exp(2.8j * np.arange(5 * length))
    late = np.insert(run, 18 * length, np.zeros(13))
    samples = np.concatenate([faded, np.zeros(5000), jammed, late, run[: -length // 2], run])
    return (samples + 0.08 * noise(len(samples))).astype(np.complex64)


def everything(receiver, samples, piece):
    pieces = (samples[n : n + piece] for n in range(0, len(samples), piece))
    frames = [frame for each in pieces for frame in receiver.push(each)] + receiver.finish()
    arrays = ("bits", "points", "responses")
    return [
        frame.report() | {"pieces": frame.pieces} | {a: getattr(frame, a).tobytes() for a in arrays}
        for frame in frames
    ]


@pytest.fixture
def batches(monkeypatch):
    """The size of each, and the thread that decoded it. Threads take uneven times."""
    seen, decode, pauses = [], Demodulator.frames, itertools.cycle([0.004, 0, 0.001])

    def spy(self, measurements):
        seen.append((len(measurements), threading.get_ident()))
        time.sleep(next(pauses))
        return decode(self, measurements)

    monkeypatch.setattr(Demodulator, "frames", spy)
    return seen


def with_cores(monkeypatch, count):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(count), raising=False)


@pytest.mark.parametrize("name", FORMATS)
def test_neither_pieces_nor_threads_change_a_bit(monkeypatch, batches, name):
    format, samples = FORMATS[name], eventful(name)
    with_cores(monkeypatch, 1)
    alone = everything(Receiver(format), samples, 997)
    assert max(size for size, _ in batches) == 1
    assert 110 < sum(len(frame["passed"]) == 6 for frame in alone) < len(alone)
    for cores, piece in [(2, 10**9), (4, 50_001)]:
        with_cores(monkeypatch, cores)
        assert everything(Receiver(format), samples, piece) == alone
    assert len({thread for _, thread in batches}) > 1


@pytest.mark.parametrize("offset", [0, 0.3])
def test_nor_do_they_at_another_sample_rate(offset):
    samples = resample_poly(eventful("downlink"), 12, 5)
    samples = (samples * np.exp(2j * np.pi * offset * np.arange(len(samples)))).astype("c8")
    whole, pieces = (
        everything(ResamplingReceiver(FORMATS["downlink"], 2.4), samples, piece)
        for piece in (10**9, 9973)
    )
    assert sum(len(frame["passed"]) == 6 for frame in whole) > 100
    assert whole == pieces


def test_a_long_piece_fills_the_lanes_and_no_frame_is_decoded_twice(batches):
    format = FORMATS["downlink"]
    receiver, samples = Receiver(format), back_to_back(format, 2 * pipeline.LONGEST_RUN)
    receiver.push(samples)
    batches.clear()
    assert len(receiver.push(samples[: 32 * format.length])) == 32
    full = Demodulator(format).batch_frames
    assert [size for size, _ in batches] == [full] * (32 // full)


@pytest.mark.parametrize("count", [1, 41])
def test_a_frame_comes_out_with_its_last_sample_though_its_batch_is_not_full(count):
    format = FrameFormat()
    samples = np.pad(back_to_back(format, count), (3000, 0))
    assert len(Receiver(format).push(samples + 0.04 * noise(len(samples)))) == count


@pytest.mark.parametrize("lead", [0, 7000, 17_000])
def test_at_another_sample_rate_it_waits_for_one_block_at_most(lead):
    format = FrameFormat()
    samples = np.pad(back_to_back(format, 1), (lead, BLOCK + REACH + 1))
    assert len(ResamplingReceiver(format, 2).push(resample_poly(samples, 2, 1))) == 1


def test_a_lone_frame_in_a_pipe_that_falls_silent_is_reported_and_ctrl_c_ends_the_command():
    samples = back_to_back(FrameFormat(), 1)
    words = [SCMA, "rx", "--in-file", "-", "--test-pattern"]
    with subprocess.Popen(
        words,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as rx:
        watchdog = threading.Timer(120, rx.kill)
        watchdog.start()
        try:
            rx.stdin.write(np.pad(samples, (0, playback.CHUNK - len(samples))).tobytes())
            assert b"users passed [0, 1, 2, 3, 4, 5]" in rx.stdout.readline()
            rx.send_signal(signal.SIGINT)
            assert rx.wait() == 0
        finally:
            watchdog.cancel()


@pytest.mark.slow
@pytest.mark.parametrize("options", [[], ["--idle", "1000"]], ids=str)
def test_ctrl_c_on_a_pipe_loses_no_frame_that_was_read(options):
    samples = back_to_back(FrameFormat(), 100)
    # A write ends once all but a pipeful is read, so the frames before this tail have been.
    tail = np.zeros(3 * playback.CHUNK, np.complex64)
    with subprocess.Popen(
        [SCMA, "rx", "--in-file", "-", "--test-pattern", "--json", *options],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as rx:
        watchdog = threading.Timer(120, rx.kill)
        watchdog.start()
        try:
            rx.stdin.write(np.concatenate([samples, tail]).astype(np.complex64).tobytes())
            rx.stdin.flush()
            rx.send_signal(signal.SIGINT)
            assert json.load(rx.stdout)["frames"] == 100
        finally:
            watchdog.cancel()


def test_pieces_are_joined_only_if_they_have_piled_up_and_an_error_comes_after_them():
    supply, asked = queue.Queue(), threading.Semaphore(0)

    def pieces():
        while True:
            asked.release()
            if (count := supply.get()) is None:
                raise ValueError("damaged")
            yield np.zeros(count)

    joined, half = gathered(pieces()), LONGEST_PIECE // 2
    supply.put(5)
    assert len(next(joined)) == 5
    for count in (half, half, 7, 8):
        supply.put(count)
    for _ in range(6):
        assert asked.acquire(timeout=60)
    supply.put(None)
    assert [len(next(joined)), len(next(joined))] == [LONGEST_PIECE, 15]
    with pytest.raises(ValueError, match="damaged"):
        next(joined)
