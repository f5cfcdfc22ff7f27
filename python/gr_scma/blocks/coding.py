"""Blocks for channel codes. An item of information is one bit from each user, so J bytes.

They buffer whole frames inside. `leftover()` counts the input items of an unfinished one.
"""

from typing import Any

from .. import _native
from .._util import checks
from ..phy.codes.adapter import native_code
from ..phy.codes.feedback import checked_outer_iterations, native_receiver
from ..phy.codes.framed import FramedCode
from ..phy.protocols import DetectorLike
from .detection import OUTPUTS, Detection, decoder_ports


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


class _Reception(Detection):
    """Detection in a loop with a code."""

    code: _native.FrameCode

    def receiver(self) -> _native.IterativeReceiver:
        return native_receiver(
            self.book, self.detector, self.code, self.antennas, self.outer_iterations
        )

    def install(self, block: Any) -> None:
        block._set_receiver(self.receiver())

    def change(self, block: Any, settings: dict[str, Any]) -> None:
        if (outer_iterations := settings.pop("outer_iterations", None)) is not None:
            with self._lock:
                self.outer_iterations = checked_outer_iterations(outer_iterations)
                self.install(block)
        super().change(block, settings)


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
        self.detection = own = _Reception(book, detector, options, gains, noise_variance)
        if outer_iterations is None:
            outer_iterations = getattr(code, "outer_iterations", 1)
        own.code, own.outer_iterations = native, outer_iterations
        super().__init__(
            own.receiver(),
            decoder_ports(gains, noise_variance, False, output),
            f"scma_{type(self).__name__}",
        )
        self._follow(own.follow)

    def change(self, **settings: Any) -> None:
        """As the `decoder`'s, and for `outer_iterations` too."""
        self.detection.change(self, settings)

    def set_iterations(self, iterations: int) -> None:
        """Of the detector."""
        self.change(iterations=iterations)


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
