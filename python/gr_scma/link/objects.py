"""Taking objects into a link: ours as their settings, and a user's as a `Part`."""

import dataclasses
import inspect
import os
import pickle
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .._util.spelling import option, warn
from ..codebook import Codebook
from ..codebook.tiers import tier_count
from ..phy import protocols
from ..phy.channels.channel import Channel
from ..phy.channels.profiles import OwnProfile
from ..phy.channels.table import CHANNELS
from ..phy.codes.ldpc.code import LdpcCode, own_graph
from ..phy.codes.table import CODES
from ..phy.detectors.detector import Detector
from ..plugins.loading import argument_names, imported, instantiate
from ..plugins.part import Part, is_plain, pack
from .settings import DETECTOR_SETTINGS, ROLES, SETTINGS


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
        if maker is kind.make and all(map(is_plain, own.values())):
            found = {setting: own.pop(argument) for setting, argument in kind.arguments.items()}
            defaults = inspect.signature(kind.make).parameters
            if all(value == defaults[argument].default for argument, value in own.items()):
                return {"code": name, **found}
    return None


def _require_same_shape(role: str, own: Codebook, book: Codebook) -> None:
    if own.codewords.shape != book.codewords.shape:
        raise ValueError(
            f"the {role} and the link are for different codebooks: {own!r} and {book!r}"
        )


def _channel_name(channel: Channel) -> str:
    """Its model, and the numbers that aren't at their defaults."""
    own, words = channel.arguments, []
    for name, value in own.items():
        if (
            name in SETTINGS
            and name != "seed"
            and (is_plain(value) or isinstance(value, OwnProfile))
            and value not in (None, SETTINGS[name].default)
        ):
            words.append(SETTINGS[name].words(value))
    return ", ".join([own["model"], *words, f"coherence {channel.coherence}"])


def is_users(given: object) -> bool:
    """Whether a role is given as an object, a class or `module:Name`, and not by our name."""
    return given is not None and (not isinstance(given, str) or ":" in given)


def maker_of(role: str, given: Any) -> Callable[..., Any] | None:
    """The class or function that a user gives for a role, or None if it is an object."""
    if isinstance(given, str):
        given = imported(given)
    is_function = callable(given) and not hasattr(given, protocols.METHODS[role][0])
    return given if isinstance(given, type) or is_function else None


def _remaker(
    code: Any, maker: Callable[..., Any] | None, settings: Mapping[str, Any]
) -> Callable[[Codebook, float], Any] | None:
    """What makes a user's code again for OFDMA, which needs another codebook and rate."""
    if maker is None and isinstance(code, protocols.NativePart):
        maker, settings = type(code), code.arguments
    if maker is None or "rate" not in argument_names(maker):
        return None
    kept = {**settings, "frame_bits": getattr(code, "frame_bits", None), "ordered_bits": True}
    return lambda book, rate: instantiate(maker, book, kept | {"rate": rate})[0]


def own_part(
    role: str, book: Codebook, settings: Mapping[str, Any], own_settings: Mapping[str, Any]
) -> dict[str, Any]:
    """The settings that stand for a user's object, class or `module:Name`.

    A class gets those of the link's `settings`, and of the parts' `own_settings`, that it names.
    """
    given, named = settings[role], tuple[str, ...]()
    # A code's `iterations` are not the detector's.
    withheld = (*ROLES, *DETECTOR_SETTINGS) if role == "code" else ROLES
    offered = {name: value for name, value in settings.items() if name not in withheld}
    offered |= own_settings
    if maker := maker_of(role, given):
        given, named = instantiate(maker, book, offered)
    elif isinstance(given, str):
        given = imported(given)
    protocols.require_methods(role, given)
    if isinstance(given, protocols.NativePart):
        _require_same_shape(role, given.codebook, book)
    if (flat := _as_settings(role, given, book)) is not None:
        for name in sorted(flat.keys() & settings.keys() - {role}):
            value = flat.pop(name)
            if not any(
                np.array_equal(value, own) for own in (settings[name], SETTINGS[name].default)
            ):
                warn(f"{option(name, settings[name])} takes the place of the {role}'s own {value}")
        return flat
    takes = tuple(name for name in named if name in SETTINGS)
    its_own = {name: own_settings[name] for name in named if name in own_settings}
    if type(given) is Channel:
        seed = settings.get("seed", given.arguments["seed"])
        return {role: pack(given, _channel_name(given), takes, its_own), "seed": seed}
    part = pack(given, None, takes, its_own)
    if role == "code":
        part = dataclasses.replace(part, remake=_remaker(given, maker, offered))
    return {role: part}


def with_own_graph(book: Codebook, settings: dict[str, Any], punctured: Any) -> dict[str, Any]:
    """A matrix or file is carried by its content, and has its own word length and rate."""
    given = settings["ldpc_graph"]
    graph = own_graph(given.make() if isinstance(given, Part) else given, punctured)
    if not isinstance(given, Part) or np.size(punctured):
        is_named = isinstance(given, str | os.PathLike | Part)
        name = Path(str(given)).name if is_named else f"{graph.word_bits}-bit matrix"
        if np.size(punctured):
            name += f" less {np.size(punctured)} bits"
        given = Part(name, {}, graph.digest[:16], original=graph, pickled=pickle.dumps(graph))
    if settings.get("code") != "ldpc":
        return {"ldpc_graph": given}
    code = LdpcCode(book, settings.get("frame_bits"), settings.get("rate"), graph=graph)
    return {"ldpc_graph": given, "frame_bits": code.frame_bits, "rate": code.rate}
