import numpy as np
import pytest

import gr_scma
from gr_scma import Channel, Detector, _native, load_codebook
from support import epa, twin
from support.arm import cast, codebook_arguments
from support.rounding import assert_rounded
from support.samples import pairs_graph, random_codebook, transmission

ALGORITHMS = {each.name: each for each in _native.algorithms()}
SHAPES = {
    "4x6": (pairs_graph(4), 4, None),
    "5x10-m2": (pairs_graph(5), 2, None),
    "irregular-m8": ([[1, 1, 1, 0], [1, 0, 0, 0], [0, 1, 0, 1]], 8, None),
    "3-projections": (pairs_graph(4), 4, 3),
}
LAYOUTS = {"awgn": "none", "downlink": "per_resource", "uplink": "per_user"}
BLOCKS = 19  # fills whole vectors, and leaves a part of one


def detect(arm, codebook, algorithm, link, y, n0, gains, priors=None, **options):
    (llrs,) = arm(
        "detect",
        {"llrs": np.float32},
        **codebook_arguments(codebook),
        algorithm=int(ALGORITHMS[algorithm].algorithm),
        layout=int(getattr(_native.GainLayout, LAYOUTS[link])),
        y=cast(y, np.complex64),
        n0=np.full(len(y), n0, np.float32),
        gains=cast(gains, np.complex64),
        priors=cast(priors, np.float32),
        **options,
    )
    return llrs.reshape(len(y), codebook.users, -1)


def assert_close(llrs, expected, algorithm):
    if algorithm == "max-log-16":
        assert_rounded(llrs, expected)
        return
    moderate = abs(expected) < 20
    assert moderate.mean() > 0.5
    np.testing.assert_allclose(llrs[moderate], expected[moderate], atol=2e-3)
    assert (llrs[~moderate] * np.sign(expected[~moderate]) > 19).all()


def twin_llrs(algorithm, *observed, schedule):
    if algorithm == "ml":
        return twin.exact(*observed)
    if algorithm == "epa":
        return epa.llrs(*observed, iterations=4)
    if algorithm in ("mpa", "max-log", "max-log-16"):
        rule = algorithm.removesuffix("-16")
        return twin.mpa(*observed, iterations=4, algorithm=rule, schedule=schedule)
    raise NotImplementedError(f"{algorithm} needs a twin here")


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("link", LAYOUTS)
def test_matches_the_twin(arm, algorithm, shape, link):
    rng = np.random.default_rng(1)
    codebook = random_codebook(rng, *SHAPES[shape])
    n0 = rng.uniform(0.2, 1, BLOCKS)
    bits, y, gains = transmission(rng, codebook, BLOCKS, n0, link)
    priors = None if link == "uplink" else rng.normal(0, 2, bits.shape)
    serial = link == "downlink" and ALGORITHMS[algorithm].scheduled
    observed = (y, n0, gains, priors)
    assert_close(
        detect(arm, codebook, algorithm, link, *observed, iterations=4, serial=serial),
        twin_llrs(
            algorithm, codebook.codewords, *observed, schedule="serial" if serial else "flooding"
        ),
        algorithm,
    )


def test_max_log_16_does_not_merely_fall_back_on_floats(arm):
    codebook = load_codebook("huawei")
    _, y, gains = transmission(np.random.default_rng(2), codebook, BLOCKS, 0.5, "uplink")
    short, floats = (
        detect(arm, codebook, name, "uplink", y, 0.5, gains) for name in ("max-log-16", "max-log")
    )
    assert (short != floats).any(axis=(1, 2)).all()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("ebn0_db", [-20, 30, 80])
def test_llrs_stay_finite_and_a_bad_block_gets_zeros(arm, algorithm, ebn0_db):
    """Arm's minimum, maximum and conversions treat NaN and overflow unlike x86's."""
    codebook = load_codebook("li-4x6")
    n0 = codebook.noise_variance(ebn0_db)
    bits = gr_scma.random_bits(codebook, BLOCKS)
    channel = Channel(codebook, "rayleigh-uplink", antennas=4)
    y, gains = channel.apply(gr_scma.encode(codebook, bits), n0)
    priors = np.zeros(bits.shape)
    y[3, 1, 2], gains[7, 0, 1, 0], priors[12, 2, 1] = np.nan, np.inf, np.nan
    priors[15] = np.where(bits[15], -np.inf, np.inf)
    llrs = detect(arm, codebook, algorithm, "uplink", y, n0, gains, priors, antennas=4)
    assert np.isfinite(llrs).all()
    assert np.flatnonzero(~llrs.any((1, 2))).tolist() == [3, 7, 12]
    if ebn0_db > 0:
        assert np.array_equal(np.delete(llrs, [3, 7, 12], 0) < 0, np.delete(bits, [3, 7, 12], 0))


# The twins lack these options. The other tests hold this machine's build to their closed forms.
@pytest.mark.parametrize(
    ("algorithm", "options"),
    [
        *((name, {"antennas": 3}) for name in ALGORITHMS),
        *((name, {"tiers": 2}) for name in ALGORITHMS),
        *((name, {"early_stopping": True}) for name in ALGORITHMS if ALGORITHMS[name].scheduled),
    ],
    ids=str,
)
def test_matches_this_machine(arm, algorithm, options):
    codebook = load_codebook("li-4x6")
    sent = gr_scma.encode(codebook, gr_scma.random_bits(codebook, BLOCKS))
    channel = Channel(codebook, "rayleigh-uplink", antennas=options.get("antennas", 1))
    y, gains = channel.apply(sent, 0.5)
    assert_close(
        detect(arm, codebook, algorithm, "uplink", y, 0.5, gains, **options),
        Detector(codebook, algorithm, **options).llrs(y, 0.5, gains),
        algorithm,
    )


@pytest.mark.parametrize("algorithm", ["mpa", "max-log", "max-log-16"])
def test_a_stokes_codebook_matches_this_machine(arm, algorithm):
    codebook = load_codebook("lei-3d")
    words = gr_scma.encode(codebook, gr_scma.random_bits(codebook, BLOCKS))
    sent = gr_scma.to_jones(gr_scma.superpose(words))
    y, gains = Channel(codebook, "polarized-rayleigh").apply(sent, 0.5)
    assert_close(
        detect(arm, codebook, algorithm, "downlink", y, 0.5, gains),
        Detector(codebook, algorithm).llrs(y, 0.5, gains),
        algorithm,
    )
