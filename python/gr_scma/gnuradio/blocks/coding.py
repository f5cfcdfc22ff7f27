"""Blocks for channel codes. An item of information is one bit from each user, so J bytes.

They buffer whole frames inside. `leftover()` counts the input items of an unfinished one.
"""

from typing import Any

from ... import _blocks, _native
from ..._util import checks
from ...phy.codes.adapter import native_code
from ...phy.codes.feedback import checked_outer_iterations, native_receiver
from ...phy.codes.framed import FramedCode
from ...phy.protocols import DetectorLike
from .detection import OUTPUTS, Detection, decoder_ports


def _native_code(code: FramedCode) -> _native.FrameCode:
    if not hasattr(code, "codebook"):
        raise ValueError(
            f"the code must be one with a codebook, such as a TurboCode, not {type(code).__name__}"
        )
    return native_code(code, code.codebook)


class code_encoder(_blocks.CodeEncoder):
    def __init__(self, code: FramedCode) -> None:
        super().__init__(_native_code(code), f"scma_{type(self).__name__}")


class code_decoder(_blocks.CodeDecoder):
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


class code_receiver(_blocks.CodeReceiver):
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
        """Sets `outer_iterations`, or the `settings` of `decoder.change`, also while running."""
        self.detection.change(self, settings)

    def set_iterations(self, iterations: int) -> None:
        """Sets the detector's number of `iterations`, also while the flowgraph runs."""
        self.change(iterations=iterations)


class turbo_encoder(code_encoder):
    """Adds a turbo code's parity bits, a frame at a time. It goes before the `encoder`.

    Ports:
        in: one information bit of each user, (J,) bytes.
        out: the coded bits, (J, log2 M) bytes.

    Args:
        code: a `TurboCode`.
    """


class turbo_decoder(code_decoder):
    """Corrects errors with a turbo code, without feedback. It goes after the `decoder`.

    Ports:
        in: log-likelihood ratios, (J, log2 M) floats, from a decoder with `output="llrs"`.
        out: one information bit of each user, (J,) bytes or floats.

    Args:
        code: a `TurboCode`.
        output: `bits`, `llrs` or `soft-bits`, as in `decoder`.
    """


class turbo_receiver(code_receiver):
    """Does the work of `decoder` and `turbo_decoder` in turn, so that each learns from the other.

    Ports:
        y, gains, N0: the samples, (K, antennas), and the other inputs of `decoder`.
        out: one information bit of each user, (J,) bytes or floats.

    Args:
        code: a `TurboCode`.
        noise_variance: N0, the variance of the complex noise on one sample. With None, the block
            has an input for it.
        outer_iterations: rounds of detecting and decoding. 1, the default, is no feedback.
        gains, output, detector, options: as `decoder` takes them.
    """


class ldpc_encoder(code_encoder):
    """Adds an LDPC code's parity bits, a frame at a time. It goes before the `encoder`.

    Ports:
        in: one information bit of each user, (J,) bytes.
        out: the coded bits, (J, log2 M) bytes.

    Args:
        code: an `LdpcCode`.
    """


class ldpc_decoder(code_decoder):
    """Corrects errors with an LDPC code, without feedback. It goes after the `decoder`.

    Ports:
        in: log-likelihood ratios, (J, log2 M) floats, from a decoder with `output="llrs"`.
        out: one information bit of each user, (J,) bytes or floats.

    Args:
        code: an `LdpcCode`.
        output: `bits`, `llrs` or `soft-bits`, as in `decoder`.
    """


class ldpc_receiver(code_receiver):
    """Does the work of `decoder` and `ldpc_decoder` in turn, so that each learns from the other.

    Ports:
        y, gains, N0: the samples, (K, antennas), and the other inputs of `decoder`.
        out: one information bit of each user, (J,) bytes or floats.

    Args:
        code: an `LdpcCode`.
        noise_variance: N0, the variance of the complex noise on one sample. With None, the block
            has an input for it.
        outer_iterations: rounds of detecting and decoding, of which 1 is no feedback. The default
            is the code's own.
        gains, output, detector, options: as `decoder` takes them.
    """
