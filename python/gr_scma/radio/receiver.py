"""From samples to frames."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import ThreadpoolController

from .._util import checks
from .._util.checks import Array
from .demodulator import Demodulator, Frame
from .estimator import Estimate
from .excision import Excisor
from .format import FrameFormat, resource_grid
from .grid import DELAY_MARGIN
from .synchronizer import LONG_STEP, Lock, Synchronizer, delay_centre

LARGEST_SAMPLE = 1e15
"""Sums of squares of larger ones could overflow float32."""
LEAST_COHERENCE = 0.1
"""Pilots that repeat less than this are noise, or 10 dB below it."""
WELL_TIMED = 0.99
"""With less than this share of the paths' power inside the prefix, a frame is timed again."""
FLUSH_PERIODS = LONG_STEP + 16
"""Beyond a frame's length: the search's longest step, and more than it looks ahead."""


def without_bad_samples(samples: Array) -> tuple[Array, int]:
    """With zeros for those that are NaN, infinite or absurdly large, and how many were."""
    parts = np.ascontiguousarray(samples).view(np.float32)
    if max(parts.max(initial=0), -parts.min(initial=0)) < LARGEST_SAMPLE:
        return samples, 0
    good = np.maximum(abs(samples.real), abs(samples.imag)) < LARGEST_SAMPLE
    return np.where(good, samples, 0), int((~good).sum())


def _is_whole(frame: Frame | None) -> bool:
    return bool(frame and frame.pieces and len(frame.pieces) == len(frame.active))


def _words_passed(frame: Frame | None) -> int:
    return len(frame.pieces) if frame else 0


class Receiver:
    """Takes samples in pieces of any size, and holds no more than about a frame of them.

    Args:
        outer_iterations: of detector and decoder, at most. A frame stops once its CRCs hold.
            The default is 4 with the turbo code, and 16 with LDPC.
        options: for the `Detector`.
    """

    def __init__(
        self, format: FrameFormat, *, outer_iterations: int | None = None, **options: Any
    ) -> None:
        self._format = format
        self._grid = grid = resource_grid(format)
        self._demodulator = Demodulator(format, outer_iterations=outer_iterations, **options)
        self._synchronizer = Synchronizer(grid)
        self._excisor = Excisor(grid.fft_size)
        self._blas = ThreadpoolController()
        # A lock may lie up to two periods before what the search looked at.
        self._look_back = self._synchronizer.history + 2 * grid.fft_size + self._excisor.margin
        self.bad_samples = 0
        """How many were NaN, infinite or absurdly large. They count as zero."""
        self._begin_stream(0)

    def _begin_stream(self, first_sample: int) -> None:
        self._taken = first_sample
        self._waiting: list[Array] = []
        self._held = np.zeros((self._grid.channels, self._look_back), np.complex64)
        self._first_held = first_sample - self._look_back
        self._searched = first_sample - self._grid.fft_size
        self._step = self._synchronizer.short_step
        self._lock: Lock | None = None
        self._is_guess = self._is_search_filtered = False
        self._unfiltered: Frame | None = None

    def push(self, samples: ArrayLike) -> list[Frame]:
        """Takes (count,) samples, or if polarized (count, 2). Returns the frames that they end.
        A frame with an interferer comes two FFT lengths later, or from `finish`."""
        shape = ("count",) if self._format.channels == 1 else ("count", 2)
        given = checks.shaped("samples", samples, np.complex64, shape)
        self._waiting.append(given.reshape(len(given), self._format.channels).copy())
        self._taken += len(given)
        if self._taken < self._needed():
            return []
        arrived, bad = without_bad_samples(np.concatenate(self._waiting))
        self.bad_samples += bad
        self._held = np.concatenate([self._held, arrived.T], 1)
        self._waiting = []
        # These matrices are so small that BLAS's threads only get in the way.
        with self._blas.limit(limits=1):
            return self._frames()

    def _frames(self) -> list[Frame]:
        frames = []
        while lock := self._lock or self._search():
            self._lock = lock
            if self._taken < self._needed():
                break
            frame, following = self._receive(lock)
            # Filtering takes time, and must wait for samples after the frame, so it comes second.
            if following.filtered and not lock.filtered:
                self._lock, self._unfiltered = lock._replace(filtered=True), frame
                continue
            if _words_passed(self._unfiltered) > _words_passed(frame):
                frame, following = self._unfiltered, following._replace(filtered=False)
            self._unfiltered, is_whole = None, _is_whole(frame)
            if self._is_guess and not is_whole:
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
            self._lock, self._is_guess = (following, True) if is_whole else (None, False)
            self._step = self._synchronizer.short_step
        self._drop_searched_samples()
        return frames

    def _restarted(self, lock: Lock) -> Lock | None:
        """The frame straight behind `lock`, if that is on a preamble that was cut short."""
        grid = self._grid
        # A preamble hides another for up to its own length after its end.
        count = min(3 * grid.preamble_samples, grid.frame_samples - grid.prefix)
        later = self._synchronizer.restart(self._stretch(lock.start, count, lock.filtered))
        return None if later is None else lock._replace(start=lock.start + later)

    def _drop_searched_samples(self) -> None:
        first_needed = self._searched - self._look_back + self._grid.fft_size
        spent = min(max(first_needed - self._first_held, 0), self._held.shape[1])
        self._held = self._held[:, spent:].copy()
        self._first_held += spent

    def finish(self) -> list[Frame]:
        """At the end of a stream: the frame that it cut short, if any, for what that's worth.
        Any later samples begin a new stream, and are numbered on from this one's."""
        grid, taken = self._grid, self._taken
        count = grid.frame_samples + FLUSH_PERIODS * grid.fft_size
        dc_offset = self._held.mean(1)
        frames = self.push(np.tile(dc_offset, (count, 1)).squeeze())
        self._begin_stream(taken)
        # The step into the padding can pass for a preamble.
        return [frame for frame in frames if frame.start + grid.preamble_samples <= taken]

    def _needed(self) -> int:
        """How many samples must have come before there is anything to do."""
        if self._lock:
            end = self._lock.start + self._grid.frame_samples - self._grid.prefix
            is_filtered = self._lock.filtered
        else:
            end = self._searched + self._step + self._synchronizer.future
            is_filtered = self._is_search_filtered
        return end + self._excisor.margin if is_filtered else end

    def _stretch(self, first: int, count: int, filtered: bool = False) -> Array:
        """Of the held samples, with zeros for any that are yet to come."""
        if filtered:
            margin = self._excisor.margin
            wider = self._stretch(first - margin, count + 2 * margin)
            return self._excisor.cleaned(wider)[:, margin:-margin]
        samples = self._held[:, first - self._first_held :][:, :count]
        if short := count - samples.shape[1]:
            return np.pad(samples, ((0, 0), (0, short)))
        return samples

    def _body(self, lock: Lock, filtered: bool) -> Array:
        """The frame's samples after its preamble."""
        grid = self._grid
        count = grid.symbols * grid.symbol_samples
        return self._stretch(lock.start + grid.preamble_samples, count, filtered)

    def _has_interferer(self, lock: Lock) -> bool:
        return self._excisor.is_needed(self._body(lock, False))

    def _search(self) -> Lock | None:
        """Looks at stretches of fixed length, so that the size of the pieces changes nothing."""
        finder = self._synchronizer
        while self._needed() <= self._taken:
            first = self._searched - finder.history
            count = finder.history + self._step + finder.future
            seen = self._stretch(first, count, self._is_search_filtered)
            if not self._is_search_filtered and self._excisor.is_needed(seen):
                self._is_search_filtered = True
                continue
            self._is_search_filtered = False
            for near in finder.candidates(seen):
                if lock := finder.lock(seen, near):
                    return lock._replace(start=first + lock.start)
            self._searched, self._step = self._searched + self._step, finder.long_step
        return None

    def _estimate(self, lock: Lock) -> tuple[Array, Estimate]:
        return self._demodulator.estimate(self._body(lock, lock.filtered), lock)

    def _timing_error(self, estimate: Estimate) -> int:
        """How many samples after the prefix's middle the paths' own middle lies."""
        prefix = self._grid.prefix
        # The zeros keep the delays from wrapping around.
        middle = delay_centre(np.concatenate([estimate.delay_profile, np.zeros(prefix)]), prefix)
        return min(max(middle - DELAY_MARGIN - prefix // 2, -prefix // 2), prefix // 2)

    def _receive(self, lock: Lock) -> tuple[Frame | None, Lock]:
        """The frame, unless no pilots follow what looked like a preamble, and where one that
        followed at once would be."""
        grid = self._grid
        cells, estimate = self._estimate(lock)
        if estimate.coherence < LEAST_COHERENCE:
            return None, lock._replace(filtered=self._has_interferer(lock))
        # The users' preambles mask each other, and their pilots show the delays better.
        late, profile = self._timing_error(estimate), estimate.delay_profile
        inside_prefix = profile[DELAY_MARGIN + 1 : -DELAY_MARGIN - 1]
        if late and inside_prefix.sum() < WELL_TIMED * profile.sum():
            lock, late = lock._replace(start=lock.start + late), 0
            cells, estimate = self._estimate(lock)
        frame = self._demodulator.frame(cells, estimate, lock)
        is_suspect = lock.filtered or estimate.weights is not None or not _is_whole(frame)
        return frame, lock._replace(
            start=lock.start + late + grid.frame_samples,
            offset=frame.offset,
            filtered=is_suspect and self._has_interferer(lock),
        )
