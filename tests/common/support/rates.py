"""Comparing measured error rates with expected ones."""

import re

import numpy as np

from gr_scma._parallel.workers import local_pool
from gr_scma.sweep.stopping import Limits
from gr_scma.sweep.units import run_point

SIGMAS = 4


def measure(link, ebn0_db, errors=20_000, blocks=10**8):
    with local_pool() as pool:
        return run_point(link, ebn0_db, Limits(errors, blocks), pool).counts


def assert_ber(counts, expected, expected_errors=np.inf):
    """Within sampling error: ours, and that of a reference with so many bit errors."""
    clustering = counts.squared_errors / counts.bit_errors
    sigma = np.sqrt(clustering * (1 / counts.bit_errors + 1 / expected_errors))
    assert abs(np.log(counts.ber / expected)) < SIGMAS * sigma, (counts.ber, expected, sigma)


def peer_curve(path):
    """Rows of (Eb/N0, frames, bit errors, frame errors, BER) from an AFF3CT trace."""
    lines = [line for line in path.read_text().splitlines() if re.match(r"\s+-?\d", line)]
    return [tuple(map(float, re.split(r"\|+", line)[1:6])) for line in lines]
