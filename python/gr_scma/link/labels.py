"""Links in plain words: what they share, for a title, and what differs, for a legend."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any

from ..phy.channels.profiles import OwnProfile
from ..plugins.part import Part
from .settings import SETTINGS

if TYPE_CHECKING:
    from .link import Link

# A title has these even at their defaults.
ESSENTIAL = (
    "channel",
    "detector",
    "iterations",
    "sic",
    "rate",
    "frame_bits",
    "k_factor_db",
    "nakagami_m",
    "profile",
    "delay_spread",
    "pilot_symbols",
    "estimator",
)


def principal(links: Sequence[Link]) -> Sequence[Link]:
    """The SCMA links. Baselines differ from these in ways that their names imply."""
    return [link for link in links if not link.baseline] or links


def _version(link: Link, role: str, among: Sequence[Link]) -> int:
    """Counts apart the users' parts that have one name, and nothing else to tell them by."""

    def visible(own: Link) -> Any:
        part = getattr(own, role)
        if not isinstance(part, Part):
            return part
        return part.name, part.parameters, [own.identity[name] for name in part.takes]

    alike = [getattr(other, role).digest for other in among if visible(other) == visible(link)]
    return list(dict.fromkeys(alike)).index(getattr(link, role).digest)


def _is_shared(name: str, links: Sequence[Link]) -> bool:
    """Whether a title may claim a setting. Nobody takes a code's for those of an uncoded link."""
    is_of_code = SETTINGS[name].group == "channel code"
    return all(name in link.used or (is_of_code and "code" not in link.parts) for link in links)


def differing(links: Sequence[Link]) -> list[str]:
    """The settings that have several values, or a special one that only some links use."""

    def value(link: Link, name: str) -> Any:
        if isinstance(part := getattr(link, name), Part):
            return part.name, part.parameters, _version(link, name, links)
        return link.identity[name]

    names, links = [], principal(links)
    for name in SETTINGS:
        values = [value(link, name) for link in links if name in link.used]
        is_special = any(each != SETTINGS[name].default for each in values)
        if any(each != values[0] for each in values) or (
            is_special and not _is_shared(name, links)
        ):
            names.append(name)
    return names


def _part_words(link: Link, role: str, among: Sequence[Link], without: Collection[str]) -> str:
    part, others = getattr(link, role), [getattr(other, role) for other in among]
    namesakes = [other for other in others if isinstance(other, Part) and other.name == part.name]
    shown = [
        f"{key.replace('_', ' ')} {value}"
        for key, value in part.parameters.items()
        if key not in without
        if key in part.settings or any(other.parameters.get(key) != value for other in namesakes)
    ]
    if version := _version(link, role, among):
        shown.append(f"version {version + 1}")
    return f"{part.name} ({', '.join(shown)})" if shown else part.name


def phrase(link: Link, name: str, among: Sequence[Link], without: Collection[str] = ()) -> str:
    value = getattr(link, name)
    if isinstance(value, Part):
        return _part_words(link, name, among, without)
    if isinstance(value, OwnProfile):
        others = {other.profile for other in among} - {value}
        if any(isinstance(other, OwnProfile) and other.name == value.name for other in others):
            return str(value)
    if name == "gains":
        if isinstance(value, str):
            return f"{value} gains"
        each = list(dict.fromkeys(str(other.identity.get(name)) for other in among))
        if len(each) > 1:
            return f"gains {each.index(str(link.identity[name])) + 1}"
    return SETTINGS[name].words(link.sent_rate if name == "rate" else value)


def describe(links: Sequence[Link]) -> str:
    """What the links have in common."""
    varied, phrases, links = differing(links), [], principal(links)
    for name, setting in SETTINGS.items():
        users = [link for link in links if name in link.used]
        if name == "tiers":  # the codebook's name has them
            continue
        if not users or name in varied or not _is_shared(name, links):
            continue
        if name in ESSENTIAL or users[0].identity[name] != setting.default:
            phrases.append(phrase(users[0], name, users[:1]))
    return ", ".join(phrases)


def title(links: Sequence[Link]) -> str:
    names = {link.codebook.name for link in links}
    if len(names) == 1 and differing(links):
        return f"{names.pop()}: {describe(links)}"
    return describe(links)


def legend(links: Sequence[Link], without: Collection[str] = ()) -> list[str]:
    """For each link, what tells it from the others, but for the settings in `without`."""
    varied = differing(links)
    named = len({link.codebook.name for link in links}) > 1 or not varied
    shown = [name for name in varied if name not in without and not (named and name == "tiers")]
    loads = [f"{10 ** (link.snr_offset_db / 10):.3g} bit/resource" for link in links]
    has_loads = len({round(link.snr_offset_db, 6) for link in principal(links)}) > 1
    found = []
    for link, load in zip(links, loads, strict=True):
        phrases = [link.codebook.name] if named else []
        own = [name for name in shown if name in link.used]
        if link.baseline:  # its own code rate would mislead
            phrases += [load] if has_loads else []
            own = [name for name in own if name != "rate"]
        found.append(", ".join(phrases + [phrase(link, name, links, without) for name in own]))
    if without:
        return found
    repeats = (found[:index].count(label) for index, label in enumerate(found))
    return [f"{label} #{n + 1}" if n else label for label, n in zip(found, repeats, strict=True)]
