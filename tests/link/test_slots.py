"""Links in a slot: what Eb counts, what the estimators are worth, the rivals, and the refusals."""

import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

from gr_scma import Codebook, LdpcCode, TurboCode, load_results, required_ebn0, simulate
from gr_scma.link.baselines.table import candidates
from gr_scma.link.building import make_link
from support.rates import assert_ber

EXAMPLES = Path(__file__).parents[2] / "examples"
BPSK = Codebook([[[1, -1]]])
SMALL = {"slot": "2x8", "frame_bits": 24}
TRIAL = {"channel": "tdl-uplink", "antennas": 2, "slot": "6x14", "frame_bits": 160}


def point(*arguments, slots=64, **settings):
    blocks = slots * make_link(arguments[0], **settings).frame_blocks
    return simulate(*arguments, errors=10**9, max_blocks=blocks, workers=1, **settings).points[0]


@pytest.mark.parametrize(("boost_db", "crc"), [(0, 16), (6, 0), (-3, 24)])
def test_eb_counts_the_pilots_and_the_crc(boost_db, crc):
    """Of 12 x 7 cells, 5 symbols carry 60 bits of BPSK."""
    settings = {"slot": "1x7", "code": "none", "estimator": "perfect", "crc": crc}
    found = point(BPSK, 7, slots=6000, pilot_boost_db=boost_db, **settings).counts
    snr = 10**0.7 * (60 - crc) / (60 + 24 * 10 ** (boost_db / 10))
    ber = stats.norm.sf(np.sqrt(2 * snr))
    assert found.bits == 6000 * (60 - crc)
    assert_ber(found, ber)
    # A wrong bit in the CRC loses the packet too.
    assert found.fer == pytest.approx(1 - (1 - ber) ** 60, abs=0.025)


def test_the_mean_square_error_of_a_flat_channel_is_reported(scma):
    """Pilots of energy 24 in all leave 1 / (1 + 24 / N0) of a Rayleigh gain."""
    settings = {"channel": "rayleigh-downlink", "fading": "sfsc", "slot": "1x7", "code": "none"}
    mse = point(BPSK, 3, slots=4000, crc=0, **settings).ratios["mse"]
    n0 = (60 + 24) / 60 / 10**0.3
    assert abs(mse.value - 1 / (1 + 24 / n0)) < np.ptp(mse.interval) < 0.1 * mse.value
    words = ("ber", "huawei", "--channel", "tdl-uplink", "--slot", "2x8", "--ebn0", 8)
    (shown,) = json.loads(scma(*words, "--json").out)["curves"][0]["points"]
    text = scma(*words).out
    assert text.split()[-1] == f"{shown['mse']:.2e}"
    assert "Eb counts all energy sent, the pilots' too" in text


@pytest.mark.slow
@pytest.mark.parametrize(("estimator", "expected"), [("perfect", 3.9), ("lmmse", 4.9)])
def test_the_thresholds_are_those_of_a_plain_numpy_slot(estimator, expected):
    found = required_ebn0(
        "opt-coded-uplink", fer=0.1, estimator=estimator, errors=1, frame_errors=700, **TRIAL
    )
    assert found.ebn0_db == pytest.approx(expected, abs=0.25)


def test_on_the_same_fades_each_estimator_is_better_than_the_last():
    names = ("ls", "robust", "lmmse", "iterative", "perfect")
    points = [point("opt-coded-uplink", 3.5, estimator=name, **TRIAL) for name in names]
    errors = [each.counts.frame_errors for each in points]
    mses = [each.ratios["mse"].value for each in points]
    assert errors == sorted(errors, reverse=True)
    assert errors[3] < 0.9 * errors[2]
    assert mses == sorted(mses, reverse=True)
    assert mses[3] < 0.7 * mses[2]


def test_without_impairments_the_waveform_loses_the_grids_packets():
    grid, waveform = (point("huawei", 5, waveform=each, **TRIAL).counts for each in (False, True))
    assert grid.frame_errors > 20
    assert waveform.user_frame_errors == pytest.approx(grid.user_frame_errors, abs=1)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"channel": "rayleigh-uplink", "antennas": 2, "detector": "epa"},
        {"channel": "rayleigh-downlink", "fading": "sfsc", "estimator": "ls"},
        {"channel": "rician-uplink", "code": "turbo", "outer_iterations": 2, "cfo": 100},
        {"channel": "nakagami-downlink", "detector": "max-log-16", "across_users": True},
        {"channel": "fixed-uplink", "gains": "dong", "estimator": "iterative"},
        {"channel": "tdl-downlink", "profile": "tdl-d", "doppler": 50, "timing_offset": 1e-6},
        {"channel": "tdl-uplink", "profile": [[0, 0], [1e-6, -3]], "mapping": "spread"},
        {"channel": "tdl-uplink", "code": "turbo", "outer_iterations": 3, "estimator": "iterative"},
        {"channel": "tdl-downlink", "tiers": 2, "sic": "decoded", "powers_db": [0, -12]},
    ],
    ids=str,
)
def test_every_kind_of_link_fails_in_noise_and_works_without(settings):
    low, high = (point("huawei", db, slots=24, **SMALL | settings).counts.fer for db in (-8, 35))
    assert low > 0.7
    assert high < 0.03


def test_the_packet_follows_from_a_rate_a_code_or_a_matrix():
    def sizes(**settings):
        link = make_link("huawei", slot="6x14", **settings)
        return link.frame_bits, link.rate, link.frame_blocks

    assert sizes() == sizes(ldpc_graph="matched") == (200, 0.5, 216)
    assert sizes(rate=1 / 3, crc=24) == (120, 1 / 3, 216)
    assert sizes(code="none") == (416, 1, 216)
    assert sizes(code=TurboCode("huawei", 176)) == sizes(frame_bits=160) == (160, 176 / 432, 216)
    matrix = LdpcCode("huawei", 176, 0.4).graph
    assert sizes(ldpc_graph=matrix, frame_bits=160) == (160, 176 / 432, 216)


class Mine(TurboCode):
    def decode(self, llrs):
        return super().decode(llrs)


def test_a_users_code_counts_what_ours_does():
    ours = point("huawei", 4, code="turbo", **SMALL).counts
    assert point("huawei", 4, code=Mine, **SMALL).counts == ours
    assert point("huawei", 4, code=Mine("huawei", 40, 40 / 72), slot="2x8").counts == ours
    assert ours.bit_errors


def test_the_example_estimator_is_the_mean_of_its_pilots(scma, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    words = ("ber", "huawei", "--channel", "rayleigh-uplink", "--fading", "sfsc", "--slot", "6x14")
    words += ("--estimator", f"{EXAMPLES}/own_estimator.py:Flat", "--ebn0", 8, "--json")
    (found,) = json.loads(scma(*words).out)["curves"][0]["points"]
    # A user's pilots have 1/7 of the energy that it sends, which is 200 Eb.
    assert abs(found["mse"] - 7 / 200 / 10**0.8) < np.ptp(found["mse_interval"])


def test_ofdma_has_the_same_slot_energy_fades_and_impairments():
    link = make_link("opt-coded-uplink", cfo=300, pilot_boost_db=2, **TRIAL)
    rivals = candidates(link, "ofdma")
    assert [(each.codebook.size, each.baseline.hopping) for each in rivals] == [
        (size, hopping) for hopping in (True, False) for size in (4, 16, 64)
    ]
    true_gains = []
    for own in (link, rivals[1], rivals[4]):
        chain = own.chain(5)
        truth = chain.source.draw(0, chain.stretch)
        cells = chain.transmitter.send(truth)
        energies = (abs(cells) ** 2).sum(3).mean((0, 1)) / own.noise_variance(5)
        assert energies.sum() / 160 == pytest.approx(10**0.5, rel=0.01)
        assert energies[3] / energies[0] == pytest.approx(10**0.2, rel=0.06)
        true_gains.append(chain.channel.carry(cells, truth, 0)[1].gains)
    assert np.array_equal(true_gains[0], true_gains[1])
    assert np.array_equal(true_gains[0], true_gains[2])
    # On resource blocks of its own, a user has its pilots there too.
    assert (abs(cells).sum((0, 2)) > 0).tolist() == np.eye(6, dtype=bool).repeat(12, 1).tolist()


def test_the_command_compares_saves_and_resumes(scma, tmp_path):
    words = ("ber", "huawei", "--channel", "tdl-uplink", "--slot", "2x8", "--frame-bits", 24)
    words += ("--baseline", "ofdma", "--ebn0", 12, "--errors", 1e9, "--max-blocks")
    assert "; each user is on " in scma(*words, 3000, "-o", tmp_path / "a.json").out
    scma(*words, 9000, "-o", tmp_path / "a.json")
    scma(*words, 9000, "-o", tmp_path / "b.json", "--workers", 1)
    resumed, fresh = (load_results(tmp_path / name) for name in ("a.json", "b.json"))
    assert len(resumed.gains(fer=0.1)) == 1
    for one, other in zip(resumed, fresh, strict=True):
        assert one.points[0].counts == other.points[0].counts
        assert one.points[0].ratios["mse"].value == pytest.approx(
            other.points[0].ratios["mse"].value
        )


def test_capacity_in_a_slot_pays_for_the_pilots():
    """44 bits on 60 cells, with 24 more cells of pilots."""
    _, bound = simulate(BPSK, 9, slot="1x7", code="none", baseline="capacity", max_blocks=60)

    def surplus(ebn0_db):
        return 60 * np.log2(1 + 10 ** (ebn0_db / 10) * 44 / 84) - 44

    assert bound.bound.ebn0_db == pytest.approx([optimize.brentq(surplus, -5, 9)], abs=1e-3)


def test_pilots_that_are_too_sparse_are_reported():
    with pytest.warns(UserWarning, match="reach 2000 Hz, and the pilots can show only up to 1000"):
        point("huawei", 5, slots=1, cfo=2000, **TRIAL)
    with pytest.warns(UserWarning, match="leaves out the leakage.*Give waveform"):
        point("huawei", 25, slots=1, doppler=600, **TRIAL)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--slot 6x14 --frame-bits 1024", "holds 432 coded bits.*Lower --frame-bits to 385 or"),
        ("--slot 1x3", "no payload beside a CRC of 16. Use a larger slot"),
        ("--slot 6x2", "no room for data beside 2 pilot symbols: lower --pilot-symbols"),
        ("--slot 1x14 --tiers 3 --channel tdl-uplink", "pilot for each of 18.*use 2 resource bl"),
        ("--slot 6", "write resource blocks by OFDM symbols"),
        ("--slot 6x14 --frame-bits 100 --rate 1/2", "give --frame-bits or --rate, not both"),
        ("--slot 6x14 --crc 8", "--crc must be 0, 16 or 24"),
        ("--slot 6x14 --code none --frame-bits 100", "leave --frame-bits out"),
        ("--slot 6x14 --code turbo --frame-bits 100", "word is --frame-bits and 16 bits of CRC"),
        ("--slot 6x14 --ldpc-graph matched --frame-bits 160", "128 for 1/3, or 200 for 1/2"),
        ("--slot 6x14 --channel rayleigh-uplink --fading fic", "use sfic or sfsc"),
        ("--slot 6x14 --channel tdl-uplink --subcarriers 48", "take the place of --subcarriers"),
        ("--slot 6x14 --code turbo --estimator iterative", "--outer-iterations of 2 or more"),
        ("--slot 6x14 --estimator mmse", "did you mean lmmse"),
        ("--slot 6x14 --timing-offset 2", "is in seconds"),
        ("--slot 6x14 --baseline single-user --across-users", "and no --across-users"),
        ("--slot 6x14 --channel collections:Counter", "needs one of our channels"),
        ("--cfo 100", "--cfo needs a slot, such as --slot 6x14"),
        ("--estimator ls", "--estimator needs a slot"),
    ],
)
def test_a_slot_that_does_not_fit_is_refused_with_the_cure(scma, words, message):
    assert re.search(message, scma("ber", "huawei", *words.split(), status=2).err)


@pytest.mark.parametrize("channel", ["tdl-uplink", "tdl-downlink"])
def test_the_modems_estimator_serves_scma_and_ofdma(channel):
    """It is told nothing, so it lies between least squares and the filter that knows all."""
    settings = TRIAL | {"channel": channel, "pilot_boost_db": 3}
    mses = []
    for estimator in ("lmmse", "modem", "ls"):
        link = make_link("opt-coded-uplink", estimator=estimator, **settings)
        own_band = candidates(link, "ofdma")[3]
        mses.append([each.chain(10).run(0, 16).ratios["mse"].value for each in (link, own_band)])
    assert (np.diff(mses, axis=0) > 0).all()


def test_a_single_user_has_the_slot_to_itself():
    """Three users of BPSK, each on two of three resources, send 20 bits in 5 of 7 symbols."""
    book = Codebook((1 - np.eye(3))[..., None] * [1, -1]).with_powers([1.5, 1, 0.5])
    settings = {"slot": "1x7", "code": "none", "crc": 0, "estimator": "perfect"}
    gains = np.ones((3, 3)) * [[1], [1], [1.2]]
    link = make_link(book, channel="fixed-uplink", gains=gains, **settings)
    (alone,) = candidates(link, "single-user")
    counts = alone.fastest_chain(4).run(0, 8000).errors
    snrs = 10**0.4 * 5 / 7 * np.array([1.5, 1, 0.5 * 1.2**2])
    assert counts.user_ber == pytest.approx(stats.norm.sf(np.sqrt(2 * snrs)), rel=0.08)


def test_a_single_user_needs_less_than_six(scma):
    words = ("ber", "huawei", "--channel", "tdl-uplink", "--slot", "2x8", "--frame-bits", 24)
    words += ("--estimator", "iterative", "--cfo", 100, "--ebn0", 10, "--max-blocks", 3000)
    curves = json.loads(scma(*words, "--baseline", "single-user", "--json").out)["curves"]
    shared, alone = (curve["points"][0] for curve in curves)
    assert 0 < alone["fer"] < shared["fer"]
    assert 0 < alone["mse"] < 0.3
