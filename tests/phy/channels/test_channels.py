import pickle
import warnings

import numpy as np
import pytest
from scipy import stats

from gr_scma import Channel, _native, encode, load_codebook, random_bits
from gr_scma.phy.channels.channel import DEFAULTS, MODELS, Model, RangeWarning, thinned
from gr_scma.phy.channels.fading import Fading
from support.samples import gaussian, pairs_graph, random_codebook


def assert_complex_normal(values, variance):
    z = values.ravel().astype(complex) / np.sqrt(variance)
    assert stats.kstest(abs(z) ** 2, "expon").pvalue > 1e-4
    assert stats.kstest(np.angle(z), "uniform", (-np.pi, 2 * np.pi)).pvalue > 1e-4
    assert abs(np.mean(abs(z) ** 2) - 1) < 4 / np.sqrt(z.size)
    for lag in (1, 2, 4):
        assert abs(np.mean(z[lag:] * z[:-lag].conj())) < 4 / np.sqrt(z.size)


def test_noise_is_white_gaussian_into_its_tail(instruction_set):
    y, gains = Channel("huawei", seed=3).apply(np.ones((250_000, 4)), 0.3)
    assert gains is None
    assert_complex_normal(y - 1, 0.3)
    expected = y.size * np.exp(-9)
    assert abs((abs(y - 1) ** 2 > 9 * 0.3).sum() - expected) < 4 * np.sqrt(expected)


@pytest.mark.parametrize(("link", "shape"), [("uplink", (21, 7)), ("downlink", (7,))])
def test_fading_applies_the_gains_it_reports(link, shape):
    rng = np.random.default_rng(1)
    codebook = random_codebook(rng, pairs_graph(7), 2)
    sent = gaussian(rng, 5000, *shape)
    y, gains = Channel(codebook, f"rayleigh-{link}").apply(sent, 0.01)
    assert_complex_normal(gains, 1)
    assert_complex_normal(y - (gains * sent).reshape(5000, -1, 7).sum(1), 0.01)

    same_y, estimates = Channel(codebook, f"rayleigh-{link}", estimation_error=0.2).apply(
        sent, 0.01
    )
    np.testing.assert_array_equal(same_y, y)
    assert_complex_normal(estimates - gains, 0.2)

    y, reported = Channel(codebook, f"fixed-{link}", gains=gains[0]).apply(sent, 0.01)
    assert (reported == gains[0]).all()
    assert_complex_normal(y - (gains[0] * sent).reshape(5000, -1, 7).sum(1), 0.01)


def test_a_stream_may_be_cut_anywhere(instruction_set):
    channel = Channel("li-5x10", "rayleigh-downlink", estimation_error=0.1, seed=5)
    sent = gaussian(np.random.default_rng(2), 700, 5)
    whole = channel.apply(sent, 0.1)
    for part, expected in zip(channel.apply(sent[333:], 0.1, first_block=333), whole, strict=True):
        np.testing.assert_array_equal(part, expected[333:])


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("rayleigh", {}, "unknown channel 'rayleigh'"),
        ("fixed-uplink", {}, r"needs gains, of shape \(6, 4\)"),
        ("fixed-downlink", {"gains": [1, np.nan, 1, 1]}, "finite"),
        ("awgn", {"gains": [1] * 4}, "takes no gains"),
        ("awgn", {"estimation_error": 0.1}, "no gains to estimate"),
        ("rayleigh-uplink", {"estimation_error": -1}, "not negative"),
    ],
)
def test_bad_settings_are_explained(model, options, message):
    with pytest.raises(ValueError, match=message):
        Channel("huawei", model, **options)


def test_each_call_with_rng_draws_afresh():
    def draws(rng):
        channel = Channel("huawei", "rayleigh-downlink")
        for _ in range(3):
            yield random_bits("huawei", 50, rng=rng), *channel.apply(np.zeros((50, 4)), 1, rng=rng)

    with warnings.catch_warnings(action="error"):
        first, again = ([*draws(np.random.default_rng(1))] for _ in range(2))
    np.testing.assert_equal(first, again)
    for arrays in zip(*first, strict=True):
        assert len({array.tobytes() for array in arrays}) == 3
    with pytest.raises(ValueError, match="rng or seed, not both"):
        random_bits("huawei", 1, seed=2, rng=np.random.default_rng())


def test_repeating_a_channel_by_accident_warns_once():
    channel, sent = Channel("huawei"), np.zeros((5, 4))
    with warnings.catch_warnings(record=True, action="always") as caught:
        outputs = [channel.apply(sent, 1, first_block=0), channel.apply(sent, 1)]
        assert not caught
        outputs += [channel.apply(sent, 1) for _ in range(3)]
    assert ["repeated its noise" in str(each.message) for each in caught] == [True]
    assert len({y.tobytes() for y, _ in outputs}) == 1


@pytest.mark.parametrize(
    ("name", "model", "options"),
    [
        ("huawei", "rayleigh-uplink", {}),
        ("li-5x10", "rayleigh-uplink", {"antennas": 3}),
        ("huawei", "rayleigh-uplink", {"coherence": 3, "estimation_error": 0.1}),
        ("huawei", "rayleigh-uplink", {"flat": True}),
        ("huawei", "rician-uplink", {}),
        ("huawei", "nakagami-uplink", {"nakagami_m": 0.7}),
        ("3x3", "rayleigh-uplink", {}),
    ],
)
def test_skipping_unused_gains_changes_nothing_else(instruction_set, name, model, options):
    if name == "3x3":
        book = random_codebook(np.random.default_rng(1), pairs_graph(3), 4)
    else:
        book = load_codebook(name)
    sent = encode(book, random_bits(book, 301)).reshape(301, -1)
    channel = Channel(book, model, **options)
    used = np.repeat(book.graph.T, channel.antennas)
    # On 4x6 the generator's counters pass 2^32 in the middle of a vector.
    first = 2**32 // 12 - 5
    y, gains = channel._native.apply(sent, 0.1, first)
    thin_y, thin_gains = thinned(channel)._native.apply(sent, 0.1, first)
    np.testing.assert_array_equal(thin_y, y)
    np.testing.assert_array_equal(thin_gains[:, used], gains[:, used])
    if model == "rayleigh-uplink" and options.keys() <= {"antennas"}:
        assert not thin_gains[:, ~used].any()


@pytest.mark.parametrize(
    ("mapping", "expected"),
    [("spread", [[0, 2, 4, 6], [1, 3, 5, 7]]), ("adjacent", [[0, 1, 2, 3], [4, 5, 6, 7]])],
)
def test_only_a_delay_line_has_subcarriers(mapping, expected):
    channel = Channel("huawei", "tdl-downlink", subcarriers=8, mapping=mapping)
    assert channel._subcarriers.tolist() == expected
    assert Channel("huawei", "tdl-uplink")._subcarriers.shape == (18, 4)
    assert Channel("huawei", "rayleigh-uplink")._subcarriers is None


def test_using_a_channel_leaves_its_pickle_as_it_was():
    channel = Channel("huawei", "tdl-downlink")
    before = pickle.dumps(channel)
    channel.apply(np.ones((5, 4)), 0.1, first_block=0)
    assert pickle.dumps(channel) == before


UNUSUAL = {
    "gains": [1, 2, 3, 4],
    "k_factor_db": 3,
    "nakagami_m": 3,
    "profile": "tdl-a",
    "delay_spread": 1e-7,
    "spacing": 30e3,
    "subcarriers": 8,
    "mapping": "adjacent",
    "doppler": 10,
    "xpd_db": 10,
    "equal_energy": True,
}


@pytest.mark.parametrize("name", MODELS)
def test_a_model_keeps_its_own_arguments_and_refuses_the_others(name):
    assert UNUSUAL.keys() == DEFAULTS.keys()
    model = MODELS[name]
    book = "lei-3d" if model.polarized else "huawei"
    own = {key: value for key, value in UNUSUAL.items() if key in model.settings}
    if name == "fixed-uplink":
        own["gains"] = "dong"
    if "doppler" in own:
        own["coherence"] = 2
    own["stokes_mapping"] = model.stokes_mapping or "root"
    assert own.items() <= Channel(book, name, **own).arguments.items()
    for key in UNUSUAL.keys() - own.keys():
        with pytest.raises(ValueError, match=f"{key} is for .*, not for {name}|{name} .* no "):
            Channel(book, name, **own, **{key: UNUSUAL[key]})


def test_a_new_model_needs_only_a_class_and_a_row(monkeypatch):
    class Inverting(Fading):
        def fill(self, options, setup):
            options.kind = _native.Fading.fixed
            options.gains = [-1] * setup.codebook.resources

        def caution(self, setup, n0):
            return f"{setup.name} is too simple"

    monkeypatch.setitem(MODELS, "inverting", Model("Inverting", Inverting, "per-resource"))
    with pytest.warns(RangeWarning, match="inverting is too simple"):
        y, gains = Channel("huawei", "inverting").apply([[1, 2, 3, 4j]], 1e-12)
    np.testing.assert_allclose(y, [[-1, -2, -3, -4j]], atol=1e-5)
    assert gains.tolist() == [[-1] * 4]
