"""From the samples of one frame, whose place is known, to its users' words."""

import cmath
import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .. import _native
from .._util.checks import Array
from ..phy.block_reader import BlockReader, measured
from ..phy.codes.adapter import native_code
from ..phy.codes.feedback import checked_outer_iterations
from ..phy.codes.framed import FramedCode
from ..phy.detectors.adapter import native_detector
from ..phy.detectors.detector import Detector
from ..phy.estimator import Estimate, Estimator
from . import words
from .codes import CODES
from .format import FrameFormat, channel_code, resource_grid
from .grid import ofdm_transform
from .synchronizer import Lock

LEAST_SIGNAL = 1e-3
"""Of the power. It keeps the SNR finite when the noise's estimate passes the whole."""


@dataclass(frozen=True, eq=False)
class Frame:
    """One received frame: what it carried, and what the receiver measured.

    A frame holds one *word* from each user who sent it. A word ends in a checksum, the CRC, which
    tells whether all of its bits are right.
    """

    start: int
    """The number of its first sample, counted from 0 at the start of the stream."""
    snr_db: float
    """The signal's power over the noise's in the whole sampled band, in dB."""
    offset: float
    """How far the carrier lies above the receiver's, in cycles a sample. Multiply it by the
    sample rate to get hertz."""
    clock_ppm: float
    """How much faster the receiver samples than the transmitter, in parts per million."""
    active: tuple[int, ...]
    """The users who sent it, counted from 0: (senders,). Only on an uplink can some be missing."""
    pieces: dict[int, words.Piece]
    """For each user whose CRC holds, its part of a message. A piece has the `payload` in bytes,
    the `message` that it belongs to, its `number` within that message, from 0, and `flags`: 1 on a
    message's last piece, 2 if the user had nothing to send, and 4 for the test pattern."""
    bits: Array
    """Every user's word as it was decided, right or wrong: 0s and 1s, with the shape (users,
    word_bits). They are still scrambled, as they were on the air."""
    points: Array
    """For a constellation plot: the complex sample on resource 0 of each SCMA block, with the
    shape (blocks,). On a downlink the channel has been divided out."""
    responses: Array = field(default_factory=lambda: np.zeros((0, 0), np.complex64))
    """The channel's complex gain on each used subcarrier, with the shape (paths, subcarriers) and
    a mean power near 1. A downlink has one path, an uplink one for each user, and the polarized
    mode one for each of the four pairs of polarizations."""
    mirrored: bool = False
    """Whether I and Q were swapped in the samples, which the receiver undid."""

    @property
    def passed(self) -> tuple[int, ...]:
        """The users whose checksum (CRC) holds, in rising order: (passing users,)."""
        return tuple(self.pieces)

    def report(self) -> dict[str, Any]:
        """`start`, `snr_db`, `offset`, `clock_ppm`, `active` and `passed`, as a dictionary."""
        names = ("start", "snr_db", "offset", "clock_ppm", "active", "passed")
        return {name: getattr(self, name) for name in names}


def is_whole(frame: Frame | None) -> bool:
    """Whether there are words, and all passed."""
    return bool(frame and frame.pieces and len(frame.pieces) == len(frame.active))


class Measurement(NamedTuple):
    """A frame before it is decoded."""

    lock: Lock
    cells: Array
    """The received cells, (antennas, symbols, subcarriers), at a mean power of 1."""
    estimate: Estimate
    offset: float
    """Of the carrier: the lock's, made finer by the pilots."""
    active: tuple[int, ...]
    """The users who sent it."""


class Demodulator:
    """The arguments are `Receiver`'s."""

    def __init__(
        self, format: FrameFormat, *, outer_iterations: int | None = None, **options: Any
    ) -> None:
        self._grid = grid = resource_grid(format)
        self._is_uplink, self._users = format.mode == "uplink", tuple(range(format.book.users))
        self._transform = ofdm_transform(grid)
        self._estimator = Estimator(grid, ports_may_be_silent=self._is_uplink)
        self._words = _word_receiver(format, outer_iterations, options)
        self.batch_frames = self._words.batch_frames
        """How many are worth giving to `frames` at once."""

    def measure(self, body: Array, lock: Lock) -> Measurement:
        """From the samples after the preamble, (channels, count)."""
        cells = self._transform.cells(body.conj() if lock.mirrored else body, lock.offset)
        estimate = self._estimator(cells)
        active = tuple(estimate.active.nonzero()[0].tolist()) if self._is_uplink else self._users
        offset = lock.offset + self._residual_offset(estimate)
        return Measurement(lock, cells, estimate, offset, active)

    def frames(self, measurements: list[Measurement]) -> list[Frame]:
        """Detects and decodes. Several threads may call this at once."""
        jobs = [(measured(each.cells, each.estimate), each.active) for each in measurements]
        results = zip(measurements, self._words.receive(jobs), strict=True)
        return [self._frame(measurement, *result) for measurement, result in results]

    def _frame(
        self, measurement: Measurement, bits: Array, points: Array, passed: dict[int, bytes]
    ) -> Frame:
        grid, lock, estimate = self._grid, measurement.lock, measurement.estimate
        return Frame(
            start=lock.start + grid.prefix // 2,
            snr_db=self._snr_db(estimate),
            offset=measurement.offset,
            clock_ppm=1e6 * estimate.slip / grid.symbol_samples,
            active=measurement.active,
            pieces={user: piece for user, word in passed.items() if (piece := words.parse(word))},
            bits=bits,
            points=points,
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
        strongest = abs(estimate.responses).sum((1, 2)).argmax() if self._grid.ports > 1 else 0
        phase = estimate.common_phase[strongest]
        turn = cmath.phase(np.vdot(phase[:-1], phase[1:]))
        return turn / (2 * math.pi * self._grid.symbol_samples)


def _word_receiver(
    format: FrameFormat, outer_iterations: int | None, options: dict[str, Any]
) -> _native.WordReceiver:
    if "antennas" in options:
        raise ValueError("the receiver has one antenna, or in the polarized mode two")
    book, code = format.book, channel_code(format)
    if outer_iterations is None:
        usual = code.outer_iterations if isinstance(code, FramedCode) else 1
        outer_iterations = CODES[format.code].outer_iterations or usual
    detector = Detector(book, stokes_mapping=format.stokes_mapping, **options)
    reader = BlockReader(resource_grid(format), ports_are_users=format.mode == "uplink")
    return _native.WordReceiver(
        reader._native,
        native_detector(detector, book, 1),
        native_code(code, book) if isinstance(code, FramedCode) else None,
        checked_outer_iterations(outer_iterations),
        words.frame_crc(book.users, format.word_bits)._native,
        book.users,
        format.word_bits,
    )
