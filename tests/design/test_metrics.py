import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.spatial.distance import pdist
from scipy.special import erfc

from gr_scma import Codebook, Detector, design, load_codebook
from gr_scma.codebook.printed import dong_gains
from gr_scma.design.metrics import bounds, distances
from support import twin
from support.samples import pairs_graph, random_codebook, random_graph

BPSK = Codebook([[[1, -1]]])


def symbols(codebook):
    return np.array(list(itertools.product(range(codebook.size), repeat=codebook.users)))


def superimposed(codebook):
    return sum(
        words.T[column]
        for words, column in zip(codebook.codewords, symbols(codebook).T, strict=True)
    )


@settings(max_examples=150)
@given(
    seed=st.integers(0, 2**32),
    resources=st.integers(1, 4),
    shape=st.sampled_from([(1, 16), (2, 8), (3, 8), (3, 4), (5, 4), (9, 2)]),
    lattice=st.booleans(),
)
def test_med_and_its_multiplicity_match_brute_force(seed, resources, shape, lattice):
    rng = np.random.default_rng(seed)
    codebook = random_codebook(rng, random_graph(rng, resources, shape[0]), shape[1])
    if lattice:
        words = codebook.codewords
        codebook = Codebook(np.round(12 * words) + (words != 0) / 2).normalized()
    blocks = superimposed(codebook)
    gaps = pdist(np.hstack([blocks.real, blocks.imag]))
    found = design.med(codebook)
    assert found.exact
    assert found.value == pytest.approx(gaps.min(), abs=1e-9)
    ties = (gaps <= gaps.min() * 1.001 + 1e-10).sum()
    assert found.multiplicity == pytest.approx(2 * ties / len(blocks))


@pytest.mark.parametrize(
    ("name", "normalize", "med", "mpd"),
    [
        ("huawei", True, 0.561, 0.849),
        ("dong-awgn", True, 0.643, None),
        ("li-4x6", True, 1.138, 0.549),
        ("li-5x10", False, 1.000, 1.031),
        ("li-5x10", True, 0.707, 0.516),
        ("lei-2d", False, 1.081, None),
        ("lei-2d", True, 0.764, None),
        ("lei-3d", False, 1.269, None),
    ],
)
def test_published_distances(name, normalize, med, mpd):
    metrics = design.measure(name, normalize=normalize)
    assert metrics.med == pytest.approx(med, abs=6e-4)
    assert mpd is None or metrics.mpd == pytest.approx(mpd, abs=6e-4)


@pytest.mark.parametrize(
    ("name", "expected"), [("lei-2d", (0.591, 0.660, 0.764)), ("lei-3d", (0.660, 1.098, 1.128))]
)
def test_leis_med_u(name, expected):
    meds = design.measure(name, normalize=False).user_meds
    assert meds == pytest.approx(np.repeat(expected, 2), abs=6e-4)


def test_figures_that_can_be_worked_out_by_hand():
    qpsk = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
    codebook = Codebook([[2 * qpsk, 2 * qpsk.real], [qpsk, 0 * qpsk]])
    metrics = design.measure(codebook, normalize=False)
    assert metrics.resource_meds == pytest.approx((2, 4))
    assert metrics.codeword_meds == pytest.approx((4, 2))
    assert (metrics.med, metrics.mpd) == pytest.approx((2, 2))
    assert (metrics.diversity, metrics.girth) == (1, None)
    assert (metrics.euclidean_kissing, metrics.product_kissing) == ((1, 2), (1, 2))
    assert (metrics.projections, metrics.hypotheses) == ((4, 4), Detector(codebook).hypotheses)
    assert metrics.powers == pytest.approx((12, 2))
    assert metrics.papr_db == pytest.approx(10 * np.log10(18 / 7))


@pytest.mark.parametrize("name", ["huawei", "li-4x6", "dong-fixed"])
def test_peak_to_average_matches_brute_force(name):
    powers = abs(superimposed(load_codebook(name))) ** 2
    assert design.measure(name).papr_db == pytest.approx(
        10 * np.log10(powers.max() / powers.mean())
    )


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    exact = design.med("li-5x10").value
    monkeypatch.setattr(distances, "PATIENT", 2000)
    metrics = design.measure("li-5x10")
    assert "med" in metrics.upper_bounds
    assert metrics.med >= exact


@pytest.mark.parametrize(
    ("name", "fixed", "bits"),
    [
        ("huawei", False, (4.0, 5.3, 6.9, 8.7, 10.3, 11.4)),
        ("dong-fixed", True, (4.5, 6.1, 7.8, 9.5, 10.8, 11.7)),
        ("huawei", True, (3.8, 5.3, 6.9, 8.5, 10.1, 11.3)),
    ],
)
def test_mutual_information_on_dongs_channels(name, fixed, bits):
    gains = dong_gains() if fixed else None
    for snr_db, expected in zip(range(0, 12, 2), bits, strict=True):
        found = design.mutual_information(name, snr_db, gains, samples=20_000)
        # The table is rounded to 0.1, and is itself a Monte Carlo estimate good to 0.1.
        assert found.value == pytest.approx(expected, abs=0.15)
        assert (
            found.value < design.water_filling_bound(name, snr_db, gains) + 3 * found.standard_error
        )


def test_mutual_information_of_bpsk_matches_its_integral():
    def loss(z):
        return np.exp(-z * z / 2) / np.sqrt(2 * np.pi) * np.log2(1 + np.exp(-4 - np.sqrt(8) * z))

    found = design.mutual_information(BPSK, 0, samples=200_000)
    assert found.standard_error < 0.002
    assert found.value == pytest.approx(1 - quad(loss, -9, 9)[0], abs=4 * found.standard_error)


def test_water_filling_matches_the_closed_form():
    spread = Codebook([[[1, -1], [1, -1]]])
    assert design.water_filling_bound(spread, 0, [1, 0.1]) == pytest.approx(np.log2(3))
    assert design.water_filling_bound(spread, 0, [1, 2]) == pytest.approx(np.log2(1.625**2 * 4))


def test_bounds_for_bpsk_are_the_closed_forms():
    snr = 10**0.5
    assert design.union_bound(BPSK, 5).value == pytest.approx(erfc(np.sqrt(snr)) / 2, rel=1e-4)
    faded = (1 - np.sqrt(snr / (1 + snr))) / 2
    for link in ("uplink", "downlink"):
        assert design.union_bound(BPSK, 5, f"rayleigh-{link}").value == pytest.approx(faded)
    assert design.cutoff_rate(BPSK, 5).value == pytest.approx(1 - np.log2(1 + np.exp(-snr)))


@pytest.mark.parametrize("channel", bounds.CHANNELS)
def test_union_bound_matches_a_sum_over_all_pairs(channel):
    codebook = random_codebook(np.random.default_rng(1), pairs_graph(3), 4)
    n0, listed = codebook.noise_variance(8), symbols(codebook)
    own = np.stack([codebook.codewords[j].T[listed[:, j]] for j in range(3)], 1)
    gaps = own[:, None] - own
    x = ((abs(gaps) ** 2).sum(2) if "uplink" in channel else abs(gaps.sum(2)) ** 2) / (4 * n0)
    bits = twin.labels(4)[listed].reshape(64, -1)
    errors = (bits[:, None] != bits).sum(2)
    if channel == "awgn":
        total = (errors * erfc(np.sqrt(x.sum(2))) / 2).sum()
    else:
        total = (
            quad(lambda t: (errors / (1 + x / np.sin(t) ** 2).prod(2)).sum(), 0, np.pi / 2)[0]
            / np.pi
        )
    assert design.union_bound(codebook, 8, channel).value == pytest.approx(total / 64 / 6, rel=1e-3)


@pytest.mark.parametrize(("channel", "ebn0_db"), [("awgn", 12), ("rayleigh-uplink", 25)])
def test_the_likeliest_events_give_most_of_the_bound(monkeypatch, channel, ebn0_db):
    exact = design.union_bound("li-4x6", ebn0_db, channel)
    monkeypatch.setattr(bounds, "MOST_WORK", 0)
    partial = design.union_bound("li-4x6", ebn0_db, channel)
    assert (exact.exact, partial.exact) == (True, False)
    assert 0.9 * exact.value < partial.value <= exact.value * (1 + 1e-9)
