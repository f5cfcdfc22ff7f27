"""The blocks that detect."""

from typing import Any

from .. import _native
from .._util import checks
from ..codebook import Codebook, CodebookLike, load_codebook
from ..phy.detectors.adapter import native_detector
from ..phy.detectors.detector import Detector, checked_iterations
from ..phy.observation import GAIN_LAYOUTS, checked_antennas
from ..phy.protocols import DetectorLike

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


def chosen_detector(
    book: Codebook, detector: DetectorLike | None, options: dict[str, Any]
) -> tuple[DetectorLike, int]:
    """The user's own, or else a `Detector` with these options; and its number of antennas."""
    if detector is None:
        detector = Detector(book, **options)
    elif unused := sorted(options.keys() - {"antennas"}):
        raise ValueError(f"{unused[0]} is for the built-in detectors: set it on your own instead")
    return detector, checked_antennas(options.get("antennas", getattr(detector, "antennas", 1)))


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
        detector: your own, with an `llrs` like `Detector`'s. If it fails, its traceback is
            logged and the stream ends.
        options: for the `Detector`. Your own takes only `antennas`.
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
        detector, antennas = chosen_detector(book, detector, options)
        super().__init__(native_detector(detector, book, antennas), ports)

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
