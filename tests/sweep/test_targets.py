"""The interval of a target's Eb/N0, and what ends a point, a curve or a search."""

import json
import multiprocessing

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import optimize, stats

import gr_scma
from gr_scma import Codebook, Curve, ErrorCounts, load_codebook, simulate
from gr_scma.cli.main import main
from gr_scma.link.building import make_link
from gr_scma.results.crossing import Point, Target
from gr_scma.sweep.search import search
from gr_scma.sweep.stopping import ENDLESS_BLOCKS, Limits

BPSK = Codebook([[[1, -1]]])
# From Eb/N0 in dB to a FER: a code's waterfall, a steeper one, one that ends in a floor, and none.
SHAPES = {
    "waterfall": lambda db: stats.norm.sf((db - 3.5) / 0.35),
    "steep": lambda db: stats.norm.sf((db - 3.3) / 0.1),
    "floor": lambda db: 0.9 * stats.norm.sf((db - 2.9) / 0.3) + 0.08 * 10 ** (-db / 30),
    "uncoded": lambda db: 1 - stats.norm.cdf(np.sqrt(2 * 10 ** (db / 10))) ** 10,
}


def exact_point(shape, ebn0_db, frames=10**9):
    """So many frames that the counts' own interval is next to nothing. The BER is FER / 10."""
    errors = (round(SHAPES[shape](ebn0_db) * frames),)
    return Point(ebn0_db, ErrorCounts(10 * frames, 1, errors, errors, *errors, 10, errors), 1.0)


def truth(shape, rate):
    return optimize.brentq(lambda db: SHAPES[shape](db) / 10 - rate, 0, 20)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("step", [0.25, 0.5])
def test_the_interval_allows_for_the_bend_between_points(shape, step):
    for offset in np.arange(0, step, 0.05):
        points = {db: exact_point(shape, db) for db in np.arange(offset, 8, step).tolist()}
        if crossing := Curve(make_link(BPSK), points).crossing(1e-2):
            assert crossing.low < truth(shape, 1e-2) < crossing.high
            assert crossing.high - crossing.low < step


@pytest.mark.parametrize("shape", SHAPES)
def test_a_precise_search_narrows_its_pair_until_the_bend_is_lost_in_the_noise(shape):
    def measure(curve, ebn0_db, limits):
        return curve.measured.setdefault(ebn0_db, exact_point(shape, ebn0_db, 10**6))

    limits = Limits(blocks=ENDLESS_BLOCKS)
    crossing, _ = search(Curve(make_link(BPSK)), Target("ber", 1e-2), limits, measure)
    assert crossing.low < truth(shape, 1e-2) < crossing.high < crossing.low + 0.03


def test_a_search_names_the_limit_that_ended_it(scma):
    words = ("ber", "opt-balanced", "--target-ber", 1e-10, "--workers", 1)
    printed = scma(*words, "--max-seconds", 0.02).out
    assert "--max-seconds 0.02 ended the point" in printed
    assert "--max-blocks" not in printed
    (curve,) = json.loads(scma(*words, "--max-blocks", 1000, "--json").out)["curves"]
    assert curve["shortfall"].startswith("--max-blocks 1000 ended the point")
    with pytest.warns(UserWarning, match="BER 0.001 is rough: max_blocks=1000 ended the point"):
        assert gr_scma.required_ebn0("huawei", 1e-3, max_blocks=1000)


def test_an_error_floor_is_not_blamed_on_a_limit():
    with pytest.warns(UserWarning, match="was not reached: the rate is still 0.25 at 100 dB"):
        assert gr_scma.required_ebn0(Codebook([[[1, -1]], [[1, -1]]]), 1e-3) is None


def test_a_curve_ends_below_the_least_frame_error_rate(scma):
    slow = {"fading": "sfsc", "frame_bits": 100}
    curve = simulate(BPSK, range(0, 40, 5), "rayleigh-downlink", min_fer=0.05, **slow)
    assert curve.fer[-1] < 0.05 < curve.fer[-2]
    assert curve.ber[-2] < 0.05
    printed = scma("ber", "huawei", "--ebn0", "0:4:20", "--min-fer", 0.05, "--json").out
    assert [each["ebn0_db"] for each in json.loads(printed)["curves"][0]["points"]] == [0, 4, 8]


@pytest.mark.parametrize(("outer_iterations", "is_enough"), [(1, True), (2, False)])
def test_with_feedback_users_that_fail_together_are_one_event(outer_iterations, is_enough):
    """In 10 of 100 trials, all six users failed."""
    link = make_link("huawei", code="turbo", frame_bits=40, outer_iterations=outer_iterations)
    counts = ErrorCounts(4000, 1, (100,) * 6, (100,) * 6, 36_000, 40, (10,) * 6, 360, coded=True)
    progress = Limits(errors=1, frame_errors=30).progress(link, Point(0, counts, 1))
    assert (progress >= 1) == is_enough


def test_tiers_are_runs_of_users(scma):
    words = ("ber", "huawei", "--tiers", 2, "--ebn0", 20, "--max-blocks", 2000)
    curve = simulate("huawei", 20, tiers=2, max_blocks=2000)
    expected = [curve.user_ber[0, :6].mean(), curve.user_ber[0, 6:].mean()]
    assert expected[1] > 10 * expected[0]
    assert curve.tier_ber[0] == pytest.approx(expected)
    (point,) = json.loads(scma(*words, "--json").out)["curves"][0]["points"]
    assert point["tier_ber"] == pytest.approx(expected)
    assert [*map(float, scma(*words).out.split()[-2:])] == pytest.approx(expected, rel=0.01)
    dotted = [line for line in curve.plot(Figure().subplots()).lines if line.get_ls() == ":"]
    assert np.nan_to_num([line.get_ydata()[0] for line in dotted]) == pytest.approx(expected)


def test_a_point_without_errors_is_never_drawn_above_an_earlier_one():
    def point(ebn0_db, errors):  # of 2000 frames of 100 bits
        counts = ErrorCounts(200_000, 1, (errors,), (errors,), errors, 100, (errors,))
        return ebn0_db, Point(ebn0_db, counts, 1)

    for errors, is_at_its_bound in ((2, False), (1000, True)):
        curve = Curve(make_link(BPSK), dict([point(0, errors), point(1, 0)]))
        axes = curve.plot(Figure().subplots())
        axes.figure.draw_without_rendering()
        (arrow,) = (line for line in axes.lines if line.get_xdata().tolist() == [1])
        height = (arrow.get_transform() - axes.transData).transform(arrow.get_xydata())[0, 1]
        assert height < curve.ber[0]
        assert (height == pytest.approx(curve.ber_interval[1, 1])) == is_at_its_bound


def test_too_many_curves_are_refused_at_once(capfd):
    names = ["seed", "iterations", "antennas", "passes", "tiers", "rate", "doppler", "spacing"]
    assert main(["ber", "huawei", *(f"--vary={name}=1:256" for name in names)]) == 2
    assert "18,446,744,073,709,551,616 curves" in capfd.readouterr().err
    assert main(["ber", "huawei", "li-4x6", "--vary", "seed=1:600"]) == 2


def test_codebooks_that_differ_only_in_their_matched_code_are_two_curves():
    first = load_codebook("opt-coded")
    origin = load_codebook("opt-coded-uplink").origin
    second = Codebook(first.codewords, name=first.name, origin=origin)
    settings = {"code": "ldpc", "ldpc_graph": "matched", "frame_bits": 120, "max_blocks": 2000}
    curves = simulate(first, 2, vary={"codebook": [second, first]}, **settings)
    assert curves.labels == ["opt-coded", "opt-coded #2"]
    assert curves[1].ber == simulate(second, 2, **settings).ber != curves[0].ber


def test_a_worker_of_the_users_own_pool_can_simulate():
    options = {"workers": 1, "max_blocks": 2000}
    with multiprocessing.get_context("fork").Pool(1) as pool:
        inside = pool.apply(simulate, ("huawei", 4), options)
    assert inside.ber == simulate("huawei", 4, **options).ber
