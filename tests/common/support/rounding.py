"""How far `max-log-16` may lie from max-log."""

import numpy as np


def assert_rounded(llrs, expected):
    """A block's costs fill 14 bits, and an LLR takes 1 to 10% of that range. So rounding is
    some thousandths of the usual LLR, and a few times that on a graph with cycles."""
    error, usual = llrs - expected, np.sqrt(np.mean(expected**2))
    assert np.sqrt(np.mean(error**2)) < 0.01 * usual
    assert abs(error).max() < 0.1 * usual
