"""A transmitter's model of its own crystal, as the receiver sees it.

Each measurement has the transmitter's own corrections taken out again, so the model describes the
free-running radio and nothing feeds back. That is a Smith predictor: a long queue makes it predict
further ahead, and can't make it oscillate. The model is a straight line through the last few
seconds' timings, and another through the carriers, which follows a steady drift without lag.
"""

import math
import statistics
from collections import deque
from typing import NamedTuple

import numpy as np

from ..._util.checks import Array
from ..format import FrameFormat

WINDOW_BEATS = 4
"""A longer one averages more noise away, and a shorter one follows a change of drift sooner."""
MOST_POINTS = 512
FEWEST_POINTS, LEAST_SPAN_BEATS = 8, 1.5
"""Before the lines are believed."""
LARGEST_CLOCK_ERROR = 2e-4
"""Between two radios: twice what the worst pair of crystals gives."""
TIMING_GATE, CARRIER_GATE = 0.5, 0.04
"""Of the prefix, and of a subcarrier. A measurement further from the lines is of something else.
The pilots tell carriers apart up to 0.05 of a subcarrier."""
TIMING_PRECISION, CARRIER_PRECISION = 0.08, 0.01
"""In the same units: the standard errors with which frames may begin."""


class Point(NamedTuple):
    time: float
    """In the receiver's samples."""
    lead: float
    """The transmitter's count of samples, less the receiver's."""
    carrier: float
    """Without any correction, in cycles a sample."""
    gain_db: float
    """That frames should have."""


class Line:
    """A least-squares fit."""

    def __init__(self, times: Array, values: Array, steepest: float = math.inf) -> None:
        self._middle, self._mean, self._count = times.mean(), values.mean(), len(times)
        times, values = times - self._middle, values - self._mean
        self._spread = max(float(times @ times), 1)
        self.slope = float(np.clip(times @ values / self._spread, -steepest, steepest))
        misfits = values - self.slope * times
        self._variance = misfits @ misfits / max(self._count - 2, 1)

    def at(self, time: float) -> float:
        return float(self._mean + self.slope * (time - self._middle))

    def error(self, time: float) -> float:
        """The standard error of `at`."""
        leverage = 1 / self._count + (time - self._middle) ** 2 / self._spread
        return math.sqrt(self._variance * leverage)


class Track:
    """Begins with one point."""

    def __init__(self, format: FrameFormat, beat: float, first: Point) -> None:
        self._prefix, self._subcarrier, self._beat = format.prefix, 1 / format.fft_size, beat
        self._points = deque([first], MOST_POINTS)
        self._fit()

    def _fit(self) -> None:
        times, leads, carriers, gains_db = np.array(self._points).T
        self.lead, self.carrier = Line(times, leads, LARGEST_CLOCK_ERROR), Line(times, carriers)
        self.gain_db: float = statistics.median(gains_db.tolist())

    def add(self, point: Point) -> bool:
        """Returns whether the point fits the others. If it doesn't, it is left out."""
        elapsed = point.time - self._points[-1].time
        timing_gate = TIMING_GATE * self._prefix
        if len(self._points) < FEWEST_POINTS:  # The slope isn't known yet.
            timing_gate += LARGEST_CLOCK_ERROR * elapsed
        if (
            elapsed <= 0
            or abs(point.lead - self.lead.at(point.time)) > timing_gate
            or abs(point.carrier - self.carrier.at(point.time)) > CARRIER_GATE * self._subcarrier
        ):
            return False
        self._points.append(point)
        oldest = point.time - WINDOW_BEATS * self._beat
        while len(self._points) > FEWEST_POINTS and self._points[0].time < oldest:
            self._points.popleft()
        self._fit()
        return True

    def receiver_time(self, own_time: float) -> float:
        """When the transmitter's sample `own_time` will arrive."""
        latest = self._points[-1].time
        return latest + (own_time - latest - self.lead.at(latest)) / (1 + self.lead.slope)

    def is_precise(self, own_time: float) -> bool:
        """Whether a frame that began at `own_time` would be in step."""
        time, span = self.receiver_time(own_time), self._points[-1].time - self._points[0].time
        return (
            len(self._points) >= FEWEST_POINTS
            and span >= LEAST_SPAN_BEATS * self._beat
            and self.lead.error(time) <= TIMING_PRECISION * self._prefix
            and self.carrier.error(time) <= CARRIER_PRECISION * self._subcarrier
        )
