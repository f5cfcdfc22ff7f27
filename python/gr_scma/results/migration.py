"""What the curves in a results file of an earlier version mean today."""

import dataclasses
from collections.abc import Sequence

from ..link import labels
from ..link.link import Link
from ..phy.codes.ldpc.matched import is_as_first_released
from .counts import CurveCounts

OLD_ESTIMATION = "its detector didn't count the estimation error as noise, as it now does"
OLD_OUTAGE = "its outage could be too high, since it left out some blocks and sets of users"
OLD_POWER = "it wasn't sent at its SCMA link's powers"


def _with_first_code(link: Link) -> Link:
    """At some word lengths, `matched` was once the code that is now `matched-v1`."""
    if link.ldpc_graph != "matched" or "ldpc_graph" not in link.used:
        return link
    if is_as_first_released(link.codebook, link.frame_bits, link.rate):
        return link
    return dataclasses.replace(link, ldpc_graph="matched-v1")


def with_released_code(stored: Sequence[Link], links: Sequence[Link]) -> list[Link]:
    """A file that has only the first release's matched codes goes on with them."""
    is_named = any(link.ldpc_graph == "matched-v1" for link in links)
    has_first = any(link.ldpc_graph == "matched-v1" for link in stored)
    has_later = any(_with_first_code(link) is not link for link in labels.principal(stored))
    if is_named or has_later or not has_first:
        return list(links)
    return [_with_first_code(link) for link in links]


def _fault(curve: CurveCounts, principal: Sequence[Link]) -> str:
    """What a baseline of those versions got wrong, if anything."""
    link = curve.link
    if curve.bound and curve.bound.outage:
        return OLD_OUTAGE
    depends_on_power = curve.bound or "channel" in link.parts
    if link not in principal and depends_on_power and not any(map(link.is_baseline_of, principal)):
        return OLD_POWER
    return ""


def migrate(curves: Sequence[CurveCounts], version: int) -> None:
    """Every count stays. A curve that today's program would measure otherwise is `outdated`."""
    if version > 2:
        return
    for curve in curves:
        if not curve.bound:
            curve.link = _with_first_code(curve.link)
    principal = labels.principal([curve.link for curve in curves])
    for curve in curves:
        if version == 1 and curve.link.estimation_error > 0:
            curve.outdated = OLD_ESTIMATION
        elif not curve.outdated:
            curve.outdated = _fault(curve, principal)
