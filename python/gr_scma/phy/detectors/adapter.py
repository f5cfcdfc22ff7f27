"""Any detector, as the C++ blocks and the feedback loop take it."""

import copy

import numpy as np

from ... import _native
from ..._util.checks import Array
from ...codebook import Codebook
from .. import protocols
from ..observation import GAIN_LAYOUTS, gain_shapes, sample_shape
from ..protocols import DetectorLike
from ..records import Observation
from ..transmitter import native_codebook
from .detector import Detector

# Beyond this an LLR is certain, and sums of them could overflow.
MOST_LLR = 1e6


def _checked_llrs(
    detector: DetectorLike, book: Codebook, seen: Observation, priors: Array | None
) -> Array:
    shape = (len(seen), book.users, book.bits_per_codeword)
    named = protocols.named_by(detector, "llrs", seen.extras)
    if priors is not None:
        named["priors"] = priors.reshape(shape)
    llrs = protocols.call(detector, "llrs", seen.y, seen.n0, seen.gains, **named)
    return np.clip(protocols.returned_llrs(detector, "llrs", llrs, shape), -MOST_LLR, MOST_LLR)


def _from_native(given: "_native.Observed", book: Codebook, antennas: int) -> Observation:
    y, common_n0, each_n0, gains, layout, _ = given
    shapes = {GAIN_LAYOUTS[name]: shape for name, shape in gain_shapes(book, antennas).items()}
    return Observation(
        y.reshape(len(y), *sample_shape(book, antennas)),
        None if gains is None else gains.reshape(len(y), *shapes[layout]),
        common_n0 if each_n0 is None else each_n0.ravel(),
    )


def _copied(seen: Observation) -> Observation:
    """A detector may write to its arguments, and feedback gives it the same blocks again."""
    return Observation(copy.copy(seen.y), copy.copy(seen.gains), copy.copy(seen.n0), seen.extras)


def native_detector(
    detector: DetectorLike,
    book: Codebook,
    antennas: int,
    observation: Observation | None = None,
    frame_blocks: int = 1,
) -> _native.SoftDetector:
    """Our detector's own C++ half, or one that calls a user's `llrs`.

    Args:
        observation: all that it is going to be asked about, if that is known. A user's detector
            then gets its blocks from there, with the extras and the noise on each resource, which
            the C++ doesn't carry.
        frame_blocks: a user's detector gets a multiple of so many blocks in each call.
    """
    if isinstance(detector, Detector) and protocols.is_unchanged(detector, Detector, "llrs"):
        return detector._native_for(book, antennas)
    protocols.require_methods("detector", detector)

    def llrs(given: "_native.Observed", first_block: int) -> Array:
        samples, *_, priors = given
        if observation is None:
            seen = _from_native(given, book, antennas)
        else:
            seen = _copied(observation.part(first_block, len(samples)))
        return _checked_llrs(detector, book, seen, priors)

    return _native.PythonDetector(native_codebook(book), antennas, frame_blocks, llrs)
