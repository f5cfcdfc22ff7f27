"""Marks that part the quick suite from the slow tests."""

import pytest


def slow(*arguments):
    """Returns one case for `parametrize`, which the quick suite leaves out."""
    return pytest.param(*arguments, marks=pytest.mark.slow)


def slow_except(values, *quick):
    """Returns a case for each value. The quick suite runs only those that are named."""
    values = list(values)
    assert all(value in values for value in quick), f"{quick} aren't all among {values}"
    return [value if value in quick else slow(value) for value in values]
