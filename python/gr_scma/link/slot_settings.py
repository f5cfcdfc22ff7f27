"""How a slot decides a link's other settings: its code's sizes, its fading and its waveform."""

import math
from fractions import Fraction
from typing import Any

from .._util import checks
from .._util.spelling import option
from ..codebook import Codebook
from ..phy.channels.table import CHANNELS
from ..phy.codes.ldpc import matched
from ..phy.codes.ldpc.code import is_named
from ..phy.slot.layout import Slot
from ..plugins.loading import argument_names
from . import objects
from .settings import FADING_MODES, IMPAIRMENTS, SETTINGS, Settings

CRC_BITS = (0, 16, 24)
HIGHEST_RATE = 0.93  # 5G's, in TS 38.214
TURBO_STEP = 8  # between LTE's word lengths up to 512
# One of a packet's sizes follows from the other, and from the rest of `SIZING`.
PACKET_SIZES = ("frame_bits", "rate")
SIZING = ("slot", "pilot_symbols", "crc", "code", *PACKET_SIZES)


def _setting(settings: dict[str, Any], name: str) -> Any:
    return settings.get(name, SETTINGS[name].default)


def _sent_bits(book: Codebook, settings: dict[str, Any]) -> int:
    """The coded bits that the slot holds for each user."""
    pilots = _setting(settings, "pilot_symbols")
    return Slot(book, settings["slot"], uplink=False, pilot_symbols=pilots).blocks * (
        book.bits_per_codeword
    )


def _channel_settings(settings: dict[str, Any]) -> dict[str, Any]:
    """A slot has other defaults for these than a plain link."""
    channel = _setting(settings, "channel")
    if objects.is_users(channel):
        raise ValueError(
            "a slot needs one of our channels, by name, since the estimator must know its "
            f"statistics. For echoes of your own, give {option('profile')}"
        )
    takes = checks.choose("channel", channel, CHANNELS).settings
    if "mapping" in takes:
        return {"mapping": settings.get("mapping", "adjacent")}
    if "fading" not in takes:
        return {}
    fading = settings.get("fading", "sfic")
    if not checks.choose("fading mode", fading, FADING_MODES).slow:
        raise ValueError(
            f"with {option('fading', fading)} each block has new gains, which no pilot can show. "
            "In a slot, use sfic or sfsc, or a TDL channel with Doppler"
        )
    return {"fading": fading}


def _word_bits(settings: dict[str, Any], sent_bits: int) -> int:
    """A packet with its CRC: as it is given, or else as long as the rate allows."""
    if "frame_bits" in settings:
        return checks.integer(option("frame_bits"), settings["frame_bits"], 1) + settings["crc"]
    if settings["code"] == "none":
        return sent_bits
    bits = math.floor(sent_bits * _setting(settings, "rate") + 1e-9)
    return bits // TURBO_STEP * TURBO_STEP if settings["code"] == "turbo" else bits


def _has_own_length(settings: dict[str, Any]) -> bool:
    """Whether the code is a matrix, an object, or a class that can't be told a word's length."""
    if not objects.is_users(settings["code"]):
        return not is_named(_setting(settings, "ldpc_graph"))
    maker = objects.maker_of("code", settings["code"])
    return maker is None or "frame_bits" not in argument_names(maker)


def before_parts(book: Codebook, settings: dict[str, Any]) -> dict[str, Any]:
    """The settings that a slot's parts are made with. Here `frame_bits` includes the CRC."""
    found = (
        {"code": "ldpc", "crc": SETTINGS["crc"].default} | settings | _channel_settings(settings)
    )
    if found["crc"] not in CRC_BITS:
        raise ValueError(f"{option('crc')} must be 0, 16 or 24, not {found['crc']}")
    if "frame_bits" in settings and "rate" in settings:
        raise ValueError(
            f"in a slot the rate follows from the packet: give {option('frame_bits')} or "
            f"{option('rate')}, not both"
        )
    for name in (name for name in IMPAIRMENTS if name in settings):
        if not found.setdefault("waveform", True) and settings[name] != SETTINGS[name].default:
            raise ValueError(f"{option(name)} needs the waveform: leave {option('waveform')} out")
    if "frame_bits" in settings or not _has_own_length(found):
        sent_bits = _sent_bits(book, found)
        found["frame_bits"] = _word_bits(found, sent_bits)
        _require_room(found, sent_bits)
        found["rate"] = found["frame_bits"] / sent_bits
    return found


def _require_room(settings: dict[str, Any], sent_bits: int) -> None:
    word, crc, slot = settings["frame_bits"], settings["crc"], settings["slot"]
    most = sent_bits if settings["code"] == "none" else math.floor(HIGHEST_RATE * sent_bits)
    holds = f"the slot {slot} holds {sent_bits} coded bits for each user"
    if word <= crc or most <= crc:
        raise ValueError(
            f"{holds}, which leaves no payload beside a CRC of {crc}. Use a larger slot, fewer "
            f"pilot symbols, or {option('crc', 0)}"
        )
    if word > most:
        raise ValueError(
            f"{holds}, too few for a packet of {word - crc} and a CRC of {crc}. Lower "
            f"{option('frame_bits')} to {most - crc} or less, or use a larger slot"
        )
    if settings["code"] == "none" and word < most:
        raise ValueError(
            f"without a code a packet fills the slot: leave {option('frame_bits')} out"
        )


def _require_matched_rate(book: Codebook, settings: dict[str, Any], sent_bits: int) -> None:
    rates = matched.rates(book)
    if any(math.isclose(each, settings["rate"], rel_tol=matched.RATE_TOLERANCE) for each in rates):
        return
    lengths = (f"{round(each * sent_bits) - settings['crc']} for {each}" for each in rates)
    rate = Fraction(settings["frame_bits"], sent_bits)
    raise ValueError(
        f"this packet makes the code rate {rate}, and there is no matched code of that rate. Set "
        f"{option('frame_bits')} to {', or '.join(lengths)}; or make one with `scma design code`"
    )


def after_parts(book: Codebook, settings: dict[str, Any]) -> dict[str, Any]:
    """The link's own settings, in which `frame_bits` is the payload."""
    if "frame_bits" not in settings:  # a user's object has its own, which is looked up later
        return settings
    sent_bits = _sent_bits(book, settings)
    _require_room(settings, sent_bits)
    found = settings | {"rate": settings["frame_bits"] / sent_bits}
    if found["code"] == "ldpc" and found.get("ldpc_graph") in ("matched", "matched-v1"):
        _require_matched_rate(book, found, sent_bits)
    return found | {"frame_bits": found["frame_bits"] - found["crc"]}


def ignores_rate(link: Settings, rate: float | None) -> bool:
    """Whether a slot's word is further from the given rate than rounding could take it."""
    if not link.slot or rate is None:
        return False
    return abs(rate * link.word_bits / link.sent_rate - link.word_bits) >= TURBO_STEP
