"""GNU Radio's blocks for radios and ZeroMQ.

Drivers don't reliably say when a setting fails. UHD clips it, a Pluto ignores it, and a HackRF
echoes whatever it was asked for. So each setting is held against the radio's stated range, and is
read back, before any sample flows.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from gnuradio import gr

from .._util.spelling import option
from . import virtual
from .resampler import LEAST_RATIO
from .units import short, with_unit

ZMQ_ADDRESS = "tcp://127.0.0.1:5555"
LOWEST_FREQUENCY = 10e3
"""Below this, a number was meant in MHz or GHz. 0 is for baseband boards."""
FREQUENCY_TOLERANCE = 1e3
"""Hz. Synthesisers step more finely, and crystals are further off."""
RATE_TOLERANCE = 1e-5
"""Drivers round a rate by a few ppm, which the receiver follows as it does a crystal's error."""
GAIN_TOLERANCE = 2
"""dB: the coarsest step of these radios' overall gains."""
LOCK_POLLS, LOCK_POLL_SECONDS = 30, 0.1

Ranges = list[tuple[float, float]]


class Tuning(NamedTuple):
    args: str
    channels: int
    samp_rate: float
    """The radio's own, which may differ from the modem's."""
    freq: float | None
    gain: float | None
    external_reference: bool
    antenna: str | None
    bandwidth: float | None


class SettingError(ValueError):
    """The radio opened, but isn't doing what was asked."""


class RateError(SettingError):
    def __init__(self, wanted: float, usable: float) -> None:
        super().__init__(
            f"the radio can't sample at {with_unit(wanted, 'S/s')}, "
            f"but can at {with_unit(usable, 'S/s')}"
        )
        self.usable = usable


def _is_within(value: float, ranges: Ranges) -> bool:
    return any(low <= value <= high for low, high in ranges)


def _check_frequency(wanted: float, actual: float, ranges: Ranges) -> None:
    asked = f"{option('freq')} is {with_unit(wanted, 'Hz')}"
    if ranges and not _is_within(wanted, ranges):
        spans = (f"{with_unit(low, 'Hz', 4)} to {with_unit(high, 'Hz', 4)}" for low, high in ranges)
        raise SettingError(f"{asked}, but the radio tunes from {' and '.join(spans)}")
    if abs(actual - wanted) > FREQUENCY_TOLERANCE:
        raise SettingError(
            f"{asked}, but the radio is at {with_unit(actual, 'Hz')}: choose one that it can reach"
        )


def _check_gain(wanted: float, actual: float, low: float, high: float) -> None:
    asked = f"{option('gain')} is {wanted:g} dB"
    if not low <= wanted <= high:
        raise SettingError(f"{asked}, but the radio's goes from {low:g} to {high:g} dB")
    if abs(actual - wanted) > GAIN_TOLERANCE:
        raise SettingError(f"{asked}, but the radio's is {actual:g} dB: choose one that it takes")


def _check_rate(wanted: float, actual: float) -> None:
    if abs(actual - wanted) > RATE_TOLERANCE * wanted:
        raise RateError(wanted, actual)


@contextmanager
def _setting(name: str) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, ValueError, LookupError) as error:
        raise SettingError(f"the radio refused {option(name)}: {_one_line(error)}") from None


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())


def _zmq(transmit: bool, tuning: Tuning) -> Any:
    """Transmitting gives a plain socket, since GNU Radio's sink drops what is queued at its end."""
    import zmq
    from gnuradio import zeromq

    address = tuning.args or ZMQ_ADDRESS
    if not transmit:
        return zeromq.pull_source(gr.sizeof_gr_complex, tuning.channels, address)
    socket = zmq.Context().socket(zmq.PUSH)
    socket.sndhwm = 16
    try:
        socket.bind(address)
    except zmq.ZMQError as error:
        socket.close()
        raise ValueError(error) from None
    return socket


def _soapy_ranges(ranges: Any) -> Ranges:
    return [(each.minimum(), each.maximum()) for each in ranges]


def _set_soapy_rate(block: Any, channel: int, rate: float) -> None:
    try:
        block.set_sample_rate(channel, rate)
    except ValueError:  # gr-soapy found it in none of the driver's ranges.
        ranges = _soapy_ranges(block.get_sample_rate_range(channel))
        faster = [low for low, _ in ranges if low > rate]
        fastest = max((high for _, high in ranges), default=0)
        raise RateError(rate, min(faster, default=fastest)) from None
    _check_rate(rate, block.get_sample_rate(channel))


def _check_soapy(block: Any, channel: int, freq: float, gain: float | None) -> None:
    ranges = _soapy_ranges(block.get_frequency_range(channel))
    _check_frequency(freq, block.get_frequency(channel), ranges)
    if gain is not None:
        gains = block.get_gain_range(channel)
        _check_gain(gain, block.get_gain(channel), gains.minimum(), gains.maximum())


def _soapy(transmit: bool, tuning: Tuning) -> Any:
    from gnuradio import soapy

    assert tuning.freq is not None
    block = (soapy.sink if transmit else soapy.source)(
        tuning.args, "fc32", tuning.channels, "", "", [""], [""]
    )
    for channel in range(tuning.channels):
        _set_soapy_rate(block, channel, tuning.samp_rate)
        try:
            block.set_frequency(channel, tuning.freq)
        except RuntimeError:
            _check_soapy(block, channel, tuning.freq, None)  # which gives the better message
            raise
        if tuning.antenna is not None:
            with _setting("antenna"):
                block.set_antenna(channel, tuning.antenna)
        if tuning.bandwidth is not None:
            with _setting("bandwidth"):
                block.set_bandwidth(channel, tuning.bandwidth)
        if tuning.gain is not None:
            with _setting("gain"):
                if not transmit:
                    block.set_gain_mode(channel, False)
                block.set_gain(channel, tuning.gain)
        _check_soapy(block, channel, tuning.freq, tuning.gain)
    return block


def _check_uhd(block: Any, channel: int, freq: float, gain: float | None) -> None:
    _check_frequency(freq, block.get_center_freq(channel), [])
    if gain is not None:
        gains = block.get_gain_range(channel)
        _check_gain(gain, block.get_gain(channel), gains.start(), gains.stop())


def _check_reference(block: Any) -> None:
    if "ref_locked" not in block.get_mboard_sensor_names(0):
        return
    for _ in range(LOCK_POLLS):
        if block.get_mboard_sensor("ref_locked", 0).to_bool():
            return
        time.sleep(LOCK_POLL_SECONDS)
    raise SettingError("the radio doesn't lock to its reference: check the 10 MHz cable")


def _uhd(transmit: bool, tuning: Tuning) -> Any:
    from gnuradio import uhd

    assert tuning.freq is not None
    stream = uhd.stream_args(cpu_format="fc32", channels=list(range(tuning.channels)))
    block = (uhd.usrp_sink if transmit else uhd.usrp_source)(tuning.args, stream)
    if tuning.external_reference:
        with _setting("external_reference"):
            block.set_clock_source("external")
            block.set_time_source("external")
    with _setting("samp_rate"):
        block.set_samp_rate(tuning.samp_rate)
    _check_rate(tuning.samp_rate, block.get_samp_rate())
    for channel in range(tuning.channels):
        block.set_center_freq(tuning.freq, channel)
        if tuning.gain is not None:
            block.set_gain(tuning.gain, channel)
        if tuning.antenna is not None:
            with _setting("antenna"):
                block.set_antenna(tuning.antenna, channel)
        if tuning.bandwidth is not None:
            block.set_bandwidth(tuning.bandwidth, channel)
        _check_uhd(block, channel, tuning.freq, tuning.gain)
    if tuning.external_reference:
        _check_reference(block)
        # This comes last, since a new rate changes the clock that a B200 counts its time with.
        with _setting("external_reference"):
            block.set_time_unknown_pps(uhd.time_spec(0))
        time.sleep(1)
    return block


DEVICES = {"zmq": _zmq, "soapy": _soapy, "uhd": _uhd}


def _check_units(freq: float) -> None:
    if freq < 0:
        raise SettingError(f"{option('freq')} can't be negative")
    if 0 < freq < LOWEST_FREQUENCY:
        raise SettingError(
            f"{option('freq')} is in Hz, and {freq:g} Hz is no radio frequency: "
            f"for {freq:g} MHz, write {freq:g}e6"
        )


def check_radio(block: Any, samp_rate: float, freq: float, gain: float | None = None) -> None:
    """Checks that a radio really has the settings that it was given.

    Drivers often clip or ignore a setting without a word. Call this before the flowgraph starts.
    It looks at the block's channel 0, and also checks that a USRP is locked to any external
    reference.

    Args:
        block: one of GNU Radio's Soapy or UHD sources or sinks.
        samp_rate: in samples a second. The radio's must be within 10 parts per million.
        freq: the centre frequency in hertz. The radio's must be within 1 kHz.
        gain: in dB, or None to leave it unchecked. The radio's must be within 2 dB.

    Raises:
        ValueError: if a setting differs. The message says which, and what the radio has.
    """
    _check_units(freq)
    if hasattr(block, "get_center_freq"):
        _check_rate(samp_rate, block.get_samp_rate())
        _check_uhd(block, 0, freq, gain)
        if block.get_clock_source(0) == "external":
            _check_reference(block)
    else:
        _check_rate(samp_rate, block.get_sample_rate(0))
        _check_soapy(block, 0, freq, gain)


def _cure(kind: str, args: str) -> str:
    if kind == "zmq":
        return f"{option('args')} is an address such as {ZMQ_ADDRESS}"
    if kind == "uhd":
        return "try uhd_find_devices"
    if not virtual.is_named(args):
        return "try SoapySDRUtil --find"
    if virtual.LIBRARY.exists():
        return "see docs/virtual-radios.md"
    return "install SoapySDR's headers (libsoapysdr-dev), and then gr-scma again"


def open_device(kind: str, transmit: bool, tuning: Tuning) -> Any:
    if kind != "zmq":
        if transmit and (tuning.freq is None or tuning.gain is None):
            raise ValueError(
                f"a radio transmits only when you give {option('freq')} and {option('gain')}. "
                "Check your licence first"
            )
        if tuning.freq is None:
            raise ValueError(f"give the frequency to receive on, with {option('freq')}")
        _check_units(tuning.freq)
    if tuning.external_reference and kind != "uhd":
        raise ValueError(f"{option('external_reference')} needs a UHD radio")
    try:
        return DEVICES[kind](transmit, tuning)
    except RateError as error:
        cure = f"give {option('device_rate', short(error.usable))} to resample"
        if error.usable < LEAST_RATIO * tuning.samp_rate:
            cure = f"lower {option('samp_rate')} at both ends"
        raise SettingError(f"{error}: {cure}") from None
    except SettingError:
        raise
    except (RuntimeError, ValueError, LookupError, ImportError) as error:
        raise ValueError(
            f"cannot open {kind} {tuning.args!r} ({_one_line(error)}): {_cure(kind, tuning.args)}"
        ) from None


def outputs(flowgraph: Any, block: Any, kind: str, channels: int) -> list[Any]:
    """One for each channel. ZeroMQ carries them as vectors."""
    from gnuradio import blocks

    if kind == "zmq" and channels > 1:
        block, device = blocks.vector_to_streams(gr.sizeof_gr_complex, channels), block
        flowgraph.connect(device, block)
    return [(block, channel) for channel in range(channels)]
