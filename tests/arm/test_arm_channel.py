import numpy as np
import pytest

from gr_scma import _native, load_codebook
from support import threefry
from support.arm import codebook_arguments
from support.samples import gaussian

SEED = 2**40 + 7  # uses both words of the key
RESULTS = {"y": np.complex64, "gains": np.complex64}
BLOCKS = 301
# The second passes the carry into the high word of the generator's counter.
FIRST_BITS, FIRST_SAMPLES = [0, 2**32 * 128 // 12 - 100], [0, 2**32 * 2 // 4 - 99]


def test_the_twin_gives_random123s_known_answer():
    expected = [[0x9C6CA96A, 0xE17EAE66, 0xFC10ECD4, 0x5256A7D8]]
    assert threefry.words(0, 0, np.array([0])).tolist() == expected


@pytest.mark.parametrize("first", FIRST_BITS)
def test_bits_and_their_superposition_match_the_twin(arm, first):
    codebook, powers = load_codebook("huawei"), np.linspace(0.5, 2, 6, dtype=np.float32)
    bits, sent = arm(
        "transmit",
        {"bits": np.uint8, "sum": np.complex64},
        **codebook_arguments(codebook),
        seed=SEED,
        first_block=first,
        blocks=BLOCKS,
        powers=powers,
    )
    assert np.array_equal(bits, threefry.bits(SEED, 12 * first, 12 * BLOCKS))
    words = codebook.codewords[np.arange(6), :, bits.reshape(BLOCKS, 6, 2) @ [2, 1]]
    assert sent == pytest.approx((np.sqrt(powers) @ words).ravel(), abs=1e-5)


@pytest.mark.parametrize("first", FIRST_SAMPLES)
@pytest.mark.parametrize(
    ("fading", "transmitters", "antennas"),
    [("none", 1, 1), ("rayleigh", 1, 1), ("rayleigh", 6, 1), ("rayleigh", 6, 2)],
)
def test_noise_and_rayleigh_fading_match_the_twin(arm, first, fading, transmitters, antennas):
    def drawn(stream, *shape):
        length = np.prod(shape)
        return threefry.gaussian(SEED, stream, first * length, BLOCKS * length).reshape(-1, *shape)

    sent = gaussian(np.random.default_rng(1), BLOCKS, transmitters, 4).astype(np.complex64)
    y, gains = arm(
        "channel",
        RESULTS,
        fading=int(getattr(_native.Fading, fading)),
        resources=4,
        transmitters=transmitters,
        antennas=antennas,
        seed=SEED,
        first_block=first,
        sent=sent,
        n0=0.25,
    )
    expected = 1
    if fading != "none":
        expected = drawn(threefry.FADING, transmitters, 4, antennas)
        np.testing.assert_allclose(gains, expected.ravel(), atol=1e-4)
    faded = (expected * sent[..., None]).sum(1)
    noise = 0.5 * drawn(threefry.NOISE, 4, antennas)
    np.testing.assert_allclose(y, (faded + noise).ravel(), atol=1e-4)


def test_skipping_unused_gains_leaves_the_others_the_twins(arm):
    used, first = load_codebook("huawei").graph.T.ravel().astype(np.uint8), 2**32 // 12 - 5
    _, gains = arm(
        "channel",
        RESULTS,
        fading=int(_native.Fading.rayleigh),
        resources=4,
        transmitters=6,
        used_gains=used,
        seed=SEED,
        first_block=first,
        sent=np.zeros((BLOCKS, 24), np.complex64),
        n0=1,
    )
    expected = threefry.gaussian(SEED, threefry.FADING, 24 * first, 24 * BLOCKS)
    np.testing.assert_allclose(gains, np.tile(used, BLOCKS) * expected, atol=1e-4)


# These have no twin. The other tests hold this machine's build to their distributions.
@pytest.mark.parametrize(
    ("fading", "line_of_sight", "nakagami_m"),
    [("rician", 0.7, 1), ("nakagami", 0, 2.5), ("nakagami", 0, 0.6), ("tdl", 0.2, 1)],
)
def test_other_fading_matches_this_machine(arm, fading, line_of_sight, nakagami_m):
    rng, kind = np.random.default_rng(2), getattr(_native.Fading, fading)
    sent = gaussian(rng, BLOCKS, 6 * 4).astype(np.complex64)
    places, coherence, doppler = 9, 90, 0.01
    responses = gaussian(rng, 5 * places * 4).astype(np.complex64)
    options = _native.ChannelOptions()
    options.resources, options.transmitters = 4, 6
    options.kind, options.coherence, options.seed = kind, coherence, SEED
    options.line_of_sight, options.nakagami_m = line_of_sight, nakagami_m
    options.tdl.places, options.tdl.doppler = places, doppler
    options.tdl.responses = responses.tolist()
    expected = _native.ChannelModel(options).apply(sent, 0.25, 0)
    results = arm(
        "channel",
        RESULTS,
        fading=int(kind),
        resources=4,
        transmitters=6,
        coherence=coherence,
        seed=SEED,
        line_of_sight=line_of_sight,
        nakagami_m=nakagami_m,
        places=places,
        responses=responses,
        doppler=doppler,
        sent=sent,
        n0=0.25,
    )
    for result, here in zip(results, expected, strict=True):
        np.testing.assert_allclose(result, here.ravel(), atol=1e-4)
