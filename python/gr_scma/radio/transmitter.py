"""From users' messages to samples."""

import math
import zlib
from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np
from scipy import fft

from .._util import checks
from .._util.checks import Array
from ..phy.polarization import to_jones
from ..phy.transmitter import encode, superpose
from . import words
from .format import FrameFormat, channel_code, resource_grid
from .grid import PREAMBLE_PERIODS

# A sample then passes 1 about once in ten million, and is clipped.
RMS = 0.25
CLIP_MARGIN = np.float32(1.001)
"""Keeps a clipped sample below 1 in spite of rounding."""


def clipped(samples: Array) -> Array:
    return samples / np.maximum(abs(samples) * CLIP_MARGIN, 1)


class Transmitter:
    """Turns users' messages into frames of samples.

    `send` queues a message of any length, and `frames` cuts it into as many frames as it needs.
    Samples are complex64. With every user sending, their root mean square is 0.25, and their
    magnitude is always below 1, which is a radio's full scale.

    Args:
        format: the receiver's.
        users: on an uplink, the ones at this transmitter, counted from 0. The default is all.

    >>> transmitter = Transmitter(FrameFormat("huawei"))
    >>> transmitter.send(0, bytes(300))
    >>> [frame.shape for frame in transmitter.frames()]
    [(15232,), (15232,)]
    """

    def __init__(self, format: FrameFormat, users: Iterable[int] | None = None) -> None:
        self._format, everyone = format, range(format.book.users)
        self._grid, self._code = resource_grid(format), channel_code(format)
        listed = everyone if users is None else users
        self.users = [checks.integer("a user", user, most=everyone[-1]) for user in listed]
        """The users at this transmitter, counted from 0."""
        if not self.users or len({*self.users}) < len(self.users):
            raise ValueError("list at least one user, and none twice")
        if format.mode != "uplink" and len(self.users) < len(everyone):
            raise ValueError("only on an uplink can a transmitter have some of the users")
        self._queues: dict[int, deque[Iterator[words.Piece]]] = {u: deque() for u in self.users}
        self._idle = dict.fromkeys(self.users, words.NOTHING)

    def send(self, user: int, content: bytes | memoryview, message: int | None = None) -> None:
        """Queues a message, behind any that the user has waiting.

        Args:
            user: one of `users`.
            content: the message's bytes. Each frame carries `FrameFormat.capacity` of them.
            message: a 32-bit number that tells it from the user's other messages. The default
                comes from the content, so a receiver can piece a file together from repeats.
        """
        if user not in self._queues:
            raise ValueError(f"this transmitter has the users {self.users}, and not {user!r}")
        message = zlib.crc32(content) if message is None else message
        self._queues[user].append(words.pieces(content, message, self._format.capacity))

    def waiting(self, user: int) -> int:
        """How many messages of `user`, one of `users`, aren't wholly sent yet."""
        return len(self._queues[user])

    def frames(self) -> Iterator[Array]:
        """Gives one frame after another, until no message is waiting.

        A frame has the shape (length,), or in the polarized mode (length, 2), where the length is
        `FrameFormat.length` samples. A user with nothing to send says so in its word, or on an
        uplink stays silent.
        """
        while any(self._queues.values()):
            sent = {}
            for user, queue in self._queues.items():
                if queue:
                    sent[user] = piece = next(queue[0])
                    if piece.flags & words.LAST:
                        queue.popleft()
                        self._idle[user] = words.Piece(
                            words.IDLE, piece.message, piece.number + 1, b""
                        )
            yield self._modulate(sent if self._format.mode == "uplink" else self._idle | sent)

    def test_frame(self, number: int = 0) -> Array:
        """A frame whose bits the receiver knows, so that it can count errors.

        Its shape is (length,), or in the polarized mode (length, 2), as for `frames`.

        Args:
            number: counting it up from frame to frame shows the receiver any that were lost.
        """
        return self._modulate(dict.fromkeys(self.users, words.pattern(number)))

    def idle_frame(self) -> Array:
        """A frame in which each of this transmitter's users says that it has nothing to send.

        Its shape is (length,), or in the polarized mode (length, 2), as for `frames`.
        """
        return self._modulate(dict.fromkeys(self.users, words.NOTHING))

    def _cell_values(self, sent: dict[int, words.Piece]) -> Array:
        """Returns the sum of the users' codewords: (blocks, K, streams)."""
        form, book = self._format, self._format.book
        information = np.zeros((book.users, form.word_bits), np.uint8)
        for user, piece in sent.items():
            information[user] = words.pack(piece, user, form.word_bits)
        bits = self._code.encode(information[None])
        values = superpose(encode(book, bits[:, [*sent]], users=sent))
        return to_jones(values, form.stokes_mapping) if book.stokes else values[..., None]

    def _fill_grid(self, sent: dict[int, words.Piece]) -> Array:
        """Returns the preamble and then the grid: (1 + symbols, subcarriers, streams)."""
        grid = self._grid
        ports = sent if self._format.mode == "uplink" else range(grid.ports)
        preamble = np.zeros((1, len(grid.subcarriers), grid.antennas), np.complex64)
        for port in ports:
            preamble[0, :, port % grid.antennas] += grid.preambles[port]
        body = grid.fill(self._cell_values(sent), ports).transpose(1, 2, 0)
        return np.concatenate([preamble, body])

    def _modulate(self, sent: dict[int, words.Piece]) -> Array:
        grid, cells = self._grid, self._fill_grid(sent)
        cell_energy = len(self.users) / self._format.book.users / grid.antennas
        gain = np.float32(RMS / math.sqrt(len(grid.subcarriers) * cell_energy))
        spectra = np.zeros((len(cells), grid.fft_size, grid.antennas), np.complex64)
        spectra[:, grid.subcarriers] = cells * gain
        waves = fft.ifft(spectra, axis=1, norm="forward")
        preamble, symbols = waves[0], waves[1:]
        body = np.concatenate([symbols[:, -grid.prefix :], symbols], 1).reshape(-1, grid.antennas)
        guard = np.zeros((grid.prefix, grid.antennas), np.complex64)
        samples = np.concatenate(
            [preamble[-grid.prefix :], *[preamble] * PREAMBLE_PERIODS, body, guard]
        )
        samples = clipped(samples)
        return samples if grid.antennas > 1 else samples[:, 0]
