"""From the samples of one frame, whose place is known, to its users' words."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import fft

from .._util.checks import Array
from ..phy.codes.feedback import checked_outer_iterations
from ..phy.detectors.detector import Detector
from . import kernels, words
from .codes import CODES
from .estimator import Estimate, Estimator
from .format import FrameFormat, channel_code, resource_grid
from .synchronizer import Lock

LEAST_SIGNAL = 1e-3
"""Of the power. It keeps the SNR finite when the noise's estimate passes the whole."""
LEAST_GAIN = 1e-9
"""Keeps the displayed points finite where the channel has a null."""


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


class Demodulator:
    """The arguments are `Receiver`'s."""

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
        self._estimator = Estimator(grid, ports_may_be_silent=format.mode == "uplink")
        symbols, subcarriers = (index[: grid.blocks] for index in grid.data_cells)
        self._block_symbols, self._block_subcarriers = symbols[:, :1].copy(), subcarriers
        self._data_indices = symbols * len(grid.subcarriers) + subcarriers
        self._conjugate_phases = grid.cell_phases[: grid.blocks].conj()
        # The first frame would otherwise wait for numba.
        silence = np.zeros((grid.channels, grid.symbols * grid.symbol_samples), np.complex64)
        self._observe(*self.estimate(silence, Lock(0, 0.0)))

    def estimate(self, body: Array, lock: Lock) -> tuple[Array, Estimate]:
        """From the samples after the preamble: the frame's cells, (channels, symbols, subcarriers)
        at a mean power of 1, and what their pilots show."""
        grid = self._grid
        if lock.mirrored:
            body = body.conj()
        windows = kernels.windows(
            np.ascontiguousarray(body), grid.fft_size, grid.prefix, float(lock.offset)
        )
        cells = fft.fft(windows, overwrite_x=True).take(grid.subcarriers, 2)
        parts = cells.view(np.float32).ravel()
        parts *= np.float32(1 / (math.sqrt(parts @ parts / cells.size) + kernels.TINY))
        return cells, self._estimator(cells)

    def frame(self, cells: Array, estimate: Estimate, lock: Lock) -> Frame:
        grid = self._grid
        y, gains = self._observe(cells, estimate)
        if self._format.mode == "uplink":
            active = tuple(np.flatnonzero(estimate.active).tolist())
        else:
            active = tuple(range(self._format.book.users))
        bits, pieces = self._decode(y, estimate.noise_variance, gains, active)
        return Frame(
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
