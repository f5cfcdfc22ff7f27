"""The blocks of an uncoded link. One stream item is one SCMA block."""

import threading
from collections.abc import Iterable

from numpy.typing import ArrayLike

from .. import _native
from .._util import checks
from ..codebook import CodebookLike, load_codebook
from ..phy.codes.adapter import native_code
from ..phy.counting import ErrorCounts, from_native
from ..phy.polarization import native_mapping
from ..phy.transmitter import native_mapper
from .carriers import Carrier, frame_items, is_code, item_shape
from .following import announcement, require_same_shape


class bit_source(_native.BitSource):
    """Seeded random bits for all users. Out: J·log2 M bytes, each 0 or 1.

    Args:
        codebook: or a code, such as a `TurboCode`, for items of J information bits.
        blocks: how many items to send. The default is an endless stream.
        first_block: where in the seed's sequence to start.
    """

    def __init__(
        self,
        codebook: Carrier,
        *,
        seed: int = 0,
        blocks: int | None = None,
        first_block: int = 0,
    ) -> None:
        users, bits = item_shape(codebook)
        super().__init__(
            users * bits,
            checks.integer("seed", seed),
            None if blocks is None else checks.integer("blocks", blocks),
            checks.integer("first_block", first_block, most=2**48),
        )
        self.code = codebook if is_code(codebook) else None
        if is_code(codebook):
            # The error counter holds these bits back until whole batches of frames are decoded.
            items = 4 * native_code(codebook, codebook.codebook).batch_frames * codebook.frame_bits
            self.set_min_output_buffer(0, (items // 2**14 + 1) * 2**14)


class encoder(_native.Encoder):
    """In: users·log2 M bits, a byte each. Out: users·K complex values, user by user.

    A Stokes codebook gives users·K·3 floats.

    Args:
        users: whose bits these are. The default is everyone's, in order.
    """

    def __init__(self, codebook: CodebookLike, *, users: Iterable[int] | int | None = None) -> None:
        self._book = self._first_book = load_codebook(codebook)
        self._users = list(users) if isinstance(users, Iterable) else users
        self._changing = threading.Lock()
        super().__init__(native_mapper(self._book, self._users))

    def change(self, *, codebook: CodebookLike, frame: int = 1) -> None:
        """Takes another codebook of the same shape. The channel and the decoder follow on the
        same block, by a tag.

        Args:
            frame: it waits for a multiple of so many blocks. Give a code's `frame_blocks`.
        """
        book, frame = load_codebook(codebook), checks.integer("frame", frame, 1)
        with self._changing:
            require_same_shape(self._book, book)
            if book != self._book:
                self._change(
                    native_mapper(book, self._users), announcement(self._first_book, book), frame
                )
                self._book = book


class superposition(_native.Superposition):
    """In: J·K complex codewords. Out: their sum on each of the K resources.

    Args:
        powers: a linear power for each user. Give the channel and the decoder
            `codebook.with_powers(powers)` to match.
    """

    def __init__(self, codebook: CodebookLike, powers: ArrayLike | None = None) -> None:
        book = load_codebook(codebook)
        checked = checks.user_powers(powers, book.users).tolist()
        super().__init__(_native.Superposer(book.resources * (3 if book.stokes else 2), checked))


class stokes_to_jones(_native.StokesToJones):
    """In: K·3 superimposed Stokes values. Out: K·2 complex values. See `to_jones`."""

    def __init__(self, codebook: CodebookLike, stokes_mapping: str = "root") -> None:
        super().__init__(load_codebook(codebook).resources, native_mapping(stokes_mapping))


class jones_to_stokes(_native.JonesToStokes):
    """In: K·2 complex values. Out: K·3 Stokes values. See `to_stokes`."""

    def __init__(self, codebook: CodebookLike, stokes_mapping: str = "root") -> None:
        super().__init__(load_codebook(codebook).resources, native_mapping(stokes_mapping))


class error_counter(_native.ErrorCounter):
    """In: sent bits, decoded bits. Optional out: the running BER, one float a block.

    Args:
        codebook: or a code, such as a `TurboCode`, for items of J information bits.
        window: how many blocks the running BER looks back over; 0 for all since `reset()`.
        frame: items that err together. The default is a code's frame, or else 1.
    """

    def __init__(self, codebook: Carrier, *, window: int = 0, frame: int | None = None) -> None:
        (users, bits), window = item_shape(codebook), checks.integer("window", window)
        frame = checks.integer("frame", frame_items(codebook) if frame is None else frame, 1)
        super().__init__(_native.ErrorTally(users, bits, window, frame))
        self._shape = bits, frame, is_code(codebook)

    def counts(self) -> ErrorCounts:
        """Everything counted since the start, or since the first whole frame after `reset()`.

        It is safe while the flowgraph runs.
        """
        return from_native(self._counts(), *self._shape)
