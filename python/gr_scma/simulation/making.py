"""From what a user gives, names, objects and lists to vary, to checked links."""

import dataclasses
import inspect
import itertools
import os
import pickle
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._util import checks
from .._util.spelling import option, warn
from ..codebook import Codebook, CodebookLike, load_codebook
from ..codebook.tiers import tier_count, tiered
from ..phy import protocols
from ..phy.channels.channel import MODELS, Channel
from ..phy.channels.table import CHANNELS
from ..phy.codes.adapter import is_native, native_code
from ..phy.codes.feedback import checked_outer_iterations
from ..phy.codes.ldpc.code import LdpcCode, is_named, own_graph
from ..phy.codes.table import CODES
from ..phy.detectors.adapter import native_detector
from ..phy.detectors.detector import ALGORITHMS, Detector
from ..phy.transmitter import encode, random_bits
from . import parts
from .link import DETECTOR_SETTINGS, ROLES, Link
from .settings import FADING_MODES, SETTINGS

# These shape the codebook's tiers, which then carries them.
TIER_OPTIONS = ("powers_db", "network", "network_seed")
MOST_LINKS = 1000
CONVERSIONS = {"count": checks.integer, "number": checks.real, "fraction": checks.finite}


def checked_value(name: str, value: Any) -> Any:
    setting = SETTINGS[name]
    if value is None and setting.default is None:
        return None
    if setting.kind in CONVERSIONS:
        return CONVERSIONS[setting.kind](option(name), value)  # type: ignore[operator]
    return bool(value) if setting.kind == "switch" else value


def _as_settings(role: str, part: Any, book: Codebook) -> dict[str, Any] | None:
    """The settings that make one of our own objects again, if there are such."""
    if not isinstance(part, protocols.NativePart) or part.codebook != book:
        return None
    if not protocols.is_unchanged(part, type(part), *protocols.METHODS[role]):
        return None
    own = part.arguments
    if type(part) is Detector and (own["tiers"] == 1 or tier_count(book) > 1):
        return {"detector": own.pop("algorithm"), "sic": own.pop("cancellation"), **own}
    if type(part) is Channel and own.pop("coherence") == 1:
        if CHANNELS[own["model"]].always_slow:  # by name, its fades would last a frame
            return None
        if not own["seed"]:
            del own["seed"]
        return {"channel": own.pop("model"), "fading": "fsc" if own.pop("flat") else "fic", **own}
    maker: object = type(part)
    for name, kind in CODES.items():
        if maker is kind.make and all(map(parts.is_plain, own.values())):
            found = {setting: own.pop(argument) for setting, argument in kind.arguments.items()}
            defaults = inspect.signature(kind.make).parameters
            if all(value == defaults[argument].default for argument, value in own.items()):
                return {"code": name, **found}
    return None


def _own_part(role: str, book: Codebook, settings: dict[str, Any]) -> dict[str, Any]:
    """The settings that stand for a user's object, class or `module:Name`."""
    given, takes = settings[role], tuple[str, ...]()
    if isinstance(given, str):
        given = parts.imported(given)
    is_maker = callable(given) and not hasattr(given, protocols.METHODS[role][0])
    if isinstance(given, type) or is_maker:
        plain = {name: value for name, value in settings.items() if name not in ROLES}
        given, takes = parts.instantiate(given, book, plain)
    protocols.require_methods(role, given)
    flat = _as_settings(role, given, book)
    if flat is not None:
        others = flat.keys() & settings.keys() - {role}
        if all(np.array_equal(flat[name], settings[name]) for name in others):
            return flat
    return {role: parts.pack(given, takes=takes)}


def _with_own_graph(book: Codebook, settings: dict[str, Any]) -> dict[str, Any]:
    """A matrix or file is carried by its content, and has its own word length and rate."""
    given = settings["ldpc_graph"]
    graph = given.make() if isinstance(given, parts.Part) else own_graph(given)
    if not isinstance(given, parts.Part):
        is_file = isinstance(given, str | os.PathLike)
        name = Path(given).name if is_file else f"{graph.word_bits}-bit matrix"
        given = parts.Part(name, {}, graph.digest[:16], original=graph, pickled=pickle.dumps(graph))
    if settings.get("code") != "ldpc":
        return {"ldpc_graph": given}
    code = LdpcCode(book, settings.get("frame_bits"), settings.get("rate"), graph=graph)
    return {"ldpc_graph": given, "frame_bits": code.frame_bits, "rate": code.rate}


def _with_python_parts(link: Link) -> Link:
    """A named channel or code that is written in Python runs as a user's would."""
    if isinstance(link.channel, str) and link.channel not in MODELS:
        part = parts.pack(link.make_channel(), link.channel, CHANNELS[link.channel].settings)
        link = dataclasses.replace(link, channel=part)
    if isinstance(link.code, str) and (code := link.make_code()) and not is_native(code):
        part = parts.pack(code, link.code, tuple(CODES[link.code].arguments))
        link = dataclasses.replace(link, code=part)
    return link


def _fitted_to_code(link: Link, given: Mapping[str, Any]) -> Link:
    """An object has its own word length and rate, and every code its own feedback."""
    if (code := link.make_code()) is None:
        return link
    found: dict[str, Any] = {}
    if "outer_iterations" not in given:
        found["outer_iterations"] = getattr(code, "outer_iterations", 1)
    if isinstance(code, LdpcCode) and "ldpc_iterations" in link.used:
        found["ldpc_iterations"] = code.iterations
    if isinstance(link.code, parts.Part):
        native = native_code(code, link.codebook)
        found["frame_bits"] = native.frame_bits
        found["rate"] = native.frame_bits / (native.frame_blocks * link.codebook.bits_per_codeword)
        for name in sorted({"frame_bits", "rate"} & given.keys() - set(link.code.takes)):
            if given[name] != found[name]:
                raise ValueError(
                    f"{link.code} has {name} {found[name]:g}: leave {option(name)} out"
                )
    link = dataclasses.replace(link, **found)
    if checked_outer_iterations(link.outer_iterations) > 1 and not hasattr(code, "extrinsic"):
        raise ValueError(f"{option('outer_iterations')} needs an extrinsic method in {link.code}")
    return link


def _fitted_to_channel(link: Link, given: Mapping[str, Any]) -> Link:
    """Tries a user's channel, to learn its antennas and to see that it draws from `rng`."""
    if not isinstance(link.channel, parts.Part):
        return link
    name, book = link.channel.name, link.codebook
    if link.channel.coherence > link.frame_blocks:
        raise ValueError(
            f"{name}'s fades last {link.channel.coherence} blocks, and a frame only "
            f"{link.frame_blocks}, so the intervals would be too tight. Use longer frames"
        )
    # Shorter fades tie too little of one frame to the next to matter.
    if (
        link.frame_blocks % link.channel.coherence
        and link.channel.coherence > link.frame_blocks / 4
    ):
        warn(
            f"{name}'s fades of {link.channel.coherence} blocks run on from one frame into the "
            f"next, so the intervals may be too tight. Use a divisor of {link.frame_blocks}"
        )
    channel, sent = link.make_channel(), encode(book, random_bits(book, max(link.frame_blocks, 64)))
    first, again, other = (
        protocols.channel_output(channel, sent.copy(), link.noise_variance(0), rng)[0]
        for rng in map(np.random.default_rng, (0, 0, 1))
    )
    if not np.array_equal(first, again) or np.array_equal(first, other):
        warn(
            f"{name} doesn't take its random numbers from `rng` alone, so units of work may "
            "repeat each other's, and the intervals be too tight"
        )
    if "antennas" in given or book.stokes or first.ndim != 3:
        return link
    return dataclasses.replace(link, antennas=first.shape[2])


def _tiered(book: Codebook, settings: dict[str, Any]) -> Codebook:
    powers_db, network, seed = (settings.pop(name, None) for name in TIER_OPTIONS)
    if seed is not None and not network:
        raise ValueError(f"{option('network_seed')} needs {option('network')}")
    if network and powers_db is not None:
        raise ValueError(f"give {option('network')} or {option('powers_db')}, not both")
    if network and seed is None:
        seed = settings.get("seed", 0)
    return tiered(book, settings.get("tiers", 1), powers_db, seed)


def _assemble(codebook: CodebookLike, given: Mapping[str, Any]) -> Link:
    for name in given:
        checks.choose("setting", name, dict.fromkeys((*SETTINGS, *TIER_OPTIONS)))
    settings = {
        name: checked_value(name, value) if name in SETTINGS else value
        for name, value in given.items()
        if value is not None
    }
    book = _tiered(load_codebook(codebook), settings)
    for role in ROLES:
        if role in settings and (not isinstance(settings[role], str) or ":" in settings[role]):
            settings |= _own_part(role, book, settings)
    if "ldpc_graph" in settings and not is_named(settings["ldpc_graph"]):
        settings |= _with_own_graph(book, settings)
    link = Link(book, **settings)
    link.used  # noqa: B018 (it refuses unknown names)
    return _fitted_to_channel(_fitted_to_code(_with_python_parts(link), settings), settings)


def _needs(name: str) -> str:
    """What a link must have for this setting to count."""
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
    if name == "iterations" and isinstance(link.detector, str):
        return True
    return bool(np.array_equal(getattr(link, name), SETTINGS[name].default))


def _without_unused(link: Link, used_elsewhere: Iterable[str]) -> Link:
    defaults = {}
    for name in sorted(SETTINGS.keys() - link.used, key=list(SETTINGS).index):
        if name not in used_elsewhere and not _is_harmless(link, name):
            raise ValueError(f"{option(name)} needs {_needs(name)}")
        defaults[name] = SETTINGS[name].default
    return dataclasses.replace(link, **defaults)


def _checked(link: Link) -> Link:
    checks.integer("frame_bits", link.frame_bits, 1, 2**24)
    link.make_channel()
    native_detector(link.make_detector(), link.codebook, link.antennas)
    return link


def make_links(
    codebooks: Sequence[CodebookLike],
    settings: Mapping[str, Any],
    vary: Mapping[str, Iterable[Any]] | None = None,
) -> list[Link]:
    """A link for each codebook and each combination of the values in `vary`.

    A setting may be of no use to some of them, as a rate is to an uncoded one, but not to all.
    """
    choices = {"codebook": list(codebooks)}
    for name, values in (vary or {}).items():
        if isinstance(values, str) or not isinstance(values, Iterable) or not (listed := [*values]):
            raise ValueError(f"{option('vary')} needs a list of values for {name}, not {values!r}")
        if name in settings:
            raise ValueError(f"{option(name)} is both set and varied: leave one out")
        choices[name] = listed
    if (count := np.prod([len(values) for values in choices.values()])) > MOST_LINKS:
        raise ValueError(f"that makes {count} curves, and the most is {MOST_LINKS}")
    links = []
    for values in itertools.product(*choices.values()):
        own = dict(zip(choices, values, strict=True))
        links.append(_assemble(own.pop("codebook"), {**settings, **own}))
    used = set().union(*(link.used for link in links))
    distinct: list[Link] = []
    for link in (_checked(_without_unused(link, used)) for link in links):
        if not vary or not any(
            link.same_as(other) and link.codebook == other.codebook for other in distinct
        ):
            distinct.append(link)
    return distinct


def make_link(codebook: CodebookLike, **settings: Any) -> Link:
    return make_links([codebook], settings)[0]
