"""Which baselines belong to a curve, and the gain over them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from .counts import CurveCounts
from .crossing import Crossing


class Gain(NamedTuple):
    """How many dB less Eb/N0 a curve needs than a baseline, with a 95% interval."""

    db: float
    low: float
    high: float


def gain(ours: Crossing | None, theirs: Crossing | None) -> Gain | None:
    """The two have independent noise, so their errors add as squares."""
    if ours is None or theirs is None:
        return None
    centre = theirs.ebn0_db - ours.ebn0_db
    below = math.hypot(theirs.ebn0_db - theirs.low, ours.high - ours.ebn0_db)
    above = math.hypot(theirs.high - theirs.ebn0_db, ours.ebn0_db - ours.low)
    return Gain(centre, centre - below, centre + above)


def pairs(curves: Sequence[CurveCounts]) -> list[tuple[int, int]]:
    """The places of each SCMA curve, and of each of its baselines."""
    return [
        (own, other)
        for own, curve in enumerate(curves)
        for other, baseline in enumerate(curves)
        if baseline.link.is_baseline_of(curve.link)
    ]
