"""A bound on a link's error rate, which a capacity baseline has in place of points."""

import math
from dataclasses import dataclass

import numpy as np

from ..phy.statistics import SIGMAS
from .crossing import Crossing, Target


@dataclass(frozen=True)
class Bound:
    """Capacity: one Eb/N0 that no code can go below, or in slow fading the least FER at several."""

    ebn0_db: tuple[float, ...]
    outage: tuple[float, ...] = ()
    fades: int = 0
    """How many were drawn to find the outage."""

    def outage_at(self, ebn0_db: float) -> float | None:
        """None beyond the levels that were measured."""
        if not self.outage or ebn0_db > self.ebn0_db[-1]:
            return None
        return float(np.exp(np.interp(ebn0_db, self.ebn0_db, np.log(self.outage))))

    def crossing(self, target: Target) -> Crossing | None:
        if not self.outage:
            return Crossing(*self.ebn0_db * 3)
        if target.metric != "fer" or not self.outage[-1] <= target.rate <= self.outage[0]:
            return None
        # At worst, all users are in outage together.
        margin = SIGMAS * math.sqrt((1 - target.rate) / (target.rate * self.fades))
        goals = math.log(target.rate) + np.array([0, margin, -margin])
        return Crossing(*np.interp(-goals, -np.log(self.outage), self.ebn0_db).tolist())
