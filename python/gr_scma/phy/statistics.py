"""Named sums, which add up over units of work, each with its confidence interval."""

import math
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field
from operator import add

import numpy as np
from numpy.typing import ArrayLike

from .counting import ErrorCounts

SIGMAS = 1.96  # hold 95% of a Gaussian


@dataclass(frozen=True)
class Ratio:
    """One sum over independent trials divided by another, such as lost packets by sent ones.

    With x for a trial's amount and n for its base, these are the sums of x, n, x², x·n and n².
    """

    trials: int
    amount: float
    base: float
    amount_squared: float
    product: float
    base_squared: float

    @classmethod
    def of(cls, amounts: ArrayLike, bases: ArrayLike = 1) -> "Ratio":
        """From each trial's amount and base. With bases of 1, it is the amounts' mean."""
        x, n = np.broadcast_arrays(np.asarray(amounts, float), np.asarray(bases, float))
        return cls(len(x), *(float(each.sum()) for each in (x, n, x * x, x * n, n * n)))

    def __add__(self, other: "Ratio") -> "Ratio":
        return Ratio(*map(add, astuple(self), astuple(other)))

    @property
    def value(self) -> float:
        return self.amount / self.base if self.base else 0.0

    @property
    def interval(self) -> tuple[float, float]:
        """A 95% interval for an amount that is never negative.

        It is Gaussian in the logarithm, which suits the skew of rare events. Without any event
        the trials show no spread, so there is no upper end.
        """
        if not self.value or self.trials < 2:
            return 0.0, math.inf
        residual = (
            self.amount_squared - 2 * self.value * self.product + self.value**2 * self.base_squared
        )
        deviation = math.sqrt(max(residual, 0) * self.trials / (self.trials - 1))
        factor = math.exp(SIGMAS * deviation / self.amount)
        return self.value / factor, self.value * factor


@dataclass(frozen=True)
class Statistics:
    """What some frames showed: the errors that every link counts, and any others by name."""

    errors: ErrorCounts
    ratios: Mapping[str, Ratio] = field(default_factory=dict)

    def __add__(self, other: "Statistics") -> "Statistics":
        ratios = dict(self.ratios)
        for name, ratio in other.ratios.items():
            ratios[name] = ratios[name] + ratio if name in ratios else ratio
        return Statistics(self.errors + other.errors, ratios)
