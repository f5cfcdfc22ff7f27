import gc
import itertools
import weakref
from unittest import mock

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import gr_scma
from gr_scma.gnuradio.radio.streams import Slots
from gr_scma.radio import FrameFormat, Receiver, Transmitter, words
from support.air import multipath, through
from support.suites import slow_except

FORMAT = FrameFormat()


def signal(format, frames, users=None):
    transmitter = Transmitter(format, users)
    for user in transmitter.users:
        transmitter.send(user, payload(format, user, frames))
    return np.concatenate([*transmitter.frames()])


def payload(format, user, frames):
    return np.random.default_rng(user).bytes(frames * format.capacity)


def receive(format, samples, chunk=10**9):
    receiver = Receiver(format)
    return [f for i in range(0, len(samples), chunk) for f in receiver.push(samples[i : i + chunk])]


def assert_delivered(format, frames, count, users):
    assert [(frame.active, frame.passed) for frame in frames] == [(tuple(users),) * 2] * count
    for user in users:
        assert b"".join(f.pieces[user].payload for f in frames) == payload(format, user, count)


@pytest.mark.parametrize("level_db", [-60, 0, 60])
@pytest.mark.parametrize(("offset", "ppm"), [(0.025, 20), (-0.025, -20), (1.5 / 256, 0)])
def test_the_receiver_finds_and_reports_what_the_channel_did(level_db, offset, ppm):
    taps = multipath(np.random.default_rng(ppm + level_db + 100))
    samples = (through(signal(FORMAT, 5), 15, offset, ppm, taps) + 0.3j) * 10 ** (level_db / 20)
    assert_delivered(FORMAT, frames := receive(FORMAT, samples), 5, range(6))
    assert np.mean([frame.snr_db for frame in frames]) == pytest.approx(15, abs=0.7)
    assert [frame.offset for frame in frames] == pytest.approx([offset] * 5, abs=2e-6)
    assert np.mean([frame.clock_ppm for frame in frames]) == pytest.approx(-ppm, abs=3)


@pytest.mark.parametrize(
    "users",
    slow_except(
        [u for n in range(1, 7) for u in itertools.combinations(range(6), n)],
        (3,),
        (0, 2, 5),
        (0, 1, 2, 3, 4, 5),
    ),
)
def test_an_uplink_with_any_subset_of_users(users):
    format, rng = FrameFormat(mode="uplink"), np.random.default_rng(sum(2**user for user in users))

    def handset(user):
        delay, gain = rng.integers(17), 10 ** rng.uniform(-0.15, 0.15)
        sent = gain * np.pad(signal(format, 2, [user]), (delay, 16 - delay))
        return through(sent, offset=rng.uniform(-0.01, 0.01) / 256, taps=multipath(rng))

    samples = through(sum(map(handset, users)), 15, 0.004, power=len(users) / 16)
    assert_delivered(format, receive(format, samples), 2, users)


def test_two_polarizations_that_mix():
    format = FrameFormat("lei-3d", "polarized")
    mixed = signal(format, 3) @ np.array([[0.6, 0.7j], [0.8, -0.5]])
    taps = multipath(np.random.default_rng(0), 8)
    samples = np.stack(
        [through(each, 15, 0.02, 20, taps, seed=n + 1) for n, each in enumerate(mixed.T)], 1
    )
    assert_delivered(format, receive(format, samples), 3, range(6))


FORMATS = [
    FORMAT,
    FrameFormat(frame_bits=120),
    FrameFormat("li-5x10", "uplink", frame_bits=512),
    FrameFormat(fft_size=64, prefix=16, rate=1 / 3, frame_bits=256),
    FrameFormat(mode="uplink", fft_size=64, prefix=16, frame_bits=256),
    FrameFormat(gr_scma.design.s_dcsc(size=8), fft_size=1024, prefix=64, code="none"),
]


@pytest.mark.parametrize("format", FORMATS)
def test_back_to_back_frames_and_the_last_arrive_in_pieces_of_any_size(format):
    samples = signal(format, 4)
    whole, *others = (receive(format, samples, chunk) for chunk in (10**9, 4096, 61))
    assert_delivered(format, whole, 4, range(format.book.users))
    assert [frame.start for frame in whole] == pytest.approx(
        np.arange(4) * format.length, abs=format.prefix / 2
    )
    assert all([f.report() for f in other] == [f.report() for f in whole] for other in others)


@pytest.mark.parametrize(("fft_size", "prefix"), [(64, 12), (64, 16), (128, 24), (128, 32)])
@pytest.mark.parametrize("snr_db", [12, 200])
def test_a_long_prefix_doesnt_shift_the_lock_by_a_period(fft_size, prefix, snr_db):
    format = FrameFormat(fft_size=fft_size, prefix=prefix, frame_bits=512)
    assert_delivered(format, receive(format, through(signal(format, 60), snr_db)), 60, range(6))


@pytest.mark.parametrize("gap", [1, 20, 100, 256, 288, 5000, FORMAT.length, 20_000])
def test_a_frame_after_a_pause_and_on_another_carrier_is_found(gap):
    first, second = np.split(signal(FORMAT, 4), 2)
    turned = second * np.exp(0.01j * (gap > 20) * np.arange(len(second)))
    samples = through(np.concatenate([first, np.zeros(gap), turned]), 15)
    assert_delivered(FORMAT, receive(FORMAT, samples), 4, range(6))


def test_the_timing_follows_a_clock_that_drifts_past_the_prefix():
    frames = receive(FORMAT, through(signal(FORMAT, 60), 15, 0.01, 100))
    assert_delivered(FORMAT, frames, 60, range(6))


def test_zeros_stay_within_full_scale_without_clipping():
    transmitter = Transmitter(FrameFormat(code="none"))
    transmitter.send(0, bytes(5000))
    samples = np.concatenate([*transmitter.frames()])
    assert abs(samples).max() < 0.999
    assert samples.std() == pytest.approx(0.25, rel=0.03)


def test_noise_tones_and_silence_give_no_frame():
    rng, receiver, frames = np.random.default_rng(0), Receiver(FORMAT), []
    noise = rng.standard_normal(2 * 10**6, np.float32).view(np.complex64)
    tone = np.exp(0.05j * np.arange(len(noise)))
    for samples in (
        noise,
        0 * noise,
        tone + noise / 10,
        1 + 0 * noise,
        np.nan * noise,
        1e30 * noise,
    ):
        frames += receiver.push(samples)
    assert frames == []
    assert receiver.bad_samples == 2 * len(noise)


SENSITIVITY_FRAMES = 150
# A frame's words tend to fail together, so only the frames count as independent trials.
# A true error rate of 1e-2 passes this limit once in 1000 seeds.
MOST_WORD_ERROR_RATE = stats.binom.ppf(0.999, SENSITIVITY_FRAMES, 0.01) / SENSITIVITY_FRAMES


@pytest.mark.slow
@pytest.mark.parametrize(("mode", "snr_db"), [("downlink", 3.19), ("uplink", 3.36)])
def test_one_word_in_100_is_lost_at_the_snr_in_the_docs(mode, snr_db):
    format = FrameFormat(mode=mode)
    sent = signal(format, SENSITIVITY_FRAMES)
    noise = np.random.default_rng(0).standard_normal(2 * len(sent)).view(complex) / np.sqrt(2)
    samples = sent * np.exp(0.07j * np.arange(len(sent))) + 0.25 * 10 ** (-snr_db / 20) * noise
    passed = sum(len(frame.passed) for frame in receive(format, samples))
    assert 1 - passed / (6 * SENSITIVITY_FRAMES) <= MOST_WORD_ERROR_RATE


@pytest.mark.slow
def test_even_perfect_knowledge_misses_that_limit_with_0_3_db_less():
    # A subcarrier carries 1.5 information bits, and three quarters of them are used.
    ebn0_db = 3.19 - 0.3 - 10 * np.log10(1.5 * 0.75)
    perfect = gr_scma.simulate(
        FORMAT.book,
        ebn0_db,
        code="turbo",
        frame_bits=2048,
        outer_iterations=4,
        max_blocks=2048 * SENSITIVITY_FRAMES,
    )
    assert perfect.fer[0] > MOST_WORD_ERROR_RATE


PIECES = st.builds(
    words.Piece,
    st.integers(0, 15),
    st.integers(0, 2**32 - 1),
    st.integers(0, 2**24 - 1),
    st.binary(max_size=18),
)


SHORT = FrameFormat(fft_size=64, prefix=8, frame_bits=256, code="none")


def crossed(word, user):
    """What the receiver makes of these bits in this user's place, on a perfect channel."""
    with mock.patch.object(words, "pack", return_value=word):
        samples = Transmitter(SHORT).idle_frame()
    (frame,) = Receiver(SHORT).push(samples)
    assert np.array_equal(frame.bits[user], word)
    return frame.pieces.get(user)


@settings(max_examples=25, deadline=None)
@given(PIECES, st.integers(0, 4), st.sets(st.integers(0, 255), min_size=1, max_size=40))
def test_a_word_comes_back_whole_or_not_at_all(piece, user, flips):
    bits = words.pack(piece, user, 256)
    assert crossed(bits, user) == piece
    assert crossed(bits, user + 1) is None
    bits[[*flips]] ^= 1
    assert crossed(bits, user) is None


@given(st.binary(min_size=10, max_size=10))
def test_any_header_with_a_good_crc_is_checked(head):
    piece = words.parse(head + bytes(18))
    assert (piece is not None) == (head[0] >> 4 == 1 and int.from_bytes(head[8:], "big") <= 18)


def pdu(content, **facts):
    return pmt.cons(pmt.to_pmt(facts), pmt.init_u8vector(len(content), [*content]))


@pytest.mark.parametrize("most_items", [100, 10**7])
def test_pdus_cross_the_blocks(most_items):
    sent = [(4, b"x" * 700), (0, b""), (4, b"again"), (1, b"one")]
    transmitter, receiver = (
        gr_scma.ofdm_transmitter(FORMAT, fill=True),
        gr_scma.ofdm_receiver(FORMAT),
    )
    flowgraph, pdus, reports = gr.top_block(), blocks.message_debug(), blocks.message_debug()
    flowgraph.connect(transmitter, blocks.head(8, 4 * FORMAT.length), receiver)
    flowgraph.msg_connect(receiver, "pdus", pdus, "store")
    flowgraph.msg_connect(receiver, "reports", reports, "store")
    for message in [
        pmt.PMT_T,
        pdu(b"?", user=9),
        *(pdu(content, user=user) for user, content in sent),
    ]:
        transmitter._source._post(pmt.intern("pdus"), message)
    flowgraph.run(most_items)
    received = [pmt.to_python(pdus.get_message(i)) for i in range(pdus.num_messages())]
    assert sorted((facts["user"], bytes(content)) for facts, content in received) == sorted(sent)
    assert pmt.to_python(reports.get_message(3))["passed"].tolist() == [*range(6)]


@pytest.mark.slow
def test_the_blocks_live_as_long_as_their_flowgraph_and_no_longer():
    flowgraph, pdus = gr.top_block(), blocks.message_debug()
    transmitter, receiver = (
        gr_scma.ofdm_transmitter(FORMAT, fill=True),
        gr_scma.ofdm_receiver(FORMAT),
    )
    flowgraph.connect(transmitter, blocks.head(8, FORMAT.length), receiver)
    flowgraph.msg_connect(receiver, "pdus", pdus, "store")
    source = weakref.ref(transmitter._source)
    source()._post(pmt.intern("pdus"), pdu(b"x"))
    del transmitter, receiver
    gc.collect()
    gr_scma.ofdm_receiver(FORMAT)
    flowgraph.run()
    assert pdus.num_messages() == 1
    del flowgraph
    gc.collect()
    gr_scma.ofdm_receiver(FORMAT)
    gc.collect()
    assert source() is None


def test_timed_bursts_fall_on_slots_that_radios_share():
    format = FrameFormat(mode="uplink")
    transmitter = gr_scma.ofdm_transmitter(format, users=[3], clock=lambda: 41.87, samp_rate=1e6)
    transmitter._source._post(pmt.intern("pdus"), pdu(bytes(900)))
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(transmitter, blocks.head(8, 3 * format.length), sink)
    flowgraph.run()
    tags = {(str(tag.key), tag.offset): pmt.to_python(tag.value) for tag in sink.tags()}
    starts = [n * format.length for n in range(3)]
    assert all(tags["tx_sob", at] and tags["tx_eob", at + format.length - 1] for at in starts)
    other = Slots(format, 1e6, lambda: 7.2)
    theirs = [other.take() for _ in range(100)]
    times = [tags["tx_time", at] for at in starts]
    assert 41.87 < sum(times[0]) < sum(times[1]) < sum(times[2]) < 42.1
    assert {fraction for _, fraction in times} <= {fraction for _, fraction in theirs}
    assert np.diff(np.sum(theirs, 1)).min() > format.length / 1e6
