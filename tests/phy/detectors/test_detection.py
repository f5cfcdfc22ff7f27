from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gr_scma import Codebook, Detector, load_codebook
from support import twin
from support.samples import SHAPES, pairs_graph, random_codebook, random_graph, transmission


def assert_llrs_close(actual, expected):
    """Tight where an LLR matters. Beyond 20, it need only be large and of the right sign."""
    moderate = abs(expected) < 20
    np.testing.assert_allclose(actual[moderate], expected[moderate], atol=2e-3)
    assert (actual[~moderate] * np.sign(expected[~moderate]) > 19.9).all()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("algorithm", "schedule", "link", "with_priors"),
    [
        ("mpa", "flooding", "awgn", False),
        ("mpa", "serial", "uplink", False),
        ("mpa", "flooding", "downlink", True),
        ("max-log", "flooding", "uplink", False),
        ("max-log", "serial", "awgn", True),
    ],
)
def test_matches_the_twin(instruction_set, shape, algorithm, schedule, link, with_priors):
    rng = np.random.default_rng(1)
    codebook = random_codebook(rng, *SHAPES[shape])
    n0 = rng.uniform(0.1, 1, 19)
    _, y, gains = transmission(rng, codebook, len(n0), n0, link)
    priors = rng.normal(0, 2, (len(y), codebook.users, codebook.bits_per_codeword))
    priors = priors if with_priors else None
    options = {"algorithm": algorithm, "iterations": 4, "schedule": schedule}
    assert_llrs_close(
        Detector(codebook, **options).llrs(y, n0, gains, priors),
        twin.mpa(codebook.codewords, y, n0, gains, priors, **options),
    )


@given(
    seed=st.integers(0, 2**32),
    resources=st.integers(1, 5),
    users=st.integers(1, 4),
    size=st.sampled_from([2, 4, 8]),
    projections=st.sampled_from([None, 1, 2, 3, 5]),
)
def test_matches_the_twin_on_random_graphs(seed, resources, users, size, projections):
    rng = np.random.default_rng(seed)
    codebook = random_codebook(rng, random_graph(rng, resources, users), size, projections)
    _, y, gains = transmission(rng, codebook, 3, 0.2, "uplink")
    assert_llrs_close(
        Detector(codebook, iterations=3).llrs(y, 0.2, gains),
        twin.mpa(codebook.codewords, y, 0.2, gains, iterations=3),
    )


def test_is_exact_on_a_graph_without_cycles():
    rng = np.random.default_rng(2)
    codebook = random_codebook(rng, [[1, 1, 1, 0, 0], [0, 0, 1, 1, 0], [0, 0, 0, 1, 1]], 4)
    _, y, gains = transmission(rng, codebook, 50, 0.1, "uplink")
    priors = rng.normal(0, 2, (50, 5, 2))
    assert_llrs_close(
        Detector(codebook, iterations=3).llrs(y, 0.1, gains, priors),
        twin.exact(codebook.codewords, y, 0.1, gains, priors),
    )


def test_matches_klimentyevs_decoder(peers, instruction_set):
    peer = np.load(peers / "klimentyev_llr.npz")
    detector = Detector(Codebook(peer["codebook"]), iterations=int(peer["iterations"]))
    llrs, expected = detector.llrs(peer["y"], peer["n0"], peer["h"]), peer["llr"]
    assert abs(llrs - expected)[abs(expected) < 10].max() < 0.02
    assert (np.sign(llrs) == np.sign(expected)).all()


@pytest.mark.parametrize("algorithm", ["mpa", "max-log"])
@pytest.mark.parametrize("ebn0_db", [-20, 0, 20, 40, 60, 80])
@pytest.mark.parametrize("name", ["li-4x6", "li-5x10"])
def test_decides_as_float64_does_at_any_snr(instruction_set, name, algorithm, ebn0_db):
    codebook = load_codebook(name)
    n0 = codebook.noise_variance(ebn0_db)
    _, y, gains = transmission(np.random.default_rng(3), codebook, 40, n0, "uplink")
    llrs = Detector(codebook, algorithm).llrs(y, n0, gains)
    expected = twin.mpa(codebook.codewords, y, n0, gains, iterations=6, algorithm=algorithm)
    assert np.isfinite(llrs).all()
    clear = abs(expected) > 1e-3
    assert (np.sign(llrs) == np.sign(expected))[clear].all()


@pytest.mark.parametrize("link", ["awgn", "uplink"])
@pytest.mark.parametrize("ebn0_db", [60, 80])
def test_has_no_error_floor(link, ebn0_db):
    codebook = load_codebook("huawei")
    n0 = codebook.noise_variance(ebn0_db)
    bits, y, gains = transmission(np.random.default_rng(4), codebook, 100_000, n0, link)
    assert ((Detector(codebook).llrs(y, n0, gains) < 0) == bits).all()


@pytest.mark.parametrize("algorithm", ["mpa", "max-log", "max-log-16"])
@pytest.mark.parametrize("shape", ["4x6", "7x21-m2", "dense-users", "m8-4-projections"])
@pytest.mark.parametrize("n0", [1e-30, 1e-8, 1e30])
def test_stays_finite_when_all_evidence_conflicts(instruction_set, algorithm, shape, n0):
    rng = np.random.default_rng(5)
    codebook = random_codebook(rng, *SHAPES[shape])
    bits, y, _ = transmission(rng, codebook, 33, 10.0)
    detector = Detector(codebook, algorithm, 50)
    assert np.isfinite(detector.llrs(y, n0)).all()
    assert np.isfinite(detector.llrs(y, n0, priors=np.where(bits, np.inf, -np.inf))).all()


@pytest.mark.parametrize("algorithm", ["mpa", "max-log", "max-log-16"])
@pytest.mark.parametrize("early_stopping", [False, True])
def test_a_bad_block_gets_zeros_and_spares_the_rest(instruction_set, algorithm, early_stopping):
    codebook = load_codebook("huawei")
    bits, y, gains = transmission(np.random.default_rng(6), codebook, 40, 0.1, "uplink")
    priors = np.zeros(bits.shape)
    detector = Detector(codebook, algorithm, early_stopping=early_stopping)
    expected = detector.llrs(y, 0.1, gains, priors)
    y[3, 0], y[4, 3], y[17, 1], gains[20, 0, 0] = np.nan, complex(0, np.inf), 1e30, np.nan
    priors[39, 2, 1] = np.nan
    expected[[3, 4, 17, 20, 39]] = 0
    np.testing.assert_array_equal(detector.llrs(y, 0.1, gains, priors), expected)


@pytest.mark.parametrize("schedule", ["flooding", "serial"])
def test_early_stopping_ends_each_block_once_it_is_sure(instruction_set, schedule):
    codebook = load_codebook("li-4x6")
    _, y, _ = transmission(np.random.default_rng(7), codebook, 300, 0.1)
    runs = np.array(
        [Detector(codebook, "max-log", n, schedule=schedule).llrs(y, 0.1) for n in range(2, 9)]
    )
    sure = (abs(runs) > 3.5).all(axis=(2, 3))
    sure[-1] = True
    stops = sure.argmax(axis=0)
    assert len(set(stops)) > 2
    llrs = Detector(codebook, "max-log", 8, schedule=schedule, early_stopping=True).llrs(y, 0.1)
    np.testing.assert_array_equal(llrs, runs[stops, np.arange(len(y))])

    # Each of the two likelihoods in a bit's weight is within 3%, for 0 and for 1.
    rough, exact = (
        Detector(codebook, "mpa", 1, early_stopping=s).llrs(y, 0.1) for s in (True, False)
    )
    assert 0 < abs(rough - exact).max() < 4 * 0.03


def test_coinciding_codewords_share_hypotheses():
    rng = np.random.default_rng(8)
    assert Detector(random_codebook(rng, pairs_graph(4), 16)).hypotheses == 4 * 16**3
    assert Detector(random_codebook(rng, pairs_graph(4), 16, 4)).hypotheses == 4 * 4**3


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_scale_changes_nothing(scale):
    codebook = load_codebook("huawei")
    _, y, _ = transmission(np.random.default_rng(9), codebook, 50, 0.1)
    scaled = Detector(Codebook(codebook.codewords * scale)).llrs(y * scale, 0.1 * scale**2)
    assert_llrs_close(scaled, Detector(codebook).llrs(y, 0.1))


def test_takes_any_length_layout_and_thread():
    codebook = load_codebook("li-5x10")
    n0 = np.linspace(0.05, 0.5, 20_000)
    bits, y, gains = transmission(np.random.default_rng(10), codebook, len(n0), n0, "uplink")
    detector = Detector(codebook)
    arrays = (y, n0, gains, 1.0 - 2 * bits)
    expected = detector.llrs(*arrays)
    parts = [slice(0), slice(1), slice(5, 22), slice(None, None, -3), slice(-9, None)]
    with ThreadPoolExecutor(3) as pool:
        results = pool.map(lambda part: detector.llrs(*(a[part] for a in arrays)), parts)
    for part, result in zip(parts, results, strict=True):
        np.testing.assert_array_equal(result, expected[part])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": np.ones((3, 5))}, r"y must have shape \(blocks, 4\), not \(3, 5\)"),
        ({"y": [["a"] * 4]}, "y must hold numbers"),
        ({"n0": 0}, "n0 must be positive"),
        ({"n0": [1, -1, 1]}, "n0 must be positive"),
        ({"n0": np.nan}, "n0 must be positive"),
        ({"n0": [1, 1]}, "n0 must have shape"),
        ({"gains": np.ones((3, 4, 6))}, r"\(3, 6, 4\) or \(3, 4\)"),
        ({"priors": np.ones((3, 6, 2), complex)}, "priors must hold real numbers"),
    ],
)
def test_bad_arrays_are_explained(arguments, message):
    with pytest.raises(ValueError, match=message):
        Detector("huawei").llrs(**{"y": np.ones((3, 4)), "n0": 1, **arguments})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "maxlog"}, "did you mean max-log"),
        ({"iterations": 0}, "iterations must be at least 1"),
        ({"iterations": 2.5}, "whole number"),
        ({"schedule": "layered"}, "flooding, serial"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(ValueError, match=message):
        Detector("huawei", **options)


def test_a_dense_graph_is_refused():
    codebook = random_codebook(np.random.default_rng(11), np.ones((2, 40)), 64)
    with pytest.raises(ValueError, match="too dense.*3.5.*e.72 hypotheses.*epa"):
        Detector(codebook)
