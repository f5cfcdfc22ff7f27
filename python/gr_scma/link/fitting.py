"""Fitting a link to what its parts turn out to be: a code's sizes, and a channel's output."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._parallel.workers import local_pool
from .._util.spelling import option, warn
from ..phy import protocols
from ..phy.codes.adapter import is_native, native_code
from ..phy.codes.feedback import checked_outer_iterations
from ..phy.codes.framed import has_own_receive
from ..phy.codes.ldpc.code import LdpcCode
from ..phy.transmitter import encode, random_bits
from .link import Link

TRIED_BLOCKS = 64  # enough that two generators can't give the same samples by chance


def fitted_to_code(link: Link, given: Mapping[str, Any]) -> Link:
    """An object has its own word length and rate, and every code its own feedback."""
    try:
        code = link.make_code()
    except ValueError as error:
        if link.word_bits == link.frame_bits:
            raise
        raise ValueError(
            f"{error}. In a slot, the code's word is {option('frame_bits')} and "
            f"{link.crc} bits of CRC"
        ) from None
    if code is None:
        return link
    found: dict[str, Any] = {}
    if "outer_iterations" not in given:
        found["outer_iterations"] = getattr(code, "outer_iterations", 1)
    if isinstance(code, LdpcCode) and "ldpc_iterations" in link.used:
        found["ldpc_iterations"] = code.iterations
    if "code" in link.parts or not is_native(code):
        native = native_code(code, link.codebook)
        found["frame_bits"] = native.frame_bits - (link.word_bits - link.frame_bits)
        found["rate"] = native.frame_bits / (native.frame_blocks * link.codebook.bits_per_codeword)
        for name in sorted({"frame_bits", "rate"} & given.keys() - link.recipe("code").settings()):
            if given[name] != found[name] and not (link.slot and name == "rate"):
                raise ValueError(
                    f"{link.code} has {name} {found[name]:g}: leave {option(name)} out"
                )
    link = dataclasses.replace(link, **found)
    if checked_outer_iterations(link.outer_iterations) == 1 or has_own_receive(code):
        return link
    if link.code == "none":
        raise ValueError(f"{option('outer_iterations')} needs a code: give {option('code')}")
    if not hasattr(code, "extrinsic"):
        raise ValueError(f"{option('outer_iterations')} needs an extrinsic method in {link.code}")
    if isinstance(code, LdpcCode) and not is_native(code):
        warn(
            f"{link.code} decodes afresh, with all its iterations, in each outer iteration. "
            "LdpcCode itself shares them among the outer ones, so it does less work"
        )
    return link


class _Trial(NamedTuple):
    shape: tuple[int, ...]
    """Of the samples."""
    extras: tuple[str, ...]
    follows_rng: bool
    """Whether `rng` alone decides the samples."""


def _try_channel(link: Link) -> _Trial:
    book, channel = link.codebook, link.make_channel()
    fades = math.ceil(max(link.frame_blocks, TRIED_BLOCKS) / link.coherence)
    sent = encode(book, random_bits(book, fades * link.coherence))
    first, again, other = (
        protocols.channel_output(channel, sent.copy(), link.noise_variance(0), rng)
        for rng in map(np.random.default_rng, (0, 0, 1))
    )
    follows_rng = np.array_equal(first.y, again.y) and not np.array_equal(first.y, other.y)
    return _Trial(first.y.shape, tuple(first.extras), follows_rng)


def fitted_to_channel(link: Link, given: Mapping[str, Any]) -> Link:
    """Tries a user's channel, to learn what it returns and to see that it draws from `rng`."""
    if not (part := link.parts.get("channel")):
        return link
    name, book = part.name, link.codebook
    if link.coherence > link.frame_blocks:
        raise ValueError(
            f"{name}'s fades last {link.coherence} blocks, and a frame only "
            f"{link.frame_blocks}, so the intervals would be too tight. Use longer frames"
        )
    # In a process of its own: threads that it starts here would not survive the workers' fork.
    with local_pool(1) as pool:
        try:
            trial = pool.executor.submit(_try_channel, link).result()
        except protocols.PartError as error:
            raise protocols.PartError(str(error)) from None
    runs_on = link.frame_blocks % link.coherence > 0
    if runs_on and trial.extras:
        raise ValueError(
            f"{name} hands the detector its {trial.extras[0]}, so a frame must be whole fades of "
            f"{link.coherence} blocks, and it has {link.frame_blocks}. "
            f"Change {option('frame_bits')}"
        )
    # Shorter fades tie too little of one frame to the next to matter.
    if runs_on and link.coherence > link.frame_blocks / 4:
        warn(
            f"{name}'s fades of {link.coherence} blocks run on from one frame into the "
            f"next, so the intervals may be too tight. Use a divisor of {link.frame_blocks}"
        )
    if not trial.follows_rng:
        warn(
            f"{name} doesn't take its random numbers from `rng` alone, so units of work may "
            "repeat each other's, and the intervals be too tight"
        )
    link = dataclasses.replace(link, channel=dataclasses.replace(part, extras=trial.extras))
    if "antennas" in given or book.stokes or len(trial.shape) != 3:
        return link
    return dataclasses.replace(link, antennas=trial.shape[2])
