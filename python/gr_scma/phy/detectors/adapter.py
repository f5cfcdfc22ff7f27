"""Any detector, as the C++ blocks and the feedback loop take it."""

import numpy as np

from ... import _native
from ..._util.checks import Array
from ...codebook import Codebook
from .. import protocols
from ..observation import GAIN_LAYOUTS, gain_shapes, sample_shape
from ..protocols import DetectorLike
from ..transmitter import native_codebook
from .detector import Detector

# Beyond this an LLR is certain, and sums of them could overflow.
MOST_LLR = 1e6


def checked_llrs(
    detector: DetectorLike,
    book: Codebook,
    y: Array,
    n0: float | Array,
    gains: Array | None,
    priors: Array | None = None,
) -> Array:
    given = {} if priors is None else {"priors": priors}
    llrs = protocols.call(detector, "llrs", y, n0, gains, **given)
    shape = (len(y), book.users, book.bits_per_codeword)
    return np.clip(protocols.returned_llrs(detector, "llrs", llrs, shape), -MOST_LLR, MOST_LLR)


def native_detector(detector: DetectorLike, book: Codebook, antennas: int) -> _native.SoftDetector:
    """Our detector's own C++ half, or one that calls a user's `llrs`."""
    if isinstance(detector, Detector) and protocols.is_unchanged(detector, Detector, "llrs"):
        return detector._native_for(book, antennas)
    protocols.require_methods("detector", detector)
    samples = sample_shape(book, antennas)
    shapes = {GAIN_LAYOUTS[name]: shape for name, shape in gain_shapes(book, antennas).items()}

    def llrs(given: "_native.Observed") -> Array:
        y, common_n0, each_n0, gains, layout, priors = given
        return checked_llrs(
            detector,
            book,
            y.reshape(len(y), *samples),
            common_n0 if each_n0 is None else each_n0.ravel(),
            None if gains is None else gains.reshape(len(y), *shapes[layout]),
            None if priors is None else priors.reshape(len(y), book.users, -1),
        )

    return _native.PythonDetector(native_codebook(book), antennas, llrs)
