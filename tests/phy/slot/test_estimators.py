"""A slot's estimators, against closed forms and dense filters in float64."""

from types import SimpleNamespace

import numpy as np
import pytest

from gr_scma import Detector, LdpcCode, Slot, SlotChannel, SlotEstimator, encode, load_codebook
from gr_scma.link.baselines.qam import ofdma_codebook
from gr_scma.phy.protocols import PartError
from gr_scma.phy.slot.data_aided import DataAided, soft_symbols
from support.slot import assert_ratio, cell_lags, dense_lmmse, send, taps, tdl_correlation

pytestmark = pytest.mark.filterwarnings("error", "ignore:the grid leaves out")


def errors(channel, method, slots, n0):
    """Returns the real and the reported squared errors."""
    _, _, y, gains = send(channel, slots, n0)
    found, reported = SlotEstimator(channel, method).estimate(y, n0)
    return (abs(found - gains) ** 2).mean(2), reported


@pytest.mark.parametrize("pilot_symbols", [1, 2])
@pytest.mark.parametrize("link", ["uplink", "downlink"])
def test_lmmse_on_a_flat_channel_has_the_closed_forms_error(link, pilot_symbols):
    slot = Slot("huawei", "1x4", uplink=link == "uplink", pilot_symbols=pilot_symbols)
    channel = SlotChannel(slot, f"rayleigh-{link}", flat=True, antennas=2)
    of_users = (abs(slot.codebook.codewords) ** 2).mean(2).sum(1)
    in_a_symbol = 3 * (of_users if slot.uplink else of_users.sum(keepdims=True))
    expected = 1 / (1 + pilot_symbols * in_a_symbol[:, None, None] / 2)
    real, reported = errors(channel, "lmmse", 2500, n0=2)
    np.testing.assert_allclose(reported / expected, 1, rtol=1e-5)
    assert_ratio(real, 1, expected.mean(), 0.07)


def test_ls_on_a_flat_channel_has_the_closed_forms_error():
    channel = SlotChannel(Slot("huawei"), "rayleigh-uplink", flat=True)
    on_a_pilot = 0.1 / (18 * channel.slot.codebook.energy / 12)
    # A share a of the way between two pilots, the noise is a² + (1 - a)² of theirs.
    in_time, in_frequency = (
        (beyond + gaps * (2 * gap**2 + 1) / (3 * gap)) / cells
        for beyond, gaps, gap, cells in [(7, 1, 7, 14), (6, 11, 6, 72)]
    )
    expected = on_a_pilot * in_time * in_frequency
    real, reported = errors(channel, "ls", 100, n0=0.1)
    assert reported.mean(dtype=float) == pytest.approx(expected, rel=1e-4)
    assert_ratio(real, 1, expected, 0.04)


def test_ls_draws_straight_lines():
    channel = SlotChannel(Slot("huawei"))
    plane = np.add.outer(np.arange(14), 0.1j * np.arange(72))
    found, _ = SlotEstimator(channel, "ls").estimate([[channel.slot.pilots.sum(0) * plane]], 1)
    assert abs(found[0, :, 0] - plane)[:, 3:11, 5:67].max() < 1e-5


@pytest.mark.parametrize("n0", [10, 0.1, 1e-3])
@pytest.mark.parametrize("link", ["uplink", "downlink"])
@pytest.mark.parametrize("method", ["lmmse", "robust"])
def test_it_is_the_dense_wiener_filter(method, link, n0):
    slot = Slot("huawei", "2x10", uplink=link == "uplink", pilot_symbols=3)
    channel = SlotChannel(slot, f"tdl-{link}", doppler=400, antennas=2)
    seconds, hertz = cell_lags(slot)
    covariance = tdl_correlation(seconds, hertz, 400)
    if method == "robust":
        cycles = hertz * taps()[0].max()
        covariance = np.sinc(800 * seconds) * np.sinc(cycles) * np.exp(-1j * np.pi * cycles)
    y = send(channel, 1, n0)[2]
    gains, error = SlotEstimator(channel, method).estimate(y, n0)
    expected_gains, expected_error = dense_lmmse(covariance, slot.pilots, y[0], n0)
    print("differences:", abs(gains - expected_gains).max(), abs(error / expected_error - 1).max())
    np.testing.assert_allclose(gains[0], expected_gains, atol=1e-4)
    np.testing.assert_allclose(error[0], expected_error, rtol=1e-3)


@pytest.mark.parametrize(
    ("n0", "options"),
    [
        (0.1, {"doppler": 300}),
        (0.1, {"profile": "tdl-d"}),
        (0.1, {"profile": "tdl-d", "doppler": 400}),
        (0.1, {"profile": "tdl-e", "doppler": 400, "timing_offset": 1e-6, "cfo": 100}),
        (0.1, {"model": "rayleigh-uplink"}),
        (0.1, {"model": "rician-uplink"}),
        (0.1, {"model": "nakagami-uplink"}),
        (0.1, {"cfo": 500}),
        (0.1, {"timing_offset": 2e-6}),
        (1e-5, {"timing_offset": 0.2e-6, "model": "rayleigh-uplink", "flat": True}),
        (0.01, {"phase_noise": 30}),
        (0.1, {"cfo": 300, "timing_offset": 1e-6, "phase_noise": 10, "doppler": 100}),
    ],
)
def test_lmmse_reports_its_real_error(n0, options):
    assert_ratio(*errors(SlotChannel(Slot("huawei", "2x14"), **options), "lmmse", 500, n0), 1, 0.1)


def test_the_steps_between_the_offsets_that_are_tried_count_in_the_error():
    """At this SNR they are most of it. The sample gives the ratio within 0.05."""
    real, reported = errors(SlotChannel(Slot("huawei", "2x14"), cfo=20), "lmmse", 500, 1e-5)
    assert real.mean() / reported.mean() == pytest.approx(1, abs=0.1)


def test_ls_does_not_mix_parts_of_the_band_that_fade_apart():
    assert_ratio(*errors(SlotChannel(Slot("huawei"), "rayleigh-uplink"), "ls", 100, 1e-3), 1, 0.05)


def test_robust_lies_between_lmmse_and_ls():
    channel = SlotChannel(Slot("huawei"), doppler=100)
    best, robust, ls = (errors(channel, each, 30, 0.3) for each in ("lmmse", "robust", "ls"))
    assert best[0].mean() < robust[0].mean() < ls[0].mean() / 2


@pytest.mark.parametrize("kind", ["uplink", "downlink", "own bands", "line of sight"])
def test_with_known_data_the_estimate_is_the_dense_lmmse(kind, monkeypatch):
    monkeypatch.setattr("gr_scma.phy.slot.data_aided.LEAST_MODE_SNR", 1e-5)
    book = ofdma_codebook("huawei") if kind == "own bands" else "huawei"
    slot = Slot(book, "2x6", uplink=kind != "downlink", hopping=kind != "own bands")
    options = {"doppler": 400, "delay_spread": 1e-6}
    options["profile"] = "tdl-d" if kind == "line of sight" else "tdl-c"
    channel = SlotChannel(
        slot, "tdl-uplink" if slot.uplink else "tdl-downlink", antennas=2, **options
    )
    estimator, n0 = SlotEstimator(channel, "iterative"), 0.05
    bits, cells, y, _ = send(channel, 2, n0)
    found = DataAided(channel, estimator._correlation, n0).estimate(
        y, np.float32(n0), 99 - 198 * np.float32(bits), estimator._estimate(y, n0, None)
    )
    gains, error = dense_lmmse(tdl_correlation(*cell_lags(slot), **options), cells[1], y[1], n0)
    print("differences:", abs(found.gains[1] - gains).max(), abs(found.error[1] / error - 1).max())
    np.testing.assert_allclose(found.gains[1], gains, atol=1e-3)
    np.testing.assert_allclose(found.error[1], error, rtol=1e-3)


@pytest.mark.parametrize(("n0", "options"), [(0.3, {"doppler": 200}), (0.3, {"cfo": 400})])
def test_known_data_lower_the_error_to_what_is_reported(n0, options):
    channel = SlotChannel(Slot("huawei", "2x14"), **options)
    estimator = SlotEstimator(channel, "iterative")
    bits, _, y, gains = send(channel, 100, n0)
    first = estimator._estimate(y, n0, None)
    found = DataAided(channel, estimator._correlation, n0).estimate(
        y, estimator._channel_noise(n0, first), 99 - 198 * np.float32(bits), first
    )
    assert found.error.mean() < first.error.mean() / 2
    assert_ratio(abs(found.gains - gains) ** 2, found.error, 1, 0.15)


def test_data_that_is_not_known_counts_as_noise():
    channel, n0 = SlotChannel(Slot("huawei", "2x14")), 0.1
    estimator = SlotEstimator(channel, "iterative")
    bits, _, y, gains = send(channel, 200, n0)
    llrs = 99 - 198 * np.float32(bits)
    llrs[:, 4:] = 0
    found = DataAided(channel, estimator._correlation, n0).estimate(
        y, np.float32(n0), llrs, estimator._estimate(y, n0, None)
    )
    assert_ratio(abs(found.gains - gains)[:, :4] ** 2, found.error[:, :4], 1, 0.15)


def test_soft_symbols_are_the_mean_and_variance_over_the_bits():
    book = load_codebook("huawei")
    llrs = np.random.default_rng(1).normal(0, 2, (5, 6, 2)).astype(np.float32)
    ones, mean, square = 1 / (1 + np.exp(llrs)), 0, 0
    for label in np.ndindex(2, 2):
        bits = np.broadcast_to(label, llrs.shape)
        chance = np.where(bits, ones, 1 - ones).prod(2, keepdims=True)
        mean = mean + chance * encode(book, bits)
        square = square + chance * abs(encode(book, bits)) ** 2
    np.testing.assert_allclose(soft_symbols(book, llrs), (mean, square - abs(mean) ** 2), atol=1e-5)


@pytest.mark.parametrize("size", [1e3, 1e12, 3e38, np.inf])
def test_huge_llrs_give_the_codewords(size):
    book, rng = ofdma_codebook("huawei"), np.random.default_rng(1)
    bits = rng.integers(0, 2, (50, 6, 3))
    llrs = np.float32((1 - 2 * bits) * size * rng.uniform(0.5, 1, bits.shape))
    means, variances = soft_symbols(book, llrs)
    np.testing.assert_allclose(means, encode(book, bits), atol=1e-6)
    assert variances.max() < 1e-6


@pytest.mark.parametrize(
    ("method", "options"), [("lmmse", {}), ("perfect", {"cfo": 1500}), ("lmmse", {"cfo": 800})]
)
def test_the_detector_is_told_the_noise_that_it_meets(method, options):
    channel = SlotChannel(Slot("huawei", "2x14"), **options)
    bits, _, y, gains = send(channel, 200, 0.02)
    samples, noise, gains = SlotEstimator(channel, method).observe(y, 0.02, gains)
    rest = samples - (gains * encode("huawei", bits)).sum(1)
    assert noise.mean() > 0.025
    assert_ratio(abs(rest.reshape(200, -1)) ** 2, noise.reshape(200, -1), 1, 0.1)


def wrong_bits(channel, method, ebn0_db, slots=2):
    """Returns which information bits are decoded wrongly, at rate 1/3."""
    slot, book, rng = channel.slot, channel.slot.codebook, np.random.default_rng(1)
    sent = slot.blocks * book.bits_per_codeword
    code, n0 = LdpcCode(book, sent // 3, sent // 3 / sent), slot.noise_variance(ebn0_db, sent // 3)
    bits = rng.integers(0, 2, (slots, book.users, sent // 3))
    y, gains = channel.apply(slot.fill(encode(book, code.encode(bits))), n0, rng=rng)
    detector = Detector(book, antennas=channel.antennas)
    llrs = SlotEstimator(channel, method).receive(code, detector, y, n0, gains)
    assert np.isfinite(llrs).all()
    return (llrs < 0) != bits


LINKS = [
    ("huawei", {}, "awgn", {}),
    ("huawei", {}, "fixed-downlink", {"gains": [2, 1j, -1, 0.5]}),
    ("huawei", {}, "fixed-uplink", {"gains": "dong"}),
    ("huawei", {}, "rayleigh-downlink", {"antennas": 2}),
    ("huawei", {"pilot_symbols": 1}, "rayleigh-uplink", {"flat": True, "antennas": 2}),
    ("huawei", {}, "rician-uplink", {}),
    ("huawei", {}, "nakagami-downlink", {"flat": True}),
    ("huawei", {"mapping": "adjacent"}, "tdl-downlink", {"cfo": 100, "timing_offset": 1e-6}),
    ("huawei", {"size": "2x4"}, "tdl-uplink", {"antennas": 2}),
    ("huawei", {}, "tdl-uplink", {"antennas": 2, "profile": "tdl-e", "doppler": 200, "cfo": 50}),
    ("li-5x10", {}, "tdl-uplink", {"antennas": 2, "doppler": 50}),
    ("ofdma", {"hopping": False}, "rayleigh-uplink", {"bands": 4}),
    ("ofdma", {"hopping": False}, "tdl-uplink", {"antennas": 2}),
    ("ofdma", {"hopping": False}, "tdl-downlink", {}),
]


@pytest.mark.parametrize(("book", "layout", "model", "options"), LINKS)
def test_every_link_works_at_any_snr(book, layout, model, options):
    book = ofdma_codebook("huawei") if book == "ofdma" else book
    slot = Slot(book, **{"size": "6x6", "uplink": "uplink" in model} | layout)
    channel = SlotChannel(slot, model, **options)
    for method in ("perfect", "ls", "lmmse", "robust", "iterative"):
        for ebn0_db in (30, 100):
            assert not wrong_bits(channel, method, ebn0_db).any(), (method, ebn0_db)
    assert wrong_bits(channel, "iterative", -60, slots=4).mean() > 0.3


def test_estimating_again_loses_fewer_packets():
    channel = SlotChannel(Slot("huawei", "3x14", pilot_boost_db=-3), antennas=2)
    perfect, iterative, lmmse = (
        wrong_bits(channel, method, 4, slots=40).any(2).sum()
        for method in ("perfect", "iterative", "lmmse")
    )
    print("lost:", perfect, iterative, lmmse)
    assert perfect < iterative < lmmse


def test_a_users_estimator_may_wrap_a_built_in_one():
    channel = SlotChannel(Slot("huawei"), antennas=2)
    y, built_in = send(channel, 3, 0.1)[2], SlotEstimator(channel)
    part = SimpleNamespace(estimate=lambda y, pilots, n0: built_in.estimate(y, n0))
    found = SlotEstimator(channel, part).observe(y, 0.1)
    for own, expected in zip(found, built_in.observe(y, 0.1), strict=True):
        np.testing.assert_allclose(own, expected, rtol=1e-6)


def test_a_users_estimator_may_return_plain_numbers_and_change_y():
    def estimate(y, pilots, n0):
        y[:] = 0
        return 1, 0

    channel = SlotChannel(Slot("huawei", uplink=False), "awgn")
    assert not wrong_bits(channel, SimpleNamespace(estimate=estimate), 10).any()


@pytest.mark.parametrize(
    ("estimate", "message"),
    [
        (lambda y, *_: y, r"must return \(gains, error_variance\)"),
        (lambda *_: (np.ones(5), 0), r"must broadcast.*\(2, 6, 1, 14, 72\), and are \(5,\)"),
        (lambda *_: ([[1], [1, 2]], 0), "must return two arrays"),
        (lambda *_: (np.nan, 0), "gains is NaN"),
        (lambda *_: (1, -1), "negative or infinite"),
        (lambda *_: (1, 1j), "must hold real numbers"),
        (lambda *_: (1, None), "must hold real numbers"),
        (lambda *_: 1 / 0, "(?s)estimate failed.*ZeroDivisionError"),
    ],
)
def test_a_users_mistake_is_named(estimate, message):
    estimator = SlotEstimator(SlotChannel(Slot("huawei")), SimpleNamespace(estimate=estimate))
    with pytest.raises(PartError, match=message):
        estimator.estimate(np.ones((2, 1, 14, 72)), 1)


def test_bad_arguments_are_refused():
    channel, y = SlotChannel(Slot("huawei")), np.ones((1, 1, 14, 72))
    with pytest.raises(ValueError, match="did you mean lmmse"):
        SlotEstimator(channel, "mmse")
    with pytest.raises(ValueError, match="an estimator needs the method estimate"):
        SlotEstimator(channel, object())
    with pytest.raises(ValueError, match="perfect needs true_gains"):
        SlotEstimator(channel, "perfect").estimate(y, 1)
    with pytest.raises(ValueError, match="n0 must be positive"):
        SlotEstimator(channel).estimate(y, 0)
    with pytest.raises(ValueError, match=r"y must have shape \(slots, 1, 14, 72\)"):
        SlotEstimator(channel).estimate(y[0], 1)
    with pytest.raises(ValueError, match="the slot holds 216 blocks"):
        SlotEstimator(channel).receive(LdpcCode("huawei", 100), Detector("huawei"), y, 1)


def test_the_iterative_estimator_refuses_what_it_cannot_do():
    code, y = LdpcCode("huawei", 144, 1 / 3), np.ones((1, 1, 14, 72))
    estimator = SlotEstimator(SlotChannel(Slot("huawei")), "iterative")
    with pytest.raises(ValueError, match="decoded cancellation"):
        estimator.receive(code, SimpleNamespace(needs_code=True), y, 1)
    channel = SlotChannel(Slot("huawei", "20x56"), doppler=2000, delay_spread=1e-6)
    with pytest.raises(ValueError, match="unknowns.*use a smaller slot, or the estimator lmmse"):
        DataAided(channel, SlotEstimator(channel)._correlation, 0.1)
