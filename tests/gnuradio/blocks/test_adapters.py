import numpy as np
import pytest
from gnuradio import blocks, channels, fec, gr

import gr_scma
from support.streams import run_block

BOOK = gr_scma.load_codebook("opt-med-4x6-m8")  # 3 bits, so that bytes straddle items
RNG = np.random.default_rng(1)


def column(values):
    return np.asarray(values)[:, None]


@pytest.mark.parametrize("most_items", [3, 10**7])
@pytest.mark.parametrize("sizes", [(5, 1, 100_000, 7, 4096, 2), (3,) * 6])
def test_users_bytes_of_any_lengths_join_and_split(sizes, most_items):
    sizes = [min(size, 200 * most_items) for size in sizes]
    files = [RNG.integers(256, size=size, dtype=np.uint8) for size in sizes]
    joiner = gr_scma.join_users(BOOK, frame=5)
    (joined,) = run_block(joiner, [*map(column, files)], [np.uint8], most_items)
    items = -(-8 * max(sizes) // 15) * 5
    padded = [np.pad(np.unpackbits(own), (0, 3 * items - 8 * len(own))) for own in files]
    expected = np.stack([own.reshape(-1, 3) for own in padded], 1)
    np.testing.assert_array_equal(joined, expected.ravel())

    splitter = gr_scma.split_users(BOOK, lengths=sizes)
    copies = run_block(splitter, [expected], [np.uint8] * 6, most_items)
    assert [own.tolist() for own in copies] == [own.tolist() for own in files]


def test_one_stream_for_all_and_bits_and_floats():
    content = RNG.integers(256, size=900, dtype=np.uint8)
    bits = np.unpackbits(content).reshape(-1, 6, 3)
    (joined,) = run_block(gr_scma.join_users(BOOK, per_user=False), [column(content)], [np.uint8])
    np.testing.assert_array_equal(joined, bits.ravel())
    (copy,) = run_block(gr_scma.split_users(BOOK, per_user=False), [bits], [np.uint8])
    np.testing.assert_array_equal(copy, content)

    streams = bits.transpose(1, 0, 2).reshape(6, -1)
    (joined,) = run_block(gr_scma.join_users(BOOK, "bits"), [*map(column, streams)], [np.uint8])
    np.testing.assert_array_equal(joined, bits.ravel())
    for values, dtype in (("bits", np.uint8), ("floats", np.float32)):
        split = run_block(gr_scma.split_users(BOOK, values), [bits.astype(dtype)], [dtype] * 6)
        np.testing.assert_array_equal(split, streams)


def test_joining_for_a_code_fills_its_last_frame():
    joiner = gr_scma.join_users(gr_scma.TurboCode("huawei", 40))
    (joined,) = run_block(joiner, [np.ones((6, 1), np.uint8)] * 6, [np.uint8])
    assert len(joined) == 80 * 6


@pytest.mark.parametrize("value", [1, 2])
def test_an_encoder_warns_once_of_packed_bytes(capfd, value):
    run_block(gr_scma.encoder(BOOK), [np.full((100, 18), value, np.uint8)], [np.complex64], 10)
    coder = gr_scma.turbo_encoder(gr_scma.TurboCode(BOOK, 40))
    run_block(coder, [np.full((400, 6), value, np.uint8)], [np.uint8], 10)
    assert "".join(capfd.readouterr()).count("SCMA Join Users") == (2 if value > 1 else 0)


def test_the_manuals_cure_for_the_stock_channel_model():
    samples, flowgraph, end = RNG.normal(size=100) + 0j, gr.top_block(), blocks.vector_sink_c()
    delay = blocks.delay(gr.sizeof_gr_complex, 3)
    flowgraph.connect(blocks.vector_source_c(samples), delay, channels.channel_model(), end)
    flowgraph.run()
    np.testing.assert_allclose(end.data()[:80], samples[:80], atol=1e-4)


def test_the_manuals_scale_for_the_stock_ldpc_decoder():
    matrix = f"{gr.prefix()}/share/gnuradio/fec/ldpc/n_0300_k_0152_gap_03.alist"
    book, bits = gr_scma.load_codebook("opt-balanced"), RNG.integers(2, size=760, dtype=np.uint8)
    encoder = fec.extended_encoder(fec.ldpc_encoder_make(matrix), None, "11")
    (coded,) = run_block(encoder, [column(bits)], [np.uint8])
    n0 = book.noise_variance(9, 0.5)
    y, _ = gr_scma.Channel(book).apply(gr_scma.encode(book, coded.reshape(-1, 6, 2)), n0)
    soft = -0.25 * gr_scma.Detector(book).llrs(y, n0).ravel()
    assert ((soft > 0) != coded).any()
    decoder = fec.extended_decoder(fec.ldpc_decoder.make(matrix), None, None, "11")
    np.testing.assert_array_equal(run_block(decoder, [column(soft)], [np.uint8])[0], bits)
