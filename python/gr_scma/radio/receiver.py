"""From samples to frames."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from threadpoolctl import ThreadpoolController

from .._util import checks
from .._util.checks import Array
from ..phy.codes.feedback import checked_outer_iterations
from ..phy.detectors.detector import Detector
from . import kernels, words
from .codes import CODES
from .estimator import Estimate, Estimator
from .excision import Excisor
from .format import FrameFormat, channel_code, resource_grid
from .grid import DELAY_MARGIN
from .synchronizer import LONG_STEP, Lock, Synchronizer, delay_centre

LARGEST_SAMPLE = 1e15
"""Sums of squares of larger ones could overflow float32."""
LEAST_COHERENCE = 0.1
"""Pilots that repeat less than this are noise, or 10 dB below it."""
WELL_TIMED = 0.99
"""With less than this share of the paths' power inside the prefix, a frame is timed again."""
LEAST_SIGNAL = 1e-3
"""Of the power. It keeps the SNR finite when the noise's estimate passes the whole."""
LEAST_GAIN = 1e-9
"""Keeps the displayed points finite where the channel has a null."""
FLUSH_PERIODS = LONG_STEP + 16
"""Beyond a frame's length: the search's longest step, and more than it looks ahead."""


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
    responses: Array = field(default_factory=lambda: np.zeros((0, 0), np.complex64))
    """(paths, used subcarriers): the channel of each uplink user or pair of polarizations, or the
    downlink's one, at a mean power near 1."""
    mirrored: bool = False
    """Whether I and Q were swapped."""

    @property
    def passed(self) -> tuple[int, ...]:
        return tuple(self.pieces)

    def report(self) -> dict[str, Any]:
        names = ("start", "snr_db", "offset", "clock_ppm", "active", "passed")
        return {name: getattr(self, name) for name in names}


def _is_whole(frame: Frame | None) -> bool:
    return bool(frame and frame.pieces and len(frame.pieces) == len(frame.active))


def _words_passed(frame: Frame | None) -> int:
    return len(frame.pieces) if frame else 0


class Receiver:
    """Takes samples in pieces of any size, and holds no more than about a frame of them.

    Args:
        outer_iterations: of detector and decoder, at most. A frame stops once its CRCs hold.
            The default is 4 with the turbo code, and 16 with LDPC.
        options: for the `Detector`.
    """

    def __init__(
        self, format: FrameFormat, *, outer_iterations: int | None = None, **options: Any
    ) -> None:
        self._format, self._code = format, channel_code(format)
        self._grid = grid = resource_grid(format)
        self._rounds = CODES[format.code].outer_iterations
        if outer_iterations is not None:
            self._rounds = checked_outer_iterations(outer_iterations)
        if "antennas" in options:
            raise ValueError("the receiver has one antenna, or in the polarized mode two")
        self._detector = Detector(format.book, stokes_mapping=format.stokes_mapping, **options)
        self._synchronizer = Synchronizer(grid)
        self._estimator = Estimator(grid, ports_may_be_silent=format.mode == "uplink")
        self._excisor = Excisor(grid.fft_size)
        self._blas = ThreadpoolController()
        symbols, subcarriers = (index[: grid.blocks] for index in grid.data_cells)
        self._block_symbols, self._block_subcarriers = symbols[:, :1].copy(), subcarriers
        self._data_indices = symbols * len(grid.subcarriers) + subcarriers
        self._conjugate_phases = grid.cell_phases[: grid.blocks].conj()
        # A lock may lie up to two periods before what the search looked at.
        self._look_back = self._synchronizer.history + 2 * grid.fft_size + self._excisor.margin
        self.bad_samples = 0
        """How many were NaN, infinite or absurdly large. They count as zero."""
        self._begin_stream(0)
        # The first frame would otherwise wait for numba.
        cells = self._demodulate(Lock(0, 0.0))
        self._observe(cells, self._estimator(cells))

    def _begin_stream(self, first_sample: int) -> None:
        self._taken = first_sample
        self._waiting: list[Array] = []
        self._held = np.zeros((self._grid.channels, self._look_back), np.complex64)
        self._first_held = first_sample - self._look_back
        self._searched = first_sample - self._grid.fft_size
        self._step = self._synchronizer.short_step
        self._lock: Lock | None = None
        self._is_guess = self._is_search_filtered = False
        self._unfiltered: Frame | None = None

    def push(self, samples: ArrayLike) -> list[Frame]:
        """Takes (count,) samples, or if polarized (count, 2). Returns the frames that they end.
        A frame with an interferer comes two FFT lengths later, or from `finish`."""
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
            # Filtering takes time, and must wait for samples after the frame, so it comes second.
            if following.filtered and not lock.filtered:
                self._lock, self._unfiltered = lock._replace(filtered=True), frame
                continue
            if _words_passed(self._unfiltered) > _words_passed(frame):
                frame, following = self._unfiltered, following._replace(filtered=False)
            self._unfiltered, is_whole = None, _is_whole(frame)
            if self._is_guess and not is_whole:
                self._lock, self._is_guess = None, False
                continue
            if not _words_passed(frame) and (restarted := self._restarted(lock)):
                self._lock = restarted
                continue
            if frame:
                frames.append(frame)
            # Without a good CRC the lock may be false, and a real frame may start within it.
            if frame and frame.pieces:
                self._searched = lock.start + self._grid.frame_samples - self._grid.fft_size
            else:
                self._searched = lock.start + self._grid.preamble_samples
            # Frames mostly come back to back, and trying that first spares the search.
            self._lock, self._is_guess = (following, True) if is_whole else (None, False)
            self._step = self._synchronizer.short_step
        self._drop_searched_samples()
        return frames

    def _restarted(self, lock: Lock) -> Lock | None:
        """The frame straight behind `lock`, if that is on a preamble that was cut short."""
        grid = self._grid
        # A preamble hides another for up to its own length after its end.
        count = min(3 * grid.preamble_samples, grid.frame_samples - grid.prefix)
        later = self._synchronizer.restart(self._stretch(lock.start, count, lock.filtered))
        return None if later is None else lock._replace(start=lock.start + later)

    def _drop_searched_samples(self) -> None:
        first_needed = self._searched - self._look_back + self._grid.fft_size
        spent = min(max(first_needed - self._first_held, 0), self._held.shape[1])
        self._held = self._held[:, spent:].copy()
        self._first_held += spent

    def finish(self) -> list[Frame]:
        """At the end of a stream: the frame that it cut short, if any, for what that's worth.
        Any later samples begin a new stream, and are numbered on from this one's."""
        grid, taken = self._grid, self._taken
        count = grid.frame_samples + FLUSH_PERIODS * grid.fft_size
        dc_offset = self._held.mean(1)
        frames = self.push(np.tile(dc_offset, (count, 1)).squeeze())
        self._begin_stream(taken)
        # The step into the padding can pass for a preamble.
        return [frame for frame in frames if frame.start + grid.preamble_samples <= taken]

    def _needed(self) -> int:
        """How many samples must have come before there is anything to do."""
        if self._lock:
            end = self._lock.start + self._grid.frame_samples - self._grid.prefix
            is_filtered = self._lock.filtered
        else:
            end = self._searched + self._step + self._synchronizer.future
            is_filtered = self._is_search_filtered
        return end + self._excisor.margin if is_filtered else end

    def _stretch(self, first: int, count: int, filtered: bool = False) -> Array:
        """Of the held samples, with zeros for any that are yet to come."""
        if filtered:
            margin = self._excisor.margin
            wider = self._stretch(first - margin, count + 2 * margin)
            return self._excisor.cleaned(wider)[:, margin:-margin]
        samples = self._held[:, first - self._first_held :][:, :count]
        if short := count - samples.shape[1]:
            return np.pad(samples, ((0, 0), (0, short)))
        return samples

    def _body(self, lock: Lock, filtered: bool) -> Array:
        """The frame's samples after its preamble."""
        grid = self._grid
        count = grid.symbols * grid.symbol_samples
        return self._stretch(lock.start + grid.preamble_samples, count, filtered)

    def _has_interferer(self, lock: Lock) -> bool:
        return self._excisor.is_needed(self._body(lock, False))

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
        while self._needed() <= self._taken:
            first = self._searched - finder.history
            count = finder.history + self._step + finder.future
            seen = self._stretch(first, count, self._is_search_filtered)
            if not self._is_search_filtered and self._excisor.is_needed(seen):
                self._is_search_filtered = True
                continue
            self._is_search_filtered = False
            for near in finder.candidates(seen):
                if lock := finder.lock(seen, near):
                    return lock._replace(start=first + lock.start)
            self._searched, self._step = self._searched + self._step, finder.long_step
        return None

    def _demodulate(self, lock: Lock) -> Array:
        """The frame's cells, (channels, symbols, subcarriers), at a mean power of 1."""
        grid = self._grid
        body = self._body(lock, lock.filtered)
        if lock.mirrored:
            body = body.conj()
        windows = kernels.windows(
            np.ascontiguousarray(body), grid.fft_size, grid.prefix, float(lock.offset)
        )
        cells = fft.fft(windows, overwrite_x=True).take(grid.subcarriers, 2)
        parts = cells.view(np.float32).ravel()
        parts *= np.float32(1 / (math.sqrt(parts @ parts / cells.size) + kernels.TINY))
        return cells

    def _timing_error(self, estimate: Estimate) -> int:
        """How many samples after the prefix's middle the paths' own middle lies."""
        prefix = self._grid.prefix
        # The zeros keep the delays from wrapping around.
        middle = delay_centre(np.concatenate([estimate.delay_profile, np.zeros(prefix)]), prefix)
        return min(max(middle - DELAY_MARGIN - prefix // 2, -prefix // 2), prefix // 2)

    def _receive(self, lock: Lock) -> tuple[Frame | None, Lock]:
        """The frame, unless no pilots follow what looked like a preamble, and where one that
        followed at once would be."""
        grid = self._grid
        estimate = self._estimator(cells := self._demodulate(lock))
        if estimate.coherence < LEAST_COHERENCE:
            return None, lock._replace(filtered=self._has_interferer(lock))
        # The users' preambles mask each other, and their pilots show the delays better.
        late, profile = self._timing_error(estimate), estimate.delay_profile
        inside_prefix = profile[DELAY_MARGIN + 1 : -DELAY_MARGIN - 1]
        if late and inside_prefix.sum() < WELL_TIMED * profile.sum():
            lock, late = lock._replace(start=lock.start + late), 0
            estimate = self._estimator(cells := self._demodulate(lock))
        y, gains = self._observe(cells, estimate)
        if self._format.mode == "uplink":
            active = tuple(np.flatnonzero(estimate.active).tolist())
        else:
            active = tuple(range(self._format.book.users))
        bits, pieces = self._decode(y, estimate.noise_variance, gains, active)
        frame = Frame(
            start=lock.start + grid.prefix // 2,
            snr_db=self._snr_db(estimate),
            offset=float(lock.offset + self._residual_offset(estimate)),
            clock_ppm=1e6 * estimate.slip / grid.symbol_samples,
            active=active,
            pieces=pieces,
            bits=bits,
            points=self._points(y, gains),
            responses=estimate.responses.reshape(-1, len(grid.subcarriers)),
            mirrored=lock.mirrored,
        )
        is_suspect = lock.filtered or estimate.weights is not None or not _is_whole(frame)
        return frame, lock._replace(
            start=lock.start + late + grid.frame_samples,
            offset=frame.offset,
            filtered=is_suspect and self._has_interferer(lock),
        )

    def _snr_db(self, estimate: Estimate) -> float:
        """The cells have power 1, and the unused subcarriers hold only noise."""
        grid, noise = self._grid, estimate.noise_variance
        signal = max(1 - noise, LEAST_SIGNAL) * len(grid.subcarriers) / grid.fft_size
        return 10 * math.log10(signal / noise)

    def _residual_offset(self, estimate: Estimate) -> float:
        """In cycles a sample, from how the strongest port's common phase turns."""
        phase = estimate.common_phase[abs(estimate.responses).sum((1, 2)).argmax()]
        return np.angle(np.vdot(phase[:-1], phase[1:])) / (2 * np.pi * self._grid.symbol_samples)

    def _points(self, y: Array, gains: Array) -> Array:
        if self._format.mode == "downlink":
            return y[:, 0] / (gains[:, 0] + LEAST_GAIN)
        return y.reshape(len(y), -1)[:, 0]

    def _observe(self, cells: Array, estimate: Estimate) -> tuple[Array, Array]:
        """Samples and gains, as the detector takes them."""
        grid = self._grid
        # y is (channels, blocks, K), and the gains (ports, channels, blocks, K).
        scale = np.float32(grid.data_scale)
        if estimate.moving is None:
            slope = 2 * math.pi * estimate.slip / grid.fft_size
            kernels.remove_slip(cells, grid.subcarriers, slope)
            common = estimate.common_phase.take(self._block_symbols, 1) * scale
            gains = estimate.responses.take(self._block_subcarriers, 2) * common[:, None]
        else:
            gains = estimate.moving.reshape(grid.ports, len(cells), -1)
            gains = gains.take(self._data_indices, 2) * scale
        y = cells.reshape(len(cells), -1).take(self._data_indices, 1) * self._conjugate_phases
        if estimate.weights is not None:
            weights = estimate.weights.take(self._block_subcarriers)
            y, gains = y * weights, gains * weights
        if self._format.mode == "polarized":
            return y.transpose(1, 2, 0), gains.transpose(2, 3, 1, 0)
        if self._format.mode == "uplink":
            return y[0], gains[:, 0].swapaxes(0, 1)
        return y[0], gains[0, 0]

    def _decode(
        self, y: Array, noise_variance: float, gains: Array, active: tuple[int, ...]
    ) -> tuple[Array, dict[int, words.Piece]]:
        """Iterative detection and decoding, until every active user's CRC has held once."""
        pieces: dict[int, words.Piece] = {}

        def have_all_passed(llrs: Array) -> bool:
            bits = (llrs[0] < 0).view(np.uint8)
            for user in active:
                if user not in pieces and (piece := words.unpack(bits[user], user)):
                    pieces[user] = piece
            return len(pieces) == len(active)

        llrs = self._code.receive(
            self._detector,
            y,
            noise_variance,
            gains,
            outer_iterations=self._rounds,
            until=have_all_passed,
        )
        return (llrs[0] < 0).view(np.uint8), dict(sorted(pieces.items()))
