"""Decodes a run of frames on several cores.

Where the receiver looks next depends on whether a frame's words all passed. They mostly do, so the
frames behind it are measured on that assumption, and decoded together. A result is used only if
the receiver then asks for exactly that lock. So it gets what it would have got one frame at a time.

Nothing waits for a batch to fill: a run holds only frames whose samples have come already.
"""

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple

from .._util.cores import usable_cores
from .demodulator import Demodulator, Frame, Measurement, is_whole
from .synchronizer import Lock

MOST_THREADS = 4
"""Measuring is a quarter of the work, and one thread's, so more would have nothing to do."""
LONGEST_RUN = 64
"""Frames."""


class Reading(NamedTuple):
    """What lies at a lock, before it is decoded."""

    asked: Lock
    lock: Lock
    """The same, or with better timing."""
    measurement: Measurement | None
    """None if no pilots follow what looked like a preamble."""
    following: Lock
    """Where a frame that followed at once would be, if all of this one's words pass."""


class _Batch:
    """Frames whose words fill the decoder's lanes."""

    def __init__(self, demodulator: Demodulator) -> None:
        self._demodulator = demodulator
        self._future: Future[list[Frame]] | None = None
        self.measurements: list[Measurement] = []

    def offer(self, helpers: ThreadPoolExecutor) -> None:
        # Executors refuse work once the main thread has ended, though other threads may run on.
        with suppress(RuntimeError):
            self._future = helpers.submit(self._demodulator.frames, self.measurements)

    def frames(self) -> list[Frame]:
        """Decodes them here, unless a helper has begun."""
        if self._future is None or self._future.cancel():
            return self._demodulator.frames(self.measurements)
        return self._future.result()


class Pipeline:
    def __init__(self, demodulator: Demodulator) -> None:
        self._demodulator = demodulator
        helpers = min(usable_cores(), MOST_THREADS) - 1
        self._helpers = ThreadPoolExecutor(helpers, "scma_decoder") if helpers else None
        self._ahead: deque[tuple[Reading, Frame | None]] = deque()
        self._whole_in_a_row = 0

    def clear(self) -> None:
        """For a new stream, in which the same lock means other samples."""
        self._ahead.clear()

    def result(
        self, lock: Lock, readings: Callable[[Lock], Iterator[Reading]]
    ) -> tuple[Reading, Frame | None]:
        """`readings` gives the one at a lock, and then those that follow it."""
        if not self._ahead or self._ahead[0][0].asked != lock:
            # A frame that fails wastes the work on those behind it, so trust is earned slowly.
            length = min(1 + self._whole_in_a_row // 2, LONGEST_RUN)
            try:
                self._ahead = self._decoded(itertools.islice(readings(lock), length))
            except KeyboardInterrupt:
                self._helpers = None  # It may have struck while one of their locks was held.
                raise
        reading, frame = self._ahead.popleft()
        if frame:
            self._whole_in_a_row = self._whole_in_a_row + 1 if is_whole(frame) else 0
        return reading, frame

    def _decoded(self, readings: Iterable[Reading]) -> deque[tuple[Reading, Frame | None]]:
        """The helpers take batches from the front while this thread is still measuring. It then
        takes them from the back."""
        made: list[Reading] = []
        batches = [_Batch(self._demodulator)]
        for reading in readings:
            made.append(reading)
            if reading.measurement:
                if len(batches[-1].measurements) == self._demodulator.batch_frames:
                    if self._helpers:
                        batches[-1].offer(self._helpers)
                    batches.append(_Batch(self._demodulator))
                batches[-1].measurements.append(reading.measurement)
        backwards = [batch.frames() for batch in reversed(batches)]
        frames = itertools.chain(*reversed(backwards))
        return deque((each, next(frames) if each.measurement else None) for each in made)
