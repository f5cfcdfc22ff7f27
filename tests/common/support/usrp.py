"""A stand-in for `gnuradio.uhd`: a B200, a B200mini, and an N210 with an SBX, on the virtual air.

The device arguments are `type=b200`, `b200mini` or `n210`, with `air`, `ppm` and `replay` as for
the virtual radios, `cables=none`, `10mhz`, `pps` or `both`, and `gpsdo=fix` or `searching` if one
is fitted. A PPS edge comes at each whole second of the monotonic clock. The analogue filter's width
is reported, and has no effect.

From UHD's source: settings are clipped without a word; an N210 divides 100 MHz by a whole number,
and has 1 MiB for waiting samples; a B200 starts at 16 MHz, picks a new master clock for each rate
(b200_io_impl.cpp), and keeps its count of ticks when it does. A B200mini has one input, which
may be the clock source or the time source, and no GPSDO (b200_impl.cpp). Its FPGA locks to either
signal on it, and takes any edge there for a pulse (b205.v, b205_core.v and b205_ref_pll.v).
"""

import fcntl
import math
import os
import struct
import sys
import tempfile
import time
import types
from typing import NamedTuple

import gnuradio
import numpy as np
import pmt
from gnuradio import gr, soapy

HEADER = struct.Struct("8s7d2q")
RING = 2**23
"""These two are lib/virtual_radio/air.h's."""
LOSS_DB = 30


class Model(NamedTuple):
    frequencies: tuple[float, float]
    transmit_gain: float
    receive_gain: float
    first_clock: float
    queue: int
    bandwidths: tuple[float, float]


MODELS = {
    "b200": Model((50e6, 6e9), 89.75, 76, 16e6, 2**15, (200e3, 56e6)),
    "b200mini": Model((50e6, 6e9), 89.75, 76, 16e6, 2**15, (200e3, 56e6)),
    "n210": Model((400e6, 4.4e9), 31.5, 31.5, 100e6, 2**18, (40e6, 40e6)),
}
opened = []


class Usrp:
    default_args = ""

    def open(self, args, most_gain, antennas):
        self.args = dict(
            item.split("=") for item in f"{self.default_args},{args}".split(",") if item
        )
        self.model = MODELS[self.args["type"]]
        self.most_gain, self.antennas = getattr(self.model, most_gain), antennas
        self.rate, self.freq, self.gain = 1e6, self.model.frequencies[0], 0
        self.bandwidth = self.model.bandwidths[1]
        self.sources = {"clock": "internal", "time": "internal"}
        self.is_mini = self.args["type"] == "b200mini"
        self.cables = self.args.get("cables", "pps" if self.is_mini else "both")
        self.clock, self.ticks, self.ticks_at = self.model.first_clock, 0, time.monotonic()
        self.own_phase = self.ticks_at % 1
        opened.append(self)

    @property
    def is_locked(self):
        if self.is_mini:
            return "external" in self.sources.values() and self.cables != "none"
        if self.sources["clock"] == "external":
            return self.cables in ("10mhz", "both")
        return self.sources["clock"] == "gpsdo"

    @property
    def pulse_period(self):
        """In seconds, or None if no pulses come."""
        if self.sources["time"] != "external" or self.cables in ("pps", "both"):
            return 1
        return 1e-7 if self.is_mini and self.cables == "10mhz" else None

    @property
    def ppm(self):
        return 0 if self.is_locked else float(self.args.get("ppm", 0))

    def true_time(self, own_time):
        return self.ticks_at + own_time - self.ticks / self.clock

    def set_samp_rate(self, rate):
        if self.args["type"].startswith("b200"):
            if rate > 61.44e6:
                raise RuntimeError("ValueError: Requested sampling rate exceeds maximum tick rate")
            now = time.monotonic()
            self.ticks, self.ticks_at = self.ticks + (now - self.ticks_at) * self.clock, now
            self.clock = rate * 2 ** math.floor(math.log2(61.44e6 / rate))
        self.rate = self.clock / min(max(round(self.clock / rate), 1), 512)

    def set_time_unknown_pps(self, seconds):
        """At the last edge, which spares the wait for the next."""
        if self.pulse_period is None:
            raise RuntimeError("RuntimeError: Board 0 may not be getting a PPS signal!")
        self.ticks, self.ticks_at = seconds * self.clock, self.last_pulse()

    def last_pulse(self):
        period = self.pulse_period
        if period is None:
            return self.ticks_at
        is_shared = self.sources["time"] == "external" or self.args.get("gpsdo") == "fix"
        phase = 0 if is_shared and self.sources["time"] != "internal" else self.own_phase
        return (time.monotonic() - phase) // period * period + phase

    def get_time_last_pps(self):
        seconds = self.last_pulse() - self.true_time(0)
        return types.SimpleNamespace(get_real_secs=lambda: seconds)

    def get_time_now(self):
        return types.SimpleNamespace(get_real_secs=lambda: time.monotonic() - self.true_time(0))

    def set_center_freq(self, freq, channel):
        self.freq = float(np.clip(freq, *self.model.frequencies))

    def set_gain(self, gain, channel):
        self.gain = float(np.clip(round(2 * gain) / 2, 0, self.most_gain))

    def set_antenna(self, name, channel):
        if name not in self.antennas:
            raise RuntimeError(f"ValueError: invalid antenna {name}")

    def set_source(self, kind, other, source):
        if source == "gpsdo" and self.is_mini:
            raise RuntimeError(f"ValueError: Invalid option chosen for: {kind} source")
        if source == "gpsdo" and "gpsdo" not in self.args:
            raise RuntimeError(
                f"LookupError: KeyError: update_{kind}_source: unknown source: gpsdo"
            )
        if self.is_mini and source == self.sources[other] == "external":
            raise RuntimeError(
                "ValueError: external reference cannot be both "
                f"a {kind} source and a {other} source"
            )
        self.sources[kind] = source

    def set_clock_source(self, source, board=0):
        self.set_source("clock", "time", source)

    def set_time_source(self, source, board=0):
        self.set_source("time", "clock", source)

    def set_bandwidth(self, bandwidth, channel):
        self.bandwidth = float(np.clip(bandwidth, *self.model.bandwidths))

    def get_bandwidth(self, channel):
        return self.bandwidth

    def get_samp_rate(self):
        return self.rate

    def get_center_freq(self, channel):
        return self.freq

    def get_gain(self, channel):
        return self.gain

    def get_gain_range(self, channel):
        return types.SimpleNamespace(start=lambda: 0, stop=lambda: self.most_gain)

    def get_clock_source(self, board):
        return self.sources["clock"]

    def get_mboard_sensor_names(self, board):
        return ["ref_locked", "gps_locked"] if "gpsdo" in self.args else ["ref_locked"]

    def get_mboard_sensor(self, name, board):
        value = self.args["gpsdo"] == "fix" if name == "gps_locked" else self.is_locked
        return types.SimpleNamespace(to_bool=lambda: value)


class usrp_sink(Usrp, gr.sync_block):
    """It is patient: samples that come late still go out at their time."""

    def __init__(self, args, stream, length_tag=""):
        gr.sync_block.__init__(self, "usrp_sink", [np.complex64], None)
        self.open(args, "transmit_gain", ["TX/RX"])
        self.file, self.written, self.bursts = None, 0, []

    def publish(self):
        facts = (self.began, self.ppm, 0, self.rate, self.freq, 0, 0, 1, self.written)
        os.pwrite(self.file, HEADER.pack(b"scmaair1", *facts), 0)

    def sent(self):
        return int((time.monotonic() - self.began) * self.rate)

    def work(self, inputs, _):
        if self.file is None:
            os.makedirs(self.args["air"], exist_ok=True)  # noqa: PTH103
            self.file = tempfile.mkstemp(".air", dir=self.args["air"])[0]
            self.began = time.monotonic() - 0.01
            fcntl.flock(self.file, fcntl.LOCK_EX)
        count = len(inputs[0])
        for tag in self.get_tags_in_window(0, 0, count, pmt.intern("tx_time")):
            if offset := tag.offset - self.nitems_read(0):
                count = min(count, offset)
            else:
                self.bursts.append(self.true_time(sum(pmt.to_python(tag.value))))
                first = max(round((self.bursts[-1] - self.began) * self.rate), self.written)
                self.append(np.zeros(first - self.written))
        time.sleep(max(self.written - self.sent() - self.model.queue, 0) / self.rate)
        self.append(inputs[0][:count] * 10 ** ((self.gain - LOSS_DB) / 20))
        return count

    def append(self, samples):
        for part in np.split(samples.astype(np.complex64), [RING - self.written % RING]):
            os.pwrite(self.file, part.tobytes(), HEADER.size + 8 * (self.written % RING))
            self.written += len(part)
        self.publish()

    def close(self):
        """As when the program ends: what is still queued is lost."""
        if self.file is not None:
            self.written = min(self.written, self.sent())
            self.publish()
            os.close(self.file)
            self.file = None


class usrp_source(Usrp, gr.hier_block2):
    def __init__(self, args, stream):
        out = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "usrp_source", gr.io_signature(0, 0, 0), out)
        self.open(args, "receive_gain", ["TX/RX", "RX2"])

    def set_gain(self, gain, channel):
        """Its callers set the gain last."""
        super().set_gain(gain, channel)
        self.disconnect_all()
        args = f"air={self.args['air']},ppm={self.ppm},replay={self.args.get('replay', 0)}"
        self.radio = soapy.source(f"driver=virtual,patient=1,{args}", "fc32", 1, "", "", [""], [""])
        self.radio.set_sample_rate(0, self.rate)
        self.radio.set_frequency(0, self.freq)
        self.radio.set_gain(0, self.gain)
        self.connect(self.radio, self)

    def close(self):
        pass


def close_all():
    while opened:
        opened.pop().close()


def install(monkeypatch, default_args=""):
    """`default_args` are for flowgraphs, which name no device."""
    monkeypatch.setattr(Usrp, "default_args", default_args)
    module = types.SimpleNamespace(
        usrp_sink=usrp_sink, usrp_source=usrp_source, stream_args=dict, time_spec=float
    )
    monkeypatch.setitem(sys.modules, "gnuradio.uhd", module)
    # vars() keeps getattr from importing the real one.
    monkeypatch.setitem(vars(gnuradio), "uhd", module)
