"""The blocks that detect."""

import threading
from typing import Any

from ... import _blocks, _native
from ..._util import checks
from ...codebook import Codebook, CodebookLike, load_codebook
from ...phy.detectors.adapter import native_detector
from ...phy.detectors.detector import Detector, checked_iterations
from ...phy.observation import GAIN_LAYOUTS, checked_antennas
from ...phy.protocols import DetectorLike
from .following import CODEBOOK_KEY, announced, differing
from .log import warn

OUTPUTS = {
    "bits": _blocks.DecoderOutput.bits,
    "llrs": _blocks.DecoderOutput.llrs,
    "soft-bits": _blocks.DecoderOutput.soft_bits,
}


def decoder_ports(
    gains: str, noise_variance: float | None, priors: bool, output: str
) -> _blocks.DecoderPorts:
    return _blocks.DecoderPorts(
        checks.choose("gain layout", gains, GAIN_LAYOUTS),
        None if noise_variance is None else checks.finite("noise_variance", noise_variance),
        bool(priors),
        checks.choose("output", output, OUTPUTS),
    )


def chosen_detector(
    book: Codebook, detector: DetectorLike | None, options: dict[str, Any]
) -> tuple[DetectorLike, int]:
    """The user's own, or else a `Detector` with these options; and its number of antennas."""
    if detector is None:
        detector = Detector(book, **options)
    elif unused := sorted(options.keys() - {"antennas"}):
        raise ValueError(f"{unused[0]} is for the built-in detectors: set it on your own instead")
    return detector, checked_antennas(options.get("antennas", getattr(detector, "antennas", 1)))


class Detection:
    """How a block detects now. It lives as long as the block's C++ half."""

    outer_iterations = 1

    def __init__(
        self,
        book: Codebook,
        detector: DetectorLike | None,
        options: dict[str, Any],
        gains: str,
        noise_variance: float | None,
    ) -> None:
        self.book, self.gains, self.has_fixed_noise = book, gains, noise_variance is not None
        self.detector, self.antennas = chosen_detector(book, detector, options)
        self._first_book = book
        self._lock = threading.Lock()

    def alone(self) -> _native.SoftDetector:
        """For a block that has no channel decoder."""
        if getattr(self.detector, "needs_code", False):
            raise ValueError(
                "decoded cancellation needs a channel decoder: use turbo_receiver or ldpc_receiver"
            )
        return native_detector(self.detector, self.book, self.antennas)

    def install(self, block: Any) -> None:
        block._set_detector(self.alone())

    def _remake(self, block: Any, book: Codebook, options: dict[str, Any]) -> None:
        if type(self.detector) is not Detector:
            raise ValueError("a detector of your own keeps its codebook and its settings")
        if not differing(options, self.detector.arguments) and book is self.book:
            return
        before = self.book, self.detector
        self.book, self.detector = book, Detector(book, **self.detector.arguments | options)
        try:
            self.install(block)
        except ValueError:
            self.book, self.detector = before
            raise

    def change(self, block: Any, settings: dict[str, Any]) -> None:
        with self._lock:
            if (noise_variance := settings.pop("noise_variance", None)) is not None:
                block.set_noise_variance(noise_variance)
            if type(self.detector) is not Detector and "iterations" in settings:
                block._set_iterations(checked_iterations(settings.pop("iterations")))
            if settings:
                self._remake(block, self.book, settings)

    def follow(self, block: Any, key: str, value: Any) -> None:
        with self._lock:
            if key == CODEBOOK_KEY and (book := announced(value, self._first_book)) != self.book:
                try:
                    self._remake(block, book, {})
                except ValueError as error:
                    warn(f"the decoder cannot follow the encoder to {book.name}: {error}")


class decoder(_blocks.Decoder):
    """Finds every user's bits in the received samples: a `Detector` on a stream.

    When the encoder changes its codebook, so does this. Inputs that are not asked for are left out,
    and the later ones move up.

    Ports:
        y: the received samples, complex: (K, antennas), or for a Stokes codebook (K, 2).
        gains: complex, from the `channel` block: (K, antennas) or (J, K, antennas), or for a Stokes
            codebook (K, 2, 2).
        N0: the noise variance, a float.
        priors: what is known of the bits beforehand, as log-likelihood ratios (LLRs): (J, log2 M)
            floats.
        out: (J, log2 M) bytes, or floats for soft values.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        noise_variance: N0, the variance of the complex noise on one sample. With None, the block
            has an input for it.
        gains: the input for them: `none`, `per-resource` for a downlink or `per-user` for an
            uplink.
        priors: whether the block has an input for them.
        output: `bits`; `llrs`, ln P(0)/P(1); or `soft-bits`, with GNU Radio's sign, positive for 1.
            Soft values are extrinsic, which means without the bit's own prior. Bits take that into
            account.
        detector: your own, with an `llrs` method like `Detector`'s. If it fails, its traceback is
            logged and the stream ends.
        options: for the `Detector`, such as `algorithm` and `iterations`. Your own takes only
            `antennas`.
    """

    def __init__(
        self,
        codebook: CodebookLike,
        noise_variance: float | None = None,
        *,
        gains: str = "none",
        priors: bool = False,
        output: str = "bits",
        detector: DetectorLike | None = None,
        **options: Any,
    ) -> None:
        ports = decoder_ports(gains, noise_variance, priors, output)
        book = load_codebook(codebook)
        self.detection = own = Detection(book, detector, options, gains, noise_variance)
        super().__init__(own.alone(), ports)
        self._follow(own.follow)

    def change(self, **settings: Any) -> None:
        """Changes the detector, also while the flowgraph runs.

        Args:
            settings: `noise_variance`, or any option that leaves the ports as they are.
        """
        self.detection.change(self, settings)

    def set_iterations(self, iterations: int) -> None:
        """Sets the detector's number of `iterations`, also while the flowgraph runs."""
        self.change(iterations=iterations)


class sic_decoder(decoder):
    """A `decoder` for the tiers of a `power_domain` codebook, with the same ports.

    It detects the strongest tier, subtracts it and goes on, which is successive interference
    cancellation (SIC).

    Args:
        codebook: one that `power_domain` made.
        tiers: how many it has.
        noise_variance: N0, the variance of the complex noise on one sample. With None, the block
            has an input for it.
        options: for the `decoder`, such as `cancellation` and `passes`.
    """

    def __init__(
        self,
        codebook: CodebookLike,
        tiers: int,
        noise_variance: float | None = None,
        **options: Any,
    ) -> None:
        super().__init__(codebook, noise_variance, tiers=tiers, **options)
