"""The modem's blocks when a stream floods, ends or restarts."""

import threading
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import pdu as pdu_blocks

import gr_scma
from gr_scma.gnuradio.radio import pdus
from gr_scma.radio import FrameFormat, Receiver, Transmitter

SMALL = FrameFormat(fft_size=64, prefix=8, frame_bits=256, code="none")
FORMAT = FrameFormat()
PORT = pmt.intern("pdus")


def pdu(content):
    return pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(content), [*content]))


def numbered(count):
    return [number.to_bytes(4, "big") for number in range(count)]


def feed(flowgraph, transmitter, contents):
    """From a finite stream, which GNU Radio cuts into PDUs as fast as it can."""
    packets = pdu_blocks.tagged_stream_to_pdu(gr.types.byte_t, "len")
    source = blocks.vector_source_b([*b"".join(contents)])
    flowgraph.connect(source, blocks.stream_to_tagged_stream(1, 1, 4, "len"), packets)
    flowgraph.msg_connect(packets, "pdus", transmitter, "pdus")


def listen(flowgraph, format):
    receiver, store = gr_scma.ofdm_receiver(format), blocks.message_debug()
    flowgraph.msg_connect(receiver, "pdus", store, "store")
    return receiver, store


def stored(store):
    messages = map(store.get_message, range(store.num_messages()))
    return sorted(bytes(pmt.u8vector_elements(pmt.cdr(message))) for message in messages)


def assert_ends(flowgraph):
    waiter = threading.Thread(target=gr.top_block_wait_unlocked, args=[flowgraph._impl])
    waiter.start()
    waiter.join(60)
    has_ended = not waiter.is_alive()
    flowgraph.stop()
    waiter.join()
    assert has_ended


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def lock_and_unlock(flowgraph):
    flowgraph.lock()
    flowgraph.unlock()


def stop_and_start(flowgraph):
    flowgraph.stop()
    gr.top_block_wait_unlocked(flowgraph._impl)
    flowgraph.start()


class Valve(gr.sync_block):
    """Lets `allowed` samples through, and so holds a flowgraph at a known place."""

    def __init__(self, allowed):
        super().__init__("valve", [np.complex64], [np.complex64])
        self.allowed, self.passed = allowed, 0

    def work(self, inputs, outputs):
        count = min(len(outputs[0]), self.allowed - self.passed)
        outputs[0][:count] = inputs[0][:count]
        self.passed += count
        if not count:
            time.sleep(0.002)
        return count


@pytest.mark.slow
def test_a_flood_of_pdus_arrives_whole_and_the_flowgraph_ends():
    format = FrameFormat(mode="uplink", fft_size=64, prefix=8, frame_bits=256, code="none")
    flowgraph, contents = gr.top_block(), numbered(1200)
    transmitter, valve = gr_scma.ofdm_transmitter(format, users=[2]), Valve(0)
    receiver, store = listen(flowgraph, format)
    feed(flowgraph, transmitter, contents)
    flowgraph.connect(transmitter, valve, receiver)
    flowgraph.start()
    wait_until(transmitter._source.finished)  # Every PDU is in, and none has left.
    valve.allowed = 10**9
    assert_ends(flowgraph)
    assert stored(store) == contents


def test_only_a_backlog_that_would_fill_the_memory_drops_pdus(monkeypatch):
    monkeypatch.setattr(pdus, "MOST_WAITING_BYTES", 3 * (4 + pdus.PDU_OVERHEAD_BYTES))
    sender, receiver = pdus.Sender(Transmitter(SMALL), SMALL.capacity, None), Receiver(SMALL)
    for _ in range(2):
        for content in numbered(5):
            sender.queue(pdu(content))
        (frame,) = receiver.push(sender.next_frame())
        assert sorted(p.payload for p in frame.pieces.values() if p.payload) == numbered(3)
        assert sender.next_frame() is None


@pytest.mark.parametrize("fill", [False, True])
def test_an_end_of_file_message_ends_the_stream_after_its_last_frame(fill):
    flowgraph, transmitter = gr.top_block(), gr_scma.ofdm_transmitter(SMALL, fill=fill)
    for message in [*map(pdu, numbered(13)), pmt.PMT_EOF]:
        transmitter._source._post(PORT, message)
    flowgraph.connect(transmitter, sink := blocks.vector_sink_c())
    flowgraph.start()
    assert_ends(flowgraph)
    assert len(sink.data()) == 3 * SMALL.length


def test_a_pdu_that_the_scheduler_has_not_handed_over_is_still_sent():
    transmitter = gr_scma.ofdm_transmitter(SMALL)
    transmitter._source._post(PORT, pdu(b"late"))
    assert transmitter._source.work([], [np.zeros(10**4, np.complex64)]) == SMALL.length


@pytest.mark.parametrize("format", [FORMAT, FrameFormat("lei-3d", "polarized")], ids=str)
@pytest.mark.parametrize("frames", [1, 3])
def test_a_last_frame_that_a_filters_delay_cut_short_arrives_in_every_run(format, frames):
    transmitter, contents = Transmitter(format), numbered(6 * frames)
    for number, content in enumerate(contents):
        transmitter.send(number % 6, content)
    samples = np.concatenate([*transmitter.frames()]).reshape(-1, format.channels)[:-100]
    flowgraph, sources = gr.top_block(), [blocks.vector_source_c(each) for each in samples.T]
    receiver, store = listen(flowgraph, format)
    for channel, source in enumerate(sources):
        flowgraph.connect(source, (receiver, channel))
    for runs in (1, 2):
        for source in sources:
            source.rewind()
        flowgraph.start()
        assert_ends(flowgraph)
        assert stored(store) == sorted(contents * runs)


def test_samples_after_finish_are_numbered_on():
    receiver, samples = Receiver(FORMAT), Transmitter(FORMAT).test_frame()[:-100]
    frames = [frame for _ in range(2) for frame in receiver.push(samples) + receiver.finish()]
    assert [frame.start for frame in frames] == [0, len(samples)]


@pytest.mark.parametrize(
    ("format", "snr_db"),
    [(FORMAT, 100), (FORMAT, 6), (FrameFormat(mode="uplink"), 10), (SMALL, 30)],
)
def test_a_preamble_that_was_cut_short_does_not_hide_the_frame_behind_it(format, snr_db):
    receiver, frame = Receiver(format), Transmitter(format).test_frame()
    period, rng = format.fft_size, np.random.default_rng(1)
    for cut in [*range(period, 5 * period, period // 8 + 1), 2 * period, 3 * period]:
        sent = np.pad(np.concatenate([frame[:cut], frame]), 1000)
        noise = rng.standard_normal((len(sent), 2)) @ [1, 1j] * 0.18 * 10 ** (-snr_db / 20)
        frames = receiver.push(sent * np.exp(0.07j * np.arange(len(sent))) + noise)
        assert [len(each.passed) for each in frames + receiver.finish() if each.passed] == [6], cut


@pytest.mark.parametrize("restart", [lock_and_unlock, stop_and_start])
def test_a_restart_loses_no_frame_that_the_transmitter_was_in_the_middle_of(restart):
    flowgraph, contents = gr.top_block(), numbered(24)
    transmitter, valve = gr_scma.ofdm_transmitter(FORMAT), Valve(0)
    receiver, store = listen(flowgraph, FORMAT)
    feed(flowgraph, transmitter, contents)
    flowgraph.connect(transmitter, valve, receiver)
    flowgraph.start()
    wait_until(transmitter._source.finished)
    valve.allowed = FORMAT.length + 2000
    wait_until(lambda: store.num_messages() and valve.passed == valve.allowed)
    restart(flowgraph)
    valve.allowed = 10**9
    assert_ends(flowgraph)
    assert stored(store) == contents


@pytest.mark.parametrize("restart", [lock_and_unlock, stop_and_start])
def test_a_burst_that_a_restart_cut_gets_a_new_time(restart):
    flowgraph, valve, sink = gr.top_block(), Valve(0), blocks.vector_sink_c()
    transmitter = gr_scma.ofdm_transmitter(FORMAT, clock=lambda: 5.0)
    for message in (pdu(b"x"), pmt.PMT_EOF):
        transmitter._source._post(PORT, message)
    flowgraph.connect(transmitter, valve, sink)
    flowgraph.start()
    wait_until(lambda: transmitter._source.nitems_written(0))
    restart(flowgraph)
    valve.allowed = 10**9
    assert_ends(flowgraph)
    tags = {str(tag.key): tag.offset for tag in sink.tags()}
    assert tags == {"tx_sob": 0, "tx_time": 0, "tx_eob": FORMAT.length - 1}
