"""Changes a stream's sample rate by any ratio, with a polyphase windowed sinc.

SciPy's resamplers need a ratio of small integers and keep no state, and GNU Radio's need a
flowgraph.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from scipy import special

from .. import _native
from .._util.checks import Array
from .._util.spelling import option
from .transmitter import clipped
from .units import with_unit

REACH = 16
"""Samples of the lower rate, to each side. With `KAISER_BETA`, the filter is flat to 0.43 of that
rate, and 70 dB down from 0.57."""
KAISER_BETA = 7
PHASES = 2048
"""For each sample of the lower rate. Rounding a time to one leaves errors 70 dB down."""
LEAST_RATIO, GREATEST_RATIO = 0.9, 1000
"""Of the device's rate to the modem's. Below the least, the filter would cut subcarriers."""


def check_rates(samp_rate: float, device_rate: float) -> None:
    if not LEAST_RATIO <= device_rate / samp_rate <= GREATEST_RATIO:
        raise ValueError(
            f"samples at {with_unit(device_rate, 'S/s')} can't carry a modem at "
            f"{with_unit(samp_rate, 'S/s')}: {option('device_rate')}, or a recording's rate, "
            f"must be {LEAST_RATIO} to {GREATEST_RATIO} times {option('samp_rate')}"
        )


class Interpolator:
    """A signal between its samples, for outputs about `step` inputs apart."""

    def __init__(self, step: float) -> None:
        cutoff = min(1 / step, 1)
        self.half = math.ceil(REACH / cutoff)
        """Inputs that an output needs on each side."""
        phases = math.ceil(PHASES * cutoff)
        fractions = np.arange(phases + 1)[:, None] / phases
        lags = fractions + self.half - 1 - np.arange(2 * self.half)
        window = special.i0(KAISER_BETA * np.sqrt(1 - (lags / self.half) ** 2))
        taps = cutoff * np.sinc(cutoff * lags) * window / special.i0(KAISER_BETA)
        self._native = _native.Interpolator(taps)

    def at(self, samples: Array, times: Array) -> Array:
        """Time 0 is `samples[half - 1]`. Each time must be in [0, len(samples) - 2 half + 1)."""
        return self._native.at(samples, times)


class Resampler:
    """Output n is the input at time n * `step`, so there is no delay to allow for. Samples are
    (count, channels), in pieces of any size.

    Args:
        step: the input's rate over the output's.
    """

    def __init__(self, step: float, channels: int) -> None:
        self._step, self._channels = step, channels
        self._interpolator = Interpolator(step)
        self._half = self._interpolator.half
        self._begin()

    def _begin(self) -> None:
        # Held sample k is input k + dropped - (half - 1): the first that a time k + dropped needs.
        self._held = np.zeros((self._half - 1, self._channels), np.complex64)
        self._dropped = self._made = 0

    def push(self, samples: Array) -> Array:
        held = np.concatenate([self._held, samples], dtype=np.complex64)
        usable = len(held) - 2 * self._half + 1
        numbers = np.arange(self._made, math.ceil((self._dropped + usable) / self._step) + 1)
        times = numbers * self._step - self._dropped
        times = times[: np.searchsorted(times, usable)]
        out = np.array([self._interpolator.at(own, times) for own in held.T])
        spent = max(usable, 0)
        self._held = held[spent:]
        self._dropped, self._made = self._dropped + spent, self._made + len(times)
        return out.T

    def outputs(self, inputs: int) -> int:
        """How many outputs so many inputs give at least, before `finish`."""
        return max(math.floor((inputs - self._half) / self._step), 0)

    def finish(self) -> Array:
        """The outputs up to the input's end. Later samples begin a new stream."""
        rest = self.push(np.zeros((self._half, self._channels), np.complex64))
        self._begin()
        return rest


def resampled(frames: Iterable[Array], step: float, channels: int) -> Iterator[Array]:
    """A transmitter's frames, kept within full scale: peaks between the samples may pass it, and
    a driver would wrap them around."""
    resampler = Resampler(step, channels)
    for frame in frames:
        yield clipped(resampler.push(frame.reshape(len(frame), channels)))
    yield clipped(resampler.finish())
