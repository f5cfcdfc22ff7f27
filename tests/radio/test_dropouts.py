"""Gaps that no driver reports are found by the clock."""

import time
import types

import numpy as np
import pytest

from gr_scma.radio import Transmitter, dropouts

RATE = 1e6
PIECE = np.zeros((10_000, 1), np.complex64)
PLUTO = "driver=virtual,air=air,model=plutosdr"


@pytest.fixture
def clock(monkeypatch):
    clock = types.SimpleNamespace(now=100.0)
    monkeypatch.setattr(dropouts, "time", types.SimpleNamespace(monotonic=lambda: clock.now))
    return clock


def transmitted(clock, queue, pauses, ppm=0, count=300, gathered=0):
    """A radio with `queue` seconds of room takes the pieces. `pauses` delay some of them."""
    said, empty_at = [], clock.now

    def pieces():
        for number in range(count):
            clock.now += pauses.get(number, 0)
            yield PIECE

    for piece in dropouts.watch_underruns(pieces(), RATE, said.append, gathered):
        empty_at = max(empty_at, clock.now) + len(piece) / RATE / (1 + 1e-6 * ppm)
        clock.now = max(clock.now, empty_at - queue)
    return said


def test_a_pause_is_an_underrun_only_if_it_outlasts_the_queue(clock):
    assert transmitted(clock, 0.5, {200: 0.45}) == []
    (warning,) = transmitted(clock, 0.5, {200: 0.7})
    assert "0.2 s behind" in warning


def test_a_radio_that_gathers_long_buffers_has_one_in_hand(clock):
    assert transmitted(clock, 0.5, {200: 0.6}, gathered=2**17) == []
    assert transmitted(clock, 0.5, {200: 0.7}, gathered=2**17) != []


def test_a_slow_start_and_a_slow_crystal_are_no_underrun(clock):
    assert transmitted(clock, 0.02, {1: 2}, ppm=-90, count=60_000) == []


def test_a_computer_that_is_always_too_slow_is_not_told_so_at_every_piece(clock):
    assert 2 < len(transmitted(clock, 0.02, dict.fromkeys(range(300), 0.02))) < 10


def received(clock, delay, lost=lambda _: 0, ppm=0, seconds=5):
    """Both functions take the radio's time, and give seconds."""
    said, start = [], clock.now
    watch = dropouts.OverflowWatch(RATE, said.append)
    for moment in np.arange(0.1, seconds, 0.1):
        clock.now = max(clock.now, start + moment / (1 + 1e-6 * ppm) + delay(moment))
        watch.arrived(round((moment - lost(moment)) * RATE))
    return said


def test_a_receiver_that_catches_up_or_has_a_slow_crystal_is_not_warned(clock):
    assert received(clock, lambda moment: 3 + (0.9 if 2 < moment < 2.15 else 0)) == []
    assert received(clock, lambda _: 0, ppm=-90, seconds=3000) == []


def test_lost_samples_are_noticed_once(clock):
    (warning,) = received(clock, lambda _: 0, lambda moment: 0.3 * (moment > 2))
    assert "0.3 s behind" in warning


@pytest.mark.slow
@pytest.mark.usefixtures("air")
@pytest.mark.parametrize("patient", [0, 1])
def test_a_transmitter_tells_of_an_underrun_that_its_driver_hides(scma, monkeypatch, patient):
    frame = Transmitter.test_frame
    monkeypatch.setattr(Transmitter, "test_frame", lambda *given: time.sleep(0.1) or frame(*given))
    words = ("--sink", "soapy", "--args", f"{PLUTO},patient={patient}", "--freq", "915M")
    printed = scma("tx", *words, "--gain", 0, "--test-pattern", "--repeat", 3)
    assert ("ran out of samples" in printed.err) == (not patient)


@pytest.mark.slow
@pytest.mark.usefixtures("air")
def test_a_receiver_tells_of_an_overflow_that_its_driver_hides(scma, monkeypatch):
    # This takes at most 2^19 samples in 0.3 s, of 4 million a second.
    monkeypatch.setattr("gr_scma.radio.Receiver.push", lambda *_: time.sleep(0.3) or [])
    words = ("--source", "soapy", "--args", PLUTO, "--freq", "915M", "--samp-rate", "4M")
    printed = scma("rx", *words, "--test-pattern", "--seconds", 1, status=1)
    assert "dropping samples" in printed.err
    assert "sO" not in printed.err
