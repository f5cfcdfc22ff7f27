"""Blocks for channel codes. An item of information is one bit from each user, so J bytes.

They buffer whole frames inside. `leftover()` counts the input items of an unfinished one.
"""

from typing import Any

from .. import _native
from .._util import checks
from ..phy.codes.adapter import native_code
from ..phy.codes.feedback import native_receiver
from ..phy.codes.framed import FramedCode
from ..phy.detectors.detector import checked_iterations
from ..phy.protocols import DetectorLike
from .detection import OUTPUTS, chosen_detector, decoder_ports


def _native_code(code: FramedCode) -> _native.FrameCode:
    if not hasattr(code, "codebook"):
        raise ValueError(
            f"the code must be one with a codebook, such as a TurboCode, not {type(code).__name__}"
        )
    return native_code(code, code.codebook)


class code_encoder(_native.CodeEncoder):
    def __init__(self, code: FramedCode) -> None:
        super().__init__(_native_code(code), f"scma_{type(self).__name__}")


class code_decoder(_native.CodeDecoder):
    def __init__(self, code: FramedCode, *, output: str = "bits") -> None:
        kind = checks.choose("output", output, OUTPUTS)
        native = _native_code(code)
        native.require_decodable()
        super().__init__(native, kind, f"scma_{type(self).__name__}")


class code_receiver(_native.CodeReceiver):
    def __init__(
        self,
        code: FramedCode,
        noise_variance: float | None = None,
        *,
        gains: str = "none",
        outer_iterations: int | None = None,
        output: str = "bits",
        detector: DetectorLike | None = None,
        **options: Any,
    ) -> None:
        native, book = _native_code(code), code.codebook
        detector, antennas = chosen_detector(book, detector, options)
        if outer_iterations is None:
            outer_iterations = getattr(code, "outer_iterations", 1)
        super().__init__(
            native_receiver(book, detector, native, antennas, outer_iterations),
            decoder_ports(gains, noise_variance, False, output),
            f"scma_{type(self).__name__}",
        )

    def set_iterations(self, iterations: int) -> None:
        """Of the detector."""
        self._set_iterations(checked_iterations(iterations))


class turbo_encoder(code_encoder):
    """In: information. Out: J·log2 M coded bits, for the encoder."""


class turbo_decoder(code_decoder):
    """In: J·log2 M LLRs, from the decoder. Out: information, as `bits`, `llrs` or `soft-bits`."""


class turbo_receiver(code_receiver):
    """A detector and the turbo decoder in a loop. In: as `decoder`. Out: as `turbo_decoder`.

    Args:
        outer_iterations: 1, the default, is no feedback.
        detector, options: as `decoder` takes them.
    """


class ldpc_encoder(code_encoder):
    """In: information. Out: J·log2 M coded bits, for the encoder."""


class ldpc_decoder(code_decoder):
    """In: J·log2 M LLRs, from the decoder. Out: information, as `bits`, `llrs` or `soft-bits`."""


class ldpc_receiver(code_receiver):
    """Joint detection and LDPC decoding. In: as `decoder`. Out: as `ldpc_decoder`.

    Args:
        outer_iterations: 1 is no feedback. The default is the code's own.
        detector, options: as `decoder` takes them.
    """
