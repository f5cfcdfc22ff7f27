"""Which of a file's curves a run may add to."""

import dataclasses
from collections.abc import Collection, Sequence
from typing import Any

from .._parallel.workers import Pool
from .._util.spelling import option, warn
from ..link.link import Link
from ..link.settings import ROLES, SETTINGS
from ..link.slot_settings import PACKET_SIZES, SIZING
from ..plugins.fingerprint import PREFIX
from ..plugins.part import Part
from ..results.curves import Curve
from ..results.migration import with_released_code
from .stopping import ENDLESS_BLOCKS, Limits
from .units import run_point

# How much of an older file's work is done again, to see that its parts are today's.
REPLAY_SECONDS = 60.0


def _differs_only_as_varied(stored: Any, given: Any, varied: Collection[str]) -> bool:
    """Whether two are one part of the user's, made with other values of its varied settings."""
    if not isinstance(stored, Part) or not isinstance(given, Part):
        return False
    if stored.name != given.name or not set(varied) & set(given.settings):
        return False
    fixed = {*stored.settings, *given.settings} - set(varied)
    return all(stored.parameters.get(name) == given.parameters.get(name) for name in fixed)


def _differences(stored: Link, link: Link, varied: Collection[str]) -> list[str]:
    def shown(value: Any) -> Any:
        return f"{value.name}{value.parameters or ''}" if isinstance(value, Part) else value

    if link.slot and set(varied) & set(SIZING):
        varied = {*varied, *PACKET_SIZES}
    return [
        f"{option(name).lstrip('-')} is {shown(getattr(stored, name))} there, "
        f"and {shown(getattr(link, name))} here"
        for name in SETTINGS
        if name in stored.used & link.used and name not in varied
        if stored.identity[name] != link.identity[name]
        if not _differs_only_as_varied(getattr(stored, name), getattr(link, name), varied)
    ]


def _edited(stored: Link, link: Link) -> list[str]:
    """The settings that are a user's parts with other fingerprints, if nothing else differs."""
    if stored.codebook.name != link.codebook.name or stored.used != link.used:
        return []
    names = [name for name in SETTINGS if stored.identity.get(name) != link.identity.get(name)]
    for name in names:
        theirs, ours = getattr(stored, name), getattr(link, name)
        if not isinstance(theirs, Part) or not isinstance(ours, Part):
            return []
        if (theirs.name, theirs.parameters) != (ours.name, ours.parameters):
            return []
    return names


def _repeats(curve: Curve, link: Link, pool: Pool) -> bool:
    """Whether `link` gives the very counts of the curve's quickest points, and some have errors."""
    seconds, errors = 0.0, 0
    for point in sorted(curve.points, key=lambda each: each.seconds):
        if (seconds := seconds + point.seconds) > REPLAY_SECONDS:
            break
        as_many = Limits(ENDLESS_BLOCKS, point.counts.trials * link.frame_blocks)
        again = run_point(link, point.ebn0_db, as_many, pool).counts
        if again.user_bit_errors != point.counts.user_bit_errors:
            return False
        errors += again.bit_errors
    return errors > 0


def _take_over(curves: Sequence[Curve], old: Link, new: Link, roles: Sequence[str]) -> None:
    """Every curve that has those parts of the old link, a baseline too, gets the new link's."""
    for curve in curves:
        own = [role for role in roles if getattr(curve.link, role) == getattr(old, role)]
        curve.link = dataclasses.replace(curve.link, **{role: getattr(new, role) for role in own})


def _match_parts(curves: Sequence[Curve], links: Sequence[Link], trust: bool, pool: Pool) -> None:
    """Lets curves go on with parts of another fingerprint, where those are known to be the same."""
    for link in links:
        if any(curve.link.same_as(link) for curve in curves):
            continue
        for curve in curves:
            roles = _edited(curve.link, link)
            if not roles or set(roles) - set(ROLES) or any(map(curve.link.same_as, links)):
                continue
            is_older = not any(getattr(curve.link, r).digest.startswith(PREFIX) for r in roles)
            if trust or (is_older and _repeats(curve, link, pool)):
                _take_over(curves, curve.link, link, roles)
                break


def _changed_part(stored: Link, name: str) -> str:
    part = getattr(stored, name)
    if name not in ROLES:
        return f"the content of {part} has changed since. Choose another file"
    words = f"the code or the state of {part} has changed since"
    if not part.digest.startswith(PREFIX):
        words = (
            f"an earlier release made it, and a short rerun doesn't show that {part} is the same"
        )
    return (
        f"{words}. Choose another file, or if the part still gives the same results, give "
        f"{option('trust_parts')}"
    )


def _obstacle(
    curves: Sequence[Curve], links: Sequence[Link], varied: Collection[str]
) -> str | None:
    elsewhere = "Choose another file"
    pairs = [(c, link) for link in links for c in curves if c.name == link.codebook.name]
    if not pairs:
        names = ", ".join(dict.fromkeys(curve.name for curve in curves))
        return f"its codebooks are {names} (list one of them too, to add yours). {elsewhere}"
    for curve, link in pairs:
        if curve.link.same_as(link) and not curve.link.same_codebook(link):
            return (
                f"the codebook {curve.name} has other codewords, or another matched code, there. "
                f"{elsewhere}"
            )
        if curve.link.same_as(link) and curve.outdated:
            return f"an earlier release made it, and {curve.outdated}. {elsewhere}"
    for curve, link in pairs:
        is_listed = any(curve.link.same_as(other) for other in links)
        if not is_listed and (edited := _edited(curve.link, link)):
            return _changed_part(curve.link, edited[0])
    nearest = min((_differences(curve.link, link, varied) for curve, link in pairs), key=len)
    return f"{'; '.join(nearest)}. {elsewhere}" if nearest else None


def resumed_links(
    curves: Sequence[Curve],
    links: Sequence[Link],
    varied: Collection[str],
    trust_parts: bool,
    pool: Pool,
) -> list[Link]:
    """The links as they must run to add to a file's curves.

    One of the curves must have a link's settings, but for those that are varied. Otherwise this
    raises ValueError.
    """
    if not curves:
        return list(links)
    resumed = with_released_code([curve.link for curve in curves], links)
    if resumed != list(links):
        warn(f"the file goes on with the code that it has, {option('ldpc_graph', 'matched-v1')}")
    _match_parts(curves, resumed, trust_parts, pool)
    if obstacle := _obstacle(curves, resumed, varied):
        raise ValueError(obstacle)
    return resumed
