"""Which baselines belong to a curve, and the gain over them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from . import baselines
from .crossing import Crossing, Target
from .curve import Curve
from .link import Link

TRIAL_TARGET = Target("fer", 0.1)
# The runs that choose a baseline go no deeper than this, so that they take seconds.
DEEPEST_TRIALS = {"fer": 1e-2, "ber": 1e-3}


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


def is_baseline_of(baseline: Link, link: Link) -> bool:
    if baseline.baseline is None or link.baseline is not None:
        return False
    try:
        return any(map(baseline.same_as, baselines.candidates(link, baseline.baseline.kind)))
    except ValueError:  # that link can have no such baseline
        return False


def pairs(curves: Sequence[Curve]) -> list[tuple[int, int]]:
    """The places of each SCMA curve, and of each of its baselines."""
    return [
        (own, other)
        for own, curve in enumerate(curves)
        for other, baseline in enumerate(curves)
        if is_baseline_of(baseline.link, curve.link)
    ]


def trial_target(target: Target | None) -> Target:
    if target is None:
        return TRIAL_TARGET
    return Target(target.metric, max(target.rate, DEEPEST_TRIALS[target.metric]))
