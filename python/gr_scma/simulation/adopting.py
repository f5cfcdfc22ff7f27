"""Taking objects into a link: ours as their settings, and a user's as a `Part`."""

import dataclasses
import inspect
import os
import pickle
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .._parallel.workers import local_pool
from .._util.spelling import option, warn
from ..codebook import Codebook
from ..codebook.tiers import tier_count
from ..phy import protocols
from ..phy.channels.channel import MODELS, Channel
from ..phy.channels.table import CHANNELS
from ..phy.codes.adapter import is_native, native_code
from ..phy.codes.feedback import checked_outer_iterations
from ..phy.codes.framed import has_own_receive
from ..phy.codes.ldpc.code import LdpcCode, own_graph
from ..phy.codes.table import CODES
from ..phy.detectors.detector import Detector
from ..phy.transmitter import encode, random_bits
from . import parts
from .link import DETECTOR_SETTINGS, ROLES, Link
from .settings import SETTINGS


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
            and parts.is_plain(value)
            and value not in (None, SETTINGS[name].default)
        ):
            words.append(SETTINGS[name].words(value))
    return ", ".join([own["model"], *words, f"coherence {channel.coherence}"])


def own_part(role: str, book: Codebook, settings: dict[str, Any]) -> dict[str, Any]:
    """The settings that stand for a user's object, class or `module:Name`."""
    given, takes = settings[role], tuple[str, ...]()
    if isinstance(given, str):
        given = parts.imported(given)
    is_maker = callable(given) and not hasattr(given, protocols.METHODS[role][0])
    if isinstance(given, type) or is_maker:
        offered = {name: value for name, value in settings.items() if name not in ROLES}
        if role == "code":  # its `iterations` are not the detector's
            offered = {
                name: value for name, value in offered.items() if name not in DETECTOR_SETTINGS
            }
        given, takes = parts.instantiate(given, book, offered)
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
    if type(given) is not Channel:
        return {role: parts.pack(given, takes=takes)}
    seed = settings.get("seed", given.arguments["seed"])
    return {role: parts.pack(given, _channel_name(given), takes), "seed": seed}


def with_own_graph(book: Codebook, settings: dict[str, Any], punctured: Any) -> dict[str, Any]:
    """A matrix or file is carried by its content, and has its own word length and rate."""
    given = settings["ldpc_graph"]
    graph = own_graph(given.make() if isinstance(given, parts.Part) else given, punctured)
    if not isinstance(given, parts.Part) or np.size(punctured):
        is_named = isinstance(given, str | os.PathLike | parts.Part)
        name = Path(str(given)).name if is_named else f"{graph.word_bits}-bit matrix"
        if np.size(punctured):
            name += f" less {np.size(punctured)} bits"
        given = parts.Part(name, {}, graph.digest[:16], original=graph, pickled=pickle.dumps(graph))
    if settings.get("code") != "ldpc":
        return {"ldpc_graph": given}
    code = LdpcCode(book, settings.get("frame_bits"), settings.get("rate"), graph=graph)
    return {"ldpc_graph": given, "frame_bits": code.frame_bits, "rate": code.rate}


def with_python_parts(link: Link) -> Link:
    """A named channel or code that is written in Python runs as a user's would."""
    if isinstance(link.channel, str) and link.channel not in MODELS:
        part = parts.pack(link.make_channel(), link.channel, CHANNELS[link.channel].settings)
        link = dataclasses.replace(link, channel=part)
    if isinstance(link.code, str) and (code := link.make_code()) and not is_native(code):
        part = parts.pack(code, link.code, tuple(CODES[link.code].arguments))
        link = dataclasses.replace(link, code=part)
    return link


def fitted_to_code(link: Link, given: Mapping[str, Any]) -> Link:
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
    if checked_outer_iterations(link.outer_iterations) == 1 or has_own_receive(code):
        return link
    if not hasattr(code, "extrinsic"):
        raise ValueError(f"{option('outer_iterations')} needs an extrinsic method in {link.code}")
    if isinstance(code, LdpcCode) and not is_native(code):
        warn(
            f"{link.code} decodes afresh, with all its iterations, in each outer iteration. "
            "LdpcCode itself shares them among the outer ones, so it does less work"
        )
    return link


def _try_channel(link: Link) -> tuple[tuple[int, ...], bool]:
    """The shape of its samples, and whether `rng` alone decides them."""
    book, channel = link.codebook, link.make_channel()
    sent = encode(book, random_bits(book, max(link.frame_blocks, 64)))
    first, again, other = (
        protocols.channel_output(channel, sent.copy(), link.noise_variance(0), rng)[0]
        for rng in map(np.random.default_rng, (0, 0, 1))
    )
    return first.shape, np.array_equal(first, again) and not np.array_equal(first, other)


def fitted_to_channel(link: Link, given: Mapping[str, Any]) -> Link:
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
    # In a process of its own: threads that it starts here would not survive the workers' fork.
    with local_pool(1) as pool:
        try:
            shape, follows_rng = pool.executor.submit(_try_channel, link).result()
        except protocols.PartError as error:
            raise protocols.PartError(str(error)) from None
    if not follows_rng:
        warn(
            f"{name} doesn't take its random numbers from `rng` alone, so units of work may "
            "repeat each other's, and the intervals be too tight"
        )
    if "antennas" in given or book.stokes or len(shape) != 3:
        return link
    return dataclasses.replace(link, antennas=shape[2])
