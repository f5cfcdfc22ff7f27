"""The options that decide a curve: one for each link setting, and `--vary`."""

import re
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any

from .._util.spelling import flag
from ..link.building import OUR_NAMES
from ..link.settings import SETTINGS
from .values import fraction, gain_list, index_list, number, number_list, switch, whole_number

# For each kind of setting: how to read a value, and what the help calls it.
READERS: dict[str, tuple[Callable[[str], Any], str]] = {
    "name": (str, "NAME"),
    "part": (str, "NAME"),
    "graph": (str, "NAME|FILE"),
    "count": (whole_number, "N"),
    "number": (number, "X"),
    "fraction": (fraction, "R"),
    "switch": (switch, ""),
    "gains": (gain_list, "LIST"),
}


def _reader(name: str) -> Callable[[str], Any]:
    return str.lower if name == "fading" else READERS[SETTINGS[name].kind][0]


def add_settings(parser: ArgumentParser, names: Collection[str] = SETTINGS) -> dict[str, Any]:
    """Returns the groups. A setting that isn't given stays out of the parsed arguments."""
    groups: dict[str, Any] = {}
    for name in names:
        setting = SETTINGS[name]
        if setting.group not in groups:
            groups[setting.group] = parser.add_argument_group(setting.group)
        add, words = groups[setting.group].add_argument, setting.help
        if setting.kind == "switch":
            add(flag(name), action="store_true", default=SUPPRESS, help=words)
            continue
        if setting.kind == "part":
            words += " as module:Name"
        if setting.default is not None:
            words += f" (default: {setting.default})"
        add(
            flag(name),
            type=_reader(name),
            default=SUPPRESS,
            metavar="NAME|FILE" if name == "profile" else READERS[setting.kind][1],
            help=words,
        )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=own_setting,
        metavar="NAME=VALUE",
        help="an argument of the class of a part of your own; may repeat",
    )
    if "ldpc_graph" in names:
        groups["channel code"].add_argument(
            "--ldpc-punctured",
            type=index_list,
            metavar="LIST",
            help="the columns of your own matrix that are never sent, counting from 0: a list such "
            "as 0,5, or ranges such as 0:15, which includes 15",
        )
    return groups


def own_value(text: str) -> Any:
    """The value of a setting of a user's class: a number, True, False or None, or else text."""
    for read in (int, number, fraction):
        with suppress(ValueError, ArgumentTypeError):
            return read(text)
    return {"true": True, "false": False, "none": None}.get(text.lower(), text)


def own_setting(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"cannot read {text!r}: write NAME=VALUE, such as spread_db=6")
    name = name.strip().replace("-", "_")
    if name in OUR_NAMES:
        raise ArgumentTypeError(f"{name} has an option of its own, {flag(name)}")
    return name, own_value(value.strip())


def varied(text: str) -> tuple[str, list[Any]]:
    """Reads `iterations=1,2,6`, or for numbers a range such as `iterations=1:6`."""
    name, equals, values = text.partition("=")
    if not equals or not values.strip():
        raise ArgumentTypeError(f"cannot read {text!r}: write NAME=A,B,C, such as iterations=1,2,6")
    name = name.strip().lstrip("-").replace("-", "_")
    items = re.split(r"\s*,\s*", values.strip(", "))
    if name == "codebook":
        return name, items
    if name == "powers_db":  # one value is itself a list
        return name, [number_list(item) for item in values.split("/")]
    if name == "network_seed":
        return name, [whole_number(repr(value)) for value in number_list(values)]
    if name not in SETTINGS:  # it may be an argument of a user's class
        is_range = re.fullmatch(r"[-+\d.e\s,]+:[-+\d.e\s,:]+", values)
        items = [f"{value:.10g}" for value in number_list(values)] if is_range else items
        return name, [own_value(item) for item in items]
    kind = SETTINGS[name].kind
    if kind == "gains":  # one value is itself a list
        items = values.split("/")
    elif kind in ("count", "number", "fraction") and ":" in values:
        items = [repr(value) for value in number_list(values)]
    unset = ("none",) if SETTINGS[name].default is None else ()
    return name, [None if item.lower() in unset else _reader(name)(item) for item in items]


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        type=varied,
        metavar="NAME=A,B,C",
        help="a curve for each value of a setting below or of your class, such as "
        "iterations=1,2,6; may repeat",
    )
    group = add_settings(parser)["power domain"]
    powers = group.add_mutually_exclusive_group()
    powers.add_argument(
        "--powers-db",
        type=number_list,
        metavar="LIST",
        help="the power in dB of each tier, or of each user of each tier (default: 0,-20,...)",
    )
    powers.add_argument(
        "--network",
        action="store_true",
        help="take the powers from users at random places in two cells",
    )
    group.add_argument(
        "--network-seed",
        type=whole_number,
        metavar="N",
        help="decides those places (default: --seed)",
    )


def given_settings(arguments: Namespace) -> dict[str, Any]:
    return {
        name: value
        for name, value in vars(arguments).items()
        if name in OUR_NAMES and value is not None and value is not False
    } | dict(arguments.set)


def given_variations(arguments: Namespace) -> dict[str, list[Any]]:
    found: dict[str, list[Any]] = {}
    for name, values in arguments.vary:
        found.setdefault(name, []).extend(values)
    return found
