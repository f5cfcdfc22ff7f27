"""The blocks of an uncoded link. One stream item is one SCMA block."""

from collections.abc import Iterable
from functools import partial
from typing import Any, TypeGuard, cast

from numpy.typing import ArrayLike

from .. import _native
from .._util import checks
from ..codebook import CodebookLike, load_codebook
from ..phy.channels.channel import Channel
from ..phy.codes.adapter import native_code
from ..phy.codes.framed import FramedCode
from ..phy.counting import ErrorCounts, from_native
from ..phy.polarization import native_mapping
from ..phy.transmitter import native_mapper


def _is_code(carrier: object) -> TypeGuard[FramedCode]:
    """Ours, or a user's that has a `codebook`."""
    return hasattr(carrier, "frame_bits")


def _item(carrier: CodebookLike | FramedCode) -> tuple[int, int]:
    """Users, and the bits of each in an item."""
    if _is_code(carrier):
        return carrier.codebook.users, 1
    book = load_codebook(cast(CodebookLike, carrier))
    return book.users, book.bits_per_codeword


class bit_source(_native.BitSource):
    """Seeded random bits for all users. Out: J·log2 M bytes, each 0 or 1.

    Args:
        codebook: or a code, such as a `TurboCode`, for items of J information bits.
        blocks: how many items to send. The default is an endless stream.
        first_block: where in the seed's sequence to start.
    """

    def __init__(
        self,
        codebook: CodebookLike | FramedCode,
        *,
        seed: int = 0,
        blocks: int | None = None,
        first_block: int = 0,
    ) -> None:
        users, bits = _item(codebook)
        super().__init__(
            users * bits,
            checks.integer("seed", seed),
            None if blocks is None else checks.integer("blocks", blocks),
            checks.integer("first_block", first_block, most=2**48),
        )
        if _is_code(codebook):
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
        super().__init__(native_mapper(load_codebook(codebook), users))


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


class channel(_native.Channel):
    """A `Channel` at a given Eb/N0.

    In: J·K codewords for an uplink, K·2 Jones values if polarized, otherwise K superimposed values.
    Out: the samples; the gains, except in AWGN; the noise variance. Only the first is required.
    The noise variance, there and from `noise_variance()`, is what a detector should assume: it
    includes the channel's `estimation_noise`.

    Args:
        rate: information bits over transmitted bits, when there is a channel code.
        stokes_mapping: the transmitter's, which decides the energy sent.
        first_block: where in the seed's sequence to start.
        options: for the `Channel`.
    """

    def __init__(
        self,
        codebook: CodebookLike,
        model: str = "awgn",
        ebn0_db: float = 10.0,
        *,
        rate: float = 1.0,
        stokes_mapping: str = "root",
        first_block: int = 0,
        **options: Any,
    ) -> None:
        book = load_codebook(codebook)
        n0 = partial(book.noise_variance, rate=rate, stokes_mapping=stokes_mapping)
        first = checks.integer("first_block", first_block, most=2**48)
        own = Channel(book, model, stokes_mapping=stokes_mapping, **options)
        super().__init__(own._native, n0(ebn0_db), first, own.estimation_noise)
        self._n0 = n0

    def set_ebn0_db(self, ebn0_db: float) -> None:
        self.set_noise_variance(self._n0(ebn0_db))


class error_counter(_native.ErrorCounter):
    """In: sent bits, decoded bits. Optional out: the running BER, one float a block.

    Args:
        codebook: or a code, such as a `TurboCode`, for items of J information bits.
        window: how many blocks the running BER looks back over; 0 for all since `reset()`.
        frame: items that err together. The default is a code's frame, or else 1.
    """

    def __init__(
        self, codebook: CodebookLike | FramedCode, *, window: int = 0, frame: int | None = None
    ) -> None:
        (users, bits), window = _item(codebook), checks.integer("window", window)
        whole = codebook.frame_bits if _is_code(codebook) else 1
        frame = checks.integer("frame", whole if frame is None else frame, 1)
        super().__init__(_native.ErrorTally(users, bits, window, frame))
        self._shape = bits, frame, _is_code(codebook)

    def counts(self) -> ErrorCounts:
        """Everything counted since the start, or since the first whole frame after `reset()`.

        It is safe while the flowgraph runs.
        """
        return from_native(self._counts(), *self._shape)
