"""Turbo blocks. An item of information is one bit from each user, so J bytes.

They buffer whole frames inside. `leftover()` counts the input items of an unfinished one.
"""

from typing import Any

from .. import _native
from .._util import checks
from ..phy.codes.turbo import TurboCode
from ..phy.detectors.detector import Detector, checked_iterations
from .core import OUTPUTS, decoder_ports


def _checked(code: TurboCode) -> TurboCode:
    if not isinstance(code, TurboCode):
        raise ValueError(f"the code must be a TurboCode, not {type(code).__name__}")
    return code


class turbo_encoder(_native.TurboEncoder):
    """In: information. Out: J·log2 M coded bits, for the encoder."""

    def __init__(self, code: TurboCode) -> None:
        super().__init__(_checked(code)._native)


class turbo_decoder(_native.TurboDecoder):
    """In: J·log2 M LLRs, from the decoder. Out: information, as `bits`, `llrs` or `soft-bits`."""

    def __init__(self, code: TurboCode, *, output: str = "bits") -> None:
        super().__init__(_checked(code)._native, checks.choose("output", output, OUTPUTS))


class turbo_receiver(_native.TurboReceiver):
    """A detector and the turbo decoder in a loop. In: as `decoder`. Out: as `turbo_decoder`.

    Args:
        outer_iterations: 1 is no feedback.
        options: for the `Detector`.
    """

    def __init__(
        self,
        code: TurboCode,
        noise_variance: float | None = None,
        *,
        gains: str = "none",
        outer_iterations: int = 1,
        output: str = "bits",
        **options: Any,
    ) -> None:
        detector = Detector(_checked(code).codebook, **options)
        ports = decoder_ports(gains, noise_variance, False, output)
        super().__init__(code._receiver(detector, outer_iterations), ports)

    def set_iterations(self, iterations: int) -> None:
        """Of the detector."""
        self._set_iterations(checked_iterations(iterations))
