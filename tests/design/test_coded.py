"""EXIT analysis, matched codes, and the codebooks that are designed with them."""

import json

import numpy as np
import pytest
from scipy import integrate, sparse, stats

import gr_scma
from gr_scma import Codebook, LdpcCode, design, exit_chart, load_codebook, simulate
from gr_scma.design.coded import annealing, fitting
from gr_scma.design.coded.information import deviation_of, information_of
from gr_scma.design.coded.model import Condition, Model, slope
from gr_scma.design.coded.transfer import measure_decoder
from gr_scma.design.optimizer.family import Family
from gr_scma.phy.codes.ldpc import matched
from gr_scma.phy.codes.ldpc.protograph import Protograph

BPSK = Codebook([[[1, -1]]])
MATCHED = {"code": "ldpc", "ldpc_graph": "matched", "frame_bits": 960}
SHIPPED = [
    (name, rate) for name in ("opt-coded", "opt-coded-uplink") for rate in (1 / 3, 0.5, 0.75)
]


class Repetition:
    frame_bits = 500

    def encode(self, bits):
        return np.repeat(bits[:, 0], 2, axis=1).reshape(-1, 1, 1)

    def decode(self, llrs):
        return llrs.reshape(-1, 1, 500, 2).sum(3)

    def extrinsic(self, llrs):
        return llrs.reshape(-1, 2)[:, ::-1].reshape(-1, 1, 1)


def test_the_chart_of_bpsk_with_repetition_is_known():
    chart = exit_chart(BPSK, 3, code=Repetition())
    llrs = stats.norm(2 * 10**0.3, np.sqrt(4 * 10**0.3))
    capacity = (
        1 - integrate.quad(lambda x: llrs.pdf(x) * np.logaddexp2(0, -x / np.log(2)), -40, 60)[0]
    )
    assert chart.detector[:, 1] == pytest.approx(capacity, abs=0.015)
    assert chart.decoder[:, 1] == pytest.approx(chart.decoder[:, 0], abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("codebook", "settings"),
    [
        ("opt-balanced", {"code": "turbo"}),
        ("opt-balanced", {"code": "turbo", "outer_iterations": 6}),
    ],
    ids=["one pass", "feedback"],
)
def test_in_awgn_the_predicted_threshold_is_within_a_quarter_of_a_db(codebook, settings):
    predicted = exit_chart(codebook, **settings).threshold_db
    levels = [predicted - 0.25, predicted + 0.25]
    below, above = simulate(codebook, levels, errors=10**9, max_blocks=80_000, **settings).fer
    assert below > 0.1 > above


def test_the_exit_command(scma, tmp_path):
    words = ("plot", "--exit", "huawei", "--frame-bits", 200, "-o", tmp_path / "a.svg")
    assert "predicted threshold" in scma(*words, "--ebn0", 4).out
    assert "detector at 4 dB" in (tmp_path / "a.svg").read_text()
    assert "no slow fading" in scma(*words, "--channel", "tdl-uplink", status=2).err
    assert "need --exit" in scma("plot", "huawei", "--code", "ldpc", status=2).err


def test_protograph_analysis_finds_the_threshold_of_the_regular_3_6_code():
    """Richardson and Urbanke (2001) give 1.11 dB in AWGN."""
    levels_db = np.linspace(0, 3, 31)
    table = annealing.DetectorTable(levels_db, np.outer(4 * 10 ** (levels_db / 10), np.ones(2)))
    found = annealing._Scorer(table, 0, 500).threshold_below(np.ones((3, 6)), 3)
    assert found == pytest.approx(1.11, abs=0.03)
    assert information_of(deviation_of(0.3)) == pytest.approx(0.3)


@pytest.mark.parametrize(("name", "rate"), SHIPPED)
def test_a_matched_code_has_no_short_cycles_and_its_words_pass_its_checks(name, rate):
    code = LdpcCode(name, 960, rate, graph="matched")
    checks = sparse.csr_matrix(code.graph.matrix())
    overlaps = (checks @ checks.T).tolil()
    overlaps.setdiag(0)
    assert overlaps.tocsr().max() == 1
    bits = np.random.default_rng(0).integers(2, size=(1, 6, 960))
    assert np.array_equal(code.decode(4.0 - 8 * code.encode(bits)) < 0, bits)
    assert code.rate == pytest.approx(rate)


@pytest.mark.parametrize("frame_bits", [49, 101, 5000])
def test_a_matched_code_lifts_to_any_length(frame_bits):
    code = LdpcCode("huawei", frame_bits, graph="matched")
    bits = np.random.default_rng(0).integers(2, size=(2, 6, frame_bits))
    assert np.array_equal(code.decode(4.0 - 8 * code.encode(bits)) < 0, bits)


def test_lifting_gives_a_sparse_protograph_girth_10():
    """No node within four steps is reached by two shortest paths."""
    graph = Protograph(("11101", "11111", "11110")).lift(211)
    checks = graph.matrix().astype(float)
    adjacency = sparse.csr_matrix(sparse.bmat([[None, checks], [checks.T, None]]))
    for start in range(0, 3 * 211, 211):
        paths = [(n, (adjacency**n).toarray()[start]) for n in (2, 3, 4)]
        steps = sparse.csgraph.shortest_path(adjacency, unweighted=True, indices=start)
        assert all((walks[steps == n] == 1).all() for n, walks in paths)


def test_the_shipped_codes_never_change():
    digests = [
        LdpcCode(name, 960, rate, graph="matched").graph.digest[:8] for name, rate in SHIPPED
    ]
    assert digests == ["44189315", "f795e312", "ea909aa6", "fa23e55c", "77f1ef7a", "dc720569"]


def test_the_gradient_predicts_how_the_threshold_moves():
    book = load_codebook("huawei")
    decoder = measure_decoder(gr_scma.TurboCode(book, 256), book, 48)
    model, family = (
        Model((Condition("awgn", 1),), decoder, 0.5, 3),
        Family(book.graph, 4, False, True),
    )
    vector = family.vector(book.normalized().codewords)
    level, gradient = slope(family, vector, model, 0, 3, seed=1)
    step = -0.1 * gradient / (gradient @ gradient)
    assert slope(family, vector + step, model, 0, 3, seed=1)[0] == pytest.approx(
        level - 0.1, abs=0.03
    )


def test_the_coded_objective_lowers_the_real_links_error_rate(scma, tmp_path):
    link = ("--code", "turbo", "--frame-bits", 256, "--outer-iterations", 1)
    effort = ("--start", "opt-balanced", "--restarts", 0, "--steps", 15, "--workers", 1)
    scma("design", "optimize", "--objective", "coded", *link, *effort, "-o", tmp_path / "a.json")
    words = ("ber", "opt-balanced", tmp_path / "a.json", *link, "--ebn0", 5, "--max-blocks", 3e4)
    before, after = (
        c["points"][0]["fer"] for c in json.loads(scma(*words, "--json").out)["curves"]
    )
    assert after < before / 5
    assert "need --objective coded" in scma("design", "optimize", *link, status=2).err


def test_a_code_is_designed_for_any_codebook_and_travels_with_it(scma, tmp_path, monkeypatch):
    monkeypatch.setattr(fitting, "STEPS", 4000)
    monkeypatch.setattr(fitting, "WORDS", 60)
    options = (
        "--channel",
        "rayleigh-uplink",
        "--rate",
        "3/5",
        "--frame-bits",
        240,
        "--candidates",
        2,
    )
    scma("design", "code", "huawei", *options, "-o", path := tmp_path / "a.json")
    book = load_codebook(path)
    assert book == load_codebook("huawei")
    settings = {
        "code": "ldpc",
        "channel": "rayleigh-uplink",
        "rate": 0.6,
        "frame_bits": 240,
        "errors": 10**9,
        "max_blocks": 30_000,
    }
    ours, standard = simulate(book, 6, vary={"ldpc_graph": ["matched", "nr"]}, **settings)
    assert ours.fer < standard.fer / 2
    with pytest.raises(ValueError, match="the rates 1/3, 1/2, 3/4, not 0.6"):
        LdpcCode("huawei", 240, 0.6, graph="matched")
    with pytest.raises(ValueError, match="denominator"):
        design.matched_code("huawei", rate=0.95)


def test_results_are_not_resumed_with_another_matched_code(tmp_path):
    book, settings = (
        load_codebook("opt-coded"),
        MATCHED | {"out": tmp_path / "a.json", "max_blocks": 1},
    )
    simulate(book, 5, **settings)
    other = matched.own_protograph(load_codebook("opt-coded-uplink"), 0.5)
    with pytest.raises(ValueError, match="another matched code"):
        simulate(matched.with_protograph(book, other), 5, **settings)


ONE_PASS = {"code": "turbo"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "channel", "ebn0_db", "settings"),
    [
        ("opt-coded", "awgn", 1.95, MATCHED),
        ("opt-coded", "rayleigh-downlink", 3.65, MATCHED),
        ("opt-coded-uplink", "rayleigh-uplink", 3.35, MATCHED),
        ("opt-coded-uplink", "rayleigh-uplink", -1.05, MATCHED | {"antennas": 2}),
        ("opt-coded-one-pass", "awgn", 4.0, ONE_PASS),
        ("opt-coded-one-pass", "rayleigh-downlink", 5.4, ONE_PASS),
    ],
)
def test_the_shipped_codebooks_reach_fer_a_tenth(name, channel, ebn0_db, settings):
    curve = simulate(name, ebn0_db, channel, errors=10**9, max_blocks=100_000, seed=77, **settings)
    assert curve.fer[0] < 0.1


def test_the_uplink_codebook_has_equal_powers():
    assert (abs(load_codebook("opt-coded-uplink").codewords) ** 2).sum(1).mean(1) == pytest.approx(
        1
    )
