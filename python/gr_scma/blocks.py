"""The GNU Radio blocks. One stream item is one SCMA block, and tags pass through.

These classes only translate arguments: the work is done in C++, without the GIL.
"""

from collections.abc import Iterable

from numpy.typing import ArrayLike

from . import _native, checks
from .channels import Channel
from .codebook import CodebookLike, load_codebook
from .counting import ErrorCounts, from_native
from .detection import GAIN_LAYOUTS, Detector, checked_iterations
from .gains import GainsLike
from .transmitter import native_codebook, native_mapper

OUTPUTS = {
    "bits": _native.DecoderOutput.bits,
    "llrs": _native.DecoderOutput.llrs,
    "soft-bits": _native.DecoderOutput.soft_bits,
}


class bit_source(_native.BitSource):
    """Seeded random bits for all users. Out: J·log2 M bytes, each 0 or 1.

    Args:
        blocks: how many to send. The default is an endless stream.
        first_block: where in the seed's sequence to start.
    """

    def __init__(
        self,
        codebook: CodebookLike,
        *,
        seed: int = 0,
        blocks: int | None = None,
        first_block: int = 0,
    ) -> None:
        super().__init__(
            native_codebook(load_codebook(codebook)),
            checks.integer("seed", seed),
            None if blocks is None else checks.integer("blocks", blocks),
            checks.integer("first_block", first_block, most=2**48),
        )


class encoder(_native.Encoder):
    """In: users·log2 M bits, a byte each. Out: users·K complex values, user by user.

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
        super().__init__(_native.Superposer(book.resources, checked))


class channel(_native.Channel):
    """A `Channel` at a given Eb/N0.

    In: J·K codewords for an uplink model, otherwise K superimposed values.
    Out: K samples; the gains, except in AWGN; the noise variance. Only the first is required.

    Args:
        rate: information bits over transmitted bits, when there is a channel code.
        first_block: where in the seed's sequence to start.
    """

    def __init__(
        self,
        codebook: CodebookLike,
        model: str = "awgn",
        ebn0_db: float = 10.0,
        *,
        gains: GainsLike = None,
        estimation_error: float = 0.0,
        rate: float = 1.0,
        seed: int = 0,
        first_block: int = 0,
    ) -> None:
        book = load_codebook(codebook)
        plain = Channel(book, model, gains=gains, estimation_error=estimation_error, seed=seed)
        super().__init__(
            plain._native,
            book.noise_variance(ebn0_db, rate),
            checks.integer("first_block", first_block, most=2**48),
        )
        self._codebook, self._rate = book, rate

    def set_ebn0_db(self, ebn0_db: float) -> None:
        self.set_noise_variance(self._codebook.noise_variance(ebn0_db, self._rate))


class decoder(_native.Decoder):
    """A `Detector` on a stream.

    In: K samples; then, if asked for and in this order, gains, noise variance and priors.
    Out: J·log2 M bytes or floats.

    Args:
        noise_variance: N0. With None, the block has an input for it.
        gains: `none`, `per-resource` (K, a downlink's) or `per-user` (J·K, an uplink's).
        priors: whether the block has an input for prior LLRs.
        output: `bits`; `llrs`, ln P(0)/P(1); or `soft-bits`, with GNU Radio's sign, positive
            for 1. Soft outputs are extrinsic, while bits take the priors into account.
    """

    def __init__(
        self,
        codebook: CodebookLike,
        noise_variance: float | None = None,
        *,
        gains: str = "none",
        priors: bool = False,
        output: str = "bits",
        algorithm: str = "mpa",
        iterations: int = 6,
        schedule: str = "flooding",
        early_stopping: bool = False,
    ) -> None:
        detector = Detector(
            codebook, algorithm, iterations, schedule=schedule, early_stopping=early_stopping
        )
        ports = _native.DecoderPorts(
            checks.choose("gain layout", gains, GAIN_LAYOUTS),
            None if noise_variance is None else checks.finite("noise_variance", noise_variance),
            bool(priors),
            checks.choose("output", output, OUTPUTS),
        )
        super().__init__(detector._native, ports)

    def set_iterations(self, iterations: int) -> None:
        self._set_iterations(checked_iterations(iterations))


class error_counter(_native.ErrorCounter):
    """In: sent bits, decoded bits. Optional out: the running BER, one float a block.

    Args:
        window: how many blocks the running BER looks back over; 0 for all since `reset()`.
    """

    def __init__(self, codebook: CodebookLike, *, window: int = 0) -> None:
        book = load_codebook(codebook)
        window = checks.integer("window", window)
        super().__init__(_native.ErrorTally(book.users, book.bits_per_codeword, window))
        self._bits_per_user = book.bits_per_codeword

    def counts(self) -> ErrorCounts:
        """Everything counted since the start or `reset()`. Safe while the flowgraph runs."""
        return from_native(self._counts(), self._bits_per_user)
