"""Rician, Nakagami and TDL gains, against their distributions and correlations."""

import pickle
from itertools import pairwise

import numpy as np
import pytest
from scipy import special, stats

import gr_scma
from gr_scma import Channel, _native
from gr_scma.phy.channels.profiles import PROFILES
from support.fading import frequency_correlation, taps
from support.samples import gaussian
from support.streams import run_block

BOOK = gr_scma.load_codebook("huawei")
CASES = [
    ("rician", {}),
    ("rician", {"flat": True, "coherence": 7}),
    ("nakagami", {"nakagami_m": 0.6}),
    ("nakagami", {"coherence": 7}),
    ("tdl", {"profile": "tdl-d"}),
    ("tdl", {"coherence": 7}),
    ("tdl", {"coherence": 7, "doppler": 500}),
    ("tdl", {"coherence": 100, "profile": "etu", "mapping": "adjacent"}),
    ("tdl", {"coherence": 100, "profile": "tdl-e", "doppler": 500}),
]


def gains_of(model, blocks, **options):
    sent = np.zeros((blocks, 6, 4), np.complex64)
    return Channel(BOOK, model, **options).apply(sent, 1)[1].astype(complex)


def assert_follows(values, distribution):
    assert stats.kstest(values.ravel(), distribution.cdf).pvalue > 1e-4


def assert_mean(samples, expected):
    """Over the first axis, whose entries are independent. Float32 accounts for the 1e-5."""
    error = samples.std(0) / np.sqrt(len(samples))
    assert (abs(samples.mean(0) - expected) < 4.5 * error + 1e-5).all()


@pytest.mark.parametrize("k_factor_db", [-10, 6, 20])
def test_rician_gains_share_a_phase_only_among_resources(k_factor_db):
    gains = gains_of("rician-uplink", 10_000, k_factor_db=k_factor_db, antennas=2)
    k = 10 ** (k_factor_db / 10)
    assert_follows(abs(gains[:, :, 1]), stats.rice(np.sqrt(2 * k), scale=(2 * k + 2) ** -0.5))
    assert_follows(np.angle(gains[:, :, 1]), stats.uniform(-np.pi, 2 * np.pi))
    expected = np.zeros((6, 4, 2))
    expected[2, :, 1] = k / (k + 1)
    expected[2, 0, 1] = 1
    assert_mean(gains * gains[:, 2, 0, 1, None, None, None].conj(), expected)


@pytest.mark.parametrize("m", [0.5, 0.9, 1, 2.5, 40])
def test_nakagami_gains(m):
    gains = gains_of("nakagami-uplink", 10_000, nakagami_m=m)
    assert_follows(abs(gains), stats.nakagami(m))
    assert_follows(np.angle(gains), stats.uniform(-np.pi, 2 * np.pi))
    powers = abs(gains.reshape(-1, 2)) ** 2
    assert_mean(powers[:, 0] * powers[:, 1], 1)


def test_profiles_have_their_published_delay_spreads_and_k_factors():
    spreads = {"tdl-d": 0.9937, "epa": 43.1, "eva": 356.7, "etu": 990.9}
    for name in PROFILES:
        delays, powers = taps(name, 1)
        rms = np.sqrt(powers @ delays**2 - (powers @ delays) ** 2)
        if PROFILES[name].scalable:
            assert rms == pytest.approx(spreads.get(name, 1), abs=3e-4)
        else:
            assert rms * 1e9 == pytest.approx(spreads[name], abs=0.06)
    for name, k_factor_db in (("tdl-d", 13.3), ("tdl-e", 22)):
        powers = taps(name, 1)[1]
        assert 10 * np.log10(powers[0] / powers[1]) == pytest.approx(k_factor_db)


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("mapping", ["spread", "adjacent"])
@pytest.mark.parametrize("coherence", [1, 3, 6])
def test_frequency_correlation(profile, mapping, coherence):
    grid = {"subcarriers": 24, "spacing": 120e3, "mapping": mapping}
    gains = gains_of("tdl-uplink", 1500 * coherence, profile=profile, coherence=coherence, **grid)
    fades = gains.reshape(-1, coherence, 6, 4).swapaxes(1, 2).reshape(-1, coherence, 4)
    block, resource = np.indices((coherence, 4))
    subcarrier = resource * 6 + block if mapping == "spread" else block * 4 + resource
    expected = frequency_correlation(profile, 300e-9, subcarrier * 120e3)
    assert_mean(fades * fades[:, :1, :1].conj(), expected)


@pytest.mark.parametrize("profile", ["eva", "tdl-d"])
@pytest.mark.parametrize(("doppler", "symbols"), [(30, 14), (900, 60), (7000, 140)])
def test_time_correlation(profile, doppler, symbols):
    options = {"profile": profile, "doppler": doppler, "subcarriers": 8, "coherence": 2 * symbols}
    gains = gains_of("tdl-uplink", 400 * symbols, **options)
    series = gains[::2, :, 1].reshape(-1, symbols, 6).swapaxes(1, 2).reshape(-1, symbols)
    angle = 2 * np.pi * doppler * np.arange(symbols) * 1e-3 / 14
    direct = taps(profile, 1)[1][0]
    expected = (1 - direct) * special.j0(angle) + direct * np.exp(0.7j * angle)
    assert_mean(series * series[:, :1].conj(), expected)
    # This has far less variance where the taps have hardly moved.
    assert_mean(abs(series - series[:, :1]) ** 2, 2 - 2 * expected.real)
    if not direct:
        assert_follows(abs(series[:, -1]) ** 2, stats.expon())


@pytest.mark.parametrize("doppler", [0, 100])
def test_users_antennas_and_fades_are_independent(doppler):
    options = {"profile": "tdl-d", "coherence": 5, "subcarriers": 28, "doppler": doppler}
    gains = gains_of("tdl-uplink", 20_000, antennas=2, **options)
    across_the_edge = gains.reshape(-1, 10, 6, 4, 2)[:, 4:6, :, 0].reshape(-1, 24)
    assert_mean(across_the_edge[:, :, None] * across_the_edge[:, None].conj(), np.eye(24))


@pytest.mark.parametrize(("kind", "options"), CASES)
def test_instruction_sets_agree(instruction_set, kind, options):
    own = gains_of(f"{kind}-uplink", 120, **options)
    _native.use_instruction_set(_native.instruction_sets()[0])
    np.testing.assert_allclose(own, gains_of(f"{kind}-uplink", 120, **options), atol=1e-4)


def test_without_doppler_a_fade_repeats_in_every_symbol():
    gains = gains_of("tdl-downlink", 108, coherence=54).reshape(2, 3, 18, 4)
    assert (gains == gains[:, :1]).all()
    assert len(np.unique(gains)) == 2 * 72


def test_no_delay_spread_is_flat_fading():
    gains = gains_of("tdl-downlink", 100, delay_spread=0)
    assert abs(gains - gains[:, :1]).max() < 1e-5


@pytest.mark.parametrize(("kind", "options"), CASES)
def test_a_stream_may_be_cut_anywhere(instruction_set, kind, options):
    channel = Channel("li-5x10", f"{kind}-uplink", antennas=2, estimation_error=0.1, **options)
    sent = gaussian(np.random.default_rng(2), 300, 10, 5)
    whole = channel.apply(sent, 0.1, first_block=2**40)
    cuts = [0, 1, 2, 19, 130, 131, 300]
    copy = pickle.loads(pickle.dumps(channel))
    parts = [
        copy.apply(sent[start:end], 0.1, first_block=2**40 + start) for start, end in pairwise(cuts)
    ]
    for expected, pieces in zip(whole, zip(*parts, strict=True), strict=True):
        np.testing.assert_array_equal(np.concatenate(pieces), expected)


@pytest.mark.parametrize(("kind", "options"), CASES)
@pytest.mark.parametrize(("link", "shape"), [("uplink", (6, 4)), ("downlink", (4,))])
def test_block_and_array_apply_the_gains_they_report(kind, options, link, shape):
    sent = gaussian(np.random.default_rng(3), 250, *shape).astype(np.complex64)
    model, options = f"{kind}-{link}", {"antennas": 3, "seed": 4, **options}
    channel = Channel(BOOK, model, **options)
    y, gains = channel.apply(sent, BOOK.noise_variance(100))
    assert gains.shape == (250, *shape, 3)
    assert channel.gain_layout == ("per-user" if link == "uplink" else "per-resource")
    assert channel.coherence == options.get("coherence", 1)
    faded = (gains * sent[..., None]).reshape(250, -1, 4, 3).sum(1)
    np.testing.assert_allclose(y, faded, atol=1e-4)
    block = gr_scma.channel(BOOK, model, 100, **options)
    streamed = run_block(block, [sent], [np.complex64] * 2, most_items=37)
    np.testing.assert_array_equal(streamed[0], y.ravel())
    np.testing.assert_array_equal(streamed[1], gains.ravel())


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("rayleigh-uplink", {"doppler": 5}, "doppler is for tdl-uplink and tdl-downlink"),
        ("tdl-uplink", {"k_factor_db": 3}, "k_factor_db is for rician"),
        ("rician-uplink", {"k_factor_db": np.nan}, "k_factor_db must be finite"),
        ("nakagami-uplink", {"nakagami_m": 0.4}, "at least 0.5"),
        ("tdl-uplink", {"profile": "TDL-C"}, "did you mean tdl-c"),
        ("tdl-uplink", {"delay_spread": 300}, "in seconds"),
        ("tdl-uplink", {"profile": "epa", "delay_spread": 1e-7}, "fixed delays"),
        ("tdl-uplink", {"subcarriers": 70}, "multiple of the 4 resources"),
        ("tdl-uplink", {"spacing": 0}, "must be positive"),
        ("tdl-uplink", {"doppler": -1}, "at least 0"),
        ("tdl-uplink", {"mapping": "comb"}, "spread, adjacent"),
        ("tdl-uplink", {"flat": True}, "delay spread of 0"),
    ],
)
def test_mistakes_are_named(model, options, message):
    with pytest.raises(ValueError, match=message):
        Channel(BOOK, model, **options)


def test_doppler_that_can_do_nothing_is_pointed_out():
    with pytest.warns(UserWarning, match="set coherence"):
        Channel(BOOK, "tdl-uplink", doppler=100)


@pytest.mark.parametrize("coherence", [1, 6])
def test_two_equal_echoes_of_ones_own_correlate_as_a_cosine(coherence):
    grid = {"subcarriers": 24, "spacing": 15e3, "coherence": coherence}
    gains = gains_of("tdl-uplink", 1500 * coherence, profile=[(0, -70), (4e-6, -70)], **grid)
    first_blocks = gains[::coherence].reshape(-1, 4)
    angle = np.pi * 4e-6 * np.arange(4) * 6 * 15e3
    assert_mean(first_blocks * first_blocks[:, :1].conj(), np.cos(angle) * np.exp(-1j * angle))


@pytest.mark.parametrize("options", [{}, {"coherence": 50, "doppler": 300}])
def test_a_file_with_etus_taps_gives_etus_gains(tmp_path, options):
    (path := tmp_path / "etu.csv").write_text(
        "power_dB,delay_us\n-1,0\n-1,.05\n-1,.12\n0,.2\n0,.23\n0,.5\n-3,1.6\n-5,2.3\n-7,5\n"
    )
    own, named = (gains_of("tdl-uplink", 100, profile=each, **options) for each in (path, "etu"))
    np.testing.assert_array_equal(own, named)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"profile": [(0, 0), (30, -3)]}, "30 s is too long"),
        ({"profile": [(0, 0), (0.41, -20)]}, "a symbol lasts only.*in seconds"),
        ({"profile": [(0, 1e-6, 2e-6), (0, -3, -6)]}, r"shape \(2, 3\)"),
        ({"profile": [(0, 1e-6), (0, -3)]}, "the same delay"),
        ({"profile": [(0, 0), (1e-6,)]}, "differ in length"),
        ({"profile": [(0, np.nan)]}, "finite"),
        ({"profile": None}, "two real numbers"),
        ({"profile": "missing.csv"}, "missing.csv: cannot read it"),
        ({"profile": [(0, 0)], "delay_spread": 1e-7}, "fixed delays"),
    ],
)
def test_bad_profiles_of_ones_own_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        Channel(BOOK, "tdl-uplink", **options)


def test_the_block_keeps_its_own_profile_through_changes(tmp_path):
    (path := tmp_path / "mine.csv").write_text("0,0\n1e-6,-3\n")
    block = gr_scma.channel(BOOK, "tdl-uplink", profile=path, coherence=9)
    path.unlink()
    block.change(doppler=50)
    assert block.conditions().channel.arguments["profile"].table.delays == (0, 1000)
    block.change(profile=np.array([(0, 0), (2e-6, -3)]))
    assert block.conditions().channel.arguments["profile"].table.delays == (0, 2000)
