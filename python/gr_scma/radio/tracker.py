"""Follows a stream from frame to frame: what to search, what to decode, and what to try again."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._util.checks import Array
from ..phy.estimator import Estimate
from . import impulses
from .demodulator import Demodulator, Frame, Measurement, is_whole
from .excision import Excisor
from .format import FrameFormat, resource_grid
from .grid import DELAY_MARGIN
from .pipeline import Pipeline, Reading
from .samples import Backlog
from .synchronizer import LONG_STEP, Lock, Synchronizer, prefix_window

LEAST_COHERENCE = 0.1
"""Pilots that repeat less than this are noise, or 10 dB below it."""
WELL_TIMED = 0.99
"""With less than this share of the paths' power inside the prefix, a frame is timed again."""
FLUSH_PERIODS = LONG_STEP + 16
"""Beyond a frame's length: the search's longest step, and more than it looks ahead."""


def _words_passed(frame: Frame | None) -> int:
    return len(frame.pieces) if frame else 0


def _needs_filter(lock: Lock, following: Lock) -> bool:
    """Whether the frame at `lock` showed an interferer, and is to be tried again without it."""
    return following.filtered and not lock.filtered


class Tracker:
    """The arguments are `Receiver`'s. Each step waits for all the samples that it might look at,
    so the size of the pieces changes nothing."""

    def __init__(self, format: FrameFormat, **options: Any) -> None:
        self._grid = grid = resource_grid(format)
        self._demodulator = Demodulator(format, **options)
        self._pipeline = Pipeline(self._demodulator)
        self._synchronizer = Synchronizer(grid)
        self._excisor = Excisor(grid)
        # A lock may lie up to two periods before what the search looked at.
        self._look_back = self._synchronizer.history + 2 * grid.fft_size + self._excisor.margin
        self.begin(0)

    def begin(self, first_sample: int) -> None:
        """Forgets everything, for a stream whose first sample has this number."""
        self._held = Backlog(self._grid.antennas, first_sample - self._look_back)
        self._held.append(np.zeros((self._look_back, self._grid.antennas), np.complex64))
        self._pipeline.clear()
        self._searched = first_sample - self._grid.fft_size
        self._step = self._synchronizer.short_step
        self._lock: Lock | None = None
        self._is_guess = self._is_search_filtered = False
        self._unfiltered: Frame | None = None

    def take(self, samples: Array) -> int:
        """Takes (count, channels), and returns how many were bad, as `Backlog` does."""
        return self._held.append(samples)

    def frames(self, until: int | None = None) -> list[Frame]:
        """The next frames that the samples end: all, or those before number `until`."""
        frames, end = [], self._held.end if until is None else until
        while lock := self._lock or self._search(end):
            self._lock = lock
            if end < self._frame_end(lock):
                break
            frame, following = self._receive(lock)
            # Filtering takes time, and must wait for samples after the frame, so it comes second.
            if _needs_filter(lock, following):
                self._lock, self._unfiltered = lock._replace(filtered=True), frame
                continue
            if _words_passed(self._unfiltered) > _words_passed(frame):
                frame, following = self._unfiltered, following._replace(filtered=False)
            self._unfiltered = None
            if self._is_guess and not is_whole(frame):
                self._lock, self._is_guess = None, False
                continue
            if not _words_passed(frame) and (restarted := self._restarted(lock)):
                self._lock = restarted
                continue
            if frame:
                frames.append(frame)
            # Without a good CRC the lock may be false, and a real frame may start within it.
            if frame and frame.pieces:
                self._searched = lock.start + self._grid.frame_samples - self._grid.fft_size
            else:
                self._searched = lock.start + self._grid.preamble_samples
            # Frames mostly come back to back, and trying that first spares the search.
            self._lock, self._is_guess = (following, True) if is_whole(frame) else (None, False)
            self._step = self._synchronizer.short_step
        self._held.drop_before(self._searched - self._look_back + self._grid.fft_size)
        return frames

    def _restarted(self, lock: Lock) -> Lock | None:
        """The frame straight behind `lock`, if that is on a preamble that was cut short."""
        grid = self._grid
        # A preamble hides another for up to its own length after its end.
        count = min(3 * grid.preamble_samples, grid.frame_samples - grid.prefix)
        later = self._synchronizer.restart(self._stretch(lock.start, count, lock.filtered))
        return None if later is None else lock._replace(start=lock.start + later)

    def finish(self) -> list[Frame]:
        """As `Receiver.finish`."""
        grid, start, end = self._grid, self._held.start, self._held.end
        dc_offset = impulses.blanked(self._held.stretch(start, end - start)).mean(1)
        self.take(np.tile(dc_offset, (grid.frame_samples + FLUSH_PERIODS * grid.fft_size, 1)))
        frames = self.frames()
        self.begin(end)
        # The step into the padding can pass for a preamble.
        return [frame for frame in frames if frame.start + grid.preamble_samples <= end]

    def _frame_end(self, lock: Lock) -> int:
        """The silence at the end isn't needed, but better timing may take up half of it."""
        grid = self._grid
        end = lock.start + grid.frame_samples - grid.prefix + grid.prefix // 2
        return end + self._excisor.margin if lock.filtered else end

    def _search_end(self) -> int:
        end = self._searched + self._step + self._synchronizer.future
        return end + self._excisor.margin if self._is_search_filtered else end

    def _stretch(self, first: int, count: int, filtered: bool) -> Array:
        if not filtered:
            return self._held.stretch(first, count)
        margin = self._excisor.margin
        wider = self._held.stretch(first - margin, count + 2 * margin)
        return self._excisor.cleaned(impulses.blanked(wider))[:, margin:-margin]

    def _body(self, lock: Lock, filtered: bool) -> Array:
        """The frame's samples after its preamble."""
        grid = self._grid
        count = grid.symbols * grid.symbol_samples
        return self._stretch(lock.start + grid.preamble_samples, count, filtered)

    def _has_interferer(self, lock: Lock) -> bool:
        return self._excisor.is_needed(self._body(lock, False))

    def _has_impulse(self, lock: Lock) -> bool:
        return impulses.find(self._body(lock, False)) is not None

    def _search(self, end: int) -> Lock | None:
        """Looks at stretches of fixed length, as far as sample number `end`."""
        finder = self._synchronizer
        while self._search_end() <= end:
            first = self._searched - finder.history
            count = finder.history + self._step + finder.future
            seen = self._stretch(first, count, self._is_search_filtered)
            if not self._is_search_filtered and self._excisor.is_needed(seen):
                self._is_search_filtered = True
                continue
            self._is_search_filtered = False
            if lock := finder.search(seen):
                return lock._replace(start=first + lock.start)
            self._searched, self._step = self._searched + self._step, finder.long_step
        return None

    def _measure(self, lock: Lock) -> Measurement:
        return self._demodulator.measure(self._body(lock, lock.filtered), lock)

    def _timing_error(self, estimate: Estimate) -> int:
        """How many samples after the prefix's middle the paths' own middle lies."""
        prefix = self._grid.prefix
        middle = int(np.correlate(estimate.delay_profile, prefix_window(prefix), "same").argmax())
        return min(max(middle - DELAY_MARGIN - prefix // 2, -prefix // 2), prefix // 2)

    def _read(self, asked: Lock) -> Reading:
        lock, measurement = asked, self._measure(asked)
        if measurement.estimate.coherence < LEAST_COHERENCE:
            return Reading(asked, lock, None, lock)
        # The users' preambles mask each other, and their pilots show the delays better.
        late, profile = self._timing_error(measurement.estimate), measurement.estimate.delay_profile
        inside_prefix = profile[DELAY_MARGIN + 1 : -DELAY_MARGIN - 1]
        if late and inside_prefix.sum() < WELL_TIMED * profile.sum():
            lock, late = lock._replace(start=lock.start + late), 0
            measurement = self._measure(lock)
        is_suspect = lock.filtered or measurement.estimate.weights is not None
        following = Lock(
            start=lock.start + late + self._grid.frame_samples,
            offset=measurement.offset,
            mirrored=lock.mirrored,
            filtered=is_suspect and self._has_interferer(lock),
        )
        return Reading(asked, lock, measurement, following)

    def _readings(self, lock: Lock) -> Iterator[Reading]:
        """Of frames back to back, as far as the held samples go."""
        while self._frame_end(lock) <= self._held.end:
            yield (reading := self._read(lock))
            if not reading.measurement or _needs_filter(lock, reading.following):
                return
            lock = reading.following

    def _receive(self, lock: Lock) -> tuple[Frame | None, Lock]:
        """The frame, unless no pilots follow what looked like a preamble, and where one that
        followed at once would be."""
        reading, frame = self._pipeline.result(lock, self._readings)
        if is_whole(frame):
            return frame, reading.following
        # A guess fails after every burst. If a frame is there, the search will find it again.
        has_impulse = not self._is_guess and self._has_impulse(reading.lock)
        is_disturbed = has_impulse or self._has_interferer(reading.lock)
        return frame, reading.following._replace(filtered=is_disturbed)
