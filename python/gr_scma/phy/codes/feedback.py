"""The loop between a detector and a channel decoder. It is the same for every code."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ... import _native
from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook
from ..detectors.adapter import native_detector
from ..detectors.detector import Detector
from ..observation import observed
from ..protocols import DetectorLike


def checked_outer_iterations(outer_iterations: int) -> int:
    return checks.integer("outer iterations", outer_iterations, 1, 100)


def require_whole_frames(blocks: int, frame_blocks: int) -> None:
    if over := blocks % frame_blocks:
        raise ValueError(f"a frame has {frame_blocks} blocks, so {blocks} leave {over} over")


def native_receiver(
    book: Codebook,
    detector: DetectorLike,
    code: _native.FrameCode,
    antennas: int,
    outer_iterations: int,
) -> _native.IterativeReceiver:
    """Returns the loop for any detector and code, ours or a user's.

    Its `receive_checked` ends each frame once its active users' words pass a CRC. A word keeps the
    LLRs with which it passed. A silent user's gains should be 0. Its LLRs are 0, and never pass.
    """
    outer = checked_outer_iterations(outer_iterations)
    return _native.IterativeReceiver(native_detector(detector, book, antennas), code, outer)


def receive(
    book: Codebook,
    detector: DetectorLike,
    code: _native.FrameCode,
    y: ArrayLike,
    n0: ArrayLike,
    gains: ArrayLike | None,
    outer_iterations: int,
    until: Callable[[Array], bool] | None = None,
) -> Array:
    """Returns the information bits' LLRs, (frames, J, frame_bits).

    `until` sees those of a batch of frames after each outer iteration, and may end its loop.
    """
    if isinstance(detector, Detector):
        antennas = detector.antennas
    else:
        antennas = np.shape(y)[2] if np.ndim(y) == 3 and not book.stokes else 1
    receiver = native_receiver(book, detector, code, antennas, outer_iterations)
    given = observed(book, antennas, y, n0, gains)
    require_whole_frames(len(given[0]), code.frame_blocks)
    shape = (-1, book.users, code.frame_bits)
    is_done = None if until is None else lambda llrs: bool(until(llrs.reshape(shape)))
    return receiver.receive(given, is_done).reshape(shape)
