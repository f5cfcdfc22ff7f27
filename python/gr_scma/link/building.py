"""From what a user gives, names, objects and lists to vary, to checked links."""

import dataclasses
import itertools
import math
from collections.abc import Iterable, Mapping, Sequence, Sized
from typing import Any

import numpy as np

from .._util import checks
from .._util.spelling import option
from ..codebook import Codebook, CodebookLike, load_codebook
from ..codebook.model import is_same_design
from ..codebook.tiers import tiered
from ..phy.channels.channel import MODELS
from ..phy.channels.profiles import load_profile
from ..phy.channels.table import CHANNELS
from ..phy.codes.ldpc.code import is_named
from ..phy.codes.table import CODES
from ..phy.detectors.adapter import native_detector
from ..phy.detectors.detector import ALGORITHMS
from ..phy.slot.layout import parsed_size
from ..plugins.loading import argument_names
from . import objects, slot_settings
from .fitting import fitted_to_channel, fitted_to_code
from .link import Link
from .recipes import SET_BY_A_SLOT
from .settings import DETECTOR_SETTINGS, FADING_MODES, ROLES, SETTINGS

# These shape the codebook's tiers, which then carries them.
TIER_OPTIONS = ("powers_db", "network", "network_seed")
# These shape a matrix of the user's own, which then carries them.
GRAPH_OPTIONS = ("ldpc_punctured",)
# Any other name is an argument of a user's class.
OUR_NAMES = (*SETTINGS, *TIER_OPTIONS, *GRAPH_OPTIONS)
MOST_LINKS = 1000
CONVERSIONS = {"count": checks.integer, "number": checks.real, "fraction": checks.finite}


def checked_value(name: str, value: Any) -> Any:
    setting = SETTINGS[name]
    if value is None and setting.default is None:
        return None
    if name == "profile":
        return load_profile(value)
    if name == "slot":  # in one spelling, so that 6X14 resumes 6x14
        return "{}x{}".format(*parsed_size(value))
    if setting.kind in CONVERSIONS:
        return CONVERSIONS[setting.kind](option(name), value)  # type: ignore[operator]
    if setting.kind == "switch" and isinstance(value, str):
        raise ValueError(f"{option(name)} must be True or False, not {value!r}")
    return bool(value) if setting.kind == "switch" else value


def _tiered(book: Codebook, settings: dict[str, Any]) -> Codebook:
    powers_db, network, seed = (settings.pop(name, None) for name in TIER_OPTIONS)
    if seed is not None and not network:
        raise ValueError(f"{option('network_seed')} needs {option('network')}")
    if network and powers_db is not None:
        raise ValueError(f"give {option('network')} or {option('powers_db')}, not both")
    if network and seed is None:
        seed = settings.get("seed", 0)
    return tiered(book, settings.get("tiers", 1), powers_db, seed)


def _require_known(given: Mapping[str, Sequence[Any]]) -> None:
    """Each name must be ours, or an argument of a class that is given for a role."""
    known = list(OUR_NAMES)
    for role in ROLES:
        for value in filter(objects.is_users, given.get(role, ())):
            if maker := objects.maker_of(role, value):
                known += argument_names(maker)
                continue
            for name in sorted(given.keys() & getattr(value, "__dict__", {}).keys() - {*known}):
                raise ValueError(
                    f"to set {name}, give the class {type(value).__name__} as the {role}, and not "
                    "an object of it"
                )
    for name in given:
        checks.choose("setting", name, dict.fromkeys(each for each in known if each != "codebook"))


def _assemble(codebook: CodebookLike, given: Mapping[str, Any]) -> Link:
    own_settings = {name: value for name, value in given.items() if name not in OUR_NAMES}
    settings = {
        name: checked_value(name, value) if name in SETTINGS else value
        for name, value in given.items()
        if value is not None and name in OUR_NAMES
    }
    book = _tiered(load_codebook(codebook), settings)
    if "slot" in settings:
        settings = slot_settings.before_parts(book, settings)
    for role in ROLES:
        if objects.is_users(settings.get(role)):
            settings |= objects.own_part(role, book, settings, own_settings)
    punctured = settings.pop("ldpc_punctured", ())
    if "ldpc_graph" in settings and not is_named(settings["ldpc_graph"]):
        settings |= objects.with_own_graph(book, settings, punctured)
    elif np.size(punctured):
        raise ValueError(f"{option('ldpc_punctured')} needs a matrix in {option('ldpc_graph')}")
    if (model := MODELS.get(str(settings.get("channel")))) and model.stokes_mapping:
        settings.setdefault("stokes_mapping", model.stokes_mapping)
    if "slot" in settings:
        settings = slot_settings.after_parts(book, settings)
    link = Link(book, **settings)
    link.used  # noqa: B018 (it refuses unknown names)
    return fitted_to_channel(fitted_to_code(link, settings), settings)


def _needs(name: str) -> str:
    """What a link must have for this setting to count."""
    if SETTINGS[name].group == "slot":
        return f"a slot, such as {option('slot', '6x14')}"
    if name in ("sic", "passes"):
        return f"{option('tiers')} of 2 or more, and a built-in detector"
    if name == "stokes_mapping":
        return "a Stokes codebook"
    if name == "frame_bits":
        return "a code, or slow fading"
    if name == "delay_spread":
        return "a TDL channel with one of the profiles tdl-a to tdl-e"
    if name in DETECTOR_SETTINGS:
        able = [key for key, kind in ALGORITHMS.items() if kind.scheduled or name == "iterations"]
        return f"one of the detectors {', '.join(able)}"
    if channels := [key for key, kind in CHANNELS.items() if name in kind.settings]:
        return f"one of the channels {', '.join(channels)}"
    codes = [key for key, kind in CODES.items() if name in kind.arguments] or list(CODES)
    return " or ".join(option("code", key) for key in codes)


def _is_harmless(link: Link, name: str) -> bool:
    """Whether an unused setting says nothing untrue of the link."""
    if name == "fading":
        return link.fading_mode == FADING_MODES[SETTINGS[name].default]
    if name == "iterations" and "detector" not in link.parts:
        return True
    return bool(np.array_equal(getattr(link, name), SETTINGS[name].default))


def _without_unused(link: Link, used_elsewhere: Iterable[str]) -> Link:
    defaults = {}
    for name in sorted(SETTINGS.keys() - link.used, key=list(SETTINGS).index):
        if name not in used_elsewhere and not _is_harmless(link, name):
            if link.slot and name in SET_BY_A_SLOT:
                raise ValueError(f"a slot and its estimator take the place of {option(name)}")
            raise ValueError(f"{option(name)} needs {_needs(name)}")
        defaults[name] = SETTINGS[name].default
    return dataclasses.replace(link, **defaults)


def _checked(link: Link) -> Link:
    checks.integer("frame_bits", link.frame_bits, 1, 2**24)
    if link.sic == "decoded" and link.code == "none":
        raise ValueError(f"{option('sic', 'decoded')} needs a channel code: give {option('code')}")
    if link.sic == "decoded" and link.across_users:
        raise ValueError(
            f"{option('sic', 'decoded')} decodes one tier at a time, so it needs a word for each "
            f"user: leave {option('across_users')} out"
        )
    link.require_runnable()
    native_detector(link.make_detector(), link.codebook, link.antennas)
    return link


def require_few_curves(choices: Iterable[Sized]) -> None:
    if (count := math.prod(map(len, choices))) > MOST_LINKS:
        raise ValueError(f"that makes {count:,} curves, and the most is {MOST_LINKS}")


def _named_apart(codebooks: Sequence[CodebookLike]) -> list[Codebook]:
    """Results and legends know a codebook by its name, and arrays are all called "custom"."""
    books: list[Codebook] = []
    for book in map(load_codebook, codebooks):
        namesakes = [other for other in books if other.name.partition(" #")[0] == book.name]
        if namesakes and not any(is_same_design(book, other) for other in namesakes):
            book = Codebook(
                book.codewords, name=f"{book.name} #{len(namesakes) + 1}", origin=book.origin
            )
        books.append(book)
    return books


def _named_by_powers(link: Link, varied: Mapping[str, Any]) -> Link:
    """Where tiers' powers are varied, only the codebook's name can tell the curves apart."""
    book, name = link.codebook, link.codebook.name
    if varied.get("powers_db") is not None:
        name += f" at {', '.join(f'{each:g}' for each in np.ravel(varied['powers_db']))} dB"
    if varied.get("network"):
        name += " in a network"
    if varied.get("network_seed") is not None:
        name += f" in network {varied['network_seed']}"
    if name == book.name:
        return link
    return dataclasses.replace(
        link, codebook=Codebook(book.codewords, name=name, origin=book.origin)
    )


def make_links(
    codebooks: Sequence[CodebookLike],
    settings: Mapping[str, Any],
    vary: Mapping[str, Iterable[Any]] | None = None,
) -> list[Link]:
    """A link for each codebook and each combination of the values in `vary`.

    A setting may be of no use to some of them, as a rate is to an uncoded one, but not to all.
    """
    choices: dict[str, list[Any]] = {"codebook": []}
    for name, values in (vary or {}).items():
        if isinstance(values, str) or not isinstance(values, Iterable) or not (listed := [*values]):
            raise ValueError(f"{option('vary')} needs a list of values for {name}, not {values!r}")
        if name in settings:
            raise ValueError(f"{option(name)} is both set and varied: leave one out")
        choices[name] = listed
    every_value = {name: [value] for name, value in settings.items()} | choices
    _require_known({name: values for name, values in every_value.items() if name != "codebook"})
    choices["codebook"] = _named_apart([*codebooks, *choices["codebook"]])
    require_few_curves(choices.values())
    links, ignore_rate = [], []
    for values in itertools.product(*choices.values()):
        own = dict(zip(choices, values, strict=True))
        link = _assemble(own.pop("codebook"), {**settings, **own})
        links.append(_named_by_powers(link, own))
        ignore_rate.append(slot_settings.ignores_rate(link, own.get("rate", settings.get("rate"))))
    if all(ignore_rate):
        raise ValueError(
            f"the slot and the word's own length make the rate {links[0].sent_rate:.3g}: leave "
            f"{option('rate')} out"
        )
    used = set().union(*(link.used for link in links))
    distinct: list[Link] = []
    for link in (_checked(_without_unused(link, used)) for link in links):
        if not vary or not any(link.same_as(own) and link.same_codebook(own) for own in distinct):
            distinct.append(link)
    return distinct


def make_link(codebook: CodebookLike, **settings: Any) -> Link:
    return make_links([codebook], settings)[0]
