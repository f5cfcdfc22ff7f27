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
from .format import FrameFormat
from .grid import USED_SHARE
from .receiver import Receiver
from .resampler import Resampler
from .samples import Backlog, shifted
from .tracker import Tracker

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
        self._tracker = Tracker(format, **options)
        self._resampler = Resampler(step, format.channels)
        self._step = step
        self.tune(0.0, 0)

    def tune(self, centre: float, position: int) -> None:
        """Begins again, at the device's sample `position`."""
        self.centre = centre
        """In cycles for each of the device's samples."""
        self._first_position = self._position = position
        self._first_number = round(position / self._step)
        self._resampler.finish()
        self._tracker.begin(self._first_number)

    def take(self, held: Backlog, end: int) -> None:
        """Takes the device's next samples, up to number `end`."""
        samples = held.stretch(self._position, end - self._position)
        if self.centre:
            samples = np.array([shifted(own, -self.centre, 1, self._position) for own in samples])
        self._position = end
        self._tracker.take(self._resampler.push(samples.T))

    def frames(self, end: int) -> list[Frame]:
        """Those that end before the device's sample `end`."""
        until = self._first_number + self._resampler.outputs(end - self._first_position)
        return self._placed(self._tracker.frames(until))

    def finish(self) -> list[Frame]:
        self._tracker.take(self._resampler.finish())
        frames = self._placed(self._tracker.frames() + self._tracker.finish())
        self.tune(self.centre, self._position)
        return frames

    def _placed(self, frames: list[Frame]) -> list[Frame]:
        if not self.centre:
            return frames
        shift = self.centre * self._step
        return [
            dataclasses.replace(
                frame,
                offset=frame.offset + (-shift if frame.mirrored else shift),
            )
            for frame in frames
        ]


def as_pushed(samples: Array) -> Array:
    """From (count, channels) to what `Receiver.push` takes."""
    return samples[:, 0] if samples.shape[1] == 1 else samples


class ResamplingReceiver:
    """As `Receiver`. Frames' starts and offsets are in the modem's samples. A frame may wait for
    up to `BLOCK` of those after its end.

    Args:
        step: the device's rate over the modem's.
    """

    def __init__(self, format: FrameFormat, step: float, **options: Any) -> None:
        self._step, self._channels = step, format.channels
        self._home, self._scout = (_Lane(format, step, options) for _ in range(2))
        self._is_scouting = False
        self._length, self._last_start = format.length, -math.inf
        self._block = math.ceil(BLOCK * step)
        self._held = Backlog(format.channels)
        self._position = 0
        self.bad_samples = 0

    def push(self, samples: Array) -> list[Frame]:
        # The filter would spread a bad sample over its neighbours, so they go first.
        self.bad_samples += self._held.append(samples.reshape(len(samples), self._channels))
        whole_blocks = (self._held.end - self._position) // self._block
        return self._receive(self._position + whole_blocks * self._block) if whole_blocks else []

    def finish(self) -> list[Frame]:
        frames = self._receive(self._held.end)
        scouted = self._scout.finish() if self._is_scouting else []
        return frames + self._chosen(self._home.finish(), scouted)

    def _receive(self, end: int) -> list[Frame]:
        """The lanes take all the samples at once, so that they can decode frames together. What
        they found is then judged block by block, so that the size of the pieces changes nothing."""
        for lane in self._lanes():
            lane.take(self._held, end)
        frames = []
        for start in range(self._position, end, self._block):
            stop = min(start + self._block, end)
            scouted = self._scout.frames(stop) if self._is_scouting else []
            frames += self._chosen(self._home.frames(stop), scouted)
            # Otherwise a frame straight behind the last good one may still be under way.
            is_quiet = start / self._step > self._last_start + 2 * self._length
            if is_quiet and (centre := self._new_centre(start, stop)) is not None:
                # The signal may have begun in the last block, too late to show there.
                self._scout.tune(centre, max(start - self._block, 0))
                self._scout.take(self._held, end)
                self._is_scouting = True
                frames += self._chosen([], self._scout.frames(stop))
        self._position = end
        self._held.drop_before(end - self._block)
        return frames

    def _lanes(self) -> list[_Lane]:
        return [self._home, self._scout] if self._is_scouting else [self._home]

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

    def _new_centre(self, start: int, stop: int) -> float | None:
        """Of a band that looks like a signal, unless a receiver is there already."""
        block, bins = self._held.stretch(start, stop - start).T, round(BINS * self._step)
        if len(block) < bins:
            return None
        powers = spectrum.periodogram(block, bins, SEGMENTS)
        band = spectrum.strongest_band(powers, np.array([round(BINS * USED_SHARE)]))
        distance = min(abs(band.centre - lane.centre) for lane in self._lanes()) * self._step
        return band.centre if band.rise_db > LEAST_RISE_DB and distance > COVERED_OFFSET else None


def receiver_for(format: FrameFormat, step: float, **options: Any) -> Receiver | ResamplingReceiver:
    return Receiver(format, **options) if step == 1 else ResamplingReceiver(format, step, **options)
