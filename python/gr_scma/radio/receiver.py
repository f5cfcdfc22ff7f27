"""From samples to frames."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._util import checks
from .demodulator import Frame
from .format import FrameFormat
from .tracker import Tracker

LONGEST_PIECE = 2**19
"""Samples that are worked on at a time. It is 34 default frames: enough to keep the cores busy."""


class Receiver:
    """Finds frames in a stream of samples, and decodes them.

    It is told nothing about timing, frequency, gain, channel or noise. The stream may come in
    pieces of any size, and the frames are the same for all. Long pieces are faster, since their
    frames are decoded together, on up to four cores. Between pieces it keeps about a frame of
    samples.

    Args:
        format: the transmitter's.
        outer_iterations: how often the detector and the channel decoder may take turns. A frame
            stops once all its words pass their checksums. The default is 4 with the turbo code,
            and 16 with LDPC.
        options: for the `Detector`, such as `algorithm="max-log-16"`.

    >>> from gr_scma.radio import Transmitter
    >>> format = FrameFormat()
    >>> transmitter = Transmitter(format)
    >>> transmitter.send(2, b"hello")
    >>> (frame,) = Receiver(format).push(next(transmitter.frames()))
    >>> frame.pieces[2].payload
    b'hello'
    """

    def __init__(
        self, format: FrameFormat, *, outer_iterations: int | None = None, **options: Any
    ) -> None:
        self._channels = format.channels
        self._tracker = Tracker(format, outer_iterations=outer_iterations, **options)
        self.bad_samples = 0
        """How many samples were NaN, infinite or absurdly large (1e15). They count as zero."""

    def push(self, samples: ArrayLike) -> list[Frame]:
        """Takes the next piece of the stream, and returns the frames that end in it.

        No frame is held back for later ones. Only a frame with an interferer needs two FFT
        lengths of samples after its end, or else comes from `finish`.

        Args:
            samples: complex, at any scale. The shape is (count,), or in the polarized mode
                (count, 2).
        """
        shape = ("count",) if self._channels == 1 else ("count", 2)
        given = checks.shaped("samples", samples, np.complex64, shape)
        given = given.reshape(len(given), self._channels)
        frames = []
        for first in range(0, len(given), LONGEST_PIECE):
            self.bad_samples += self._tracker.take(given[first : first + LONGEST_PIECE])
            frames += self._tracker.frames()
        return frames

    def finish(self) -> list[Frame]:
        """Ends the stream, and returns the frame that it cut short, if any.

        That frame's words may still pass if little is missing. Any later samples begin a new
        stream, and are numbered on from this one's.
        """
        return self._tracker.finish()
