import numpy as np
import pmt
import pytest
from gnuradio import gr

import gr_scma
from gr_scma import Codebook, Detector, TurboCode, _native
from support import itpp, turbo
from support.rates import peer_curve
from support.streams import run_block, sink, source

SIZES = [*range(40, 512, 8), *range(512, 1024, 16), *range(1024, 2048, 32), *range(2048, 6145, 64)]
BPSK = Codebook([[[1, -1]]])


def transmit(code, frames, ebn0_db, channel="awgn", seed=0):
    book = code.codebook
    bits = np.random.default_rng(seed).integers(2, size=(frames, book.users, code.frame_bits))
    sent = gr_scma.encode(book, code.encode(bits))
    n0 = book.noise_variance(ebn0_db, code.rate)
    sent = sent if "uplink" in channel else gr_scma.superpose(sent)
    y, gains = gr_scma.Channel(book, channel, seed=seed).apply(sent, n0)
    return bits.astype(np.uint8), y, n0, gains


def test_all_188_sizes_agree_with_itpp():
    assert len(SIZES) == 188
    for size in SIZES:
        mother, bits = _native.LteTurbo(size), np.random.default_rng(size).integers(2, size=size)
        assert np.array_equal(mother.interleaver(), itpp.interleaver(size))
        assert np.array_equal(mother.encode(bits), itpp.encode(bits))


@pytest.mark.parametrize("size", [40, 1024, 6144])
def test_rate_matching_follows_the_standards_matrices(size):
    columns = [0, 16, 8, 24, 4, 20, 12, 28, 2, 18, 10, 26, 6, 22, 14, 30]
    columns += [column + 1 for column in columns]
    padding = -(size + 4) % 32
    x, z, z2 = (np.r_[[-1] * padding, 3 * np.arange(size + 4) + stream] for stream in range(3))
    x, z, z2 = (v.reshape(-1, 32)[:, columns].T.ravel() for v in (x, z, np.roll(z2, -1)))
    ring = np.roll(np.r_[x, np.c_[z, z2].ravel()], -2 * len(x) // 32)
    assert (
        _native.LteTurbo(size).rate_matching(7 * size)
        == np.resize(ring[ring >= 0], 7 * size).tolist()
    )


def sent_order(code):
    """Which bit of the mother word each sent bit is, told by its pattern over random words."""
    bits = np.random.default_rng(0).integers(2, size=(60, 1, code.frame_bits))
    words, sent = np.array([itpp.encode(row[0]) for row in bits]), code.encode(bits).reshape(60, -1)
    places = {}
    for place, column in enumerate(words.T):
        places.setdefault(column.astype(np.uint8).tobytes(), []).append(place)
    return [places[column.tobytes()] for column in sent.T]


def test_log_map_matches_a_float64_decoder(instruction_set):
    size, order = 64, itpp.interleaver(64)
    code = TurboCode(
        BPSK, size, size / 204, algorithm="log-map", iterations=2, early_stopping=False
    )
    places = sent_order(code)
    # Bits that always agree can't be told apart, so they get one LLR and aren't compared.
    alone, first = [len(p) == 1 for p in places], [p[0] for p in places]
    word = np.random.default_rng(1).normal(0.5, 1.5, 204)
    for same in places:
        word[same] = word[same[0]]
    extrinsic = turbo.extrinsic(word, order, iterations=2)
    llrs = word[first].reshape(-1, 1, 1)
    assert code.decode(llrs).ravel() == pytest.approx((word + extrinsic)[:192:3], abs=1e-3)
    assert code.extrinsic(llrs).ravel()[alone] == pytest.approx(extrinsic[first][alone], abs=1e-3)


@pytest.mark.parametrize("rate", [0.1, 1 / 3, 0.5, 0.8])
@pytest.mark.parametrize("across_users", [False, True])
def test_clean_frames_come_back_at_any_rate(instruction_set, rate, across_users):
    code = TurboCode(gr_scma.design.baseline("lds", "3x3", 8), 104, rate, across_users=across_users)
    bits = np.random.default_rng(0).integers(2, size=(7, 3, 104))
    coded = code.encode(bits)
    assert code.rate == pytest.approx(rate, rel=0.02) == bits.size / coded.size
    assert np.array_equal(code.decode(np.where(coded, -np.inf, np.inf)) < 0, bits)
    assert np.array_equal(code.extrinsic(3.0 - 6 * coded) < 0, coded)


def test_only_a_word_across_users_survives_a_silent_user():
    for across_users in (False, True):
        code = TurboCode("huawei", 256, across_users=across_users)
        bits = np.random.default_rng(0).integers(2, size=(2, 6, 256))
        llrs = 4.0 - 8 * code.encode(bits)
        llrs[:, 2] = np.nan
        assert np.array_equal(code.decode(llrs) < 0, bits) == across_users


def test_a_word_does_not_depend_on_its_neighbours(instruction_set):
    code = TurboCode("huawei", 40)
    _, y, n0, _ = transmit(code, 9, 4)
    whole = code.receive(Detector("huawei"), y, n0, outer_iterations=2)
    alone = [
        code.receive(Detector("huawei"), part, n0, outer_iterations=2) for part in np.split(y, 9)
    ]
    assert np.array_equal(whole, np.concatenate(alone))


@pytest.mark.parametrize("algorithm", ["mpa", "max-log", "epa", "ml"])
def test_outer_iterations_feed_extrinsic_values_back(algorithm):
    code, detector = TurboCode("huawei", 512), Detector("huawei", algorithm)
    bits, y, n0, gains = transmit(code, 8, 6, "rayleigh-uplink")
    first = detector.llrs(y, n0, gains)
    second = detector.llrs(y, n0, gains, code.extrinsic(first))
    once, twice, often = (
        code.receive(detector, y, n0, gains, outer_iterations=n) for n in (1, 2, 6)
    )
    assert np.array_equal(once, code.decode(first))
    assert np.array_equal(twice, code.decode(second))
    assert ((often < 0) != bits).mean() < ((once < 0) != bits).mean() / 10


def test_sic_gains_from_cancelling_decoded_tiers():
    book = gr_scma.power_domain("li-4x6", powers_db=[0, -9])
    code, detector = TurboCode(book, 512, 1 / 3), Detector(book, tiers=2)
    bits, y, n0, _ = transmit(code, 4, 12)
    once, often = (code.receive(detector, y, n0, outer_iterations=n) < 0 for n in (1, 3))
    assert (once != bits)[:, 6:].mean() > 0.05
    assert np.array_equal(often, bits)


@pytest.mark.parametrize(("size", "frames", "most_items"), [(40, 21, 7), (6144, 11, 10**7)])
def test_blocks_deliver_every_frame(size, frames, most_items):
    code = TurboCode("huawei", size)
    bits, y, n0, gains = transmit(code, frames, 6, "rayleigh-downlink")
    items, llrs = bits.swapaxes(1, 2).reshape(-1, 6), Detector("huawei").llrs(y, n0, gains)
    received = code.receive(Detector("huawei"), y, n0, gains, outer_iterations=2)
    receiver = gr_scma.turbo_receiver(
        code, gains="per-resource", outer_iterations=2, output="soft-bits"
    )
    for block, inputs, expected in (
        (gr_scma.turbo_encoder(code), [items], code.encode(bits)),
        (
            gr_scma.turbo_decoder(code),
            [llrs],
            (code.decode(llrs) < 0).swapaxes(1, 2).astype(np.uint8),
        ),
        (receiver, [y, gains, np.full(len(y), n0, np.float32)], -received.swapaxes(1, 2)),
    ):
        (actual,) = run_block(block, inputs, [expected.dtype], most_items)
        assert np.array_equal(actual, expected.ravel())


def test_a_stream_that_ends_within_a_frame_says_so(capfd):
    code = TurboCode("huawei", 40, 1 / 4)
    tags = [gr.python_to_tag((at, pmt.intern("mark"), pmt.PMT_T, pmt.PMT_F)) for at in (0, 55, 90)]
    flowgraph, encoder = gr.top_block(), gr_scma.turbo_encoder(code)
    flowgraph.connect(
        source(np.ones((93, 6), np.uint8), tags), encoder, end := sink(encoder, 0, np.uint8)
    )
    flowgraph.run()
    assert (len(end.data()), encoder.leftover()) == (2 * 80 * 12, 13)
    assert [tag.offset for tag in end.tags()] == [0, 80]
    assert "13 of its 40 items were left over" in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: TurboCode(BPSK, 1000), "nearest sizes are 992 and 1008"),
        (lambda: TurboCode(BPSK, 8), "nearest sizes are 40 and 48"),
        (lambda: TurboCode(BPSK, 10**6), "nearest sizes are 6080 and 6144"),
        (lambda: TurboCode(BPSK, 40, 1), "rate must be at least"),
        (lambda: TurboCode(BPSK, 1024, 0.99), "even without noise"),
        (lambda: TurboCode(BPSK, 40).decode(np.ones((90, 1, 1))), "leave 10 over"),
        (
            lambda: TurboCode(BPSK, 40).receive(Detector("huawei"), np.ones((80, 4)), 1),
            "different codebooks",
        ),
        (
            lambda: gr_scma.simulate(BPSK, 0, outer_iterations=2),
            "outer_iterations needs code='turbo'",
        ),
    ],
)
def test_bad_settings_are_explained(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "channel", "size"),
    [
        ("bpsk-turbo-k1024-rayleigh", "rayleigh-uplink", 1024),
        ("bpsk-turbo-k6144-awgn", "awgn", 6144),
    ],
)
def test_aff3cts_bpsk_curves_within_a_tenth_of_a_db(peers, name, channel, size):
    rows = np.array(
        [
            row
            for row in peer_curve(peers / f"curves/{name}.txt")
            if row[1] < 150_000 and row[4] < 0.05
        ]
    )
    options = {
        "code": "turbo",
        "frame_bits": size,
        "rate": size / (3 * size + 12),
        "errors": 10_000,
    }
    ours = gr_scma.simulate(BPSK, rows[1:-1, 0], channel, max_blocks=2e8, **options)
    assert len(ours.ber) >= 3
    assert ((rows[2:, 4] < ours.ber) & (ours.ber < rows[:-2, 4])).all()


@pytest.mark.slow
def test_aff3cts_coded_scma_curve_is_beaten(peers):
    rows = np.array(peer_curve(peers / "curves/scma-turbo-k1024-awgn.txt")[8:15])
    options = {"code": "turbo", "rate": 1024 / 3084, "iterations": 5, "max_blocks": 3e6}
    ours = gr_scma.simulate(peers / "codebooks/aff3ct-cs1-huawei.cb", rows[:, 0], **options)
    assert (ours.ber < rows[:, 4]).all()
