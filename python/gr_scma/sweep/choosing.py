"""Short runs that find the best of a baseline's candidates."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from .._parallel.workers import Pool
from ..link.baselines.base import BaselineLink
from ..results.crossing import Point, Target
from ..results.curves import Curve
from .search import search
from .stopping import ENDLESS_BLOCKS, Limits
from .units import run_point

USUAL_TARGET = Target("fer", 0.1)
# The runs go no deeper than this, so that they take seconds.
DEEPEST = {"fer": 1e-2, "ber": 1e-3}
# Their frame errors. The fewest are good to about 0.05 dB in fast fading. In slow fading the
# curves are so flat that even the most are only good to 0.5 dB.
LEAST_ERRORS, MOST_ERRORS = 30, 200


class Choice(NamedTuple):
    best: Curve
    """It keeps its points only if the search for the user's target can go on from them."""
    needs: dict[str, float]
    """The Eb/N0 in dB that each candidate needed, by its name."""


def try_candidates(
    links: Sequence[BaselineLink], target: Target | None, limits: Limits, pool: Pool
) -> Choice:
    def measure(curve: Curve, ebn0_db: float, effort: Limits) -> Point:
        known = curve.measured.get(ebn0_db)
        curve.measured[ebn0_db] = run_point(curve.link, ebn0_db, effort, pool, point=known)
        return curve.measured[ebn0_db]

    goal = (
        target._replace(rate=max(target.rate, DEEPEST[target.metric])) if target else USUAL_TARGET
    )
    errors = min(limits.frame_errors, MOST_ERRORS) if links[0].shares_fades else 0
    brief = Limits(1, ENDLESS_BLOCKS, limits.seconds, max(errors, LEAST_ERRORS))
    curves, needs = dict[str, Curve](), dict[str, float]()
    for family in dict.fromkeys(link.family for link in links):
        last = None
        for link in (each for each in links if each.family == family):
            name = link.name_among(links)
            curves[name] = Curve(link)
            found = search(curves[name], goal, brief, measure, last).crossing
            needs[name] = found.ebn0_db if found else math.inf
            if last is not None and needs[name] > last:
                break
            last = needs[name]
    best = curves[min(needs, key=needs.__getitem__)]
    return Choice(best if goal == target else Curve(best.link), needs)
