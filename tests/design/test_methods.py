import itertools
import json

import numpy as np
import pytest
from scipy.io import savemat
from scipy.spatial.distance import pdist

from gr_scma import Codebook, Detector, design, load_codebook
from gr_scma.codebook.printed import LI_SIGNATURES, dong_gains
from gr_scma.codebook.rotation import turned
from gr_scma.design import assignment, constellations, galois, linear, rotation_search
from gr_scma.design.methods.max_mutual_information import Objective
from gr_scma.design.methods.table import METHODS
from gr_scma.design.metrics.information import Draws
from support.samples import random_graph

BRIEFLY = {
    "downlink": {"restarts": 1},
    "stokes": {"restarts": 1},
    "power-imbalanced": {"restarts": 1, "generations": 2, "population": 10},
    "mutual-information": {"restarts": 1, "iterations": 1, "samples": 50},
    "block-code": {"q": 4},
    "muo": {"generations": 1},
}


@pytest.mark.parametrize(("graph", "size"), [("3x3", 8), ("1 1 1 0; 1 1 0 1; 0 1 1 1", 2)])
@pytest.mark.parametrize("method", [name for name in METHODS if name != "optimize"])
def test_a_method_takes_any_graph_and_its_record_repeats_it(method, graph, size):
    if method == "s-dcsc":
        graph = "4x6"
    book = design.make(method, graph, size, seed=3, **BRIEFLY.get(method, {}))
    assert (book.size, book.energy) == (size, pytest.approx(1))
    assert not (book.graph & ~design.factor_graph(graph)).any()
    origin = book.origin
    origin["parameters"].pop("kind", None)
    assert design.make(origin["method"], **origin["parameters"], seed=origin["seed"]) == book


@pytest.mark.parametrize("name", ["dcsc", "s-dcsc", "block-code"])
def test_built_ins_are_what_their_methods_make(name):
    stored, made = design.measure(name), design.measure(design.make(name))
    assert (stored.med, stored.mpd) == pytest.approx((made.med, made.mpd))


@pytest.mark.slow
def test_power_imbalanced_matches_lis_result():
    book = design.power_imbalanced()
    metrics = design.measure(book)
    assert metrics.med >= 1.13
    assert metrics.mpd >= 0.54
    assert book.origin["history"]["MED"][-1] == pytest.approx(metrics.med, abs=0.02)
    assert np.array_equal(book.graph, np.array(LI_SIGNATURES["4x6"]) > 0)


def test_equal_signature_entries_get_equal_values():
    book = design.power_imbalanced(signature="7 2 0; 2 0 7; 0 7 2", **BRIEFLY["power-imbalanced"])
    squares = (book.codewords**2).sum(2).T
    assert squares[0, 0] == pytest.approx(squares[1, 2])
    assert squares[0, 0] != pytest.approx(squares[0, 1])


@pytest.mark.parametrize("size", [8, 16])
@pytest.mark.parametrize("w", [1.5, 4, 40])
def test_star_mother_has_the_mpd_of_lis_formula(size, w):
    mother = constellations.star(size, w)
    metrics = design.measure(Codebook([mother / abs(mother).min()]), normalize=False)
    assert metrics.mpd == pytest.approx(
        min(4 * (w - 1) ** 2, w * w - 1, (2 * size - 4) * (w - 1) + 4)
    )


@pytest.mark.parametrize(
    ("method", "size", "on_resource", "in_codebook"),
    [
        ("dcsc", 4, 0.1890, 0.5345),
        ("s-dcsc", 4, 0.3873, 0.5477),
        ("dcsc", 8, 0.0420, 0.1876),
        ("s-dcsc", 8, 0.1336, 0.2315),
    ],
)
def test_hous_table_at_total_energy_one(method, size, on_resource, in_codebook):
    metrics = design.measure(design.make(method, size=size))
    found = np.array([min(metrics.resource_meds), min(metrics.codeword_meds)]) / np.sqrt(size)
    assert found == pytest.approx([on_resource, in_codebook], abs=5e-5)


def test_grouped_matching_beats_none_and_fills_the_qam():
    book = design.dcsc("3x3", 16)
    sums = np.add.outer(*book.codewords[book.graph[0], 0]).ravel()
    spacing = pdist(np.c_[sums.real, sums.imag]).min()
    assert np.ptp(sums.real) == pytest.approx(15 * spacing)
    # Unmatched, neighbours in the coarse set are neighbours in the fine one.
    assert min(design.measure(book).codeword_meds) > 1.01 * np.hypot(4, 1) * spacing


def test_s_dcsc_has_an_eighth_of_the_hypotheses():
    assert (
        Detector(design.dcsc(size=8)).hypotheses == 8 * Detector(design.s_dcsc(size=8)).hypotheses
    )


@pytest.mark.slow
@pytest.mark.parametrize(("method", "published"), [("downlink", 0.84), ("stokes", 0.93)])
def test_leis_methods_reach_his_worst_med_u(method, published):
    book = design.make(method, restarts=2, epsilon=0.15)
    metrics = design.measure(book)
    assert 2 * min(metrics.user_meds) >= published
    assert min(metrics.user_meds) == pytest.approx(
        book.origin["history"]["MED-U"][-1], rel=1 - rotation_search.TIE
    )
    assert min(metrics.resource_meds) >= 0.15


def test_a_least_gap_takes_15_to_leis_codebooks():
    book = design.downlink(algorithm=3, joint=False, epsilon=0.198, restarts=1)
    meds = 2 * np.sort(design.measure(book).user_meds)
    assert meds == pytest.approx([0.56] * 2 + [1.40] * 4, abs=0.025)


@pytest.mark.parametrize("method", ["mutual-information", "gaussian-power"])
def test_each_user_keeps_its_power_limit(method):
    book = design.make(method, "3x3", powers=[1, 2, 6], **BRIEFLY.get(method, {}))
    assert design.measure(book).powers == pytest.approx([1 / 3, 2 / 3, 2])


def test_a_mother_keeps_its_distances():
    given, made = (
        design.measure("huawei"),
        design.measure(design.downlink(mother="huawei", restarts=1)),
    )
    assert made.mpd == pytest.approx(given.mpd, abs=1e-3)


def test_algorithm_3_balances_the_mothers_rows():
    rows = rotation_search.rows_by_resource(load_codebook("lei-2d").graph)
    assert rows.max(0).tolist() == [0, 1, 0, 1]


def test_searches_find_the_optimum_of_a_small_assignment():
    rng = np.random.default_rng(0)
    flow, cost = (assignment.squared_distances(rng.random((7, 2))) for _ in range(2))
    orders = np.array(list(itertools.permutations(range(7))))
    least = (flow * cost[orders[:, :, None], orders[:, None]]).sum((1, 2)).min() / 2
    for order in (assignment.tabu_search(flow, cost, rng), assignment.exhaustive(flow, cost)):
        assert assignment.total(flow, cost, order) == pytest.approx(least)


def test_binary_switching_finds_a_gray_code():
    rng = np.random.default_rng(0)
    (points,) = assignment.labelled(rng.permutation(constellations.grid(4, 4))[None], rng)
    neighbours = np.argwhere(abs(points[:, None] - points) == 1)
    assert {int(a ^ b).bit_count() for a, b in neighbours} == {1}


@pytest.mark.parametrize(
    "graph", [design.factor_graph("4x6"), random_graph(np.random.default_rng(1), 3, 4)]
)
def test_the_mmse_gradient_matches_finite_differences(graph):
    rng = np.random.default_rng(0)
    generators = linear.random_generators(graph, 4, rng)
    draws = Draws.random(Codebook(generators @ linear.signs(4)), 40_000, rng)
    objective = Objective(graph, dong_gains()[: graph.shape[1], : len(graph)] + 0.2, 0.6, draws)
    gradient = objective.gradient(generators)
    for direction in (gradient, 1j * gradient, linear.random_generators(graph, 4, rng)):
        step = 1e-4 * direction / np.linalg.norm(direction)
        slope = (objective(generators + step) - objective(generators - step)) / 2e-4
        # The two agree in expectation. One draw's slope has a deviation of about 2.
        assert 2e4 * np.vdot(gradient, step).real == pytest.approx(slope, abs=4 * 2 / 200)
    assert np.linalg.norm(gradient) > 0.5


def test_mutual_information_design_beats_its_baselines_on_dongs_channel():
    books = [
        design.max_mutual_information(gains="dong", restarts=1),
        design.gaussian_power(gains="dong"),
        design.random_linear(),
    ]
    ours, *others = (design.mutual_information(b, 2, "dong", samples=20_000).value for b in books)
    assert ours > 6.0 > max(others)
    assert design.measure(books[0]).powers == pytest.approx([1] * 6)


@pytest.mark.parametrize("q", [2, 3, 4, 5, 8, 9, 16, 27])
def test_fields_obey_the_axioms(q):
    add, multiply = galois.field(q)
    a, b, c = np.indices((q, q, q))
    assert (multiply[a, add[b, c]] == add[multiply[a, b], multiply[a, c]]).all()
    assert (multiply[a, multiply[b, c]] == multiply[multiply[a, b], c]).all()
    assert (np.sort(multiply[1:]) == np.arange(q)).all()


@pytest.mark.parametrize(
    ("q", "b", "length"), [(2, 2, 3), (3, 2, 4), (4, 3, 5), (8, 2, 9), (9, 3, 10)]
)
def test_reed_solomon_codes_meet_the_singleton_bound(q, b, length):
    words = galois.reed_solomon(q, b, length)
    assert len(words) == q**b
    assert pdist(words, "hamming").min() * length == pytest.approx(length - b + 1)


@pytest.mark.parametrize("options", [{"projections": "apsk"}, {"labels": "gray"}])
def test_block_codes_have_the_diversity_of_their_code(options):
    metrics = design.measure(design.block_code("4x4x3", 16, q=4, **options))
    assert (metrics.diversity, set(metrics.projections)) == (2, {4})


def test_purging_keeps_the_set_with_the_best_cutoff_rate():
    points = constellations.qam(3)

    def pair_sum(words):
        return (1 / (1 + 2.5 * abs(words[:, None] - words) ** 2)).prod(2).sum()

    subsets = itertools.combinations(itertools.product(points, repeat=2), 4)
    kept = design.block_code("2x1").codewords[0].T
    kept = kept * abs(points).max() / abs(kept).max()
    assert pair_sum(kept) == pytest.approx(min(pair_sum(np.array(words)) for words in subsets))


def test_a_quaternion_about_z_is_a_phase():
    points = constellations.qam(8)
    assert turned(points, 0.7) == pytest.approx(points * np.exp(0.7j))


@pytest.mark.parametrize(
    ("kind", "row"),
    [
        ("t-qam", (2, 2, 0.64, 2, 2, 4)),
        ("l-qam", (2, 2, 2, 2, 1, 2)),
        ("c-qam", (2, 2, 1, 2, 1, 3)),
        ("lds", (2, 2, 1, 2, 2, 4)),
        ("ase", (2.67, 3, None, 0.5, 2, 4)),
    ],
)
def test_baselines_give_cheges_table_3(kind, row):
    m = design.measure(design.baseline(kind))
    found = (m.codeword_meds[0] ** 2, m.euclidean_kissing[0], row[2] and m.mpd**2)
    assert (*found, m.product_kissing[0], m.diversity, m.projections[0]) == pytest.approx(
        row, abs=0.005
    )


@pytest.mark.parametrize(
    "method", ["downlink", "stokes", "dcsc", "power-imbalanced", "mutual-information"]
)
def test_ctrl_c_keeps_the_best_so_far(method):
    def interrupt(fraction, text):
        raise KeyboardInterrupt

    book = design.make(method, "3x3", progress=interrupt)
    assert book.origin["interrupted"]
    assert design.med(book).value > 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["power-imbalanced", "--kappa", "0.95"], "kappa = 0.95 is out of reach"),
        (["downlink", "--epsilon", "1", "--restarts", "1"], "epsilon = 1 is out of reach"),
        (["downlink", "--graph", "8x28", "-M", "16"], "sparser graph"),
        (["downlink", "--mother", "huawei", "-M", "8"], "must have shape (2, 8)"),
        (["block-code", "--q", "3", "--b", "1"], "q^b = 3^1 is fewer than M = 4"),
        (["block-code", "--q", "6"], "prime or a power"),
        (["block-code", "--q", "3", "-M", "16"], "b <= N <= q + 1"),
        (["block-code", "--graph", "1 1 0; 0 1 1"], "raise q"),
        (["lds", "--graph", "absent.csv"], "No such file"),
        (["optimize", "--start", "huawei", "-M", "8"], "the start sets the graph"),
        (["s-dcsc", "--graph", "1 0; 0 1"], "no resource left"),
        (["mutual-information", "--graph", "8x28"], "too large"),
        (["mutual-information", "--gains", "1,2"], "gains must have shape"),
        (["lds", "-M", "6"], "power of two"),
        (["stokes", "--out", "a.csv"], "can't hold a Stokes"),
    ],
)
def test_an_impossible_request_names_its_constraint(scma, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    assert message in scma("design", *words, status=2).err
    assert not [*tmp_path.iterdir()]


def test_the_command_reads_a_graph_file_and_overwrites_nothing(scma, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "graph.csv").write_text("1;1;0\r\n0;1;1\r\n", "utf-16")
    for name in ("lds.json", "lds-2.json"):
        assert (
            json.loads(scma("design", "lds", "--graph", "graph.csv", "--json").out)["out"] == name
        )
    assert load_codebook("lds-2.json").graph.tolist() == [[1, 1, 0], [0, 1, 1]]


def test_graphs_and_mothers_come_from_the_usual_files(scma, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    graph, mother = design.factor_graph("3x3"), np.array([[3, 1, -1, -3], [1j, -3j, 3j, -1j]])
    np.savetxt("a.txt", graph)
    np.save("a.npy", graph)
    savemat("a.mat", {"F": 1.0 * graph, "K": 3})
    (tmp_path / "a.m").write_text("% the graph\nF = [1 1 0; 1 0 1;...\n 0 1 1];\n")
    for name in ("a.txt", "a.npy", "a.mat", "a.m"):
        scma("design", "lds", "--graph", name, "--out", "mine.json")
        assert np.array_equal(load_codebook("mine.json").graph, graph)
    np.save("mother.npy", mother)
    scma("design", "downlink", "--mother", "mother.npy", "--restarts", 1, "--out", "mine.json")
    book = load_codebook("mine.json")
    assert book.name == "mine"
    assert np.unique(abs(book.codewords).round(6)) == pytest.approx(
        np.array([0, 1, 3]) / 10**0.5, abs=1e-6
    )
