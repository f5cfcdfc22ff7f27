"""The blocks of an uncoded link. One stream item is one SCMA block."""

import threading
from collections.abc import Iterable

from numpy.typing import ArrayLike

from ... import _blocks, _native
from ..._util import checks
from ...codebook import CodebookLike, load_codebook
from ...phy.codes.adapter import native_code
from ...phy.counting import ErrorCounts, from_native
from ...phy.polarization import native_mapping
from ...phy.transmitter import native_mapper
from .following import announcement, require_same_shape
from .items import CodebookOrCode, frame_items, is_code, item_shape


class bit_source(_blocks.BitSource):
    """Sends seeded random bits for all users.

    Ports:
        out: (J, log2 M) bytes, each 0 or 1. With a code, (J,).

    Args:
        codebook: a `Codebook`, a built-in name or a file. Or a code, such as a `TurboCode`, whose
            items are one information bit from each user.
        seed: picks the sequence, which is that of `random_bits`.
        blocks: how many items to send. The default is an endless stream.
        first_block: where in the sequence to start.

    A whole link, from this block to an `error_counter`:

    >>> import gr_scma
    >>> from gnuradio import gr
    >>> codebook = gr_scma.load_codebook("li-4x6")
    >>> source, counter = bit_source(codebook, blocks=1000), error_counter(codebook)
    >>> channel = gr_scma.channel(codebook, "awgn", ebn0_db=16)
    >>> decoder = gr_scma.decoder(codebook, channel.noise_variance())
    >>> top = gr.top_block()
    >>> top.connect(source, encoder(codebook), superposition(codebook), channel, decoder)
    >>> top.connect(source, (counter, 0))
    >>> top.connect(decoder, (counter, 1))
    >>> top.run()
    >>> counter.counts().bits, counter.counts().bit_errors
    (12000, 0)
    """

    def __init__(
        self,
        codebook: CodebookOrCode,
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


class encoder(_blocks.Encoder):
    """Turns each user's bits into its codeword, as `encode` does on arrays.

    Ports:
        in: the bits, (users, log2 M) bytes, each 0 or 1.
        out: the codewords, complex (users, K). A Stokes codebook gives (users, K, 3) floats.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        users: whose bits these are, counting from 0. The default is everyone's, in order.
    """

    def __init__(self, codebook: CodebookLike, *, users: Iterable[int] | int | None = None) -> None:
        self._book = self._first_book = load_codebook(codebook)
        self._users = list(users) if isinstance(users, Iterable) else users
        self._changing = threading.Lock()
        super().__init__(native_mapper(self._book, self._users))

    def change(self, *, codebook: CodebookLike, frame: int = 1) -> None:
        """Changes the codebook, also while the flowgraph runs.

        A tag makes the channel and the decoder follow on the same block.

        Args:
            codebook: another of the same shape.
            frame: the change waits for a multiple of so many blocks. Give a code's `frame_blocks`.
        """
        book, frame = load_codebook(codebook), checks.integer("frame", frame, 1)
        with self._changing:
            require_same_shape(self._book, book)
            if book != self._book:
                self._change(
                    native_mapper(book, self._users), announcement(self._first_book, book), frame
                )
                self._book = book


class superposition(_blocks.Superposition):
    """Adds the users' codewords on each resource, as `superpose` does on arrays.

    Ports:
        in: the codewords, complex (J, K), or for a Stokes codebook (J, K, 3) floats.
        out: their sums, complex (K,), or (K, 3) floats.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        powers: (J,) linear factors on the users' energies. Give the channel and the decoder
            `codebook.with_powers(powers)` to match.
    """

    def __init__(self, codebook: CodebookLike, powers: ArrayLike | None = None) -> None:
        book = load_codebook(codebook)
        checked = checks.user_powers(powers, book.users).tolist()
        super().__init__(_native.Superposer(book.resources * (3 if book.stokes else 2), checked))


class stokes_to_jones(_blocks.StokesToJones):
    """Turns each resource's Stokes vector into two polarizations, as `to_jones` does on arrays.

    Ports:
        in: the superposition's Stokes vectors, (K, 3) floats.
        out: their Jones vectors, complex (K, 2).

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        stokes_mapping: `root`, `printed` or `direct`: see `to_jones`.
    """

    def __init__(self, codebook: CodebookLike, stokes_mapping: str = "root") -> None:
        super().__init__(load_codebook(codebook).resources, native_mapping(stokes_mapping))


class jones_to_stokes(_blocks.JonesToStokes):
    """Turns each resource's two polarizations into a Stokes vector, as `to_stokes` does on arrays.

    It is for display: the decoder takes the polarizations themselves.

    Ports:
        in: Jones vectors, complex (K, 2).
        out: their Stokes vectors, (K, 3) floats.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        stokes_mapping: `root`, `printed` or `direct`: see `to_jones`.
    """

    def __init__(self, codebook: CodebookLike, stokes_mapping: str = "root") -> None:
        super().__init__(load_codebook(codebook).resources, native_mapping(stokes_mapping))


class error_counter(_blocks.ErrorCounter):
    """Counts the bits that were decoded wrongly, as `count_errors` does on arrays.

    Ports:
        sent, decoded: two inputs of (J, log2 M) bytes, or with a code (J,).
        BER: an optional output: the running bit error rate, one float for each item.

    Args:
        codebook: a `Codebook`, a built-in name or a file. Or a code, such as a `TurboCode`, whose
            items are one information bit from each user.
        window: how many items the running rate looks back over. 0 is all since `reset()`.
        frame: how many items make a frame, whose errors come together. The default is a code's
            frame, or else 1.
    """

    def __init__(
        self, codebook: CodebookOrCode, *, window: int = 0, frame: int | None = None
    ) -> None:
        (users, bits), window = item_shape(codebook), checks.integer("window", window)
        frame = checks.integer("frame", frame_items(codebook) if frame is None else frame, 1)
        super().__init__(_native.ErrorTally(users, bits, window, frame))
        self._shape = bits, frame, is_code(codebook)

    def counts(self) -> ErrorCounts:
        """The `ErrorCounts` since the start, or since the first whole frame after `reset()`.

        It is safe while the flowgraph runs.
        """
        return from_native(self._counts(), *self._shape)
