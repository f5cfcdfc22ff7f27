"""Capacity is a bound, and the EXIT analysis a prediction, for the link that was asked for."""

import json

import numpy as np
import pytest
from scipy import optimize, stats

import gr_scma
from gr_scma import Channel, Codebook, exit_chart, load_codebook, simulate
from gr_scma.link.baselines.table import candidates
from gr_scma.link.building import make_link
from gr_scma.sweep.capacity import capacity

# One user with QPSK on each of four resources: 2 bits on a resource.
DIGITS = np.arange(4)[:, None] >> np.arange(2) & 1
ALONE = Codebook(np.eye(4)[..., None] * ((1 - 2 * DIGITS) @ [1, 1j]))


def bound_of(codebook, **settings):
    return capacity(candidates(make_link(codebook, **settings), "capacity")[0])


def assert_outage(bound, powers, bits):
    """`powers` is (fades, cells), and a frame must carry so many bits on a cell."""
    for ebn0_db in (4, 8):
        expected = np.mean(np.log2(1 + bits * 10 ** (ebn0_db / 10) * powers).mean(1) < bits)
        sigma = np.sqrt(expected * (1 / len(powers) + 1 / bound.fades))
        assert abs(bound.outage_at(ebn0_db) - expected) < 4 * sigma


@pytest.mark.parametrize(("subcarriers", "mapping"), [(52, "adjacent"), (44, "spread")])
def test_outage_sees_every_subcarrier(subcarriers, mapping):
    """A frame of 1040 blocks once was sampled at a stride of 13, which is one symbol of 52."""
    book = Codebook(np.ones((1, 4, 1)) * np.exp(0.5j * np.pi * np.arange(4)))
    line = {"profile": "etu", "subcarriers": subcarriers, "mapping": mapping}
    bound = bound_of(book, channel="tdl-downlink", frame_bits=2080, **line)
    symbol = Channel(book, "tdl-downlink", coherence=subcarriers // 4, seed=1, **line)
    _, gains = symbol.apply(np.zeros((subcarriers // 4 * 40_000, 4)), 1.0)
    assert_outage(bound, abs(gains.reshape(-1, subcarriers)) ** 2, 0.5)


@pytest.mark.slow
def test_outage_sees_every_fade_of_a_frame():
    channel = Channel(ALONE, "rayleigh-downlink", flat=True, coherence=180)
    bound = bound_of(ALONE, channel=channel, code="ldpc", frame_bits=720)
    assert_outage(bound, np.random.default_rng(0).exponential(size=(200_000, 4)), 1)


def test_on_a_downlink_the_users_on_good_resources_are_not_in_outage():
    bound = bound_of(ALONE, channel="rayleigh-downlink", fading="sfic", frame_bits=8)
    assert bound.outage_at(0) == pytest.approx(1 - np.exp(-1.5), abs=0.01)


def test_capacity_knows_powers_that_suit_a_fixed_channel():
    """Two users have a resource each, and the second is 20 dB weaker."""
    book = Codebook(np.eye(2)[..., None] * [1, -1]).with_powers([1.98, 0.02])

    def surplus(ebn0_db):
        return np.log2(1 + 10 ** (ebn0_db / 10) * np.array([1.98, 0.02 * 0.01])).sum() - 2

    bound = bound_of(book, channel="fixed-downlink", gains=[1, 0.1])
    assert bound.ebn0_db == pytest.approx([optimize.brentq(surplus, -9, 20)], abs=0.01)


def random_link(rng):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    settings = {"antennas": pick(1, 1, 2), "seed": int(rng.integers(100))}
    side, model = pick("uplink", "downlink"), pick("rayleigh", "rician", "nakagami", "tdl", "fixed")
    settings["channel"] = f"{model}-{side}"
    if model == "tdl":
        settings |= {"profile": pick("etu", "tdl-c", "tdl-d"), "subcarriers": pick(28, 44, 52)}
        settings["mapping"] = pick("spread", "adjacent")
    elif model == "fixed":
        shape = (6, 4) if side == "uplink" else (4,)
        settings |= {"antennas": 1, "gains": rng.rayleigh(0.7, shape).tolist()}
    else:
        settings["fading"] = pick("fic", "fsc", "sfic", "sfsc")
    settings |= {"code": "ldpc", "ldpc_decoder": "min-sum", "outer_iterations": 4}
    settings |= {"frame_bits": 520, "rate": pick(1 / 3, 0.5, 0.75)}
    settings["across_users"] = pick(False, False, True)
    book = load_codebook(pick("opt-coded", "opt-coded-uplink", "li-4x6", "huawei"))
    return book.with_powers(pick([1] * 6, 10 ** rng.uniform(-1, 0, 6))), settings


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.slow
def test_no_measured_curve_beats_its_own_bound(seed, monkeypatch):
    monkeypatch.setattr("gr_scma.sweep.capacity.MOST_FADES", 2000)
    book, settings = random_link(np.random.default_rng(seed))
    bound = bound_of(book, **settings)
    effort = {"errors": 10**9, "max_blocks": 30_000, "workers": 1}
    if not bound.outage:
        # Short of the sum capacity, some user of nearly every frame is lost.
        curve = simulate(book, bound.ebn0_db[0] - 0.3, **settings, **effort)
        assert curve.fer[0] > 0.9 / book.users
        return
    levels = [np.interp(-outage, np.negative(bound.outage), bound.ebn0_db) for outage in (0.7, 0.2)]
    curve = simulate(book, levels, **settings, **effort)
    for ebn0_db, (_, high) in zip(curve.ebn0_db, curve.fer_interval, strict=True):
        assert high > bound.outage_at(ebn0_db)


def test_each_link_is_compared_with_its_own_capacity(scma, tmp_path):
    words = ("ber", "huawei", "opt-med-4x6-m8", "--baseline", "capacity", "--target-ber", 1e-2)
    for _ in range(2):  # the second run resumes
        curves = json.loads(scma(*words, "--json", "-o", tmp_path / "a.json").out)["curves"]
        for curve, bits in zip(curves[:2], (3, 4.5), strict=True):
            (gain,) = curve["gains_db"]
            shannon_db = 10 * np.log10((2**bits - 1) / bits)
            assert gain["gain_db"] == pytest.approx(
                shannon_db - curve["required_ebn0_db"], abs=1e-3
            )
    assert len(gr_scma.load_results(tmp_path / "a.json").gains(1e-2)) == 2


def test_a_gain_over_capacity_is_explained(scma):
    printed = scma("ber", "huawei", "--baseline", "capacity", "--target-ber", 0.15).out
    assert "Capacity bounds only long words" in printed


def test_exit_analysis_follows_words_across_users():
    """Two of this codebook's users are far weaker than the rest, and set its FER alone."""
    settings = {"code": "turbo", "across_users": True}
    predicted = exit_chart("li-4x6", **settings).threshold_db
    levels = [predicted - 0.25, predicted + 0.25]
    below, above = simulate("li-4x6", levels, errors=10**9, max_blocks=80_000, **settings).fer
    assert below > 0.1 > above


def test_exit_analysis_counts_the_estimation_error_as_noise():
    """For BPSK, wrong gains are the very same as more noise, given the gain that is reported."""
    book, error, n0 = Codebook([[[1, -1]]]), 0.5, 2 * 10**-1.0
    settings = {"gains": [1], "estimation_error": error, "code": "turbo", "frame_bits": 128}
    chart = exit_chart(book, 10, "fixed-downlink", **settings)
    rng = np.random.default_rng(0)
    noise, mistake = stats.norm.rvs(size=(2, 400_000, 2), random_state=rng) @ [1, 1j] / np.sqrt(2)
    told, y = 1 + np.sqrt(error) * mistake, 1 + np.sqrt(n0) * noise

    def information(variance):
        return 1 - np.logaddexp(0, -4 * (y * told.conj()).real / variance).mean() / np.log(2)

    assert chart.detector[0, 1] == pytest.approx(information(n0 + error), abs=0.02)
    assert abs(information(n0) - information(n0 + error)) > 0.05
