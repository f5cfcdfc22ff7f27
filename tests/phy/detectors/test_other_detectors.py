"""ML, EPA, several antennas and SIC."""

import numpy as np
import pytest
from scipy.special import softmax

import gr_scma
from gr_scma import Channel, Codebook, Detector, load_codebook, power_domain
from gr_scma.link.link import Link
from support import twin
from support.rates import assert_ber, measure
from support.samples import pairs_graph, random_codebook, transmission
from support.streams import run_block

BOOK = load_codebook("li-4x6")
QPSK = Codebook([[[1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]]])


def received(book, blocks, ebn0_db, model="rayleigh-uplink", **options):
    bits, n0 = gr_scma.random_bits(book, blocks), book.noise_variance(ebn0_db)
    sent = gr_scma.encode(book, bits)
    sent = sent if "uplink" in model else gr_scma.superpose(sent)
    y, gains = Channel(book, model, **options).apply(sent, n0)
    return bits, y, n0, gains


def assert_close(llrs, expected):
    moderate = abs(expected) < 20
    assert moderate.mean() > 0.5
    assert llrs[moderate] == pytest.approx(expected[moderate], abs=2e-3)


@pytest.mark.parametrize("link", ["awgn", "uplink", "downlink"])
def test_ml_gives_the_exact_posteriors(instruction_set, link):
    rng = np.random.default_rng(0)
    _, y, gains = transmission(rng, BOOK, 19, 0.2, link)
    priors = rng.normal(size=(19, 6, 2)).astype(np.float32)
    assert_close(
        Detector(BOOK, "ml").llrs(y, 0.2, gains, priors),
        twin.exact(BOOK.codewords, y, 0.2, gains, priors),
    )


@pytest.mark.parametrize("algorithm", ["mpa", "ml"])
@pytest.mark.parametrize("model", ["awgn", "rayleigh-uplink", "rayleigh-downlink"])
def test_antennas_on_a_tree_give_the_exact_posteriors(instruction_set, algorithm, model):
    book = random_codebook(np.random.default_rng(1), [[1, 1, 1, 0], [0, 0, 1, 1]], 4)
    _, y, n0, gains = received(book, 21, 0, model, antennas=3)
    flat = None if gains is None else gains.reshape(*gains.shape[:-2], 6)
    expected = twin.exact(np.repeat(book.codewords, 3, axis=1), y.reshape(21, 6), n0, flat)
    assert_close(Detector(book, algorithm, antennas=3).llrs(y, n0, gains), expected)


@pytest.mark.parametrize("detector", ["mpa", "epa"])
def test_two_antennas_match_maximal_ratio_combining(detector):
    def closed_form(ebn0_db):
        p = (1 - (1 + 10 ** (-ebn0_db / 10)) ** -0.5) / 2
        return p * p * (3 - 2 * p)

    counts = measure(Link(QPSK, "rayleigh-uplink", antennas=2, detector=detector), 8)
    assert_ber(counts, closed_form(8))
    with pytest.raises(AssertionError):
        assert_ber(counts, closed_form(8.3))


def test_epa_starts_from_the_linear_mmse_estimate(instruction_set):
    _, y, n0, gains = received(BOOK, 5, 2, antennas=3)
    words, metric = BOOK.codewords, np.zeros((5, 6, 4))
    for block, user, k in np.ndindex(5, 6, 4):
        h = gains[block, :, k].astype(complex)
        others = np.delete(h * words[:, k].std(1)[:, None], user, 0)
        errors = y[block, k] - words[user, k, :, None] * h[user]
        whitened = np.linalg.solve(n0 * np.eye(3) + others.T @ others.conj(), errors.T).T
        metric[block, user] -= (errors.conj() * whitened).sum(1).real
    assert_close(Detector(BOOK, "epa", 1, antennas=3).llrs(y, n0, gains), twin.bit_llrs(metric))


@pytest.mark.slow
def test_with_four_antennas_epa_is_within_half_a_db_of_mpa():
    mpa, epa = (
        gr_scma.required_ebn0(BOOK, 1e-3, "rayleigh-uplink", antennas=4, detector=d)
        for d in ("mpa", "epa")
    )
    assert epa.high - mpa.low < 0.5


@pytest.mark.parametrize("ebn0_db", [-20, 30, 80])
@pytest.mark.parametrize("options", [{"algorithm": "epa"}, {"algorithm": "ml"}, {"tiers": 2}])
def test_llrs_stay_finite_and_a_bad_block_gets_zeros(instruction_set, ebn0_db, options):
    bits, y, n0, gains = received(BOOK, 40, ebn0_db, antennas=4)
    y[3, 1, 2], gains[7, 0, 1, 0] = np.nan, np.inf
    llrs = Detector(BOOK, antennas=4, **options).llrs(y, n0, gains)
    assert np.isfinite(llrs).all()
    assert np.flatnonzero(~llrs.any((1, 2))).tolist() == [3, 7]
    if ebn0_db > 0 and "tiers" not in options:
        assert np.array_equal(np.delete(llrs, [3, 7], 0) < 0, np.delete(bits, [3, 7], 0))


def sic_twin(book, y, n0, gains, order, hard, priors):
    """SIC over tiers of 6 users, on the float64 MPA."""
    points, posterior = twin.faded(book.codewords, len(y), gains), priors.astype(float)
    llrs, decided = np.zeros(priors.shape), np.zeros(book.users, bool)
    for tier in order:
        own = np.arange(book.users) // 6 == tier
        certain = np.where(decided[:, None] & hard, 1e3 * np.sign(posterior), posterior)
        p = softmax(twin.symbol_priors(certain, (4,)), -1)[:, :, None]
        mean = (p * points).sum(3)
        variance = (p * abs(points - mean[..., None]) ** 2).sum(3)
        scale = (n0 + variance[:, ~own].sum(1)) ** -0.5
        left = (y - mean[:, ~own].sum(1)) * scale
        llrs[:, own] = twin.mpa(
            book.codewords[own],
            left,
            1,
            gains[:, own] * scale[:, None],
            priors[:, own],
            iterations=6,
        )
        posterior[:, own], decided[own] = llrs[:, own] + priors[:, own], True
    return llrs


@pytest.mark.parametrize(("cancellation", "passes"), [("soft", 1), ("hard", 1), ("soft", 2)])
def test_sic_matches_its_twin_strongest_first(cancellation, passes):
    book = power_domain(BOOK, 3, powers_db=[-8, 0, -16])
    _, y, n0, gains = received(book, 70, 12)
    priors = np.random.default_rng(0).normal(size=(70, 18, 2)).astype(np.float32)
    options = {"cancellation": cancellation, "passes": passes}
    llrs = Detector(book, tiers=3, **options).llrs(y, n0, gains, priors)
    assert_close(
        llrs, sic_twin(book, y, n0, gains, [1, 0, 2] * passes, cancellation == "hard", priors)
    )
    block = gr_scma.sic_decoder(
        book, 3, n0, gains="per-user", priors=True, output="llrs", **options
    )
    assert np.array_equal(run_block(block, [y, gains, priors], [np.float32], 9)[0], llrs.ravel())


def test_sic_with_one_tier_is_mpa():
    _, y, n0, gains = received(BOOK, 50, 8)
    block = gr_scma.sic_decoder(power_domain(BOOK, 1), 1, n0, gains="per-user", output="llrs")
    assert np.array_equal(
        run_block(block, [y, gains], [np.float32])[0], Detector(BOOK).llrs(y, n0, gains).ravel()
    )


@pytest.mark.slow
@pytest.mark.parametrize(("tiers", "ebn0_db"), [(2, 28), (3, 46.5)])
def test_default_powers_bring_every_tier_below_1e_4(tiers, ebn0_db):
    curve = gr_scma.simulate(power_domain(BOOK, tiers), ebn0_db, tiers=tiers, max_blocks=10**6)
    assert 0 < curve.tier_ber.max() < 1e-4


def test_power_domain_scales_and_turns_each_user():
    book = power_domain(QPSK, 2, powers_db=[6, -20], rotations=[0, 1])
    assert book.codewords / QPSK.codewords == pytest.approx(
        np.outer([10**0.3, 0.1 * np.exp(1j)], [1] * 4)[:, None]
    )


def test_a_network_sorts_users_into_tiers_by_path_loss():
    network = gr_scma.two_tier_network(BOOK, 3, exponent=3, compensation=0.5)
    distances = abs(network.positions)
    assert distances[0].max() < 40 < distances[1].min() < distances[1].max() < distances[2].min()
    assert (distances[0].argmin(), distances[1].argmax()) == (0, 0)
    energies = (abs(network.codebook.codewords) ** 2).sum((1, 2)).reshape(3, 6)
    powers_db = 10 * np.log10(energies / (abs(BOOK.codewords) ** 2).sum((1, 2)))
    assert powers_db == pytest.approx(network.transmit_db - 30 * np.log10(distances))
    assert powers_db.mean(1) == pytest.approx([0, -20, -40])


@pytest.mark.parametrize("flat", [False, True])
@pytest.mark.parametrize("coherence", [1, 7])
def test_fading_modes(flat, coherence):
    channel = Channel(BOOK, "rayleigh-uplink", flat=flat, coherence=coherence, antennas=2)
    sent = np.ones((7000, 6, 4))
    y, gains = channel.apply(sent, 1e-8)
    assert y == pytest.approx(gains.sum(1), abs=1e-3)
    distinct = gains[::coherence, :, : 1 if flat else 4]
    assert np.array_equal(np.unique(gains), np.sort(distinct, None))
    assert np.mean(abs(distinct) ** 2) == pytest.approx(1, abs=4 / np.sqrt(distinct.size))
    assert np.array_equal(channel.apply(sent[:50], 1e-8, first_block=10)[1], gains[10:60])


def test_slow_fading_widens_the_interval():
    fast, slow = (
        gr_scma.simulate(QPSK, 5, "rayleigh-uplink", fading=f, errors=10**9, max_blocks=10**6)
        for f in ("fic", "sfic")
    )
    assert np.ptp(slow.ber_interval) > 5 * np.ptp(fast.ber_interval)
    assert slow.ber_interval[0, 0] < fast.ber < slow.ber_interval[0, 1]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: Detector(random_codebook(np.random.default_rng(0), pairs_graph(6), 4), "ml"),
            "1.07.*e.09 hypotheses.*mpa",
        ),
        (lambda: Detector(power_domain(BOOK, 4)), "too dense.*epa"),
        (lambda: Detector(BOOK, tiers=4), "don't divide into 4"),
        (lambda: Detector(BOOK, "epa", schedule="serial"), "for mpa, max-log and max-log-16"),
        (lambda: Channel(BOOK, flat=True), "only Rayleigh"),
        (lambda: power_domain(BOOK, 7), "span 120 dB"),
    ],
)
def test_bad_settings_are_explained(make, message):
    with pytest.raises(ValueError, match=message):
        make()
