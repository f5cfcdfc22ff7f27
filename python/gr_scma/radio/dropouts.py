"""Notices by the computer's clock that a radio ran out of samples, or lost some.

Through gr-soapy no transmitter reports an underrun, and a Pluto or a LimeSDR reports no overflow.
But a radio keeps to its sample rate, so a stream that falls behind that rate has a gap. The clock
can't see into a driver's queue, so the warnings say "probably", and a short gap may go unnoticed.
"""

import math
import time
from collections.abc import Callable, Iterable, Iterator

from .._util.checks import Array
from .pacing import CRYSTAL_ERROR, SETTLING_SECONDS

LEAST_SECONDS = 0.01
"""A shorter lag may be no more than the scheduler's."""
LONGEST_BUFFER = 2**17
"""Samples that a HackRF or an RTL-SDR gathers before it hands any over."""
WINDOW_SECONDS = 0.5
"""A receiver that catches up within this time has only been using the driver's queue."""
CURE = "lower --samp-rate at both ends, or close other programs"


class _Alarm:
    """Warns when a lag first passes `least` seconds, and again whenever it has doubled."""

    def __init__(self, say: Callable[[str], None], what: str, least: float) -> None:
        self._say, self._what, self._least = say, what, least

    def check(self, lag: float) -> None:
        if lag > self._least:
            self._least = 2 * lag
            self._say(f"warning: the computer is {lag:.2g} s behind, so {self._what}: {CURE}")


def watch_underruns(
    pieces: Iterable[Array], samp_rate: float, say: Callable[[str], None], gathered: int = 0
) -> Iterator[Array]:
    """Passes on a transmitter's unbroken stream, and warns if pieces come after they are due.
    A radio that first waits for `gathered` samples may have that many in hand."""
    least = LEAST_SECONDS + gathered / samp_rate
    alarm = _Alarm(say, "the radio probably ran out of samples and sent gaps", least)
    due, streamed, late = -math.inf, 0.0, 0.0
    for piece in pieces:
        now = time.monotonic()
        # A radio may take its time to start, and meanwhile gets only silence.
        if streamed >= SETTLING_SECONDS:
            late += max(now - due, 0)
            alarm.check(late)
        # The radio's clock is taken to be as slow as it can be, so that drift raises no alarm.
        seconds = len(piece) / samp_rate * (1 + CRYSTAL_ERROR)
        due, streamed = max(due, now) + seconds, streamed + seconds
        yield piece


class OverflowWatch:
    """Warns if a receiver's samples stay further behind the clock than they once were."""

    def __init__(self, samp_rate: float, say: Callable[[str], None]) -> None:
        self._rate = samp_rate
        least = LEAST_SECONDS + LONGEST_BUFFER / samp_rate
        self._alarm = _Alarm(say, "the radio is probably dropping samples", least)
        self._least_lag = self._least_in_window = math.inf
        self._window_end: float | None = None

    def arrived(self, count: int) -> None:
        """Takes the number of samples that the radio has given since it started."""
        now = time.monotonic()
        lag = now - count / self._rate * (1 + CRYSTAL_ERROR)
        self._least_lag = min(self._least_lag, lag)
        self._least_in_window = min(self._least_in_window, lag)
        if self._window_end is None:
            self._window_end = now + WINDOW_SECONDS
        elif now >= self._window_end:
            self._alarm.check(self._least_in_window - self._least_lag)
            self._least_in_window, self._window_end = math.inf, None
