import numpy as np
import pytest

from gr_scma import count_errors


def test_counts_match_numpy_and_add_up():
    rng = np.random.default_rng(1)
    sent = rng.integers(2, size=(500, 5, 3))
    wrong = rng.random(sent.shape) < 0.05
    counts = count_errors(sent, sent ^ wrong)
    assert counts.user_ber == pytest.approx(wrong.mean(axis=(0, 2)))
    assert counts.user_ser == pytest.approx(wrong.any(axis=2).mean(axis=0))
    assert (counts.ber, counts.ser) == pytest.approx((wrong.mean(), wrong.any(axis=2).mean()))
    assert counts.squared_errors == (wrong.sum(axis=(1, 2)) ** 2).sum()
    halves = [count_errors(sent[p], (sent ^ wrong)[p]) for p in (slice(99), slice(99, None))]
    assert halves[0] + halves[1] == counts


def test_the_interval_covers_the_truth_when_errors_come_in_bursts():
    rng = np.random.default_rng(2)
    sent, runs, covered = np.zeros((2000, 6, 2), bool), 1000, 0
    for _ in range(runs):
        wrong = (rng.random((2000, 1, 1)) < 0.04) & (rng.random(sent.shape) < 0.5)
        low, high = count_errors(sent, wrong).ber_interval
        covered += low < 0.02 < high
    assert abs(covered / runs - 0.95) < 4 * np.sqrt(0.95 * 0.05 / runs)


def test_without_errors_the_interval_bounds_the_block_error_rate():
    sent = np.zeros((1000, 6, 2))
    assert count_errors(sent, sent).ber_interval == pytest.approx((0, 1 - 0.025 ** (1 / 1000)))


def test_the_fer_interval_covers_the_truth_when_users_fail_together():
    rng = np.random.default_rng(3)
    sent, runs, covered = np.zeros((2000, 6, 1), bool), 500, 0
    for _ in range(runs):
        wrong = (rng.random((2000, 1, 1)) < 0.04) & (rng.random(sent.shape) < 0.9)
        low, high = count_errors(sent, wrong).fer_interval
        covered += low < 0.036 < high
    assert abs(covered / runs - 0.95) < 4 * np.sqrt(0.95 * 0.05 / runs)
