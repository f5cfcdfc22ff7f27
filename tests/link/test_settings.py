"""Each link setting has the effect that a closed form or the float64 twin says it has."""

import json

import numpy as np
import pytest
from scipy import integrate, stats

import gr_scma
from gr_scma import Channel, Codebook, Detector, ErrorCounts, TurboCode, simulate
from gr_scma.link.building import make_link
from gr_scma.results.crossing import Point
from gr_scma.sweep.stopping import Limits
from support import twin
from support.rates import assert_ber

BPSK = Codebook([[[1, -1]]])
TWICE = Codebook([[[1, -1], [1, -1]]])  # one bit, on two resources
HUAWEI = gr_scma.load_codebook("huawei")
UPLINK = "rayleigh-uplink"


def counts(codebook, ebn0_db, blocks, channel="awgn", **settings):
    curve = simulate(
        codebook, ebn0_db, channel, errors=10**9, max_blocks=blocks, workers=1, **settings
    )
    return curve.points[0].counts


def combining_ber(snr, branches):
    """BPSK on one or two Rayleigh branches, each of this mean SNR."""
    p = (1 - np.sqrt(snr / (1 + snr))) / 2
    return p if branches == 1 else p**2 * (3 - 2 * p)


@pytest.mark.parametrize(
    ("codebook", "settings", "expected"),
    [
        (TWICE, {"fading": "fic"}, combining_ber(5, 2)),
        (TWICE, {"fading": "fsc"}, combining_ber(10, 1)),
        (TWICE, {"fading": "sfic", "frame_bits": 8}, combining_ber(5, 2)),
        (TWICE, {"fading": "sfsc", "frame_bits": 8}, combining_ber(10, 1)),
        (BPSK, {"antennas": 2}, combining_ber(10, 2)),
        # The estimate explains 1 / (1 + e) of the gain's power, and the rest is noise.
        (BPSK, {"estimation_error": 0.05}, combining_ber(1 / (0.05 + 1.05 * 0.1), 1)),
    ],
)
def test_channel_settings_match_closed_forms(codebook, settings, expected):
    assert_ber(counts(codebook, 10, 2_000_000, UPLINK, **settings), expected)


def test_a_slow_fade_lasts_its_frame():
    def frame_fails(gain):
        return np.exp(-gain) * (1 - stats.norm.cdf(np.sqrt(20 * gain)) ** 64)

    found = counts(BPSK, 10, 64 * 20_000, UPLINK, fading="sfic", frame_bits=64)
    expected = integrate.quad(frame_fails, 0, 20)[0]
    assert found.frames == 20_000
    assert abs(found.fer - expected) < 4 * np.sqrt(expected / found.frames)


def air(book, bits, n0, model, **options):
    return Channel(book, model, **options).apply(gr_scma.encode(book, bits), n0)


@pytest.mark.parametrize(
    "settings",
    [
        {"iterations": 1},
        {"iterations": 2},
        {"iterations": 2, "schedule": "serial"},
        {"iterations": 2, "detector": "max-log"},
        {"iterations": 2, "seed": 5},
        {"iterations": 2, "estimation_error": 0.05},
        {"detector": "ml"},
    ],
    ids=str,
)
def test_detector_settings_match_the_twin(settings):
    seed, error = settings.get("seed", 0), settings.get("estimation_error", 0)
    bits, n0 = gr_scma.random_bits(HUAWEI, 500, seed=seed), HUAWEI.noise_variance(8)
    y, gains = air(HUAWEI, bits, n0, UPLINK, seed=seed, estimation_error=error)
    told = n0 + error * (abs(HUAWEI.codewords) ** 2).mean(2).sum(0).mean()
    if settings.get("detector") == "ml":
        llrs = twin.exact(HUAWEI.codewords, y, told, gains)
    else:
        own = {
            "algorithm": settings.get("detector", "mpa"),
            "schedule": settings.get("schedule", "flooding"),
        }
        llrs = twin.mpa(HUAWEI.codewords, y, told, gains, iterations=settings["iterations"], **own)
    expected = ((llrs < 0) != bits).sum((0, 2))
    assert counts(HUAWEI, 8, 500, UPLINK, **settings).user_bit_errors == tuple(expected)


TIERED = gr_scma.power_domain("li-4x6", powers_db=[0, -10])


@pytest.mark.parametrize(
    ("book", "channel", "settings", "channel_options", "detector_options"),
    [
        (HUAWEI, UPLINK, {"early_stopping": True}, {}, {"early_stopping": True}),
        (TIERED, UPLINK, {"tiers": 2, "sic": "hard"}, {}, {"tiers": 2, "cancellation": "hard"}),
        (TIERED, UPLINK, {"tiers": 2, "passes": 3}, {}, {"tiers": 2, "passes": 3}),
        (TIERED, UPLINK, {"tiers": 2, "sic": "joint"}, {}, {}),
        ("lei-3d", "polarized-rayleigh", {"xpd_db": 7}, {"xpd_db": 7}, {}),
        ("lei-3d", "polarized-rayleigh", {"equal_energy": True}, {"equal_energy": True}, {}),
        ("lei-3d", "polarized-awgn", *[{"stokes_mapping": "printed"}] * 3),
    ],
)
def test_other_settings_reach_their_parts(
    book, channel, settings, channel_options, detector_options
):
    book = gr_scma.load_codebook(book)
    n0 = book.noise_variance(6, stokes_mapping=settings.get("stokes_mapping", "root"))
    y, gains = air(book, bits := gr_scma.random_bits(book, 1000), n0, channel, **channel_options)
    wrong = (Detector(book, **detector_options).llrs(y, n0, gains) < 0) != bits
    assert counts(book, 6, 1000, channel, **settings).user_bit_errors == tuple(wrong.sum((0, 2)))


@pytest.mark.parametrize(
    ("settings", "options"),
    [
        ({}, {}),
        ({"rate": 1 / 3}, {"rate": 1 / 3}),
        ({"across_users": True}, {"across_users": True}),
        ({"turbo_decoder": "log-map"}, {"algorithm": "log-map"}),
        ({"turbo_iterations": 2}, {"iterations": 2}),
        ({"outer_iterations": 2}, {}),
    ],
    ids=str,
)
def test_a_coded_link_is_its_calls_at_the_energy_of_an_information_bit(settings, options):
    code, frames = TurboCode(HUAWEI, 64, **options), 30
    bits = gr_scma.random_bits(Codebook([[[1, -1]]] * 6), frames * 64).reshape(frames, 64, 6)
    bits = bits.swapaxes(1, 2)
    coded = code.encode(bits)
    energy = (abs(HUAWEI.codewords) ** 2).mean(2).sum() * len(coded)
    n0 = energy / bits.size / 10**0.4
    y, _ = air(HUAWEI, coded, n0, "awgn")
    llrs = Detector(HUAWEI).llrs(y, n0)
    if "outer_iterations" in settings:
        llrs = Detector(HUAWEI).llrs(y, n0, None, code.extrinsic(llrs))
    wrong = (code.decode(llrs) < 0) != bits
    found = counts(HUAWEI, 4, len(coded), code="turbo", frame_bits=64, **settings)
    assert found.user_bit_errors == tuple(wrong.sum((0, 2)))
    assert (found.frame_errors, found.frames) == (wrong.any(2).sum(), frames * 6)
    assert found.squared_frame_errors == (wrong.any(2).sum(1) ** 2).sum() > 0


def test_with_an_estimation_error_the_curve_falls_to_a_floor():
    settings = {"estimation_error": 0.03, "errors": 10**9, "max_blocks": 20_000}
    ber = simulate("opt-balanced", [15, 20, 40, 60], UPLINK, **settings).ber
    assert ber[0] > ber[1] > ber[2] == pytest.approx(ber[3], rel=0.05)


@pytest.mark.parametrize(
    ("model", "options", "gain"),
    [
        ("polarized-awgn", {"xpd_db": 0}, 1),
        ("polarized-rayleigh", {"xpd_db": 0}, 2),
        ("polarized-rayleigh", {"xpd_db": 10}, 1.1),
        ("polarized-rayleigh", {"xpd_db": 0, "equal_energy": True}, 1),
        ("polarized-rayleigh", {"xpd_db": 10, "equal_energy": True}, 1),
    ],
)
def test_the_output_says_what_energy_a_polarized_channel_delivers(scma, model, options, gain):
    sent = np.random.default_rng(0).normal(size=(20_000, 4, 4)).view(complex)
    y, _ = Channel("lei-3d", model, **options).apply(sent, 1e-9)
    assert np.mean(abs(y) ** 2) / np.mean(abs(sent) ** 2) == pytest.approx(gain, rel=0.02)
    words = ["ber", "lei-3d", "--channel", model, "--xpd-db", options["xpd_db"], "--ebn0", 0]
    if "equal_energy" in options:
        words.append("--equal-energy")
    (curve,) = json.loads(scma(*words, "--json").out)["curves"]
    assert curve["received_energy_db"] == pytest.approx(10 * np.log10(gain))
    said = "equals the energy sent" if gain == 1 else f"adds {10 * np.log10(gain):.1f} dB"
    assert said in scma(*words).out


def test_in_slow_fading_the_default_stop_is_unbiased():
    """Six users share each fade, so 30 of their frame errors are only five fades."""
    link, rng = (
        make_link(HUAWEI, channel="rayleigh-downlink", fading="sfsc"),
        np.random.default_rng(0),
    )
    snr, limits, ratios = 100, Limits(), []
    for _ in range(200):
        total = None
        while total is None or limits.progress(link, Point(0, total, 1)) < 1:
            chances = stats.norm.sf(np.sqrt(2 * snr * rng.exponential(size=(100, 1))))
            wrong = rng.binomial(1024, chances, (100, 6))
            bits, frames = tuple(wrong.sum(0)), tuple((wrong > 0).sum(0))
            squares = [(each.sum(1) ** 2).sum() for each in (wrong, wrong > 0)]
            unit = ErrorCounts(51_200, 2, bits, bits, squares[0], 512, frames, squares[1])
            total = unit if total is None else total + unit
        ratios.append(total.ber / combining_ber(snr, 1))
    # Stopping on n independent events reads 1 / n high, with a deviation of 1 / sqrt(n).
    assert np.std(ratios) < 1.2 / np.sqrt(30)
    assert abs(np.mean(ratios) - 1) < 1 / 30 + 3 / np.sqrt(30 * 200)


@pytest.mark.parametrize("suffix", [".json", ".cb", ".npy", ".csv"])
def test_a_saved_codebook_keeps_its_tiers(scma, tmp_path, suffix):
    gr_scma.power_domain("li-4x6").save(path := tmp_path / f"two{suffix}")
    assert counts(path, 25, 2000, tiers=2) == counts("li-4x6", 25, 2000, tiers=2)
    with pytest.raises(ValueError, match="has 2 tiers already, not 3. Use tiers=2"):
        simulate(path, 25, tiers=3)
    with pytest.raises(ValueError, match="has 2 tiers already"):
        Detector(path, tiers=3)
    printed = scma("ber", path, "--tiers", 2, "--powers-db", "0,-9", status=2)
    assert "powers already" in printed.err


def test_the_networks_seed_is_announced_and_can_be_fixed(scma):
    words = ("ber", "huawei", "--tiers", 2, "--network", "--ebn0", 0, "--max-blocks", 16)

    def powers(*more):
        return json.loads(scma(*words, *more, "--json").out)["curves"][0]["powers_db"]

    assert powers("--seed", 1) == powers("--seed", 2, "--network-seed", 1) != powers("--seed", 2)
    assert "--seed 1 also places" in scma(*words, "--seed", 1).out


def test_the_json_shows_only_what_applies_and_in_one_unit(scma):
    words = ("ber", "huawei", "--ebn0", 3, "--vary", "code=none,turbo", "--max-blocks", 8192)
    uncoded, coded = json.loads(scma(*words, "--json").out)["curves"]
    assert (uncoded["rate"], uncoded["turbo_iterations"], coded["rate"]) == (1, None, 0.5)
    assert coded["points"][0]["ser"] is None
    for curve in (uncoded, coded):
        (point,) = curve["points"]
        assert point["fer"] == point["frame_errors"] / point["frames"] > 0
