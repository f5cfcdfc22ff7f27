"""The blocks of an uncoded link. One stream item is one SCMA block."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from .. import _native
from .._util import checks
from ..codebook import CodebookLike, load_codebook
from ..phy.channels.channel import Channel
from ..phy.codes.turbo import TurboCode
from ..phy.counting import ErrorCounts, from_native
from ..phy.detectors.detector import GAIN_LAYOUTS, Detector, checked_iterations
from ..phy.polarization import native_mapping
from ..phy.transmitter import native_mapper

OUTPUTS = {
    "bits": _native.DecoderOutput.bits,
    "llrs": _native.DecoderOutput.llrs,
    "soft-bits": _native.DecoderOutput.soft_bits,
}


def decoder_ports(
    gains: str, noise_variance: float | None, priors: bool, output: str
) -> _native.DecoderPorts:
    return _native.DecoderPorts(
        checks.choose("gain layout", gains, GAIN_LAYOUTS),
        None if noise_variance is None else checks.finite("noise_variance", noise_variance),
        bool(priors),
        checks.choose("output", output, OUTPUTS),
    )


def _item(carrier: CodebookLike | TurboCode) -> tuple[int, int]:
    """Users, and the bits of each in an item."""
    if isinstance(carrier, TurboCode):
        return carrier.codebook.users, 1
    book = load_codebook(carrier)
    return book.users, book.bits_per_codeword


class bit_source(_native.BitSource):
    """Seeded random bits for all users. Out: J·log2 M bytes, each 0 or 1.

    Args:
        codebook: or a `TurboCode`, for items of J information bits.
        blocks: how many items to send. The default is an endless stream.
        first_block: where in the seed's sequence to start.
    """

    def __init__(
        self,
        codebook: CodebookLike | TurboCode,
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
        if isinstance(codebook, TurboCode):
            # The error counter holds these bits back until whole batches of frames are decoded.
            items = 4 * codebook._native.batch_frames * codebook.frame_bits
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
        super().__init__(Channel(book, model, **options)._native, n0(ebn0_db), first)
        self._n0 = n0

    def set_ebn0_db(self, ebn0_db: float) -> None:
        self.set_noise_variance(self._n0(ebn0_db))


class decoder(_native.Decoder):
    """A `Detector` on a stream.

    In: the samples; then, if asked for and in this order, gains, noise variance and priors.
    Out: J·log2 M bytes or floats.

    Args:
        noise_variance: N0. With None, the block has an input for it.
        gains: `none`, `per-resource` (K, a downlink's) or `per-user` (J·K, an uplink's).
        priors: whether the block has an input for prior LLRs.
        output: `bits`; `llrs`, ln P(0)/P(1); or `soft-bits`, with GNU Radio's sign, positive
            for 1. Soft outputs are extrinsic, while bits take the priors into account.
        options: for the `Detector`.
    """

    def __init__(
        self,
        codebook: CodebookLike,
        noise_variance: float | None = None,
        *,
        gains: str = "none",
        priors: bool = False,
        output: str = "bits",
        **options: Any,
    ) -> None:
        ports = decoder_ports(gains, noise_variance, priors, output)
        super().__init__(Detector(codebook, **options)._native, ports)

    def set_iterations(self, iterations: int) -> None:
        self._set_iterations(checked_iterations(iterations))


class sic_decoder(decoder):
    """A `decoder` that cancels the tiers of a `power_domain` codebook, the strongest first."""

    def __init__(
        self,
        codebook: CodebookLike,
        tiers: int,
        noise_variance: float | None = None,
        **options: Any,
    ) -> None:
        super().__init__(codebook, noise_variance, tiers=tiers, **options)


class error_counter(_native.ErrorCounter):
    """In: sent bits, decoded bits. Optional out: the running BER, one float a block.

    Args:
        codebook: or a `TurboCode`, for items of J information bits.
        window: how many blocks the running BER looks back over; 0 for all since `reset()`.
        frame: items that err together. The default is a code's frame, or else 1.
    """

    def __init__(
        self, codebook: CodebookLike | TurboCode, *, window: int = 0, frame: int | None = None
    ) -> None:
        (users, bits), window = _item(codebook), checks.integer("window", window)
        whole = codebook.frame_bits if isinstance(codebook, TurboCode) else 1
        frame = checks.integer("frame", whole if frame is None else frame, 1)
        super().__init__(_native.ErrorTally(users, bits, window, frame))
        self._shape = bits, frame

    def counts(self) -> ErrorCounts:
        """Everything counted since the start or `reset()`. Safe while the flowgraph runs."""
        return from_native(self._counts(), *self._shape)
