"""Each stage of the chain can be replaced, and what it counts adds up."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import stats

import gr_scma
from gr_scma import Codebook, Curve, Detector, load_results
from gr_scma._parallel.workers import local_pool
from gr_scma.link.building import make_link
from gr_scma.link.link import Link
from gr_scma.link.stages import ErrorCounter
from gr_scma.phy.codes.crc import Crc
from gr_scma.phy.records import Decoded, Observation, Truth
from gr_scma.phy.statistics import Ratio
from gr_scma.sweep.stopping import Limits
from gr_scma.sweep.units import run_point

BPSK = Codebook([[[1, -1]]])
APART = Codebook(np.eye(3)[..., None] * [1, -1])  # three users, each alone on a resource


def bpsk_ber(ebn0_db):
    return stats.norm.sf(np.sqrt(2 * 10 ** (ebn0_db / 10)))


def assert_close(ratio, expected):
    low, high = ratio.interval
    assert abs(ratio.value - expected) < high - low < 0.3 * expected


@dataclass
class SomeSilent:
    """User 0 never sends, and user 1 in every other frame."""

    source: object

    def draw(self, first_frame, frames):
        active = np.ones((frames, 3), bool)
        active[:, 0], active[:, 1] = False, np.arange(first_frame, first_frame + frames) % 2
        return replace(self.source.draw(first_frame, frames), active=active)


def test_a_silent_user_sends_nothing_and_makes_no_errors():
    chain = make_link(APART).chain(2)
    chain = replace(chain, source=SomeSilent(chain.source))
    sent = chain.transmitter.send(chain.source.draw(0, 2))
    assert (abs(sent).sum(2) > 0).tolist() == [[False, False, True], [False, True, True]]
    found = chain.run(0, 40_000)
    assert found.errors.user_bit_errors[0] == 0
    assert found.ratios["lost"].base == 60_000
    assert_close(found.ratios["lost"], bpsk_ber(2))


@dataclass
class LouderNoise:
    """Draws noise of five times the variance, and weighs each block by its true chance."""

    n0: float
    is_addressable = False

    def carry(self, sent, truth, first_frame):
        noise = np.random.default_rng(first_frame).normal(0, np.sqrt(2.5 * self.n0), len(sent))
        weights = np.sqrt(5) * np.exp(-(noise**2) * (1 - 1 / 5) / self.n0)
        seen = Observation(sent.sum(1) + noise[:, None], None, self.n0)
        return seen, replace(truth, weights=weights)


class WeightedLink(Link):
    def fastest_chain(self, ebn0_db):
        return replace(self.chain(ebn0_db), channel=LouderNoise(self.noise_variance(ebn0_db)))


def test_weighted_frames_add_up_over_units_and_through_a_file(tmp_path):
    link = WeightedLink(BPSK)
    with local_pool(2) as pool:
        whole = run_point(link, 12, Limits(10**9, 600_000), pool)
        half = run_point(link, 12, Limits(10**9, 250_001), pool)
        Curve(link, {12.0: half}).save(tmp_path / "a.json")
        (stored,) = load_results(tmp_path / "a.json")[0].points
        resumed = run_point(link, 12, Limits(10**9, 600_000), pool, point=stored)
    assert_close(whole.ratios["lost"], bpsk_ber(12))  # 9e-9
    assert resumed.counts == whole.counts
    assert resumed.ratios["lost"].interval == pytest.approx(whole.ratios["lost"].interval)
    load_results(tmp_path / "a.json").save(tmp_path / "a.csv")
    assert ",lost,lost_low,lost_high," in (tmp_path / "a.csv").read_text()


def test_a_ratios_interval_holds_the_truth_95_times_in_100():
    rng, held = np.random.default_rng(0), 0
    for _ in range(1000):
        sent = rng.poisson(5, 400)
        lost = rng.binomial(sent, rng.beta(0.5, 4.5, 400))  # a tenth, and they come together
        low, high = (Ratio.of(lost[:150], sent[:150]) + Ratio.of(lost[150:], sent[150:])).interval
        held += low < 0.1 < high
    assert 930 < held < 970


@pytest.mark.parametrize("turns", [1, 4])
def test_a_crc_stops_each_word_and_tells_which_are_lost(turns):
    chain = make_link("huawei", code="turbo", frame_bits=64, outer_iterations=turns).chain(3)
    checked = replace(
        chain,
        source=replace(chain.source, frame=(40, 6, 1)),
        transmitter=replace(chain.transmitter, crc=Crc(24)),
        receiver=replace(chain.receiver, crc=Crc(24)),
    ).run(0, 1000)
    assert checked.ratios["undetected"].amount == 0
    # Errors in the CRC's own bits lose the word too. One that was right in any turn is kept.
    low, high = chain.run(0, 1000).errors.fer_interval
    if turns == 1:
        assert checked.errors.fer == pytest.approx((low + high) / 2, abs=high - low)
    else:
        assert 0.05 < checked.errors.fer < low


def test_a_right_payload_that_fails_its_crc_is_lost():
    truth = Truth(np.zeros((2, 5, 2, 1), np.uint8))
    llrs = np.ones((2, 5, 2, 1))
    llrs[1, 0, 1] = -1
    passed = np.array([[False, True], [True, True]])
    found = ErrorCounter(coded=True).count(truth, Decoded(llrs, passed))
    assert (found.errors.user_frame_errors, found.errors.bit_errors) == ((1, 1), 1)
    assert found.ratios["undetected"].value == 1 / 4


@dataclass
class OnePilot:
    """Estimates each gain from one pilot of energy 1, which it takes from the truth."""

    def estimate(self, observation, truth):
        draws = np.random.default_rng(1).normal(size=(*truth.gains.shape, 2)) @ [1, 1j]
        gains = truth.gains + np.sqrt(observation.n0 / 2) * draws
        return replace(observation, gains=gains, n0=2 * observation.n0)


def test_an_estimator_takes_the_place_of_known_gains():
    """With one pilot, BPSK in Rayleigh fading is differential BPSK."""
    chain = make_link(BPSK, channel="rayleigh-downlink").chain(10)
    errors = replace(chain, estimator=OnePilot()).run(0, 100_000).errors
    assert errors.ber == pytest.approx(1 / (2 * (1 + 10)), rel=0.06)


@pytest.mark.parametrize("layout", [None, (4,), (6, 4)])
def test_a_detector_takes_a_noise_variance_for_each_resource(layout):
    book, rng = gr_scma.load_codebook("huawei"), np.random.default_rng(0)
    y, n0 = rng.normal(size=(50, 4, 2)) @ [1, 1j], rng.uniform(0.3, 3, (50, 4))
    gains = layout and rng.normal(size=(50, *layout, 2)) @ [1, 1j]
    each = np.ones((50, 1, 4)) if gains is None else gains.reshape(50, -1, 4)
    # Maximum likelihood, over all 4^6 blocks.
    labels = np.arange(4**6)[:, None] >> 2 * np.arange(6) & 3
    sums = np.einsum(
        "bjk,hjk->bhk", each * np.ones((6, 1)), book.codewords[np.arange(6), :, labels]
    )
    chances = np.exp(-(abs(y[:, None] - sums) ** 2 / n0[:, None]).sum(2))
    is_one = (labels[..., None] >> [1, 0] & 1).reshape(-1, 12)
    expected = np.log(chances @ (1 - is_one) / (chances @ is_one)).reshape(50, 6, 2)
    assert Detector(book, "ml").llrs(y, n0, gains) == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(("name", "antennas"), [("huawei", 2), ("lei-3d", 1)])
def test_equal_noise_on_each_resource_is_one_number(name, antennas):
    detector, rng = Detector(name, antennas=antennas), np.random.default_rng(0)
    y, n0 = rng.normal(size=(50, 4, 2, 2)) @ [1, 1j], rng.uniform(0.3, 3, 50)
    each = np.repeat(n0[:, None], 4, axis=1)
    assert detector.llrs(y, each) == pytest.approx(detector.llrs(y, n0), abs=2e-3)
