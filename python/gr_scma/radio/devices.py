"""GNU Radio's blocks for radios and ZeroMQ."""

import time
from typing import Any, NamedTuple

from gnuradio import gr

ZMQ_ADDRESS = "tcp://127.0.0.1:5555"


class Tuning(NamedTuple):
    args: str
    channels: int
    samp_rate: float
    freq: float | None
    gain: float | None
    external_reference: bool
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


def _soapy(transmit: bool, tuning: Tuning) -> Any:
    from gnuradio import soapy

    block = (soapy.sink if transmit else soapy.source)(
        tuning.args, "fc32", tuning.channels, "", "", [""], [""]
    )
    for channel in range(tuning.channels):
        block.set_sample_rate(channel, tuning.samp_rate)
        block.set_frequency(channel, tuning.freq)
        if tuning.gain is not None:
            block.set_gain(channel, tuning.gain)
        if tuning.antenna is not None:
            block.set_antenna(channel, tuning.antenna)
        if tuning.bandwidth is not None:
            block.set_bandwidth(channel, tuning.bandwidth)
    return block


def _uhd(transmit: bool, tuning: Tuning) -> Any:
    from gnuradio import uhd

    stream = uhd.stream_args(cpu_format="fc32", channels=list(range(tuning.channels)))
    block = (uhd.usrp_sink if transmit else uhd.usrp_source)(tuning.args, stream)
    if tuning.external_reference:
        block.set_clock_source("external")
        block.set_time_source("external")
        block.set_time_unknown_pps(uhd.time_spec(0))
        time.sleep(1)
    block.set_samp_rate(tuning.samp_rate)
    for channel in range(tuning.channels):
        block.set_center_freq(tuning.freq, channel)
        if tuning.gain is not None:
            block.set_gain(tuning.gain, channel)
        if tuning.antenna is not None:
            block.set_antenna(tuning.antenna, channel)
        if tuning.bandwidth is not None:
            block.set_bandwidth(tuning.bandwidth, channel)
    return block


DEVICES = {"zmq": _zmq, "soapy": _soapy, "uhd": _uhd}


def open_device(kind: str, transmit: bool, tuning: Tuning) -> Any:
    if kind != "zmq" and (tuning.freq is None or (transmit and tuning.gain is None)):
        raise ValueError(
            "a radio transmits only when you give --freq and --gain. Check your licence first"
            if transmit
            else "give the frequency to receive on, with --freq"
        )
    if tuning.external_reference and kind != "uhd":
        raise ValueError("--external-reference needs a UHD radio")
    try:
        return DEVICES[kind](transmit, tuning)
    except (RuntimeError, ValueError, LookupError, ImportError) as error:
        cure = {
            "zmq": f"--args is an address such as {ZMQ_ADDRESS}",
            "soapy": "try SoapySDRUtil --find",
            "uhd": "try uhd_find_devices",
        }
        cause = " ".join(str(error).split())
        raise ValueError(f"cannot open {kind} {tuning.args!r} ({cause}): {cure[kind]}") from None


def outputs(flowgraph: Any, block: Any, kind: str, channels: int) -> list[Any]:
    """One for each channel. ZeroMQ carries them as vectors."""
    from gnuradio import blocks

    if kind == "zmq" and channels > 1:
        block, device = blocks.vector_to_streams(gr.sizeof_gr_complex, channels), block
        flowgraph.connect(device, block)
    return [(block, channel) for channel in range(channels)]
