"""The baselines match textbook curves."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import integrate, optimize, special, stats

import gr_scma
from gr_scma import Channel, Codebook, load_results, required_ebn0, simulate
from gr_scma.link.baselines.schedule import hopping, in_subbands
from gr_scma.link.baselines.table import candidates
from gr_scma.link.building import make_link
from gr_scma.phy.grid import place_blocks
from gr_scma.sweep.capacity import capacity
from support.rates import assert_ber

SAMPLES = Path(__file__).parents[1] / "results/samples"
Q = stats.norm.sf
# Two users of 4 bits on two resources, so OFDMA sends 16-QAM.
DENSE = Codebook(np.random.default_rng(0).normal(size=(2, 2, 16)))
# Three users, each with BPSK on two of three resources.
SPREAD = Codebook((1 - np.eye(3))[..., None] * [1, -1])
TURBO = {"code": "turbo", "frame_bits": 128}


def baseline(codebook, kind, **settings):
    return candidates(make_link(codebook, **settings), kind)[0]


def gray_16_qam(ebn0):
    distance = np.sqrt(0.8 * ebn0)
    return (3 * Q(distance) + 2 * Q(3 * distance) - Q(5 * distance)) / 4


def faded(ber, ebn0, branches):
    return integrate.quad(lambda x: ber(ebn0 * x) * stats.gamma.pdf(x, branches), 0, 50)[0]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"channel": "rayleigh-uplink"},
        {"channel": "rayleigh-downlink", "antennas": 2},
        {"channel": "rayleigh-uplink", "fading": "sfic", "frame_bits": 20},
        {"channel": "tdl-uplink", "frame_bits": 20},
    ],
    ids=str,
)
def test_uncoded_ofdma_is_gray_qam(settings):
    link = baseline(DENSE, "ofdma", **settings)
    counts = link.chain(6).run(0, 100_000 // link.frame_blocks).errors
    ebn0, antennas = 10**0.6, settings.get("antennas", 1)
    assert_ber(counts, faded(gray_16_qam, ebn0, antennas) if settings else gray_16_qam(ebn0))


def test_ofdma_meets_the_fixed_gains_of_all_resources_alike():
    link = baseline(DENSE, "ofdma", channel="fixed-uplink", gains=[[1, 0.5], [1j, 1]])
    counts, ebn0 = link.chain(6).run(0, 100_000).errors, 10**0.6
    expected = [(gray_16_qam(ebn0) + gray_16_qam(ebn0 / 4)) / 2, gray_16_qam(ebn0)]
    assert counts.user_ber == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(("users", "resources", "period"), [(6, 4, 640), (10, 5, 77), (4, 3, 1)])
def test_a_user_hops_evenly_over_all_resources_and_meets_nobody(users, resources, period):
    schedule = hopping((users, resources), period, 1)
    slots = schedule.blocks * resources + schedule.resources
    assert len(np.unique(slots)) == slots.size
    assert schedule.blocks.max() < schedule.fade
    shares = np.array([np.bincount(own, minlength=resources) for own in schedule.resources.T])
    # The rounds at either end of a resource may go either way.
    assert abs(shares - period / resources).max() < 2


@pytest.mark.parametrize("mapping", ["spread", "adjacent"])
def test_a_user_that_stays_has_a_part_of_the_band_to_itself(mapping):
    band = place_blocks(18, 4, 72, mapping).subcarriers
    schedule = in_subbands((6, 4), 120, band)
    assert len(np.unique(schedule.blocks * 4 + schedule.resources)) == 6 * 120
    used = band[schedule.blocks % 18, schedule.resources]
    assert (used // 12 == np.arange(6)).all()


def test_a_user_that_stays_meets_nobody_and_over_its_frames_all_resources():
    class Numbered:
        coherence = 5

        def apply(self, sent, n0, *, rng):
            return sent.sum(1) + rng.random(), np.tile([1.0, 2, 3, 4], (len(sent), 1))

    _, staying = candidates(make_link("huawei", channel=Numbered()), "ofdma")
    sent, rng = np.tile(np.eye(6), (2000, 1, 1)), np.random.default_rng(0)
    y, gains, _ = staying.make_channel().apply(sent, 1, rng=rng)
    assert (y == y[0, 0]).all()
    gains = gains.reshape(400, 5, 6)
    assert (gains == gains[:, :1]).all()
    assert gains.mean((0, 1)) == pytest.approx(2.5, abs=0.2)


@pytest.mark.slow
def test_uncoded_ofdma_stays_in_slow_fading_and_says_so(scma):
    """Two users of QPSK on two resources. Hopping, a frame is lost to either of two fades."""
    book = Codebook(np.random.default_rng(0).normal(size=(2, 2, 4)) * np.eye(2)[..., None])

    def fer(ebn0_db):
        return faded(lambda snr: 1 - (1 - Q(np.sqrt(2 * snr))) ** 240, 10 ** (ebn0_db / 10), 1)

    settings = {"fading": "sfic", "frame_bits": 240, "frame_errors": 300, "baseline": "ofdma"}
    found = required_ebn0(book, channel="rayleigh-uplink", fer=0.1, **settings)["OFDMA QPSK"]
    expected = optimize.brentq(lambda db: fer(db) - 0.1, 0, 30)
    assert abs(found.ebn0_db - expected) < found.high - found.low < 1
    words = ("ber", "huawei", "--channel", "rayleigh-uplink", "--fading", "sfic", "--ebn0", 20)
    assert "stays on one resource for a frame" in scma(*words, "--baseline", "ofdma").out


def test_coded_ofdma_hops_in_slow_fading_and_says_so(scma):
    words = ("ber", "huawei", "--channel", "rayleigh-uplink", "--fading", "sfic", "--ebn0", 9)
    printed = scma(*words, "--code", "turbo", "--frame-bits", 64, "--baseline", "ofdma").out
    assert "each user hops over all resources" in printed
    assert "QPSK staying" in printed


def test_an_older_files_baselines_are_kept_and_measured_anew(scma, tmp_path):
    out = Path(shutil.copy(SAMPLES / "version-2-baselines.json", tmp_path))
    old = load_results(out)
    assert old.labels == ["huawei", "OFDMA 8-QAM", "capacity (outdated)"]
    settings = {"fading": "sfic", "frame_bits": 240, "baseline": "ofdma,capacity", "out": out}
    for _ in range(2):
        ours, ofdma, bound = simulate("huawei", 20, "rayleigh-uplink", **settings)
        assert ours.points == old[0].points
        assert ofdma.fer < old[1].fer / 1.5
        assert not bound.outdated
        kept = load_results(out)
        assert [bool(curve.outdated) for curve in kept] == [False, True, True, False, False]
        assert (kept[1].points, kept[2].bound) == (old[1].points, old[2].bound)


class Interfered:
    """Noise, and interference 15 dB below the signal on a resource."""

    def __init__(self, codebook):
        self._power = 10**-1.5 * codebook.energy * codebook.users / codebook.resources

    def apply(self, sent, n0, *, rng):
        noise = rng.normal(0, np.sqrt((n0 + self._power) / 2), (len(sent), sent.shape[2], 2))
        return sent.sum(1) + noise.view(complex)[..., 0], None


@pytest.mark.parametrize("scale", [0.1, 3])
def test_on_a_users_channel_ofdma_has_the_power_of_scma(scale):
    link = baseline(Codebook(scale * DENSE.codewords), "ofdma", channel=Interfered)
    counts = link.chain(10).run(0, 100_000).errors
    assert_ber(counts, gray_16_qam(1 / (1 / 10 + 4 * 10**-1.5)))


@pytest.mark.parametrize("kind", ["ofdma", "single-user"])
@pytest.mark.parametrize("coherence", [1, 2])
def test_a_baselines_detector_is_told_the_noise_of_wrong_gains(kind, coherence):
    book = gr_scma.load_codebook("opt-balanced")
    channel = Channel(book, "rayleigh-uplink", coherence=coherence, estimation_error=0.1)
    chain = baseline(book, kind, channel=channel).chain(100)
    truth = chain.source.draw(0, 20_000)
    seen, truth = chain.channel.carry(sent := chain.transmitter.send(truth), truth, 0)
    assert truth.gains is None
    told = chain.estimator.estimate(seen, truth).n0
    assert told == pytest.approx(np.mean(abs(seen.y - seen.gains * sent.sum(1)) ** 2), rel=0.03)


@pytest.mark.parametrize(("fading", "branches"), [("fic", 2), ("fsc", 1), ("sfic", 2)])
def test_a_single_user_gets_its_codebooks_diversity(fading, branches):
    slow = {"frame_bits": 4} if fading == "sfic" else {}
    link = baseline(SPREAD, "single-user", channel="rayleigh-uplink", fading=fading, **slow)
    expected = faded(lambda ebn0: Q(np.sqrt(2 * ebn0)), 10**0.6 / branches, branches)
    assert_ber(link.chain(6).run(0, 100_000 // link.frame_blocks).errors, expected)


@pytest.mark.parametrize(
    ("channel", "antennas", "branches", "power"),
    [
        ("rayleigh-downlink", 1, 1, 1),
        ("rayleigh-downlink", 2, 2, 1),
        ("rayleigh-uplink", 1, 3, 1 / 3),
    ],
)
def test_ergodic_capacity(channel, antennas, branches, power):
    def surplus(ebn0_db):
        return (
            faded(lambda snr: np.log2(1 + snr), 1.5 * power * 10 ** (ebn0_db / 10), branches) - 1.5
        )

    link = baseline("huawei", "capacity", channel=channel, antennas=antennas, **TURBO)
    assert capacity(link).ebn0_db == pytest.approx([optimize.brentq(surplus, -9, 9)], abs=0.02)


def test_capacity_in_awgn_and_with_two_antennas_on_the_uplink():
    assert capacity(baseline("huawei", "capacity")).ebn0_db == pytest.approx(
        [10 * np.log10(7 / 3)], abs=1e-3
    )

    def telatar(snr):
        """Two antennas and three users: Telatar (1999), Theorem 2."""

        def density(x):
            return (
                sum(special.eval_genlaguerre(k, 1, x) ** 2 / (k + 1) for k in (0, 1))
                * x
                * np.exp(-x)
            )

        return integrate.quad(lambda x: np.log2(1 + snr / 3 * x) * density(x), 0, 60)[0]

    link = baseline("huawei", "capacity", channel="rayleigh-uplink", antennas=2)
    assert telatar(3 * 10 ** (capacity(link).ebn0_db[0] / 10)) == pytest.approx(3, abs=0.01)


@pytest.mark.parametrize("channel", ["rayleigh-downlink", "rayleigh-uplink"])
def test_outage_capacity(channel):
    """With a resource each, uplink users are in outage one by one, and downlink users together."""
    book = Codebook(np.eye(2)[..., None] * [1, -1])
    bound = capacity(baseline(book, "capacity", channel=channel, fading="sfsc", frame_bits=8))
    for ebn0_db in (0, 10):
        expected = 1 - np.exp(-(10 ** (-ebn0_db / 10)))
        assert abs(bound.outage_at(ebn0_db) - expected) < 4 * np.sqrt(expected / bound.fades)


def test_ofdma_keeps_the_load_and_the_budget_and_drops_what_suits_only_scma():
    settings = {"code": "ldpc", "ldpc_graph": "matched", "frame_bits": 240, "detector": "epa"}
    link = make_link("opt-coded", **settings)
    found = candidates(link, "ofdma")
    assert [(each.codebook.size, each.rate) for each in found] == [
        (4, 3 / 4),
        (16, 3 / 8),
        (64, 1 / 4),
    ]
    for each in found:
        assert (each.frame_bits, each.ldpc_graph, each.detector) == (240, "nr", "mpa")
        assert (each.ldpc_iterations, each.outer_iterations) == (160, 40)
        assert each.snr_offset_db == pytest.approx(link.snr_offset_db)


def test_ordered_bits_are_5gs_and_help_qam():
    link = candidates(make_link("huawei", code="ldpc", frame_bits=240), "ofdma")[1]
    code, bits = link.make_code(), np.random.default_rng(0).integers(2, size=(20, 6, 240))
    sent = code.encode(bits).reshape(20, -1, 6, 4)
    # TS 38.212, 5.4.2.2 writes a word in four rows. Only the order within a row may differ.
    rows = code.words(bits).reshape(20, 6, 4, -1)
    assert np.array_equal(sent.sum(1), rows.sum(3))
    for family in ({"code": "ldpc", "outer_iterations": 2}, {"code": "turbo"}):
        link = candidates(make_link("huawei", frame_bits=512, **family), "ofdma")[1]
        ordered, shuffled = (
            each.chain(2.5).run(0, 100).errors.fer
            for each in (link, replace(link, ordered_bits=False))
        )
        assert ordered < 0.8 * shuffled


def test_the_command_chooses_ofdmas_best_and_gives_the_gains(scma, tmp_path):
    out = tmp_path / "a.json"
    words = ("ber", "huawei", "--code", "turbo", "--frame-bits", 64, "--channel", "rayleigh-uplink")
    words += ("--target-fer", 0.1, "--baseline", "ofdma,capacity", "-o", out)
    text = scma(*words, "--plot", tmp_path / "a.svg").out
    assert "OFDMA 16-QAM: Gray labels, and the turbo code at rate 3/8 with its" in text
    assert "would gain about" in text
    assert "OFDMA 16-QAM" in (tmp_path / "a.svg").read_text()
    before = out.read_bytes()
    ours, ofdma, bound = json.loads(scma(*words, "--json").out)["curves"]
    assert out.read_bytes() == before
    for other, gain in zip((ofdma, bound), ours["gains_db"], strict=True):
        assert gain["gain_db"] == other["required_ebn0_db"] - ours["required_ebn0_db"] < 0
        assert gain["interval"][0] < gain["gain_db"] < gain["interval"][1]
        assert f"over {gain['over']}: {gain['gain_db']:+.2f} dB" in text
    gains = load_results(out).gains(fer=0.1)
    assert gains["huawei over capacity"].db == pytest.approx(ours["gains_db"][1]["gain_db"])
    for name in ("a.csv", "a.mat"):
        scma("convert", out, tmp_path / name)
    assert "\ncapacity," in (tmp_path / "a.csv").read_text()


def test_varied_curves_share_the_baselines_that_they_can():
    vary = {"iterations": [1, 2], "antennas": [1, 2]}
    curves = simulate("huawei", [0, 4], vary=vary, baseline=["ofdma", "capacity"], max_blocks=500)
    assert curves.labels[4:] == [
        f"{name}, {antennas}"
        for name in ("OFDMA 8-QAM", "capacity")
        for antennas in ("1 antenna", "2 antennas")
    ]
    assert len(curves.gains(0.1)) == 8
    assert len(curves.plot(Figure().subplots()).get_legend().get_texts()) == 8
    assert "no code works below" in curves._repr_html_()


@pytest.mark.parametrize(
    ("codebook", "settings", "message"),
    [
        ("huawei", {"baseline": "ofdm"}, "did you mean ofdma"),
        ("lei-3d", {"baseline": "ofdma", "channel": "polarized-awgn"}, "Stokes codebook has no"),
        (gr_scma.design.baseline("lds", "3x4"), {"baseline": "ofdma"}, "2.67 bits a resource"),
    ],
)
def test_an_impossible_baseline_is_explained(codebook, settings, message):
    with pytest.raises(ValueError, match=message):
        simulate(codebook, 4, **settings)
