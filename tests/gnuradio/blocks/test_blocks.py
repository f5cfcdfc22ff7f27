import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr

import gr_scma
from support.samples import pairs_graph, random_codebook
from support.streams import run_block, sink, source

BOOK = gr_scma.load_codebook("li-5x10")


@pytest.mark.parametrize(("count", "most_items"), [(1, 10**7), (7, 3), (1003, 17), (20_001, 10**7)])
def test_each_block_equals_its_numpy_call(count, most_items):
    def check(block, inputs, *expected):
        outputs = run_block(block, inputs, [array.dtype for array in expected], most_items)
        for actual, array in zip(outputs, expected, strict=True):
            np.testing.assert_array_equal(actual, array.ravel())

    bits = gr_scma.random_bits(BOOK, count, seed=3, first_block=5)
    check(gr_scma.bit_source(BOOK, seed=3, blocks=count, first_block=5), [], bits)
    words = gr_scma.encode(BOOK, bits)
    check(gr_scma.encoder(BOOK), [bits], words)
    check(gr_scma.encoder(BOOK, users=2), [bits[:, 2]], words[:, 2])
    check(gr_scma.superposition(BOOK, range(10)), [words], gr_scma.superpose(words, range(10)))

    n0 = np.full(count, BOOK.noise_variance(9), np.float32)
    options = {"seed": 4, "estimation_error": 0.01}
    y, gains = gr_scma.Channel(BOOK, "rayleigh-uplink", **options).apply(words, n0[0])
    on_a_resource = BOOK.energy * BOOK.users / BOOK.resources
    told = np.full(count, BOOK.noise_variance(9) + 0.01 * on_a_resource, np.float32)
    check(gr_scma.channel(BOOK, "rayleigh-uplink", 9, **options), [words], y, gains, told)
    check(gr_scma.channel(BOOK, "rayleigh-uplink", 9, **options), [words], y)

    llrs = gr_scma.Detector(BOOK).llrs(y, n0, gains)
    check(gr_scma.decoder(BOOK, n0[0], gains="per-user", output="llrs"), [y, gains], llrs)
    check(gr_scma.decoder(BOOK, gains="per-user", output="soft-bits"), [y, gains, n0], -llrs)
    priors = 3 - 6 * bits.astype(np.float32)
    decided = (gr_scma.Detector(BOOK).llrs(y, n0, priors=priors) + priors < 0).astype(np.uint8)
    check(gr_scma.decoder(BOOK, priors=True), [y, n0, priors], decided)

    counter = gr_scma.error_counter(BOOK)
    check(counter, [bits, decided])
    assert counter.counts() == gr_scma.count_errors(bits, decided)
    counter.reset()
    assert counter.counts().blocks == 0


@pytest.mark.parametrize("window", [0, 10])
def test_running_ber(window):
    sent, decoded = (gr_scma.random_bits(BOOK, 100, seed=seed) for seed in (1, 2))
    (ber,) = run_block(gr_scma.error_counter(BOOK, window=window), [sent, decoded], [np.float32], 7)
    starts = [max(end - window, 0) if window else 0 for end in range(1, 101)]
    expected = [(sent != decoded)[start : end + 1].mean() for end, start in enumerate(starts)]
    np.testing.assert_allclose(ber, expected, rtol=1e-6)


def test_a_bad_noise_variance_in_the_stream_zeroes_its_block():
    n0 = np.array([1, 0, -1, np.nan, np.inf, 1], np.float32)
    inputs = [np.ones((6, 5), np.complex64), n0]
    (llrs,) = run_block(gr_scma.decoder(BOOK, output="llrs"), inputs, [np.float32])
    assert llrs.reshape(6, -1).any(axis=1).tolist() == [True, False, False, False, False, True]


def uplink_chain(codebook, bits):
    channel = gr_scma.channel(codebook, "rayleigh-uplink", 0)
    decoder = gr_scma.decoder(codebook, gains="per-user")
    counter = gr_scma.error_counter(codebook)
    flowgraph = gr.top_block()
    flowgraph.connect(bits, gr_scma.encoder(codebook), channel, decoder, (counter, 1))
    flowgraph.connect(bits, counter)
    for port in (1, 2):
        flowgraph.connect((channel, port), (decoder, port))
    return flowgraph, channel, decoder, counter


def test_tags_come_through_once():
    offsets = [0, 17, 17, 99]
    tags = [
        gr.python_to_tag((offset, pmt.intern("mark"), pmt.from_long(i), pmt.PMT_F))
        for i, offset in enumerate(offsets)
    ]
    flowgraph, _, decoder, counter = uplink_chain(
        BOOK, source(gr_scma.random_bits(BOOK, 100), tags)
    )
    ends = [sink(decoder, 0, np.uint8), sink(counter, 0, np.float32)]
    flowgraph.connect(decoder, ends[0])
    flowgraph.connect(counter, ends[1])
    flowgraph.run(16)
    for end in ends:
        assert [(pmt.to_long(t.value), t.offset) for t in end.tags()] == list(enumerate(offsets))


def test_settings_change_while_running():
    flowgraph, channel, decoder, counter = uplink_chain(BOOK, gr_scma.bit_source(BOOK))
    flowgraph.connect(counter, blocks.null_sink(4))

    def settled_ber():
        for blocks_to_pass in (100_000, 20_000):  # the first run empties the buffers
            counter.reset()
            deadline = time.monotonic() + 60
            while counter.counts().blocks < blocks_to_pass and time.monotonic() < deadline:
                time.sleep(0.01)
        return counter.counts().ber

    flowgraph.start()
    try:
        noisy = settled_ber()
        channel.set_ebn0_db(20)
        clean = settled_ber()
        decoder.set_iterations(1)
        hasty = settled_ber()
    finally:
        flowgraph.stop()
        flowgraph.wait()
    assert noisy > 0.1
    assert 0 < clean < 0.002
    assert hasty > 5 * clean


def test_odd_item_sizes_print_nothing(capfd):
    codebook = random_codebook(np.random.default_rng(1), pairs_graph(7), 2)
    flowgraph, *_, counter = uplink_chain(codebook, gr_scma.bit_source(codebook, blocks=1000))
    flowgraph.run()
    assert counter.counts().blocks == 1000
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gr_scma.decoder(BOOK, 0), "N0 must be positive"),
        (lambda: gr_scma.decoder(BOOK, gains="uplink"), "per-resource, per-user"),
        (lambda: gr_scma.decoder(BOOK).set_noise_variance(1), "from an input"),
        (lambda: gr_scma.decoder(BOOK).set_iterations(0), "at least 1"),
        (lambda: gr_scma.channel(BOOK, ebn0_db=np.nan), "Eb/N0 must be finite"),
        (lambda: gr_scma.superposition(BOOK, [1, 2]), r"powers must have shape \(10,\)"),
        (lambda: gr_scma.encoder(np.ones((6, 4, 4))), r"use Codebook\(array\)"),
    ],
)
def test_bad_settings_are_explained(make, message):
    with pytest.raises(ValueError, match=message):
        make()
