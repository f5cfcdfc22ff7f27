"""What a receiver saw: the spectrum, the channel, the points, and the SNR over time."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..radio import spectrum
from ..radio.demodulator import Frame
from ..radio.format import resource_grid
from ..radio.grid import USED_SHARE
from ..radio.monitor import Monitor
from .figure import literal, new_figure

SPECTRUM_RANGE_DB = 90
LEAST_SPAN_DB = 10
"""Of an axis, so that a flat channel or a steady SNR looks it."""


def _widen(axes: Any) -> None:
    low, high = axes.get_ylim()
    spare = max(LEAST_SPAN_DB - (high - low), 0) / 2
    axes.set_ylim(low - spare, high + spare)


def _note(axes: Any, words: str) -> None:
    axes.text(0.5, 0.5, words, ha="center", va="center", color="grey", transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])


def _draw_spectrum(axes: Any, monitor: Monitor) -> None:
    if not len(powers := monitor.periodogram()):
        return _note(axes, "no samples")
    levels = spectrum.decibels(powers)
    kilohertz = (np.arange(len(levels)) / len(levels) - 0.5) * monitor.device_rate / 1e3
    axes.plot(kilohertz, np.maximum(levels, levels.max() - SPECTRUM_RANGE_DB), linewidth=0.8)
    centre, label = 0.0, "expected band"
    if frame := monitor.shown:
        centre, label = -frame.offset if frame.mirrored else frame.offset, "the frames' band"
    edges = (centre + np.array([-USED_SHARE, USED_SHARE]) / 2) * monitor.samp_rate / 1e3
    axes.axvspan(*edges, color="C2", alpha=0.12, label=label)
    axes.margins(x=0)
    axes.legend(loc="lower center")
    _widen(axes)


def _draw_channel(axes: Any, monitor: Monitor, frame: Frame) -> None:
    format = monitor.format
    kilohertz = resource_grid(format).subcarriers / format.fft_size * monitor.samp_rate / 1e3
    if format.mode == "uplink":
        paths = {f"user {user}": frame.responses[user] for user in frame.active}
    elif format.mode == "polarized":
        paths = dict(zip(("x to x", "x to y", "y to x", "y to y"), frame.responses, strict=True))
    else:
        paths = {"downlink": frame.responses[0]}
    for name, response in paths.items():
        axes.plot(kilohertz, spectrum.decibels(abs(response) ** 2), label=name)
    if len(paths) > 1:
        axes.legend(ncols=3, fontsize="small")
    _widen(axes)


def _draw_points(axes: Any, frame: Frame) -> None:
    axes.plot(frame.points.real, frame.points.imag, ".", markersize=2, alpha=0.5)
    # A null in the channel throws a few points far out.
    reach = 1.3 * np.quantile(abs(frame.points), 0.98) or 1
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")


def _draw_snr(axes: Any, monitor: Monitor) -> None:
    seconds, snrs_db, whole = map(np.array, zip(*monitor.history, strict=True))
    for chosen, style, label in (
        (whole, "C0.", "all users passed"),
        (~whole, "C3x", "some failed"),
    ):
        if chosen.any():
            axes.plot(seconds[chosen], snrs_db[chosen], style, label=label)
    axes.legend()
    _widen(axes)


def draw(monitor: Monitor) -> Figure:
    figure = new_figure(11, 7.5)
    figure.suptitle(literal(f"{monitor.format}: {monitor.frames} frames"))
    (band, channel), (points, snr) = figure.subplots(2, 2)
    band.set(title="Spectrum, at its strongest", xlabel="Frequency (kHz)", ylabel="Level (dBFS)")
    channel.set(title="Channel response", xlabel="Frequency (kHz)", ylabel="Relative gain (dB)")
    points.set(title="Constellation on resource 0", xlabel="I", ylabel="Q")
    snr.set(title="SNR of each frame", xlabel="Time (s)", ylabel="SNR (dB)")
    _draw_spectrum(band, monitor)
    if monitor.shown:
        _draw_channel(channel, monitor, monitor.shown)
        _draw_points(points, monitor.shown)
        _draw_snr(snr, monitor)
    else:
        for axes in (channel, points, snr):
            _note(axes, "no frame found")
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    return figure
