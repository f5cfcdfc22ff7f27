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
from .format import PREAMBLE_PERIODS, FrameFormat

# A sample then passes 1 about once in ten million, and is clipped.
RMS = 0.25


class Transmitter:
    """Queues messages, and makes frames of them.

    Args:
        users: on an uplink, the ones at this transmitter. The default is all.

    >>> transmitter = Transmitter(FrameFormat("huawei"))
    >>> transmitter.send(0, bytes(300))
    >>> [frame.shape for frame in transmitter.frames()]
    [(15232,), (15232,)]
    """

    def __init__(self, format: FrameFormat, users: Iterable[int] | None = None) -> None:
        self._format, everyone = format, range(format.book.users)
        listed = everyone if users is None else users
        self.users = [checks.integer("a user", user, most=everyone[-1]) for user in listed]
        if not self.users or len({*self.users}) < len(self.users):
            raise ValueError("list at least one user, and none twice")
        if format.mode != "uplink" and len(self.users) < len(everyone):
            raise ValueError("only on an uplink can a transmitter have some of the users")
        self._queues: dict[int, deque[Iterator[words.Piece]]] = {u: deque() for u in self.users}
        self._idle = dict.fromkeys(self.users, words.NOTHING)

    def send(self, user: int, content: bytes | memoryview, message: int | None = None) -> None:
        """`message` tells it from the user's others. The default comes from the content, so a
        receiver can piece a file together from repeats."""
        if user not in self._queues:
            raise ValueError(f"this transmitter has the users {self.users}, and not {user!r}")
        message = zlib.crc32(content) if message is None else message
        self._queues[user].append(words.pieces(content, message, self._format.capacity))

    def waiting(self, user: int) -> int:
        """Messages that aren't wholly sent."""
        return len(self._queues[user])

    def frames(self) -> Iterator[Array]:
        """Until the queues are empty: complex64 (length,), or if polarized (length, 2)."""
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
        """A frame whose payload the receiver knows. Counting them up shows it any loss."""
        return self._modulate(dict.fromkeys(self.users, words.pattern(number)))

    def _cell_values(self, sent: dict[int, words.Piece]) -> Array:
        """(blocks, K, channels)"""
        form, book = self._format, self._format.book
        information = np.zeros((book.users, form.word_bits), np.uint8)
        for user, piece in sent.items():
            information[user] = words.pack(piece, user, form.word_bits)
        if form._turbo:
            bits = form._turbo.encode(information[None])
        else:
            spare = form._blocks * book.bits_per_codeword - form.word_bits
            bits = (
                np.pad(information, ((0, 0), (0, spare)))
                .reshape(book.users, form._blocks, -1)
                .swapaxes(0, 1)
            )
        values = superpose(encode(book, bits[:, [*sent]], users=sent))
        return to_jones(values, form.stokes_mapping) if book.stokes else values[..., None]

    def _modulate(self, sent: dict[int, words.Piece]) -> Array:
        form, uplink = self._format, self._format.mode == "uplink"
        symbols, carriers = form._cells
        # The preamble is row 0.
        grid = np.zeros((1 + form._symbols, len(form._carriers), form.channels), np.complex64)
        values = self._cell_values(sent) * np.float32(form._scale)
        grid[1 + symbols, carriers] = (
            np.resize(values, (*symbols.shape, form.channels)) * form._spins[..., None]
        )
        for port in sent if uplink else range(form.channels):
            grid[0, :, port % form.channels] += form._preambles[port]
            grid[1 + form._pilot_symbols[port], :, port % form.channels] += form._pilots[port]

        spectrum = np.zeros((len(grid), form.fft_size, form.channels), np.complex64)
        share = len(self.users) / form.book.users / form.channels
        spectrum[:, form._carriers] = grid * np.float32(
            RMS / math.sqrt(len(form._carriers) * share)
        )
        preamble, *_ = waves = fft.ifft(spectrum, axis=1, norm="forward")
        body = np.concatenate([waves[1:, -form.prefix :], waves[1:]], 1).reshape(-1, form.channels)
        silence = np.zeros((form.prefix, form.channels), np.complex64)
        samples = np.concatenate(
            [preamble[-form.prefix :], *[preamble] * PREAMBLE_PERIODS, body, silence]
        )
        samples /= np.maximum(abs(samples) * np.float32(1.001), 1)
        return samples if form.channels > 1 else samples[:, 0]
