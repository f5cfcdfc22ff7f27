"""The one rule by which counts of the same curve meet: of two runs of a point, the longer stays.

Two runs have the same seed, so the longer holds the shorter, and they must never be added.
"""

from collections.abc import Iterable
from typing import TypeVar

from ..link.link import Link
from .counts import CurveCounts
from .crossing import Point

Kind = TypeVar("Kind", bound=CurveCounts)


def find(curves: Iterable[Kind], link: Link, outdated: str = "") -> Kind | None:
    """The curve of this link. An outdated one is another curve than a current one."""
    for curve in curves:
        is_same = curve.link.same_as(link) and curve.link.same_codebook(link)
        if is_same and curve.outdated == outdated:
            return curve
    return None


def _longer(stored: Point, new: Point) -> Point:
    return stored if stored.counts.blocks > new.counts.blocks else new


def merge(curves: list[CurveCounts], new: CurveCounts) -> None:
    """Puts a curve's points among the others. No count is lost, but for a shorter run's."""
    if (own := find(curves, new.link, new.outdated)) is None:
        curves.append(own := CurveCounts(new.link, outdated=new.outdated))
    own.bound = own.bound or new.bound
    for ebn0_db, point in new.measured.items():
        own.measured[ebn0_db] = _longer(own.measured.get(ebn0_db, point), point)


def holds(curves: Iterable[CurveCounts], old: CurveCounts) -> bool:
    """Whether merging an old curve into these would change none of their counts."""
    if (own := find(curves, old.link, old.outdated)) is None:
        return not old.measured and not old.bound
    return all(
        ebn0_db in own.measured
        and _longer(own.measured[ebn0_db], point).counts == own.measured[ebn0_db].counts
        for ebn0_db, point in old.measured.items()
    )
