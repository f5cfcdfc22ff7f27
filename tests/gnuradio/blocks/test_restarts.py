"""Frames stay aligned through pauses and resets."""

import time

import numpy as np
import pytest
from gnuradio import blocks, gr

import gr_scma
from gr_scma.link.building import make_link
from support.flowgraph import Flowgraph


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.mark.parametrize("pause", ["lock", "stop"])
def test_a_coded_chain_realigns_after_a_pause(pause):
    chain = Flowgraph(make_link("huawei", code="turbo", frame_bits=1008), 20, 0, 10**9)
    flowgraph, counter = chain.flowgraph, chain.counter
    flowgraph.start()
    for _ in range(3):
        enough = counter.counts().trials + 50
        wait_until(lambda enough=enough: counter.counts().trials > enough)
        if pause == "lock":
            flowgraph.lock()
            flowgraph.unlock()
        else:
            flowgraph.stop()
            flowgraph.wait()
            flowgraph.start()
    wait_until(lambda: counter.counts().trials > enough + 200)
    flowgraph.stop()
    flowgraph.wait()
    assert counter.counts().bit_errors == 0


class Feed(gr.sync_block):
    """Sends ones in every other frame of ten items, as far as it is allowed."""

    def __init__(self):
        super().__init__("feed", [], [np.uint8])
        self.allowed = 0

    def work(self, _, outputs):
        first = self.nitems_written(0)
        count = min(self.allowed - first, len(outputs[0]))
        outputs[0][:count] = np.arange(first, first + count) // 10 % 2 == 0
        return count


@pytest.mark.parametrize(("cut", "frames"), [("reset", 8), ("restart", 12)])
def test_the_counter_never_splits_a_frame(cut, frames):
    counter = gr_scma.error_counter(gr_scma.Codebook([[[1, -1]]]), frame=10)
    flowgraph, feed = gr.top_block(), Feed()
    flowgraph.connect(feed, (counter, 0))
    flowgraph.connect(blocks.null_source(1), (counter, 1))
    feed.allowed = 23 if cut == "restart" else 13
    flowgraph.start()
    wait_until(lambda: counter.nitems_read(0) == feed.allowed)
    if cut == "reset":
        counter.reset()
    else:
        flowgraph.lock()
        flowgraph.unlock()
    feed.allowed = 100
    wait_until(lambda: counter.nitems_read(0) == 100)
    flowgraph.stop()
    flowgraph.wait()
    counts = counter.counts()
    assert (counts.blocks, counts.frame_errors) == (10 * frames, frames // 2)
    assert counts.squared_errors == 100 * counts.frame_errors
