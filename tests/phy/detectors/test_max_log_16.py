"""`max-log-16` against the float64 twin, and against max-log in floats where runs are long."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gr_scma
from gr_scma import Codebook, Detector, load_codebook
from support import twin
from support.rounding import assert_rounded
from support.samples import SHAPES, gaussian, random_codebook, random_graph, transmission

HUAWEI = load_codebook("huawei")


def both(codebook, *arrays, iterations=4, **options):
    """LLRs in 16 bits and in floats."""
    return [
        Detector(codebook, name, iterations, **options).llrs(*arrays)
        for name in ("max-log-16", "max-log")
    ]


def redone(short, floats):
    """Which blocks took the way through floats."""
    return (short == floats).all(axis=(1, 2))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("schedule", "link", "with_priors"),
    [("flooding", "awgn", False), ("serial", "uplink", False), ("serial", "downlink", True)],
)
def test_matches_the_twin(instruction_set, shape, schedule, link, with_priors):
    rng = np.random.default_rng(1)
    codebook = random_codebook(rng, *SHAPES[shape])
    n0 = rng.uniform(0.1, 1, 35)
    _, y, gains = transmission(rng, codebook, len(n0), n0, link)
    priors = rng.normal(0, 2, (len(y), codebook.users, codebook.bits_per_codeword))
    arrays = (y, n0, gains, priors if with_priors else None)
    # In a block that doesn't converge, each further iteration multiplies any difference.
    short, floats = both(codebook, *arrays, iterations=3, schedule=schedule)
    assert not redone(short, floats).any()
    assert_rounded(
        short,
        twin.mpa(codebook.codewords, *arrays, iterations=3, algorithm="max-log", schedule=schedule),
    )


@given(
    seed=st.integers(0, 2**32),
    resources=st.integers(1, 5),
    users=st.integers(1, 4),
    size=st.sampled_from([2, 4, 8]),
    projections=st.sampled_from([None, 2, 3, 5]),
)
def test_matches_the_twin_on_random_graphs(seed, resources, users, size, projections):
    rng = np.random.default_rng(seed)
    codebook = random_codebook(rng, random_graph(rng, resources, users), size, projections)
    _, y, gains = transmission(rng, codebook, 17, 0.2, "uplink")
    llrs = Detector(codebook, "max-log-16", 3).llrs(y, 0.2, gains)
    expected = twin.mpa(codebook.codewords, y, 0.2, gains, iterations=3, algorithm="max-log")

    # Crowded resources give tiny LLRs, so the measure is the step between 16-bit costs.
    radii = abs(codebook.codewords).max(2)
    energies = abs(y) ** 2 + (abs(gains * radii) ** 2).sum(1)
    levels = 32000 / max(2, *(radii > 0).sum(1))
    step = (energies * ((radii > 0).sum(0) + 1)).max(1) / 0.2 / levels
    # An LLR has two costs from a resource, each off by up to 2 steps, and a cycle repeats them.
    assert (abs(llrs - expected).max(axis=(1, 2)) < 8 * resources * step).all()


@pytest.mark.parametrize(
    ("name", "model", "antennas", "tiers"),
    [
        ("huawei", "awgn", 3, 1),
        ("huawei", "rayleigh-downlink", 2, 1),
        ("huawei", "rayleigh-uplink", 16, 1),
        ("li-5x10", "tdl-uplink", 2, 1),
        ("lei-3d", "polarized-awgn", 1, 1),
        ("lei-3d", "polarized-rayleigh", 1, 1),
        ("huawei", "rayleigh-uplink", 2, 2),
    ],
)
def test_antennas_polarization_and_tiers(instruction_set, name, model, antennas, tiers):
    codebook = load_codebook(name)
    codebook = gr_scma.power_domain(codebook, tiers) if tiers > 1 else codebook
    sent = gr_scma.encode(codebook, gr_scma.random_bits(codebook, 67))
    sent = sent if model.endswith("uplink") else gr_scma.superpose(sent)
    sent = gr_scma.to_jones(sent) if codebook.stokes else sent
    n0 = codebook.noise_variance(8)
    y, gains = gr_scma.Channel(codebook, model, antennas=antennas).apply(sent, n0)
    short, floats = both(codebook, y, n0, gains, antennas=antennas, tiers=tiers)
    assert redone(short, floats).sum() <= 1
    assert_rounded(short, floats)


@pytest.mark.parametrize("link", ["awgn", "uplink"])
@pytest.mark.parametrize("ebn0_db", [-20, 0, 10, 20, 30, 50, 80])
def test_scaling_holds_at_any_snr(link, ebn0_db):
    n0 = HUAWEI.noise_variance(ebn0_db)
    bits, y, gains = transmission(np.random.default_rng(2), HUAWEI, 20_000, n0, link)
    short, floats = both(HUAWEI, y, n0, gains, schedule="serial")
    assert redone(short, floats).mean() < 0.01
    assert np.std(short - floats) < 0.005 * np.std(floats)
    errors, expected = (((llrs < 0) != bits).sum() for llrs in (short, floats))
    # The two meet the same noise, so they differ by less than two independent runs would.
    assert abs(errors - expected) <= np.sqrt(expected)


@pytest.mark.parametrize("fade_db", [30, 50])
@pytest.mark.parametrize("faded", ["one user", "everyone"])
def test_deep_fades_make_no_error_floor(instruction_set, faded, fade_db):
    rng, n0 = np.random.default_rng(3), HUAWEI.noise_variance(80)
    bits = gr_scma.random_bits(HUAWEI, 1000)
    gains = gaussian(rng, len(bits), 6, 4)
    gains[:, : 1 if faded == "one user" else 6] *= 10 ** (-fade_db / 20)
    y = (gr_scma.encode(HUAWEI, bits) * gains).sum(1) + np.sqrt(n0) * gaussian(rng, len(bits), 4)
    assert ((Detector(HUAWEI, "max-log-16").llrs(y, n0, gains) < 0) == bits).all()


@pytest.mark.parametrize("ebn0_db", [-20, 5])
@pytest.mark.parametrize("strength", [20, 500])
def test_strong_priors_leave_the_extrinsic_part_whole(instruction_set, ebn0_db, strength):
    rng, n0 = np.random.default_rng(4), HUAWEI.noise_variance(ebn0_db)
    bits, y, gains = transmission(rng, HUAWEI, 100, n0, "uplink")
    priors = strength * (1.0 - 2 * bits) * rng.choice([1, 0, -1], bits.shape)
    assert_rounded(
        Detector(HUAWEI, "max-log-16", 4).llrs(y, n0, gains, priors),
        twin.mpa(HUAWEI.codewords, y, n0, gains, priors, iterations=4, algorithm="max-log"),
    )


@pytest.mark.parametrize("resources", [1, 2, 4, 9])
@pytest.mark.parametrize("strength", [0, 100])
def test_a_lone_users_evidence_adds_up_without_saturating(instruction_set, resources, strength):
    """Its costs meet their bound, and conflicting samples keep both sides of an LLR large."""
    rng = np.random.default_rng(9)
    qpsk = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / np.sqrt(2)
    codebook = Codebook([[rng.permutation(qpsk) for _ in range(resources)]])
    _, y, _ = transmission(rng, codebook, 200, 0.01)
    y[100:] = rng.choice(qpsk, (100, resources))
    priors = strength * rng.choice([-10.0, -1, 0, 1, 10], (len(y), 1, 2))
    assert_rounded(
        Detector(codebook, "max-log-16", 2).llrs(y, 0.1, priors=priors),
        twin.mpa(codebook.codewords, y, 0.1, priors=priors, iterations=2, algorithm="max-log"),
    )


@pytest.mark.parametrize("early_stopping", [False, True])
def test_a_block_does_not_depend_on_its_neighbours(instruction_set, early_stopping):
    rng = np.random.default_rng(5)
    n0 = 10 ** rng.uniform(-8, 2, 700)
    bits, y, gains = transmission(rng, HUAWEI, len(n0), n0, "uplink")
    gains[::2, 0] *= 1e-3
    level = 10 ** rng.uniform(-4, 4, len(n0))
    y, gains = y * level[:, None], gains * level[:, None, None]
    arrays = (y, n0 * level**2, gains, rng.normal(0, 2, bits.shape))
    short, floats = both(HUAWEI, *arrays, early_stopping=early_stopping)
    assert 100 < redone(short, floats).sum() < 600

    detector = Detector(HUAWEI, "max-log-16", 4, early_stopping=early_stopping)
    for part in (rng.permutation(len(y)), slice(1), slice(3, 12), slice(5, 22), slice(0)):
        np.testing.assert_array_equal(detector.llrs(*(a[part] for a in arrays)), short[part])


def test_early_stopping_ends_each_block_once_it_is_sure(instruction_set):
    _, y, _ = transmission(np.random.default_rng(6), HUAWEI, 300, 0.1)
    runs = np.array([Detector(HUAWEI, "max-log-16", n).llrs(y, 0.1) for n in range(2, 9)])
    least = abs(runs).min(axis=(2, 3))
    sure = least > 3.5
    sure[-1] = True
    stops, clear = sure.argmax(axis=0), (abs(least - 3.5) > 0.05).all(axis=0)
    assert len(set(stops[clear])) > 2
    llrs = Detector(HUAWEI, "max-log-16", 8, early_stopping=True).llrs(y, 0.1)
    np.testing.assert_array_equal(llrs[clear], runs[stops, np.arange(len(y))][clear])


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_codebooks_scale_changes_nothing(scale):
    _, y, _ = transmission(np.random.default_rng(7), HUAWEI, 50, 0.1)
    short, floats = both(Codebook(HUAWEI.codewords * scale), y * scale, 0.1 * scale**2)
    assert not redone(short, floats).any()
    assert_rounded(short, floats)


def test_with_feedback_it_loses_less_than_005_db():
    code, rng = gr_scma.LdpcCode(HUAWEI, 480), np.random.default_rng(8)
    bits = rng.integers(2, size=(60, 6, 480))
    sent = gr_scma.encode(HUAWEI, code.encode(bits))
    gains, noise = gaussian(rng, *sent.shape), gaussian(rng, len(sent), 4)

    def bit_errors(name, ebn0_db):
        n0 = HUAWEI.noise_variance(ebn0_db, rate=0.5)
        y = (sent * gains).sum(1) + np.sqrt(n0) * noise
        return ((code.receive(Detector(HUAWEI, name), y, n0, gains) < 0) != bits).sum()

    assert 0 < bit_errors("max-log-16", 4.5) < bit_errors("max-log", 4.45)
