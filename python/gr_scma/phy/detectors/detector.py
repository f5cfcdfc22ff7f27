"""Multi-user detection on arrays."""

from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from ... import _native
from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook, CodebookLike, load_codebook
from ...codebook.tiers import require_tiers
from ..observation import checked_antennas, observed
from ..polarization import native_mapping
from ..protocols import NativePart
from ..transmitter import native_codebook

# What each can do is in lib/detect/algorithms.cc.
ALGORITHMS = {each.name: each for each in _native.algorithms()}
SCHEDULES = {"flooding": _native.Schedule.flooding, "serial": _native.Schedule.serial}
CANCELLATIONS = {
    "soft": _native.Cancellation.soft,
    "hard": _native.Cancellation.hard,
    "decoded": _native.Cancellation.decoded,
}


def checked_iterations(iterations: int) -> int:
    return checks.integer("iterations", iterations, 1, 1000)


class Detector(NativePart):
    """Finds every user's bits in the received samples.

    A codebook has J users, K resources and M codewords a user. A block is one codeword from each.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        algorithm: `mpa` is the message-passing algorithm, in its sum-product form. It comes close
            to `ml` on a sparse graph, where no two users share two resources.
            `max-log` replaces each sum of probabilities by its largest term. `max-log-16` does
            that in 16-bit integers, over twice as fast, and redoes in floats the few blocks that
            16 bits can't resolve. `epa` is expectation propagation, whose cost is linear in M and
            in the users on a resource. `ml` gives the exact posteriors over all M^J blocks.
        iterations: how many times each resource is updated.
        schedule: `flooding` updates all resources from the last iteration's messages. `serial`
            lets each use what the ones before it have just found, and converges sooner.
        early_stopping: from the second iteration on, stop a block once all its log-likelihood
            ratios are beyond ±3.5. Likelihoods are then rounded by up to 3%, so use it for hard
            decisions.
        antennas: above 1, samples and gains have a last axis of this length.
        stokes_mapping: `root`, `printed` or `direct`, as the transmitter's `to_jones` has it.
        tiers: above 1, this is successive interference cancellation (SIC). The users form so many
            equal runs, as `power_domain` makes them. The strongest is detected with the others as
            noise, subtracted, and so on.
        cancellation: subtract a tier's `soft` posterior means, or its `hard` decisions; or
            have it `decoded` first. Such a detector works only in a code's `receive` or block.
        passes: how many times SIC goes over the tiers. Later ones also subtract the weaker tiers.

    >>> import numpy as np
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
        self._options: dict[str, Any] = {
            "algorithm": algorithm,
            "iterations": checked_iterations(iterations),
            "schedule": schedule,
            "early_stopping": bool(early_stopping),
            "antennas": checked_antennas(antennas),
            "stokes_mapping": stokes_mapping,
            "tiers": checks.integer("tiers", tiers, 1, self._codebook.users),
            "cancellation": cancellation,
            "passes": checks.integer("passes", passes, 1, 100),
        }
        require_tiers(self._codebook, self._options["tiers"])
        self._native  # noqa: B018 (making it checks the other settings)

    def _native_for(self, book: Codebook, antennas: int) -> _native.Detector:
        if book.codewords.shape != self._codebook.codewords.shape:
            raise ValueError(
                f"the detector and the link are for different codebooks: {self._codebook!r} "
                f"and {book!r}"
            )
        if antennas != self.antennas:
            raise ValueError(f"the detector is for {self.antennas} antennas, not {antennas}")
        return self._native

    @cached_property
    def _native(self) -> _native.Detector:
        options = self._options
        chosen = _native.DetectorOptions(
            checks.choose("detector", options["algorithm"], ALGORITHMS).algorithm,
            options["iterations"],
            checks.choose("schedule", options["schedule"], SCHEDULES),
            options["early_stopping"],
            options["antennas"],
            native_mapping(options["stokes_mapping"]),
            options["tiers"],
            checks.choose("cancellation", options["cancellation"], CANCELLATIONS),
            options["passes"],
        )
        return _native.Detector(native_codebook(self._codebook), chosen)

    @property
    def antennas(self) -> int:
        """How many receive antennas it expects."""
        return self._options["antennas"]

    @property
    def needs_code(self) -> bool:
        """Whether it has each tier decoded before it detects the next."""
        return bool(self._options["tiers"] > 1 and self._options["cancellation"] == "decoded")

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
            y: complex received samples, (blocks, K). For a Stokes codebook, (blocks, K, 2).
            n0: variance of the complex noise on one sample, not in dB: a number, (blocks,), or for
                each resource (blocks, K).
            gains: complex amplitudes, (blocks, J, K) for an uplink, or (blocks, K) for a downlink.
                For a Stokes codebook, (blocks, K, 2 received, 2 sent).
            priors: what is already known, as ln P(0)/P(1), (blocks, J, log2 M). The result is
                then extrinsic: it leaves each bit's own prior out.
        """
        book = self._codebook
        llrs = self._native.detect(observed(book, self.antennas, y, n0, gains, priors))
        return llrs.reshape(-1, book.users, book.bits_per_codeword)
