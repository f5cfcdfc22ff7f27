"""The options of `scma ber` that decide a curve."""

import dataclasses
from argparse import ArgumentParser, Namespace
from typing import Any

import numpy as np

from ..codebook import Codebook
from ..codebook.tiers import power_domain, tiered, two_tier_network
from ..phy.channels.channel import MODELS
from ..phy.detectors.detector import ALGORITHMS, SCHEDULES
from ..simulation.link import FADING_MODES, Link
from .values import fraction, gain_list, number_list, whole_number

# Each is a field of Link: how to read it, what to call its value, and its help.
GROUPS: dict[str, dict[str, tuple[Any, str, str]]] = {
    "channel": {
        "channel": (str, "NAME", ", ".join(MODELS)),
        "gains": (
            gain_list,
            "LIST",
            "K for fixed-downlink; K for each user, or dong, for fixed-uplink",
        ),
        "antennas": (whole_number, "N", "at the receiver"),
        "fading": (
            str.lower,
            "MODE",
            f"{', '.join(FADING_MODES)}: fast or slow; same or independent over resources",
        ),
        "xpd_db": (float, "DB", "cross-polar discrimination of a polarized channel"),
        "stokes_mapping": (str, "NAME", "root or printed"),
        "estimation_error": (float, "VARIANCE", "of the gains that the detector is told"),
        "seed": (whole_number, "N", "for the bits, the gains and the noise"),
    },
    "detector": {
        "detector": (str, "NAME", ", ".join(ALGORITHMS)),
        "iterations": (whole_number, "N", "of the detector"),
        "schedule": (str, "NAME", " or ".join(SCHEDULES)),
        "early_stopping": (bool, "", "stop a block once it is sure of every bit"),
    },
    "channel code": {
        "code": (str, "NAME", "none or turbo"),
        "rate": (fraction, "R", "such as 1/3 or 0.75"),
        "frame_bits": (whole_number, "N", "of a user, in a turbo word or a slow fade"),
        "across_users": (bool, "", "deal each word out to all users"),
        "turbo_decoder": (str, "NAME", "max-log or log-map"),
        "turbo_iterations": (whole_number, "N", "at most"),
        "outer_iterations": (whole_number, "N", "of detector and decoder; 1 is no feedback"),
    },
    "power domain": {
        "tiers": (whole_number, "D", "users on each codebook"),
        "sic": (str, "NAME", "soft or hard cancellation, or joint detection of all tiers"),
        "passes": (whole_number, "N", "over the tiers"),
    },
}


def configure(parser: ArgumentParser) -> None:
    for title, options in GROUPS.items():
        group = parser.add_argument_group(title)
        for name, (reader, metavar, words) in options.items():
            flag, default = f"--{name.replace('_', '-')}", getattr(Link, name)
            if reader is bool:
                group.add_argument(flag, action="store_true", help=words)
            else:
                words += f" (default: {default})" * (default is not None)
                group.add_argument(flag, type=reader, default=default, metavar=metavar, help=words)
    powers = group.add_mutually_exclusive_group()
    powers.add_argument(
        "--powers-db",
        type=number_list,
        metavar="LIST",
        help="of each tier, or of each user of each tier (default: 0,-20,...)",
    )
    powers.add_argument(
        "--network", action="store_true", help="take the powers from a random two-tier network"
    )


def _tiered(book: Codebook, arguments: Namespace) -> Codebook:
    if arguments.network:
        return two_tier_network(book, arguments.tiers, seed=arguments.seed).codebook
    powers = arguments.powers_db
    if powers is not None and len(powers) == arguments.tiers * book.users:
        powers = np.reshape(powers, (arguments.tiers, book.users))
    elif powers is not None and len(powers) != arguments.tiers:
        raise ValueError(
            f"--powers-db has {len(powers)} values, and --tiers is {arguments.tiers}: give one for "
            f"each tier, or {book.users} for each"
        )
    if powers is None:
        return tiered(book, arguments.tiers)
    return power_domain(book, arguments.tiers, powers_db=powers)


def make_link(book: Codebook, arguments: Namespace) -> Link:
    names = (field.name for field in dataclasses.fields(Link)[1:])
    return Link(_tiered(book, arguments), **{name: getattr(arguments, name) for name in names})
