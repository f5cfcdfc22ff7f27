"""A receiver for samples at a device's own rate.

A device that samples faster than the modem hears more than the receiver's carrier search covers. So
while no frame passes, the spectrum is searched for a band of the signal's width, and a second
receiver, the *scout*, is tuned to it. The first stays at the centre and has priority, so a
neighbour can't draw the reception away from a transmitter that is where it should be.
"""

import dataclasses
import math
from typing import Any

import numpy as np

from .._util.checks import Array
from . import spectrum
from .demodulator import Frame
from .estimator import phasors
from .format import FrameFormat
from .grid import USED_SHARE
from .receiver import LARGEST_SAMPLE, Receiver
from .resampler import Resampler

BLOCK = 2**14
"""Of the modem's samples, for each look at the spectrum."""
BINS = 32
"""Across the modem's sample rate."""
SEGMENTS = 64
LEAST_RISE_DB = 1.5
"""A signal that can be decoded rises by 5 dB, and noise by under 0.5 dB."""
COVERED_OFFSET = 0.08
"""Of the modem's rate. A band this near a receiver's tuning is well within its search."""


class _Lane:
    """Mixes one part of the device's band down, resamples it, and receives it."""

    def __init__(self, format: FrameFormat, step: float, options: dict[str, Any]) -> None:
        self._receiver = Receiver(format, **options)
        self._resampler = Resampler(step, format.channels)
        self._step = step
        self._received = self._first_number = self._position = 0
        self.centre = 0.0
        """In cycles for each of the device's samples."""

    def tune(self, centre: float, position: int) -> None:
        """Begins again, at the device's sample `position`."""
        self.finish()
        self.centre, self._position = centre, position
        self._first_number = round(position / self._step) - self._received

    def push(self, samples: Array) -> list[Frame]:
        if self.centre:
            cycles = self.centre * (self._position + np.arange(len(samples)))
            samples = samples * phasors(-2 * np.pi * (cycles % 1))[:, None]
        self._position += len(samples)
        return self._placed(self._receive(self._resampler.push(samples)))

    def finish(self) -> list[Frame]:
        return self._placed(self._receive(self._resampler.finish()) + self._receiver.finish())

    def _receive(self, samples: Array) -> list[Frame]:
        self._received += len(samples)
        return self._receiver.push(as_pushed(samples))

    def _placed(self, frames: list[Frame]) -> list[Frame]:
        shift = self.centre * self._step
        return [
            dataclasses.replace(
                frame,
                start=frame.start + self._first_number,
                offset=frame.offset + (-shift if frame.mirrored else shift),
            )
            for frame in frames
        ]


def as_pushed(samples: Array) -> Array:
    """From (count, channels) to what `Receiver.push` takes."""
    return samples[:, 0] if samples.shape[1] == 1 else samples


class ResamplingReceiver:
    """As `Receiver`. Frames' starts and offsets are in the modem's samples.

    Args:
        step: the device's rate over the modem's.
    """

    def __init__(self, format: FrameFormat, step: float, **options: Any) -> None:
        self._step, self._channels = step, format.channels
        self._home, self._scout = (_Lane(format, step, options) for _ in range(2))
        self._is_scouting = False
        self._length, self._last_start = format.length, -math.inf
        self._block = math.ceil(BLOCK * step)
        self._waiting = self._last_block = np.zeros((0, format.channels), np.complex64)
        self._position = 0
        self.bad_samples = 0

    def push(self, samples: Array) -> list[Frame]:
        samples = samples.reshape(len(samples), self._channels)
        # The filter would spread a bad sample over its neighbours.
        good = abs(samples) < LARGEST_SAMPLE
        if not good.all():
            self.bad_samples += int((~good).sum())
            samples = np.where(good, samples, 0)
        self._waiting = np.concatenate([self._waiting, samples])
        frames = []
        while len(self._waiting) >= self._block:
            block, self._waiting = np.split(self._waiting, [self._block])
            frames += self._receive(block)
        return frames

    def finish(self) -> list[Frame]:
        frames = self._receive(self._waiting)
        self._waiting = self._waiting[:0]
        scouted = self._scout.finish() if self._is_scouting else []
        return frames + self._chosen(self._home.finish(), scouted)

    def _receive(self, block: Array) -> list[Frame]:
        scouted = self._scout.push(block) if self._is_scouting else []
        frames = self._chosen(self._home.push(block), scouted)
        # Otherwise a frame straight behind the last good one may still be under way.
        is_quiet = self._position / self._step > self._last_start + 2 * self._length
        if is_quiet and (centre := self._new_centre(block)) is not None:
            # The signal may have begun in the last block, too late to show there.
            self._scout.tune(centre, self._position - len(self._last_block))
            self._is_scouting = True
            frames += self._chosen([], self._scout.push(np.concatenate([self._last_block, block])))
        self._last_block, self._position = block, self._position + len(block)
        return frames

    def _chosen(self, at_home: list[Frame], scouted: list[Frame]) -> list[Frame]:
        frames = at_home or scouted
        if any(frame.passed for frame in at_home):
            self._is_scouting = False
        elif any(frame.passed for frame in scouted):
            frames = scouted
        # Both may find a frame whose carrier lies between them.
        frames = [
            frame for frame in frames if abs(frame.start - self._last_start) > self._length / 2
        ]
        self._last_start = max([self._last_start, *(f.start for f in frames if f.passed)])
        return frames

    def _new_centre(self, block: Array) -> float | None:
        """Of a band that looks like a signal, unless a receiver is there already."""
        bins = round(BINS * self._step)
        if len(block) < bins:
            return None
        powers = spectrum.periodogram(block, bins, SEGMENTS)
        band = spectrum.strongest_band(powers, np.array([round(BINS * USED_SHARE)]))
        lanes = (self._home, self._scout) if self._is_scouting else (self._home,)
        distance = min(abs(band.centre - lane.centre) for lane in lanes) * self._step
        return band.centre if band.rise_db > LEAST_RISE_DB and distance > COVERED_OFFSET else None


def receiver_for(format: FrameFormat, step: float, **options: Any) -> Receiver | ResamplingReceiver:
    return Receiver(format, **options) if step == 1 else ResamplingReceiver(format, step, **options)
