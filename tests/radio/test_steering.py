"""The steered uplink on arrays, faster than real time."""

import math
import struct

import numpy as np
import pytest
from scipy import fft

from gr_scma.radio import FrameFormat, Receiver, Transmitter
from gr_scma.radio.steering import control
from gr_scma.radio.steering.control import Hello, Kind, Reply, State
from gr_scma.radio.steering.handset import Handset
from gr_scma.radio.steering.ranging import PERIOD, RangingSignal, Search
from gr_scma.radio.steering.station import Station
from support.uplink import Uplink, echoes, file_frames

FORMAT, RATE = FrameFormat(mode="uplink"), 250e3


def states_since(radio, time):
    return [str(state) for at, state in radio.states if at >= time]


@pytest.mark.slow
def test_six_radios_lock_and_deliver_their_files():
    uplink = Uplink(FORMAT, RATE)
    files = [np.random.default_rng(user).bytes(3000) for user in range(6)]
    radios = uplink.six(weakest_db=10, frames=lambda user: file_frames(FORMAT, user, files[user]))
    uplink.lock(30)
    uplink.run(1)
    assert [b"".join(uplink.pieces[user].values()) for user in range(6)] == files
    for radio, status in zip(radios, uplink.station.users(), strict=True):
        assert states_since(radio, 0) == ["waiting", "ranging", "locking", "locked"]
        assert (status.state, status.frames, status.failed) == ("locked", 13, 0)
        assert abs(status.offset_hz) < 0.01 * RATE / FORMAT.fft_size
        assert abs(status.delay) < 2
    # The strong are turned down to 12 dB, and the weak are not turned up.
    uplink.run(2.5)
    snrs_db = [status.snr_db for status in uplink.station.users()]
    assert snrs_db == pytest.approx([min(radio.snr_db, 12) for radio in radios], abs=2)


@pytest.mark.parametrize(("number", "carrier"), [(0, 0.0), (4095, 0.0915), (4100, -0.11)])
def test_ranging_is_measured_22_db_under_the_noise_and_beside_a_tone(number, carrier):
    rng, signal, times = np.random.default_rng(number), RangingSignal(3), np.arange(2 * PERIOD)
    sent = np.concatenate([signal.period(number + n) for n in (-1, 0, 1)])[PERIOD - 5000 :]
    noise = rng.standard_normal(4 * PERIOD).view(complex) * 0.25 * 10 ** (22 / 20) / math.sqrt(2)
    heard = sent[times] * np.exp(2j * np.pi * carrier * times) + noise + 2 * np.exp(0.3j * times)
    search = Search(heard.astype(np.complex64), FORMAT.prefix)
    sighting = search.find(signal)
    assert sighting.stamp == number % 4096
    assert sighting.start == pytest.approx(5000, abs=3)
    assert sighting.carrier == pytest.approx(carrier, abs=0.5 / PERIOD)
    assert 10 * math.log10(sighting.power / 0.25**2) == pytest.approx(0, abs=2)
    assert search.find(RangingSignal(2)) is None


@pytest.mark.slow
def test_a_strong_user_who_joins_and_dies_costs_the_others_one_frame_at_most():
    uplink = Uplink(FORMAT, RATE, freq=450e6)
    # Five users on one radio, 3 dB or so above what their code needs.
    uplink.add(0, 1, 2, 3, 4, snr_db=5, ppm=-20)
    uplink.lock()
    newcomer = uplink.add(5, snr_db=25, ppm=50, taps=echoes(uplink.rng), start=0.123, queue=2)
    passed, slots = uplink.run(20, newcomer.locks)
    assert newcomer.locks()
    assert passed[:5].tolist() == [slots] * 5
    uplink.kill(newcomer)
    passed, slots = uplink.run(5)
    assert min(passed[:5]) >= slots - 1
    assert uplink.station.users()[5].state == "absent"


def test_the_loop_follows_a_warming_crystal_behind_two_seconds_of_queue():
    uplink = Uplink(FORMAT, RATE)
    uplink.add(1, snr_db=30, ppm=-20, warming=2, queue=2)  # 30 Hz a second at first
    uplink.lock()
    for _ in range(6):
        passed, slots = uplink.run(1)
        status = uplink.station.users()[1]
        assert passed[1] == slots
        assert abs(status.offset_hz) < 0.01 * RATE / FORMAT.fft_size
        assert abs(status.delay) < 1


@pytest.fixture
def pair():
    uplink = Uplink(FORMAT, RATE)
    radios = [uplink.add(user, snr_db=25, ppm=ppm, queue=0.5) for user, ppm in enumerate((9, -17))]
    uplink.lock()
    return uplink, *radios


@pytest.mark.slow
@pytest.mark.parametrize("gap", [43, 500_000])
def test_a_user_who_underruns_ranges_again_and_the_other_stays_locked(pair, gap):
    uplink, late, other = pair
    since = uplink.now
    late.underrun(gap)
    uplink.run(0.5 + gap / RATE)
    assert states_since(late, since)[-1] == "ranging"
    uplink.lock(12)
    assert states_since(other, since) == []
    passed, slots = uplink.run(1)
    assert passed[:2].tolist() == [slots] * 2


@pytest.mark.slow
def test_without_the_control_link_a_user_holds_and_then_falls_silent(pair):
    uplink, radio, _ = pair
    since, radio.is_linked = uplink.now, False
    passed, slots = uplink.run(5)
    assert passed[0] == slots
    assert states_since(radio, since) == ["holding"]
    uplink.run(1)
    assert states_since(radio, since) == ["holding", "waiting"]
    radio.is_linked = True
    uplink.lock(10)


def test_the_ranging_level_stops_rising_when_the_receiver_stops_answering():
    handset = Handset(FORMAT, [0], lambda: None, RATE)
    handset.hear(Reply(Kind.ACCEPTED, 1).pack())
    levels = [np.std(handset.next_samples()) / 0.25 for _ in range(42)]  # 8 periods a beat
    assert 20 * np.log10(levels[11:40]) == pytest.approx(-45 + 3 * 1.5, abs=0.1)
    assert levels[-1] == 0


@pytest.mark.slow
def test_users_range_again_for_a_receiver_that_restarts(pair):
    uplink, radio, _ = pair
    since, uplink.station = uplink.now, Station(FORMAT, RATE)
    uplink.run(0.5)
    uplink.lock(12)
    assert states_since(radio, since)[-3:] == ["ranging", "locking", "locked"]
    assert min(uplink.run(1)[0][:2]) >= 16


@pytest.mark.slow
def test_a_second_claim_is_reported_and_waits_but_a_restart_is_no_conflict(pair):
    uplink, first, restarting = pair
    uplink.kill(restarting)
    restarted, rival = uplink.add(1, snr_db=25), uplink.add(0, snr_db=25, queue=0.2)
    passed, slots = uplink.run(2)
    assert passed[0] == slots
    assert states_since(rival, 0) == ["waiting"]
    assert "another transmitter claims user 0" in rival.handset.notices[0]
    assert uplink.station.users()[0].state == "conflict"
    uplink.kill(first)
    uplink.lock(15)
    assert restarted.locks()
    assert uplink.station.problems() == ["two transmitters claim user 0"]


@pytest.mark.slow
def test_a_carrier_beyond_the_band_is_corrected_only_with_a_higher_device_rate():
    uplink = Uplink(FORMAT, RATE)
    narrow = uplink.add(0, snr_db=30, ppm=50, queue=0.2)  # 18% of the rate
    wide = uplink.add(1, snr_db=30, ppm=-50, queue=0.2, device_rate=2 * RATE)
    uplink.run(12, wide.locks)
    uplink.run(2)
    assert (narrow.handset.state, wide.handset.state) == (State.RANGING, State.LOCKED)
    assert "46 kHz, too far to correct" in narrow.handset.notices[-1]
    assert uplink.station.problems() == ["user 0 never locked"]


@pytest.mark.slow
def test_a_tone_in_the_band_costs_no_frame(pair):
    uplink, *_ = pair
    uplink.interferer = lambda times: 0.3 * np.exp(0.77j * times)  # 15 dB over both users
    uplink.run(0.2)
    passed, slots = uplink.run(1)
    assert passed[:2].tolist() == [slots] * 2


def test_a_transmitter_with_another_format_is_told_so():
    station = Station(FORMAT, RATE)
    handset = Handset(FrameFormat(mode="uplink", prefix=16), [0], lambda: None, RATE)
    station.hear(b"it", handset.hello())
    handset.hear(station.replies()[0][1])
    assert "another frame format" in handset.notices[0]
    assert "another frame format" in station.problems()[0]
    assert not handset.next_samples().any()


def test_no_correction_raises_the_level_or_leaves_the_band():
    """A receiver that asks for 100 dB more, and walks the carrier away."""
    handset = Handset(FORMAT, [2], lambda: None, RATE)
    handset.hear(Reply(Kind.ACCEPTED, 1).pack())
    for number in range(13):
        assert np.std(handset.next_samples()) < 0.251
        middle = (number + 0.5) * PERIOD
        carrier = -0.12 - 5e-5 * number
        handset.hear(Reply(Kind.ACCEPTED, 1).pack())
        handset.hear(Reply(Kind.SIGHTED, 1, number, middle, carrier, 100, 100).pack())
    frames = [handset.next_samples() for _ in range(60)]
    assert handset.state == State.LOCKING
    unsteered = Transmitter(FORMAT, [2]).idle_frame()
    assert 0.95 < np.std(frames[-1]) / np.std(unsteered) < 1.001
    assert abs(frames[-1]).max() <= 1
    receiver = Receiver(FORMAT)
    (frame,) = receiver.push(np.pad(frames[-1], 1000))
    assert frame.offset == pytest.approx(0.5 - 97 / 256, abs=1e-5)
    powers = abs(fft.fft(frames[-1])) ** 2
    assert powers[fft.fftfreq(len(powers)) < -0.3].sum() < 0.01 * powers.sum()


@pytest.mark.parametrize("field", ["arrival", "carrier", "gain_db", "ranging_gain_db"])
@pytest.mark.parametrize("value", [math.nan, math.inf, -1e17])
def test_a_number_out_of_bounds_voids_a_reply(field, value):
    reply = Reply(Kind.PASSED, 1, 2, 3.0, 0.1, -4.0, 5.0)
    assert control.read_reply(reply.pack()) == reply
    assert control.read_reply(reply._replace(**{field: value}).pack()) is None


def test_the_messages_have_the_documented_layout_and_others_are_ignored():
    hello = Hello(State.RANGING, 0x01020304, (3, 5)).pack()
    assert hello == bytes([1, 2, 1, 2, 3, 4, 0, 3, 0, 5])
    reply = Reply(Kind.FAILED, 7, 8, 9.0).pack()
    assert reply == struct.pack(">BBQQ4d", 1, 5, 7, 8, 9, 0, 0, 0)
    for good, read in ((hello, control.read_hello), (reply, control.read_reply)):
        for bad in (b"", good[:-1], b"\2" + good[1:], b"\1\x09" + good[2:], good * 200):
            assert read(bad) is None
