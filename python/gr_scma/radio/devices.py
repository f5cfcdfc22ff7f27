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


def _zmq(transmit: bool, tuning: Tuning) -> Any:
    from gnuradio import zeromq

    make = zeromq.push_sink if transmit else zeromq.pull_source
    return make(gr.sizeof_gr_complex, tuning.channels, tuning.args or ZMQ_ADDRESS)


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


def ports(flowgraph: Any, block: Any, kind: str, channels: int, transmit: bool) -> list[Any]:
    """One end for each channel. ZeroMQ carries them as vectors."""
    from gnuradio import blocks

    if kind == "zmq" and channels > 1:
        make = blocks.streams_to_vector if transmit else blocks.vector_to_streams
        block, device = make(gr.sizeof_gr_complex, channels), block
        flowgraph.connect(*((block, device) if transmit else (device, block)))
    return [(block, channel) for channel in range(channels)]
