import itertools

import numpy as np
import pytest
from scipy.special import erfc, logsumexp

import gr_scma
from gr_scma import Channel, Codebook, Detector, load_codebook, to_jones, to_stokes
from support import twin
from support.rates import assert_ber
from support.streams import run_block

MAPPINGS = {"root": 0.5, "printed": 1}


def jones(stokes, mapping):
    """Lei's (24) and (25), with their angles."""
    length = np.linalg.norm(stokes, axis=-1)
    theta, phi = np.arccos(stokes[..., 0] / length), np.arctan2(stokes[..., 2], stokes[..., 1])
    unit = np.stack(
        [np.cos(theta / 2) * np.exp(-0.5j * phi), np.sin(theta / 2) * np.exp(0.5j * phi)], -1
    )
    return length[..., None] ** MAPPINGS[mapping] * unit


@pytest.mark.parametrize("mapping", MAPPINGS)
def test_conversions_match_the_formulas_and_undo_each_other(mapping):
    stokes = np.random.default_rng(0).standard_normal((500, 4, 3)).astype(np.float32)
    waves = to_jones(stokes, mapping)
    assert waves == pytest.approx(jones(stokes.astype(float), mapping), abs=1e-4)
    assert to_stokes(waves * np.exp(1j), mapping) == pytest.approx(stokes, abs=3e-4)
    (streamed,) = run_block(gr_scma.stokes_to_jones("lei-3d", mapping), [stokes], [np.complex64])
    (back,) = run_block(gr_scma.jones_to_stokes("lei-3d", mapping), [waves], [np.float32])
    assert np.array_equal(streamed, waves.ravel())
    assert np.array_equal(back, to_stokes(waves, mapping).ravel())


@pytest.mark.parametrize("mapping", MAPPINGS)
def test_rounding_does_not_move_the_poles_or_the_cut(mapping):
    special = np.array([[1, 0, 0], [-1, 0, 0], [0, -1, 0], [0, 0, 0]])
    expected = [[1, 0], [0, 1], [-1j / np.sqrt(2), 1j / np.sqrt(2)], [0, 0]]
    for error in itertools.product([-1e-7, 0, 1e-7], repeat=3):
        assert to_jones(special + error, mapping) == pytest.approx(np.array(expected), abs=1e-3)
    assert not to_stokes([0, 0], mapping).any()


@pytest.mark.parametrize("mapping", MAPPINGS)
@pytest.mark.parametrize("algorithm", ["mpa", "ml"])
@pytest.mark.parametrize("model", ["polarized-awgn", "polarized-rayleigh"])
def test_a_tree_gives_the_exact_posteriors_of_likelihood_30(
    instruction_set, mapping, algorithm, model
):
    graph = np.array([[1, 0], [1, 1], [0, 1], [0, 1]])
    book = Codebook(np.random.default_rng(0).standard_normal((4, 2, 4, 3)) * graph[..., None, None])
    sent = to_jones(gr_scma.superpose(gr_scma.encode(book, gr_scma.random_bits(book, 30))), mapping)
    y, gains = Channel(book, model).apply(sent, 0.8)
    symbols = np.array(list(itertools.product(range(4), repeat=4)))
    waves = jones(sum(book.codewords[j][:, symbols[:, j]] for j in range(4)), mapping)
    metric = (
        -(abs(y[:, :, None] - np.einsum("bkrp,khp->bkhr", gains, waves)) ** 2).sum((1, 3)) / 0.8
    )
    beliefs = [[logsumexp(metric[:, column == m], -1) for m in range(4)] for column in symbols.T]
    expected = twin.bit_llrs(np.moveaxis(beliefs, -1, 0))
    detector = Detector(book, algorithm, stokes_mapping=mapping)
    llrs = detector.llrs(y, 0.8, None if model.endswith("awgn") else gains)
    assert llrs[abs(expected) < 20] == pytest.approx(expected[abs(expected) < 20], abs=2e-3)


@pytest.mark.parametrize("mapping", MAPPINGS)
def test_eb_counts_both_polarizations(mapping):
    book = load_codebook("lei-3d")
    sent = to_jones(
        gr_scma.superpose(gr_scma.encode(book, gr_scma.random_bits(book, 10**5))), mapping
    )
    assert book.noise_variance(0, 1, mapping) == pytest.approx(
        (abs(sent) ** 2).sum() / 12e5, rel=0.005
    )


def test_cross_polar_discrimination():
    for model, expected in (
        ("polarized-rayleigh", [1, 0.1]),
        ("polarized-awgn", [1 / 1.1, 0.1 / 1.1]),
    ):
        _, gains = Channel("lei-3d", model, xpd_db=10).apply(np.ones((40_000, 4, 2)), 1)
        assert (abs(gains) ** 2).mean((0, 1)).ravel() == pytest.approx(
            expected + expected[::-1], rel=0.01
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "mapping", "rates"),
    [
        ("lei-2d", "root", (2.3e-2, 3.8e-3, 1.9e-4, 6.7e-3)),
        ("lei-3d", "root", (4.1e-2, 9.8e-3, 1.5e-3, 3.4e-4)),
        ("lei-3d", "printed", (2.6e-2, 5.4e-3, 5.7e-4, 1.2e-4)),
    ],
)
def test_symbol_error_rates_match_a_float64_simulation(name, mapping, rates):
    channels = (
        ("polarized-awgn", "polarized-rayleigh") if "3d" in name else ("awgn", "rayleigh-downlink")
    )
    options = {"stokes_mapping": mapping, "iterations": 10, "errors": 3000}
    curves = [
        gr_scma.simulate(name, db, c, **options)
        for db, c in zip(([8, 10, 12], 14), channels, strict=True)
    ]
    # The reference has 240,000 symbols a point, whose errors come about three at a time.
    sigma = np.sqrt(3 / (240_000 * np.array(rates)) + 3 / 2000 + 0.01**2)
    assert (abs(np.log(np.concatenate([curve.ser for curve in curves]) / rates)) < 3 * sigma).all()


@pytest.mark.parametrize("channel", ["polarized-awgn", "polarized-rayleigh"])
def test_a_symmetric_codebook_has_no_error_floor(channel):
    corners = 1.0 - 2 * np.indices((2, 2, 2)).reshape(3, 8).T
    book = Codebook(
        [[0.1 * corners[:, ::-1] * [1, 1, 0.7]], [0.3 * corners], [0.7 * corners * [1, 1, 0.65]]]
    )
    assert gr_scma.simulate(book, [70], channel, max_blocks=20_000).ber == 0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Channel("lei-3d"), "needs the channel polarized-awgn"),
        (lambda: Channel("huawei", "polarized-awgn"), "carries a Stokes codebook"),
        (lambda: Channel("huawei", xpd_db=3), "no cross-polar"),
        (lambda: Detector("lei-3d", "epa"), "takes mpa, max-log, max-log-16 or ml"),
        (lambda: gr_scma.decoder("lei-3d", gains="per-user"), "gains are per resource"),
        (lambda: to_jones(np.ones((3, 2))), r"shape \(..., 3\)"),
    ],
)
def test_bad_settings_are_explained(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_noise_on_the_stokes_vector_gives_the_error_rate_of_antipodal_signals():
    point = np.array([1, 2, -2]) / 3
    curve = gr_scma.simulate(
        Codebook([[[point, -point]]]), 4, "stokes-awgn", errors=5000, workers=1
    )
    assert_ber(curve.points[0].counts, erfc(10**0.2) / 2)
    assert to_stokes(to_jones(point, "direct"), "direct") == pytest.approx(point)
    with pytest.raises(ValueError, match="must be direct"):
        Channel("lei-3d", "stokes-awgn")
