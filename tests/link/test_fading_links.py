"""Links on Rician, Nakagami and TDL channels: error rates, intervals and settings."""

import json

import numpy as np
import pytest

import gr_scma
from gr_scma.link.building import make_link
from gr_scma.sweep.stopping import Limits, independent_failures
from support.fading import bpsk_ber, frequency_correlation, gaussian_transform, taps
from support.flowgraph import Flowgraph

# One user, who sends BPSK on two resources.
BPSK = gr_scma.Codebook(np.array([[[1, -1], [1j, -1j]]]))


def rician(k_factor_db):
    k = 10 ** (k_factor_db / 10)
    return gaussian_transform(np.full(2, np.sqrt(k / (k + 1))), np.eye(2) / (k + 1))


def tdl(profile, subcarriers_apart, delay_spread=300e-9):
    hertz = np.array([[0, -1], [1, 0]]) * subcarriers_apart * 15e3
    direct = taps(profile, delay_spread)[1][0]
    covariance = frequency_correlation(profile, delay_spread, hertz) - direct
    return gaussian_transform(np.full(2, np.sqrt(direct)), covariance)


@pytest.mark.parametrize(
    ("channel", "settings", "transform"),
    [
        ("rician-uplink", {}, rician(6)),
        ("rician-downlink", {"k_factor_db": 0, "antennas": 2}, lambda s: rician(0)(s) ** 2),
        ("nakagami-uplink", {"nakagami_m": 0.7}, lambda s: (1 + s / 1.4) ** -1.4),
        ("nakagami-downlink", {"fading": "fsc"}, lambda s: (1 + s / 2) ** -2),
        ("tdl-uplink", {}, tdl("tdl-c", 36)),
        ("tdl-uplink", {"profile": "etu", "mapping": "adjacent"}, tdl("etu", 1)),
        ("tdl-downlink", {"profile": "tdl-d", "delay_spread": 1e-6}, tdl("tdl-d", 36, 1e-6)),
        (
            "tdl-downlink",
            {"profile": "eva", "doppler": 900, "subcarriers": 8, "antennas": 2},
            lambda s: tdl("eva", 4)(s) ** 2,
        ),
    ],
)
def test_one_user_has_the_closed_forms_error_rate(channel, settings, transform):
    if channel.startswith("tdl"):
        settings = {"frame_bits": 8, **settings}
    link = make_link(BPSK, channel=channel, **settings)
    counts = Flowgraph(link, 3, 0, 600_000 // link.frame_blocks).run()
    error = np.ptp(counts.ber_interval) / 3.92
    assert abs(counts.ber - bpsk_ber(transform, 3)) < 4 * error
    assert abs(counts.ber - bpsk_ber(transform, 3.3)) > 4 * error


@pytest.mark.parametrize("settings", [{}, {"doppler": 300}, {"profile": "epa"}])
def test_intervals_cover_the_true_rate_though_gains_are_correlated(settings):
    link = make_link(BPSK, channel="tdl-uplink", frame_bits=256, **settings)
    truth = bpsk_ber(tdl(link.profile, 36), 6)
    chain, runs, covered, covered_if_independent = link.chain(6), 150, 0, 0
    for run in range(runs):
        counts = chain.run(run * 10**6, 64).errors
        while independent_failures(link, counts) < Limits.frame_errors:
            counts += chain.run(run * 10**6 + counts.trials, 64).errors
        low, high = counts.ber_interval
        covered += low <= truth <= high
        covered_if_independent += abs(counts.ber - truth) < 1.96 * np.sqrt(truth / counts.bits)
    assert covered >= runs * 0.95 - 3 * np.sqrt(runs * 0.95 * 0.05)
    assert covered_if_independent < 0.7 * runs


@pytest.mark.parametrize(("code", "blocks"), [("none", 64), ("turbo", 128)])
def test_a_tdl_fade_lasts_a_frame(code, blocks):
    link = make_link("huawei", channel="tdl-uplink", code=code, frame_bits=128, doppler=70)
    assert link.make_channel().coherence == link.frame_blocks == blocks
    assert link.shares_fades
    assert Flowgraph(link, 6, 3, 20).run() == link.chain(6).run(3, 20).errors


@pytest.mark.parametrize("coherence", [1, 36])
def test_a_tdl_object_keeps_its_own_coherence(coherence):
    link = make_link("huawei", channel=gr_scma.Channel("huawei", "tdl-uplink", coherence=coherence))
    assert link.make_channel().coherence == link.frame_blocks == coherence


def test_fades_that_join_frames_are_pointed_out():
    channel = gr_scma.Channel("huawei", "tdl-uplink", coherence=100)
    with pytest.warns(UserWarning, match="divisor of 128"):
        make_link("huawei", channel=channel, code="turbo", frame_bits=128)


def test_a_rician_object_is_its_settings():
    channel = gr_scma.Channel("huawei", "rician-uplink", k_factor_db=3)
    named = make_link("huawei", channel="rician-uplink", k_factor_db=3)
    assert make_link("huawei", channel=channel).same_as(named)


def test_profiles_vary_and_are_stored(scma, tmp_path):
    path = tmp_path / "tdl.json"
    options = "--channel tdl-downlink --delay-spread 1e-7 --doppler 70 --vary profile=tdl-a,epa"
    printed = scma("ber", "huawei", *options.split(), "--ebn0", 0, "--workers", 1, "--out", path)
    assert "TDL-A" in printed.out
    stored = [curve["settings"] for curve in json.loads(path.read_text())["curves"]]
    assert [(own["profile"], own["delay_spread"], own["doppler"]) for own in stored] == [
        ("tdl-a", 1e-7, 70),
        ("epa", None, 70),
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--channel rician-uplink --doppler 5", "--doppler needs one of the channels tdl-uplink"),
        ("--channel tdl-uplink --profile eva --delay-spread 1e-7", "tdl-a to tdl-e"),
        ("--channel tdl-uplink --fading sfic", "--fading needs"),
    ],
)
def test_a_setting_of_another_channel_is_refused(scma, options, message):
    assert message in scma("ber", "huawei", "--ebn0", 0, *options.split(), status=2).err
