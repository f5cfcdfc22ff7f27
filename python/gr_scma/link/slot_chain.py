"""The chain of a link in a slot."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

from .._util.spelling import option
from ..codebook import Codebook
from ..phy.channels.channel import MODELS
from ..phy.codes.adapter import native_code
from ..phy.codes.crc import Crc
from ..phy.slot.channel import SlotChannel
from ..phy.slot.estimator import SlotEstimator
from ..phy.slot.layout import BLOCK_SUBCARRIERS, Slot, parsed_size, require_filled
from . import slot_stages, stages
from .chain import Chain
from .recipes import SET_BY_A_SLOT, NamedChannel
from .settings import IMPAIRMENTS

if TYPE_CHECKING:
    from .link import Link

# Slots go through in stretches of about so many cells. These depend on the slot alone, so that a
# link and its baselines meet the same fades.
STRETCH_CELLS = 16_384

_latest_channel: dict[tuple[str, Codebook], SlotChannel] = {}


def slots_in_a_stretch(size: str) -> int:
    resource_blocks, symbols = parsed_size(size)
    return max(STRETCH_CELLS // (resource_blocks * BLOCK_SUBCARRIERS * symbols), 1)


def _new_channel(link: Link) -> SlotChannel:
    recipe = NamedChannel(str(link.channel), link)
    slot = Slot(
        link.codebook,
        str(link.slot),
        uplink=MODELS[recipe.name].gain_layout == "per-user",
        pilot_symbols=link.pilot_symbols,
        pilot_boost_db=link.pilot_boost_db,
        **link.slot_layout(),
    )
    the_slots_own = {*SET_BY_A_SLOT, "coherence", "mapping"}
    options = {name: each for name, each in recipe.options().items() if name not in the_slots_own}
    options |= {name: getattr(link, name) for name in recipe.settings() & {"spacing", *IMPAIRMENTS}}
    return SlotChannel(slot, recipe.name, waveform=link.waveform, bands=link.bands, **options)


def slot_channel(link: Link) -> SlotChannel:
    """It keeps no state, and takes a while to measure its leakage, so units of work share one."""
    key = json.dumps(link.identity), link.codebook
    if (channel := _latest_channel.get(key)) is None:
        _latest_channel.clear()
        _latest_channel[key] = channel = _new_channel(link)
    return channel


def slot_chain(link: Link, n0: float) -> Chain:
    book, channel, crc = link.codebook, slot_channel(link), Crc(link.crc) if link.crc else None
    code: Any = link.make_code()
    native = native_code(code, book)
    require_filled(channel.slot, native.frame_blocks)
    estimator = SlotEstimator(channel, link.recipe("estimator").make())
    receiver, is_iterative = link.receiver(code, crc), link.estimator == "iterative"
    if is_iterative:
        if not isinstance(receiver, stages.Feedback) or link.outer_iterations == 1:
            raise ValueError(
                f"{option('estimator', 'iterative')} learns from the decoder, so it needs a code "
                f"in our feedback loop, and {option('outer_iterations')} of 2 or more"
            )
        if link.sic == "decoded":
            raise ValueError(
                f"{option('estimator', 'iterative')} can't be combined with decoded cancellation: "
                f"use {option('sic', 'soft')}"
            )
        receiver = slot_stages.EstimatingFeedback(receiver, estimator, n0)
    return Chain(
        source=stages.RandomBits(link.seed, (link.frame_bits, book.users, 1)),
        transmitter=slot_stages.OnTheGrid(stages.Encoder(book, native, crc), channel.slot),
        channel=slot_stages.GridChannel(channel, n0, link.seed),
        estimator=slot_stages.FromPilots(estimator, keeps_grid=is_iterative),
        receiver=receiver,
        counter=slot_stages.EstimateCounter(stages.ErrorCounter(coded=True), channel.slot),
        stretch=link.batch_frames,
        decodes_whole_stretches=True,
    )
