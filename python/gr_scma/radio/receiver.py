"""From samples to frames."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from threadpoolctl import ThreadpoolController

from .._util import checks
from .._util.checks import Array
from ..phy.detectors.detector import Detector
from . import kernels, words
from .estimator import Estimate, Estimator
from .format import MARGIN, FrameFormat
from .synchronizer import Lock, Synchronizer, centre

LARGEST_SAMPLE = 1e15


@dataclass(frozen=True, eq=False)
class Frame:
    start: int
    """The number of its first sample."""
    snr_db: float
    """Signal over noise in the whole sampled band."""
    offset: float
    """Of the carrier, as a share of the sample rate."""
    clock_ppm: float
    """How much faster the receiver samples than the transmitter."""
    active: tuple[int, ...]
    """The users who sent it."""
    pieces: dict[int, words.Piece]
    """Of the users whose CRC holds."""
    bits: Array
    """(J, frame_bits), as decided, right or wrong."""
    points: Array
    """The samples on resource 0, equalised unless on an uplink, for display."""

    @property
    def passed(self) -> tuple[int, ...]:
        return tuple(self.pieces)

    def report(self) -> dict[str, Any]:
        names = ("start", "snr_db", "offset", "clock_ppm", "active", "passed")
        return {name: getattr(self, name) for name in names}


class Receiver:
    """Takes samples in pieces of any size, and holds no more than about a frame of them.

    Args:
        outer_iterations: of detector and turbo decoder, for a frame that fails without feedback.
        options: for the `Detector`.
    """

    def __init__(self, format: FrameFormat, *, outer_iterations: int = 4, **options: Any) -> None:
        self._format = format
        self._outer = checks.integer("outer iterations", outer_iterations, 1, 100)
        if "antennas" in options:
            raise ValueError("the receiver has one antenna, or in the polarized mode two")
        self._detector = Detector(format.book, stokes_mapping=format.stokes_mapping, **options)
        self._synchronizer, self._estimator = Synchronizer(format), Estimator(format)
        self._lead = self._synchronizer.history + 2 * format.fft_size
        self._held = np.zeros((format.channels, self._lead), np.complex64)
        self._origin = -self._lead  # the number of the first sample held
        self._waiting: list[Array] = []
        self._taken, self._blas = 0, ThreadpoolController()
        symbols, carriers = (index[: format._blocks] for index in format._cells)
        self._symbols, self._carriers = symbols[:, :1].copy(), carriers
        self._places = symbols * len(format._carriers) + carriers
        self._unspin = format._spins[: format._blocks].conj()
        self._searched = -format.fft_size
        self._step = self._synchronizer.short_step
        self._lock: Lock | None = None
        self._is_guess = False
        self.bad_samples = 0
        """How many were NaN, infinite or absurdly large. They count as zero."""
        # The first frame would otherwise wait for numba.
        grid = self._demodulate(Lock(0, 0.0))
        self._observe(grid, self._estimator(grid))

    def push(self, samples: ArrayLike) -> list[Frame]:
        """Takes (count,) samples, or if polarized (count, 2). Returns the frames that they end."""
        shape = ("count",) if self._format.channels == 1 else ("count", 2)
        given = checks.shaped("samples", samples, np.complex64, shape)
        self._waiting.append(given.reshape(len(given), self._format.channels).copy())
        self._taken += len(given)
        if self._taken < self._needed():
            return []
        self._held = np.concatenate([self._held, self._cleaned(np.concatenate(self._waiting)).T], 1)
        self._waiting = []
        # These matrices are so small that BLAS's threads only get in the way.
        with self._blas.limit(limits=1):
            return self._frames()

    def _frames(self) -> list[Frame]:
        frames = []
        while lock := self._lock or self._search():
            self._lock = lock
            if self._taken < self._needed():
                break
            frame, following = self._receive(lock)
            is_whole = frame and frame.pieces and len(frame.pieces) == len(frame.active)
            if self._is_guess and not is_whole:
                self._lock, self._is_guess = None, False
                continue
            if frame:
                frames.append(frame)
            # Without a good CRC the lock may be false, and a real frame may start within it.
            skipped = (
                self._format.length - self._format.fft_size
                if frame and frame.pieces
                else self._format._body
            )
            self._searched = lock.start + skipped
            # Frames mostly come back to back, and trying that first spares the search.
            self._lock, self._is_guess = (following, True) if is_whole else (None, False)
            self._step = self._synchronizer.short_step
        spent = min(
            max(self._searched - self._lead + self._format.fft_size - self._origin, 0),
            self._held.shape[1],
        )
        self._held, self._origin = self._held[:, spent:].copy(), self._origin + spent
        return frames

    def finish(self) -> list[Frame]:
        """At the end of a stream: the frame that it cut short, if any, for what that's worth."""
        silence = np.zeros(
            (self._format.length + 48 * self._format.fft_size, self._format.channels), np.complex64
        )
        return self.push((silence + self._held.mean(1)).squeeze())

    def _needed(self) -> int:
        """How many samples must have come before there is anything to do."""
        if self._lock:
            return self._lock.start + self._format.length - self._format.prefix
        return self._searched + self._step + self._synchronizer.future

    def _cleaned(self, samples: Array) -> Array:
        parts = np.ascontiguousarray(samples).view(np.float32)
        if max(parts.max(initial=0), -parts.min(initial=0)) < LARGEST_SAMPLE:
            return samples
        good = np.maximum(abs(samples.real), abs(samples.imag)) < LARGEST_SAMPLE
        self.bad_samples += int((~good).sum())
        return np.where(good, samples, 0)

    def _search(self) -> Lock | None:
        """Looks at stretches of fixed length, so that the size of the pieces changes nothing."""
        finder = self._synchronizer
        while (end := self._needed()) <= self._taken:
            seen = self._held[
                :, self._searched - finder.history - self._origin : end - self._origin
            ]
            for near in finder.candidates(seen):
                if lock := finder.lock(seen, near):
                    return lock._replace(start=lock.start + self._searched - finder.history)
            self._searched, self._step = self._searched + self._step, finder.long_step
        return None

    def _demodulate(self, lock: Lock) -> Array:
        """(channels, symbols, carriers), at a mean power of 1."""
        form, size = self._format, self._format.fft_size
        span, first = size + form.prefix, lock.start - self._origin + form._body
        body = self._held[:, first : first + form._symbols * span]
        if short := form._symbols * span - body.shape[1]:
            body = np.pad(body, ((0, 0), (0, short)))
        windows = kernels.windows(np.ascontiguousarray(body), size, form.prefix, float(lock.offset))
        grid = fft.fft(windows, overwrite_x=True).take(form._carriers, 2)
        parts = grid.view(np.float32).ravel()
        parts *= np.float32(1 / (math.sqrt(parts @ parts / grid.size) + 1e-30))
        return grid

    def _lateness(self, estimate: Estimate) -> int:
        prefix = self._format.prefix
        middle = centre(np.concatenate([estimate.profile, np.zeros(prefix)]), prefix)
        return min(max(middle - MARGIN - prefix // 2, -prefix // 2), prefix // 2)

    def _receive(self, lock: Lock) -> tuple[Frame | None, Lock]:
        """The frame, unless no pilots follow what looked like a preamble, and where one that
        followed at once would be."""
        form = self._format
        estimate = self._estimator(grid := self._demodulate(lock))
        if estimate.coherence < 0.1:
            return None, lock
        # The users' preambles mask each other, and their pilots show the delays better.
        late = self._lateness(estimate)
        if (
            late
            and estimate.profile[MARGIN + 1 : -MARGIN - 1].sum() < 0.99 * estimate.profile.sum()
        ):
            lock, late = lock._replace(start=lock.start + late), 0
            estimate = self._estimator(grid := self._demodulate(lock))
        y, gains = self._observe(grid, estimate)
        active = tuple(
            np.flatnonzero(estimate.active).tolist()
            if form.mode == "uplink"
            else range(form.book.users)
        )
        bits, pieces = self._decode(y, estimate.noise, gains, active)

        span = form.fft_size + form.prefix
        signal = max(1 - estimate.noise, 1e-3) * len(form._carriers) / form.fft_size
        port = int(abs(estimate.responses).sum((1, 2)).argmax())
        drift = np.angle(np.vdot(estimate.turns[port, :-1], estimate.turns[port, 1:])) / (
            2 * np.pi * span
        )
        shown = (
            y[:, 0] / (gains[:, 0] + 1e-9)
            if form.mode == "downlink"
            else y.reshape(len(y), -1)[:, 0]
        )
        frame = Frame(
            lock.start + form.prefix // 2,
            10 * math.log10(signal / estimate.noise),
            float(lock.offset + drift),
            1e6 * estimate.slip / span,
            active,
            pieces,
            bits,
            shown,
        )
        return frame, Lock(lock.start + late + form.length, frame.offset)

    def _observe(self, grid: Array, estimate: Estimate) -> tuple[Array, Array]:
        """Samples and gains, as the detector takes them."""
        form = self._format
        kernels.straighten(grid, form._carriers, 2 * math.pi * estimate.slip / form.fft_size)
        y = grid.reshape(len(grid), -1).take(self._places, 1) * self._unspin
        turns = estimate.turns.take(self._symbols, 1) * np.float32(form._scale)
        gains = estimate.responses.take(self._carriers, 2) * turns[:, None]
        if form.mode == "polarized":
            return y.transpose(1, 2, 0), gains.transpose(2, 3, 1, 0)
        return y[0], gains[:, 0].swapaxes(0, 1) if form.mode == "uplink" else gains[0, 0]

    def _decode(
        self, y: Array, noise: float, gains: Array, active: tuple[int, ...]
    ) -> tuple[Array, dict[int, words.Piece]]:
        form = self._format
        pieces: dict[int, words.Piece] = {}
        llrs = self._detector.llrs(y, noise, gains)
        for left in reversed(range(self._outer if form._turbo else 1)):
            decided = (
                form._turbo.decode(llrs)[0]
                if form._turbo
                else llrs.swapaxes(0, 1).reshape(form.book.users, -1)
            )
            bits = (decided[:, : form.word_bits] < 0).view(np.uint8)
            pieces |= {user: piece for user in active if (piece := words.unpack(bits[user], user))}
            if len(pieces) == len(active) or not left or not form._turbo:
                break
            llrs = self._detector.llrs(y, noise, gains, form._turbo.extrinsic(llrs))
        return bits, dict(sorted(pieces.items()))
