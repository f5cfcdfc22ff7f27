"""Multi-user detection on arrays."""

import numpy as np
from numpy.typing import ArrayLike

from ... import _native
from ..._util import checks
from ..._util.checks import Array
from ...codebook import CodebookLike, load_codebook
from ..channels.channel import sample_shape
from ..polarization import native_mapping
from ..transmitter import native_codebook

ALGORITHMS = {
    "mpa": _native.Algorithm.mpa,
    "max-log": _native.Algorithm.max_log,
    "epa": _native.Algorithm.epa,
    "ml": _native.Algorithm.ml,
}
SCHEDULES = {"flooding": _native.Schedule.flooding, "serial": _native.Schedule.serial}
CANCELLATIONS = {"soft": _native.Cancellation.soft, "hard": _native.Cancellation.hard}
GAIN_LAYOUTS = {
    "none": _native.GainLayout.none,
    "per-resource": _native.GainLayout.per_resource,
    "per-user": _native.GainLayout.per_user,
}


def checked_iterations(iterations: int) -> int:
    return checks.integer("iterations", iterations, 1, 1000)


class Detector:
    """Finds every user's bits.

    Args:
        algorithm: `mpa`, exact sum-product; its `max-log` approximation; `epa`, expectation
            propagation, whose cost is linear in M and in the users on a resource; or `ml`, the
            exact posteriors over all M^J blocks.
        iterations: how many times each resource is updated.
        schedule: `flooding` updates all resources from the last iteration's messages. `serial`
            lets each use what the ones before it have just found, and converges sooner.
        early_stopping: from the second iteration on, stop a block once all its LLRs are beyond
            ±3.5. Likelihoods are then rounded by up to 3%, so use it for hard decisions.
        antennas: above 1, samples and gains have a last axis of this length.
        stokes_mapping: `root` or `printed`, as the transmitter's `to_jones` has it.
        tiers: above 1, this is SIC. The users form so many equal runs, as `power_domain` makes
            them. The strongest is detected with the others as noise, subtracted, and so on.
        cancellation: subtract a tier's `soft` posterior means, or its `hard` decisions.
        passes: over the tiers. Later ones also subtract the weaker tiers.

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
        antennas: int = 1,
        stokes_mapping: str = "root",
        tiers: int = 1,
        cancellation: str = "soft",
        passes: int = 1,
    ) -> None:
        self._codebook = load_codebook(codebook)
        antennas = checks.integer("antennas", antennas, 1, 16)
        self._samples = sample_shape(self._codebook, antennas)
        options = _native.DetectorOptions(
            checks.choose("detector", algorithm, ALGORITHMS),
            checked_iterations(iterations),
            checks.choose("schedule", schedule, SCHEDULES),
            bool(early_stopping),
            antennas,
            native_mapping(stokes_mapping),
            checks.integer("tiers", tiers, 1, self._codebook.users),
            checks.choose("cancellation", cancellation, CANCELLATIONS),
            checks.integer("passes", passes, 1, 100),
        )
        self._native = _native.Detector(native_codebook(self._codebook), options)

    @property
    def hypotheses(self) -> int:
        """Joint hypotheses that one iteration visits, summed over the resources. EPA has none."""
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
            y: received samples, (blocks, K). For a Stokes codebook, (blocks, K, 2).
            n0: variance of the complex noise on one sample: a number, or (blocks,).
            gains: (blocks, J, K) for an uplink, or (blocks, K) for a downlink. For a Stokes
                codebook, (blocks, K, 2 received, 2 sent).
            priors: LLRs, (blocks, J, log2 M). The result is then extrinsic.
        """
        llrs = self._native.detect(self._observed(y, n0, gains, priors))
        return llrs.reshape(-1, self._codebook.users, self._codebook.bits_per_codeword)

    def _observed(
        self, y: ArrayLike, n0: ArrayLike, gains: ArrayLike | None, priors: ArrayLike | None
    ) -> "_native.Observed":
        book = self._codebook
        y = checks.shaped("y", y, np.complex64, ("blocks", *self._samples))
        noise = checks.shaped("n0", n0, np.float32, (), (len(y),))
        if len(bad := noise[~(np.isfinite(noise) & (noise > 0))]):
            raise ValueError(f"the noise variance n0 must be positive and finite, not {bad[0]:g}")
        layout = "none"
        if gains is not None:
            per_user = (len(y), book.users, *self._samples)
            shapes = [(*y.shape, 2)] if book.stokes else [per_user, y.shape]
            gains = checks.shaped("gains", gains, np.complex64, *shapes)
            layout = "per-resource" if gains.shape == shapes[-1] else "per-user"
        if priors is not None:
            shape = (len(y), book.users, book.bits_per_codeword)
            priors = checks.shaped("priors", priors, np.float32, shape)
        common, each = (0.0, noise) if noise.ndim else (float(noise), None)
        return y, common, each, gains, GAIN_LAYOUTS[layout], priors
