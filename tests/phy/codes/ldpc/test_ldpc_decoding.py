import csv

import numpy as np
import pytest

import gr_scma
from gr_scma import Detector, LdpcCode
from gr_scma.phy.codes.ldpc.graph import LdpcGraph
from support.ldpc import (
    BPSK,
    LayeredTwin,
    min_sum,
    random_bits,
    regular_matrix,
    transmit,
    word_error_rate,
)
from support.streams import run_block

ALGORITHMS = ["sum-product", "min-sum"]
CODES = {
    "filler": {"frame_bits": 75, "rate": 0.4},
    "graph-1": {"frame_bits": 190, "rate": 0.6, "base_graph": 1},
    "version-3": {"frame_bits": 60, "rate": 0.3, "redundancy_version": 3},
    "repeats": {"frame_bits": 60, "rate": 0.15},
    "matrix": {"graph": np.c_[regular_matrix(20, 40), np.eye(20, dtype=int)]},
    "heavy-checks": {"graph": np.c_[regular_matrix(8, 400, 4), np.eye(8, dtype=int)]},
}


def sent_bits(code):
    """Which bit of the word each of a BPSK frame's bits is."""
    graph, count = code.graph, code.frame_blocks
    is_filler = (code.frame_bits <= graph.sent) & (graph.sent < graph.free_bits)
    selected = np.resize(graph.sent[~is_filler], count)
    # The interleaver depends only on the length. A code that sends its information shows it.
    check = LdpcCode(BPSK, count - 1, graph=np.ones((1, count)))
    rows = check.encode(np.eye(count - 1)[:, None]).reshape(count - 1, count)
    return selected[np.where(rows.all(axis=0), count - 1, rows.argmax(axis=0))]


def channel_llrs(code, order, llrs):
    word = np.bincount(order, llrs, code.graph.word_bits)
    word[code.frame_bits : code.graph.free_bits] = 1000
    return word


@pytest.mark.parametrize("name", CODES)
def test_sum_product_matches_a_float64_decoder(instruction_set, name):
    code = LdpcCode(BPSK, **CODES[name], iterations=3, early_stopping=False)
    order, mean = sent_bits(code), 7 if name == "heavy-checks" else 4 * code.rate
    llrs = np.random.default_rng(1).normal(mean, np.sqrt(2 * mean), len(order))
    beliefs = LayeredTwin(code.graph.matrix()).beliefs(channel_llrs(code, order, llrs), 3)
    blocks = llrs.reshape(-1, 1, 1)
    assert code.decode(blocks).ravel() == pytest.approx(beliefs[: code.frame_bits], abs=1e-3)
    assert code.extrinsic(blocks).ravel() == pytest.approx(beliefs[order] - llrs, abs=1e-3)


@pytest.mark.parametrize("name", ["filler", "graph-1", "repeats", "matrix"])
def test_min_sum_equals_a_plain_decoder(instruction_set, name):
    code = LdpcCode(BPSK, **CODES[name], algorithm="min-sum", iterations=3, early_stopping=False)
    order, mean = sent_bits(code), 5 * code.rate
    llrs = np.random.default_rng(1).normal(mean, np.sqrt(2 * mean), len(order))
    rounded = np.rint(4 * channel_llrs(code, order, llrs)) / 4
    beliefs = LayeredTwin(code.graph.matrix(), min_sum).beliefs(rounded, 3)[: code.frame_bits]
    assert abs(beliefs).max() < 127 / 4  # the twin doesn't saturate
    assert np.array_equal(code.decode(llrs.reshape(-1, 1, 1)).ravel(), beliefs)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("ebn0_db", [3, 10, 40])
def test_a_decoded_word_survives_many_more_iterations(algorithm, ebn0_db):
    code = LdpcCode(BPSK, 2000, 1 / 3, base_graph=1, algorithm=algorithm, early_stopping=False)
    assert word_error_rate(code, 4, ebn0_db) == 0


class ScriptedDetector:
    """Gives the next of some LLRs, and notes its priors."""

    def __init__(self, script):
        self.script, self.priors = iter(script), []

    def llrs(self, y, n0, gains=None, priors=None):
        self.priors.append(priors)
        return next(self.script).reshape(-1, 1, 1)


@pytest.mark.parametrize("name", ["filler", "repeats"])
def test_rounds_share_the_iterations_and_keep_the_messages(instruction_set, name):
    code = LdpcCode(BPSK, **CODES[name], iterations=5, early_stopping=False)
    order, twin = sent_bits(code), LayeredTwin(code.graph.matrix())
    script = np.random.default_rng(2).normal(2 * code.rate, 1.5, (3, len(order)))
    detector = ScriptedDetector(script)
    result = code.receive(detector, np.ones((len(order), 1)), 1, outer_iterations=3)
    for llrs, iterations, priors in zip(
        script, (1, 2, 2), [*detector.priors[1:], None], strict=True
    ):
        beliefs = twin.beliefs(channel_llrs(code, order, llrs), iterations)
        if priors is not None:
            assert priors.ravel() == pytest.approx(beliefs[order] - llrs, abs=1e-3)
    assert result.ravel() == pytest.approx(beliefs[: code.frame_bits], abs=1e-3)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_word_stops_at_the_first_iteration_that_passes_its_checks(instruction_set, algorithm):
    matrix = CODES["matrix"]["graph"]
    options = {"graph": matrix, "algorithm": algorithm}
    code = LdpcCode(BPSK, **options, iterations=6)
    order = sent_bits(code)
    llrs = np.random.default_rng(3).normal(4, 2.5, (100 * 60, 1, 1)).round().clip(-5, 5)
    expected, stops = np.zeros((100, 40)), np.zeros(100)
    for iterations in range(6, 0, -1):
        fixed = LdpcCode(BPSK, **options, iterations=iterations, early_stopping=False)
        beliefs = (fixed.extrinsic(llrs) + llrs).reshape(100, 60)[:, np.argsort(order)]
        passes = ~((beliefs < 0) @ matrix.T % 2).any(axis=1) & (abs(beliefs) > 1e-5).all(axis=1)
        ends = passes | (iterations == 6)
        expected[ends], stops[ends] = fixed.decode(llrs)[ends, 0], iterations
    assert len(set(stops)) >= 4
    assert np.array_equal(code.decode(llrs)[:, 0], expected)


class CountingDetector:
    def __init__(self, codebook):
        self.detector, self.calls = Detector(codebook), []

    def llrs(self, y, n0, gains=None, priors=None):
        self.calls.append(priors)
        return self.detector.llrs(y, n0, gains, priors)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_decoded_words_are_certain_and_a_decoded_frame_costs_nothing(algorithm):
    code, detector = LdpcCode("huawei", 200, algorithm=algorithm), CountingDetector("huawei")
    bits, y, n0, _ = transmit(code, 1, 4.5)
    assert np.array_equal(code.receive(detector, y, n0, outer_iterations=32) < 0, bits)
    assert 2 < len(detector.calls) < 20
    is_certain = (detector.calls[-1] == 30.0 - 60 * code.encode(bits)).all(axis=(0, 2))
    assert 0 < is_certain.sum() < 6


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_silence_is_not_taken_for_a_word_of_zeros(algorithm):
    code = LdpcCode(BPSK, 60, algorithm=algorithm)
    bits = random_bits(code, 1)
    script = [np.zeros(120), 4.0 - 8 * code.encode(bits)]
    result = code.receive(ScriptedDetector(script), np.ones((120, 1)), 1, outer_iterations=2)
    assert np.array_equal(result < 0, bits)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("size", [20, 100, 500])
def test_a_word_does_not_depend_on_its_neighbours(instruction_set, algorithm, size):
    code, detector = LdpcCode("huawei", size, algorithm=algorithm), Detector("huawei")
    _, y, n0, _ = transmit(code, 11, 3.5)
    alone = [code.receive(detector, part, n0) for part in np.split(y, 11)]
    assert np.array_equal(code.receive(detector, y, n0), np.concatenate(alone))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("rate", [0.02, 1 / 3, 0.9])
@pytest.mark.parametrize("across_users", [False, True])
def test_clean_frames_come_back_at_any_rate(instruction_set, algorithm, rate, across_users):
    book = gr_scma.design.baseline("lds", "3x3", 8)
    code = LdpcCode(book, 333, rate, algorithm=algorithm, across_users=across_users)
    bits = random_bits(code, 7)
    coded = code.encode(bits)
    assert code.rate == pytest.approx(rate, rel=0.01) == bits.size / coded.size
    llrs = np.where(coded, -np.inf, np.inf)
    llrs[5, 1] = np.nan
    assert np.isfinite(code.extrinsic(llrs)).all()
    assert np.array_equal(code.decode(llrs) < 0, bits)


def test_a_lifted_graph_decodes_as_its_plain_matrix_does():
    edges = [(row, column, row * column) for row in range(3) for column in range(5)]
    graph = LdpcGraph([*edges, *((row, 5 + row, row) for row in range(3))], 13)
    llrs = np.random.default_rng(0).normal(2.5, 2.2, (50 * 104, 1, 1))
    lifted, plain = (LdpcCode(BPSK, graph=each) for each in (graph, graph.matrix()))
    assert np.array_equal(lifted.decode(llrs), plain.decode(llrs))


@pytest.mark.parametrize(
    ("size", "ebn0_db", "words"), [(64, 2.5, 20000), (500, 1.5, 4000), (8000, 1.0, 200)]
)
def test_sum_product_keeps_up_with_sionna(peers, size, ebn0_db, words):
    with (peers.parent / "nr/bler_sionna.csv").open() as file:
        curve = [row for row in csv.DictReader(file) if row["k"] == str(size)]
    (theirs,) = (float(row["bler"]) for row in curve if float(row["ebn0_db"]) == ebn0_db)
    assert word_error_rate(LdpcCode(BPSK, size, iterations=20), words, ebn0_db + 0.05) < theirs


@pytest.mark.parametrize(
    ("size", "ebn0_db", "words"), [(64, 2.25, 20000), (500, 1.25, 2000), (8000, 0.7, 200)]
)
def test_min_sum_is_within_a_quarter_db_of_sum_product(size, ebn0_db, words):
    exact, rough = (LdpcCode(BPSK, size, algorithm=each, iterations=20) for each in ALGORITHMS)
    assert word_error_rate(rough, words, ebn0_db + 0.25) < word_error_rate(exact, words, ebn0_db)


def test_joint_detection_gains_over_one_pass():
    code, detector = LdpcCode("opt-balanced", 960), Detector("opt-balanced")
    bits, y, n0, _ = transmit(code, 60, 2.7)
    joint, once = (code.receive(detector, y, n0, outer_iterations=n) for n in (None, 1))
    assert ((joint < 0) != bits).any(axis=2).mean() < 0.1
    assert ((once < 0) != bits).any(axis=2).mean() > 0.3
    assert np.array_equal(once, code.decode(detector.llrs(y, n0)))


@pytest.mark.parametrize(("size", "frames", "most_items"), [(41, 21, 7), (8448, 3, 10**7)])
def test_blocks_deliver_every_frame(size, frames, most_items):
    code = LdpcCode("huawei", size)
    bits, y, n0, gains = transmit(code, frames, 6, "rayleigh-downlink")
    items, llrs = bits.swapaxes(1, 2).reshape(-1, 6), Detector("huawei").llrs(y, n0, gains)
    received = code.receive(Detector("huawei"), y, n0, gains)
    receiver = gr_scma.ldpc_receiver(code, n0, gains="per-resource", output="llrs")
    decided = (code.decode(llrs) < 0).swapaxes(1, 2).astype(np.uint8)
    for block, inputs, expected in (
        (gr_scma.ldpc_encoder(code), [items], code.encode(bits)),
        (gr_scma.ldpc_decoder(code), [llrs], decided),
        (receiver, [y, gains], received.swapaxes(1, 2)),
    ):
        (actual,) = run_block(block, inputs, [expected.dtype], most_items)
        assert np.array_equal(actual, expected.ravel())
