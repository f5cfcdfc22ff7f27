"""From a slot's received cells to what a detector needs."""

import dataclasses
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _native
from ..._util import checks
from ..._util.checks import Array
from .. import protocols
from ..channels.channel import RangeWarning
from ..codes.adapter import native_code
from ..codes.feedback import checked_outer_iterations
from ..detectors.adapter import native_detector
from ..observation import native_observation
from ..protocols import DetectorLike, EstimatorLike
from ..records import Observation
from .channel import SlotChannel
from .correlation import correlation
from .data_aided import DataAided
from .layout import require_filled
from .modem_estimator import ModemEstimator
from .pilot_estimators import Estimate, LeastSquares, Lmmse

ESTIMATORS = {
    "perfect": "is told the true gains",
    "ls": "divides by the pilots, and draws straight lines between them",
    "lmmse": "filters the pilots by the channel's statistics",
    "robust": "is lmmse that knows only the longest delay and the largest Doppler shift",
    "iterative": "starts as lmmse, and estimates again in each turn from the decoded data",
    "modem": "is that of scma rx, which is told nothing",
}


class _UsersEstimator:
    """Calls a user's estimator, and checks what it returns."""

    def __init__(self, part: EstimatorLike, channel: SlotChannel) -> None:
        protocols.require_methods("estimator", part)
        self._part, self._pilots = part, channel.slot.pilots

    def estimate(self, y: Array, n0: float) -> Estimate:
        part, name = self._part, type(self._part).__name__
        found = protocols.call(part, "estimate", y.copy(), self._pilots, n0)
        if not isinstance(found, tuple | list) or len(found) != 2:
            raise protocols.PartError(f"{name}.estimate must return (gains, error_variance)")
        shape = (len(y), len(self._pilots), *y.shape[1:])
        try:
            gains, error = (np.asarray(each) for each in found)
        except ValueError:
            raise protocols.PartError(f"{name}.estimate must return two arrays") from None
        shapes = f"{gains.shape} and {error.shape}"
        if error.shape == (*shape[:2], *shape[3:]):  # as `SlotEstimator.estimate` gives it
            error = error[:, :, None]
        try:
            gains, error = np.broadcast_to(gains, shape), np.broadcast_to(error, shape)
        except ValueError:
            raise protocols.PartError(
                f"{name}.estimate's results must broadcast to (slots, ports, antennas, symbols, "
                f"subcarriers), here {shape}, and are {shapes}"
            ) from None
        gains = protocols.returned(part, "estimate's gains", gains, np.complex64, shape)
        error = protocols.returned(part, "estimate's error variance", error, np.float32, shape)
        if not (np.isfinite(error) & (error >= 0)).all():
            raise protocols.PartError(f"{name}.estimate's error variance is negative or infinite")
        return Estimate(gains, error.mean(2))


class SlotEstimator:
    """Estimates a slot's gains, and tells a detector how far to trust each resource.

    A resource's noise is N0, plus the estimate's error times the energy sent there, plus the
    channel's `leakage` times the power received there. `ls` counts only the error that noise
    causes. Of an offset, an estimator knows only the bound. A downlink's is at that bound, where
    the real error is somewhat larger than the reported one.

    Args:
        channel: the `SlotChannel`. Only its slot and its statistics are used, never what it draws.
        method: `ls` is least squares: it divides by the pilots, and interpolates. `lmmse` is the
            linear estimate of least mean square error, which knows the channel's profile. `robust`
            is that for only the longest delay and the largest Doppler shift. `iterative` starts as
            `lmmse`, and improves in `receive`. `modem` is the radio receiver's, which is told
            nothing. `perfect` takes the true gains. Or your own object: see docs/own-parts.md.

    >>> import gr_scma
    >>> slot = gr_scma.Slot("huawei")
    >>> channel = gr_scma.SlotChannel(slot, "tdl-uplink")
    >>> cells = slot.fill(np.zeros((slot.blocks, 6, 4)))
    >>> y, _ = channel.apply(cells, 0.1, rng=np.random.default_rng(1))
    >>> [each.shape for each in SlotEstimator(channel).observe(y, 0.1)]
    [(216, 4), (216, 4), (216, 6, 4)]
    """

    def __init__(self, channel: SlotChannel, method: str | EstimatorLike = "lmmse") -> None:
        self._channel, self._slot, self._method = channel, channel.slot, method
        self._estimator: Any = None
        if not isinstance(method, str):
            self._estimator = _UsersEstimator(method, channel)
            return
        checks.choose("estimator", method, ESTIMATORS)
        if method == "ls":
            self._estimator = LeastSquares(self._slot, channel._paths.parts)
        elif method == "modem":
            self._estimator = ModemEstimator(self._slot, channel.antennas)
        elif method != "perfect":
            self._correlation = correlation(channel, knows_profile=method != "robust")
            self._estimator = Lmmse(channel, self._correlation)

    def _checked(self, y: ArrayLike, n0: float) -> Array:
        """Checks a public method's arguments, and warns if the pilots are too sparse."""
        if not checks.finite("n0", n0) > 0:
            raise ValueError(f"the noise variance n0 must be positive, not {n0:g}")
        if self._estimator is not None:
            for caution in self._channel._pilot_cautions():
                warnings.warn(caution, RangeWarning, stacklevel=3)
        shape = ("slots", self._channel.antennas, self._slot.symbols, self._slot.subcarriers)
        return checks.shaped("y", y, np.complex64, shape)

    def _estimate(self, y: Array, n0: float, true_gains: ArrayLike | None) -> Estimate:
        slot = self._slot
        if self._estimator is not None:
            pilot_power = (abs(slot.pilots[:, slot._pilot_symbols]) ** 2).sum(0).mean()
            return self._estimator.estimate(y, n0 + self._channel.leakage * float(pilot_power))
        if true_gains is None:
            raise ValueError("the estimator perfect needs true_gains")
        shape = (len(y), slot.ports, *y.shape[1:])
        gains = checks.shaped("true_gains", true_gains, np.complex64, shape)
        return Estimate(gains, np.zeros((1, *slot.pilots.shape), np.float32))

    def _channel_noise(self, n0: float, estimate: Estimate) -> Array:
        """Returns N0 plus the leakage on each cell, from the mean power that arrives near it."""
        if not self._channel.leakage:
            return np.array(n0, np.float32)
        energy = self._slot._data_energy
        nearby = energy.sum(1, keepdims=True) / len(self._slot._grid.data_symbols)
        received = (nearby * (abs(estimate.gains) ** 2).mean(2)).sum(1)
        return np.float32(n0) + np.float32(self._channel.leakage) * received

    def _observation(self, y: Array, n0: float, estimate: Estimate) -> Observation:
        """Takes the blocks off the grid, each resource with all that counts as its noise."""
        slot, noise = self._slot, None
        if self._channel.leakage or estimate.error.any():
            cells = self._channel_noise(n0, estimate) + (slot._data_energy * estimate.error).sum(1)
            noise = slot._gather(np.broadcast_to(cells, (len(y), *cells.shape[1:])))
        gains = slot._block_gains(estimate.gains)
        return Observation(slot._block_samples(y), gains, n0 if noise is None else noise)

    def estimate(
        self, y: ArrayLike, n0: float, true_gains: ArrayLike | None = None
    ) -> tuple[Array, Array]:
        """Estimates the gain of every cell from the pilots.

        Args:
            y: the received cells, (slots, antennas, symbols, subcarriers).
            n0: the variance of the complex noise on one cell.
            true_gains: only for `perfect`: (slots, ports, antennas, symbols, subcarriers).

        Returns:
            The gains, complex64 (slots, ports, antennas, symbols, subcarriers), and the variance
            of their error, float32 (slots, ports, symbols, subcarriers).
        """
        gains, error, _ = self._estimate(self._checked(y, n0), n0, true_gains)
        return gains, np.broadcast_to(error, (len(gains), *error.shape[1:]))

    def observe(
        self, y: ArrayLike, n0: float, true_gains: ArrayLike | None = None
    ) -> tuple[Array, Array, Array]:
        """Estimates the gains, and takes the SCMA blocks off the grid.

        Args:
            y, true_gains: as for `estimate`, with y (slots, antennas, symbols, subcarriers).
            n0: the variance of the complex noise on one cell.

        Returns:
            The samples, the noise variance of each resource as (blocks, K), and the gains: the
            three arguments of `Detector.llrs`, or after the detector of a code's `receive`.
        """
        cells = self._checked(y, n0)
        return self._detector_inputs(cells, n0, self._estimate(cells, n0, true_gains))

    def _detector_inputs(self, y: Array, n0: float, found: Estimate) -> tuple[Array, Array, Array]:
        seen = self._observation(y, n0, found)
        assert seen.gains is not None
        return seen.y, np.broadcast_to(np.float32(seen.n0), seen.y.shape[:2]), seen.gains

    def receive(
        self,
        code: Any,
        detector: DetectorLike,
        y: ArrayLike,
        n0: float,
        true_gains: ArrayLike | None = None,
        *,
        outer_iterations: int | None = None,
    ) -> Array:
        """Estimates, detects and decodes. With `iterative`, it estimates again in each turn.

        Args:
            code: an `LdpcCode` or a `TurboCode` whose frames fill the slot.
            detector: a `Detector`, or your own with such an `llrs` method.
            y, true_gains: as for `estimate`, with y (slots, antennas, symbols, subcarriers).
            n0: the variance of the complex noise on one cell.
            outer_iterations: the turns. The default is the code's own.

        Returns:
            The information bits' log-likelihood ratios: float32, (slots, J, frame_bits).
        """
        cells, book = self._checked(y, n0), self._slot.codebook
        native = native_code(code, book)
        require_filled(self._slot, native.frame_blocks)
        first = self._estimate(cells, n0, true_gains)
        seen = self._observation(cells, n0, first)
        if self._method == "iterative":
            detector = Reestimating(self, detector, cells, n0, first)
            seen = detector.numbered(seen)
        antennas = self._channel.antennas
        outer = (
            getattr(code, "outer_iterations", 1) if outer_iterations is None else outer_iterations
        )
        loop = _native.IterativeReceiver(
            native_detector(detector, book, antennas, seen, native.frame_blocks),
            native,
            checked_outer_iterations(outer),
        )
        llrs = loop.receive(native_observation(seen, book, antennas), None)
        return llrs.reshape(len(cells), book.users, -1)


class Reestimating:
    """A detector for some slots, which estimates their gains again whenever it is given priors."""

    def __init__(
        self, estimator: SlotEstimator, detector: DetectorLike, y: Array, n0: float, first: Estimate
    ) -> None:
        if getattr(detector, "needs_code", False):
            raise ValueError("the iterative estimator can't be combined with decoded cancellation")
        self._estimator, self._detector, self._y, self._n0 = estimator, detector, y, n0
        self._data_aided = DataAided(estimator._channel, estimator._correlation, n0)
        error = np.broadcast_to(first.error, (len(y), *first.error.shape[1:]))
        self.latest = Estimate(first.gains.copy(), error.copy(), first.cfo)
        book, blocks = estimator._slot.codebook, estimator._slot.blocks
        self._llrs = np.zeros((len(y), blocks, book.users, book.bits_per_codeword), np.float32)

    def numbered(self, seen: Observation) -> Observation:
        """The loop drops the slots that are done, so `llrs` must be told which ones remain."""
        return dataclasses.replace(seen, extras={"slots": np.arange(len(self._y))})

    def llrs(
        self,
        y: Array,
        n0: Any,
        gains: Array | None = None,
        priors: Array | None = None,
        **extras: Any,
    ) -> Array:
        slots, estimator = extras["slots"], self._estimator
        if priors is not None:
            cfo = None if self.latest.cfo is None else self.latest.cfo[slots]
            last = Estimate(self.latest.gains[slots], self.latest.error[slots], cfo)
            known = priors + self._llrs[slots].reshape(priors.shape)
            noise = estimator._channel_noise(self._n0, last)
            better = self._data_aided.estimate(self._y[slots], noise, known, last)
            self.latest.gains[slots], self.latest.error[slots] = better.gains, better.error
            seen = estimator._observation(self._y[slots], self._n0, better)
            n0, gains = seen.n0, seen.gains
        given = {} if priors is None else {"priors": priors}
        llrs = self._detector.llrs(y, n0, gains, **given)
        self._llrs[slots] = np.reshape(llrs, (len(slots), *self._llrs.shape[1:]))
        return llrs
