"""Multi-user detection, on arrays."""

import numpy as np
from numpy.typing import ArrayLike

from . import _native, checks
from .checks import Array
from .codebook import CodebookLike, load_codebook
from .transmitter import native_codebook

ALGORITHMS = {"mpa": _native.Algorithm.mpa, "max-log": _native.Algorithm.max_log}
SCHEDULES = {"flooding": _native.Schedule.flooding, "serial": _native.Schedule.serial}
GAIN_LAYOUTS = {
    "none": _native.GainLayout.none,
    "per-resource": _native.GainLayout.per_resource,
    "per-user": _native.GainLayout.per_user,
}


def checked_iterations(iterations: int) -> int:
    return checks.integer("iterations", iterations, 1, 1000)


class Detector:
    """Finds every user's bits by message passing on the codebook's factor graph.

    Args:
        algorithm: `mpa`, exact sum-product, or its `max-log` approximation.
        iterations: how many times each resource is updated.
        schedule: `flooding` updates all resources from the last iteration's messages. `serial`
            lets each use what the ones before it have just found, and converges sooner.
        early_stopping: stop a block once an iteration leaves all its decisions unchanged.

    >>> detector = Detector("huawei")
    >>> detector.llrs(np.ones((5, 4)), n0=0.1).shape
    (5, 6, 2)
    """

    def __init__(
        self,
        codebook: CodebookLike,
        algorithm: str = "mpa",
        iterations: int = 6,
        *,
        schedule: str = "flooding",
        early_stopping: bool = False,
    ) -> None:
        self._codebook = load_codebook(codebook)
        self._native = _native.Detector(
            native_codebook(self._codebook),
            checks.choose("detector", algorithm, ALGORITHMS),
            checked_iterations(iterations),
            checks.choose("schedule", schedule, SCHEDULES),
            bool(early_stopping),
        )

    @property
    def hypotheses(self) -> int:
        """Joint hypotheses that one iteration visits, summed over the resources."""
        return self._native.hypotheses

    def llrs(
        self,
        y: ArrayLike,
        n0: ArrayLike,
        gains: ArrayLike | None = None,
        priors: ArrayLike | None = None,
    ) -> Array:
        """Returns ln P(0)/P(1) for every bit: float32, (blocks, J, log2 M), always finite.

        A block with a NaN or infinite sample or gain gets zeros. The GIL is released, and
        threads may share a detector.

        Args:
            y: received samples, (blocks, K).
            n0: variance of the complex noise on one resource: a number, or (blocks,).
            gains: (blocks, J, K) for an uplink, or (blocks, K) for a downlink.
            priors: LLRs, (blocks, J, log2 M). The result is then extrinsic.
        """
        book = self._codebook
        y = checks.shaped("y", y, np.complex64, ("blocks", book.resources))
        shape = (len(y), book.users, book.bits_per_codeword)
        noise = checks.shaped("n0", n0, np.float32, (), (len(y),))
        if len(bad := noise[~(np.isfinite(noise) & (noise > 0))]):
            raise ValueError(f"the noise variance n0 must be positive and finite, not {bad[0]:g}")
        layout = "none"
        if gains is not None:
            per_user = (len(y), book.users, book.resources)
            gains = checks.shaped("gains", gains, np.complex64, per_user, y.shape)
            layout = "per-resource" if gains.shape == y.shape else "per-user"
        if priors is not None:
            priors = checks.shaped("priors", priors, np.float32, shape)
        common, each = (0.0, noise) if noise.ndim else (float(noise), None)
        llrs = self._native.detect(y, common, each, gains, GAIN_LAYOUTS[layout], priors)
        return llrs.reshape(shape)
