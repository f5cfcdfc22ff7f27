"""The settings that a radio is asked for, and the checks that it really has them.

Drivers don't reliably say when a setting fails. UHD clips it, a Pluto ignores it, and a HackRF
echoes whatever it was asked for. So each setting is held against the radio's stated range, and is
read back, before any sample flows. `soapy_drivers` knows what lies behind an echo.
"""

from typing import Any, NamedTuple

from .._util.spelling import warn
from . import references, virtual
from .settings import (
    GAIN_TOLERANCE,
    Ranges,
    check_filter,
    check_frequency,
    check_gain,
    check_gain_range,
    check_rate,
    check_units,
)
from .soapy_drivers import HACKRF_ADVISED_RATE, HACKRF_LEAST_RATE, Driver, HackRF, driver_of
from .units import with_unit

DEVICE_KINDS = ("zmq", "soapy", "uhd")
ZMQ_ADDRESS = "tcp://127.0.0.1:5555"


class Tuning(NamedTuple):
    args: str
    channels: int
    samp_rate: float
    """The radio's own, which may differ from the modem's."""
    modem_rate: float
    freq: float | None
    gain: float | None
    reference: str | None
    """One of `references.REFERENCES`, or None for the radio's own crystal."""
    antenna: str | None
    bandwidth: float | None


def soapy_ranges(ranges: Any) -> Ranges:
    return [(each.minimum(), each.maximum()) for each in ranges]


def check_hackrf_rate(driver: Driver, rate: float, cure: str) -> None:
    """Its driver offers rates that its makers don't stand behind, though they may work."""
    if not isinstance(driver, HackRF) or rate >= HACKRF_ADVISED_RATE:
        return
    if rate < HACKRF_LEAST_RATE:
        warn(f"a HackRF doesn't support rates below {with_unit(HACKRF_LEAST_RATE, 'S/s')}: {cure}")
    else:
        advised = with_unit(HACKRF_ADVISED_RATE, "S/s")
        warn(f"below {advised}, a HackRF's filter may let neighbouring bands through: {cure}")


def check_soapy_frequency(block: Any, channel: int, freq: float) -> None:
    ranges = soapy_ranges(block.get_frequency_range(channel))
    check_frequency(freq, block.get_frequency(channel), ranges)


def _check_soapy(block: Any, samp_rate: float, freq: float, gain: float | None) -> None:
    driver = driver_of(block, 0)
    check_rate(samp_rate, block.get_sample_rate(0))
    check_soapy_frequency(block, 0, freq)
    if gain is not None:
        gains = block.get_gain_range(0)
        check_gain_range(gain, gains.minimum(), gains.maximum())
        check_gain(gain, block.get_gain(0))
        if abs(driver.gain() - gain) > GAIN_TOLERANCE:
            warn(f"gain is {gain:g} dB, but the radio's steps make that {driver.gain():g} dB")
    check_filter(driver.bandwidth(), samp_rate)
    check_hackrf_rate(driver, samp_rate, f"resample to {with_unit(HACKRF_ADVISED_RATE, 'S/s')}")


def check_uhd(block: Any, channel: int, modem_rate: float, freq: float, gain: float | None) -> None:
    check_frequency(freq, block.get_center_freq(channel), [])
    if gain is not None:
        gains = block.get_gain_range(channel)
        check_gain_range(gain, gains.start(), gains.stop())
        check_gain(gain, block.get_gain(channel))
    check_filter(block.get_bandwidth(channel), modem_rate)


def check_radio(block: Any, samp_rate: float, freq: float, gain: float | None = None) -> None:
    """Checks that a radio really has the settings that it was given.

    Drivers often clip or ignore a setting without a word. Call this before the flowgraph starts.
    It looks at the block's channel 0, and also checks that a USRP is locked to any external
    reference or GPS-disciplined oscillator (GPSDO).

    It warns of what may still work: an analogue filter that is too narrow for a modem at
    `samp_rate`, a gain that a HackRF or an RTL-SDR reports but doesn't have, a HackRF below
    8 million samples a second, and a GPSDO without a fix.

    Args:
        block: one of GNU Radio's Soapy or UHD sources or sinks.
        samp_rate: in samples a second. The radio's must be within 10 parts per million.
        freq: the centre frequency in hertz. The radio's must be within 1 kHz.
        gain: in dB, or None to leave it unchecked. The radio's must be within 2 dB.

    Raises:
        ValueError: if a setting differs. The message says which, and what the radio has.
    """
    check_units(freq)
    if hasattr(block, "get_center_freq"):
        check_rate(samp_rate, block.get_samp_rate())
        check_uhd(block, 0, samp_rate, freq, gain)
        references.check_lock(block)
    else:
        _check_soapy(block, samp_rate, freq, gain)


def hides_dropouts(kind: str, tuning: Tuning) -> bool:
    """Whether a slow computer can lose samples without a word. UHD prints `U` and `O` itself."""
    return kind == "soapy" and not virtual.is_patient(tuning.args)
