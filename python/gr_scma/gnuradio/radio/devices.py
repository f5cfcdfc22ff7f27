"""GNU Radio's blocks for radios and ZeroMQ. `radio.tuning` checks each setting."""

from typing import Any

from gnuradio import gr

from ..._util.spelling import one_line, option, warn
from ...radio import references, virtual
from ...radio.resampler import LEAST_RATIO
from ...radio.settings import (
    FILTER_SHARE,
    RateError,
    SettingError,
    check_filter,
    check_gain,
    check_gain_range,
    check_rate,
    check_units,
    setting,
)
from ...radio.soapy_drivers import HACKRF_ADVISED_RATE, HackRF, driver_of
from ...radio.tuning import (
    ZMQ_ADDRESS,
    Tuning,
    check_hackrf_rate,
    check_soapy_frequency,
    check_uhd,
    soapy_ranges,
)
from ...radio.units import short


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


def _set_soapy_rate(block: Any, channel: int, rate: float) -> None:
    try:
        block.set_sample_rate(channel, rate)
    except ValueError:  # gr-soapy found it in none of the driver's ranges.
        ranges = soapy_ranges(block.get_sample_rate_range(channel))
        least = HACKRF_ADVISED_RATE if isinstance(driver_of(block, channel), HackRF) else 0
        faster = [low for low, _ in ranges if low > rate and low >= least]
        fastest = max((high for _, high in ranges), default=0)
        raise RateError(rate, min(faster, default=fastest)) from None
    check_rate(rate, block.get_sample_rate(channel))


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
            check_soapy_frequency(block, channel, tuning.freq)  # which gives the better message
            raise
        check_soapy_frequency(block, channel, tuning.freq)
        if tuning.antenna is not None:
            with setting("antenna"):
                block.set_antenna(channel, tuning.antenna)
        _set_soapy_filter(block, channel, tuning)
        if tuning.gain is not None:
            _set_soapy_gain(block, channel, tuning.gain, transmit)
    cure = f"give {option('device_rate', short(HACKRF_ADVISED_RATE))}"
    check_hackrf_rate(driver_of(block, 0), tuning.samp_rate, cure)
    return block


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
        check_uhd(block, channel, tuning.modem_rate, tuning.freq, tuning.gain)
    if tuning.reference is not None:
        references.synchronize(block, tuning.reference, follows_pps, uhd.time_spec(0))
    return block


_OPENERS = {"zmq": _zmq, "soapy": _soapy, "uhd": _uhd}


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
        return _OPENERS[kind](transmit, tuning)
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


def outputs(flowgraph: Any, block: Any, kind: str, channels: int) -> list[Any]:
    """One for each channel. ZeroMQ carries them as vectors."""
    from gnuradio import blocks

    if kind == "zmq" and channels > 1:
        block, device = blocks.vector_to_streams(gr.sizeof_gr_complex, channels), block
        flowgraph.connect(device, block)
    return [(block, channel) for channel in range(channels)]
