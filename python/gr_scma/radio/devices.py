"""GNU Radio's blocks for radios and ZeroMQ.

Drivers don't reliably say when a setting fails. UHD clips it, a Pluto ignores it, and a HackRF
echoes whatever it was asked for. So each setting is held against the radio's stated range, and is
read back, before any sample flows. `soapy_drivers` knows what lies behind an echo.
"""

from typing import Any, NamedTuple

from gnuradio import gr

from .._util.spelling import option, warn
from . import references, virtual
from .resampler import LEAST_RATIO
from .settings import (
    FILTER_SHARE,
    GAIN_TOLERANCE,
    Ranges,
    RateError,
    SettingError,
    check_filter,
    check_frequency,
    check_gain,
    check_gain_range,
    check_rate,
    check_units,
    one_line,
    setting,
)
from .soapy_drivers import HACKRF_ADVISED_RATE, HACKRF_LEAST_RATE, Driver, HackRF, driver_of
from .units import short, with_unit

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
        least = HACKRF_ADVISED_RATE if isinstance(driver_of(block, channel), HackRF) else 0
        faster = [low for low, _ in ranges if low > rate and low >= least]
        fastest = max((high for _, high in ranges), default=0)
        raise RateError(rate, min(faster, default=fastest)) from None
    check_rate(rate, block.get_sample_rate(channel))


def _check_hackrf_rate(driver: Driver, rate: float, cure: str) -> None:
    """Its driver offers rates that its makers don't stand behind, though they may work."""
    if not isinstance(driver, HackRF) or rate >= HACKRF_ADVISED_RATE:
        return
    if rate < HACKRF_LEAST_RATE:
        warn(f"a HackRF doesn't support rates below {with_unit(HACKRF_LEAST_RATE, 'S/s')}: {cure}")
    else:
        advised = with_unit(HACKRF_ADVISED_RATE, "S/s")
        warn(f"below {advised}, a HackRF's filter may let neighbouring bands through: {cure}")


def _check_soapy_frequency(block: Any, channel: int, freq: float) -> None:
    ranges = _soapy_ranges(block.get_frequency_range(channel))
    check_frequency(freq, block.get_frequency(channel), ranges)


def _set_soapy_filter(block: Any, channel: int, tuning: Tuning) -> None:
    """A HackRF's default filter can be too narrow, and a Pluto keeps the last program's."""
    driver, roomy = driver_of(block, channel), FILTER_SHARE * tuning.samp_rate
    with setting("bandwidth"):
        if tuning.bandwidth:
            block.set_bandwidth(channel, tuning.bandwidth)
        elif (present := driver.bandwidth()) and present < roomy:
            block.set_bandwidth(channel, roomy)
    check_filter(driver.bandwidth(), tuning.modem_rate)


def _set_soapy_gain(block: Any, channel: int, gain: float, transmit: bool) -> None:
    driver, gains = driver_of(block, channel), block.get_gain_range(channel)
    check_gain_range(gain, gains.minimum(), gains.maximum())
    with setting("gain"):
        if not transmit:
            block.set_gain_mode(channel, False)
        driver.set_gain(gain)
    check_gain(gain, driver.gain())
    if driver.is_amplified():
        warn(f"{option('gain', f'{gain:g}')} turns on the HackRF's amplifier at the antenna")


def _check_soapy(block: Any, samp_rate: float, freq: float, gain: float | None) -> None:
    driver = driver_of(block, 0)
    check_rate(samp_rate, block.get_sample_rate(0))
    _check_soapy_frequency(block, 0, freq)
    if gain is not None:
        gains = block.get_gain_range(0)
        check_gain_range(gain, gains.minimum(), gains.maximum())
        check_gain(gain, block.get_gain(0))
        if abs(driver.gain() - gain) > GAIN_TOLERANCE:
            warn(f"gain is {gain:g} dB, but the radio's steps make that {driver.gain():g} dB")
    check_filter(driver.bandwidth(), samp_rate)
    _check_hackrf_rate(driver, samp_rate, f"resample to {with_unit(HACKRF_ADVISED_RATE, 'S/s')}")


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
            _check_soapy_frequency(block, channel, tuning.freq)  # which gives the better message
            raise
        _check_soapy_frequency(block, channel, tuning.freq)
        if tuning.antenna is not None:
            with setting("antenna"):
                block.set_antenna(channel, tuning.antenna)
        _set_soapy_filter(block, channel, tuning)
        if tuning.gain is not None:
            _set_soapy_gain(block, channel, tuning.gain, transmit)
    cure = f"give {option('device_rate', short(HACKRF_ADVISED_RATE))}"
    _check_hackrf_rate(driver_of(block, 0), tuning.samp_rate, cure)
    return block


def _check_uhd(
    block: Any, channel: int, modem_rate: float, freq: float, gain: float | None
) -> None:
    check_frequency(freq, block.get_center_freq(channel), [])
    if gain is not None:
        gains = block.get_gain_range(channel)
        check_gain_range(gain, gains.start(), gains.stop())
        check_gain(gain, block.get_gain(channel))
    check_filter(block.get_bandwidth(channel), modem_rate)


def _uhd(transmit: bool, tuning: Tuning) -> Any:
    from gnuradio import uhd

    assert tuning.freq is not None
    stream = uhd.stream_args(cpu_format="fc32", channels=list(range(tuning.channels)))
    block = (uhd.usrp_sink if transmit else uhd.usrp_source)(tuning.args, stream)
    follows_pps = tuning.reference is not None and references.select(block, tuning.reference)
    with setting("samp_rate"):
        block.set_samp_rate(tuning.samp_rate)
    check_rate(tuning.samp_rate, block.get_samp_rate())
    for channel in range(tuning.channels):
        block.set_center_freq(tuning.freq, channel)
        if tuning.gain is not None:
            block.set_gain(tuning.gain, channel)
        if tuning.antenna is not None:
            with setting("antenna"):
                block.set_antenna(tuning.antenna, channel)
        if tuning.bandwidth:
            block.set_bandwidth(tuning.bandwidth, channel)
        _check_uhd(block, channel, tuning.modem_rate, tuning.freq, tuning.gain)
    if tuning.reference is not None:
        references.synchronize(block, tuning.reference, follows_pps)
    return block


DEVICES = {"zmq": _zmq, "soapy": _soapy, "uhd": _uhd}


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
        _check_uhd(block, 0, samp_rate, freq, gain)
        references.check_lock(block)
    else:
        _check_soapy(block, samp_rate, freq, gain)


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
        check_units(tuning.freq)
    if tuning.reference and kind != "uhd":
        raise ValueError(
            f"{option('external_reference')} or {option('reference')} needs a UHD radio"
        )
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
            f"cannot open {kind} {tuning.args!r} ({one_line(error)}): {_cure(kind, tuning.args)}"
        ) from None


def hides_dropouts(kind: str, tuning: Tuning) -> bool:
    """Whether a slow computer can lose samples without a word. UHD prints `U` and `O` itself."""
    return kind == "soapy" and not virtual.is_patient(tuning.args)


def outputs(flowgraph: Any, block: Any, kind: str, channels: int) -> list[Any]:
    """One for each channel. ZeroMQ carries them as vectors."""
    from gnuradio import blocks

    if kind == "zmq" and channels > 1:
        block, device = blocks.vector_to_streams(gr.sizeof_gr_complex, channels), block
        flowgraph.connect(device, block)
    return [(block, channel) for channel in range(channels)]
