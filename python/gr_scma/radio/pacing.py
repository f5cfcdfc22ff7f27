"""Feeds a radio that streams, so that its queue neither fills nor is closed with frames in it.

No driver says how much it has queued, and closing a stream discards it. But a radio sends at its
sample rate, so a leaky bucket on the computer's clock bounds what is left.
"""

import itertools
import math
import time
from collections.abc import Iterable, Iterator

import numpy as np

from .._util.checks import Array

SETTLING_SECONDS = 0.1
"""Of silence, while a radio's synthesiser and DC correction settle."""
MOST_QUEUED_SECONDS = 1.0
"""At 1 MS/s a HackRF's full queue has room again only after gr-soapy's write has timed out. It
holds 2 s, so this keeps it from filling, and still rides out a long pause."""
CRYSTAL_ERROR = 1e-4
"""The most that a radio's clock differs from the computer's. The bucket leaks this much too fast,
so that it never starves the radio."""
UNSEEN_SAMPLES, UNSEEN_SECONDS = 6 * 2**17, 0.8
"""The delay that the bucket misses is at most the shorter of these. A HackRF has the longest: a
buffer that waits to be filled, one that waits for its turn, and four USB transfers."""
SPARE_SECONDS = 0.05
DEEPEST_QUEUE = 2**22 + UNSEEN_SAMPLES
"""Samples, in a LimeSDR. Once a radio has taken this much silence, the frames have left."""
PIECE_SECONDS = 0.01
"""Silence goes out in pieces this long, so that the bucket sees when the radio stalls."""


def silence(samp_rate: float, channels: int, seconds: float) -> Array:
    return np.zeros((math.ceil(samp_rate * seconds), channels), np.complex64)


class Pacer:
    def __init__(self, samp_rate: float, channels: int) -> None:
        self._rate = samp_rate
        self._silence = silence(samp_rate, channels, PIECE_SECONDS)
        self._empty_at = -math.inf

    def stream(self, frames: Iterable[Array]) -> Iterator[Array]:
        """Silence, the frames, and more silence until the last of them has left the antenna."""
        unseen = min(UNSEEN_SAMPLES / self._rate, UNSEEN_SECONDS) + SPARE_SECONDS
        settling, flushing = (
            [self._silence] * math.ceil(seconds / PIECE_SECONDS)
            for seconds in (SETTLING_SECONDS, unseen)
        )
        started = time.monotonic()
        for samples in itertools.chain(settling, frames, flushing):
            yield from self._paced(samples)
        gone_at = self._empty_at + 2 * CRYSTAL_ERROR * (self._empty_at - started)
        for _ in range(math.ceil(DEEPEST_QUEUE / len(self._silence))):
            if time.monotonic() > gone_at:
                break
            yield from self._paced(self._silence)

    def _paced(self, samples: Array) -> Iterator[Array]:
        time.sleep(max(self._empty_at - time.monotonic() - MOST_QUEUED_SECONDS, 0))
        yield samples
        seconds = len(samples) / self._rate * (1 - CRYSTAL_ERROR)
        self._empty_at = max(self._empty_at, time.monotonic()) + seconds
