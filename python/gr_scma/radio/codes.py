"""The channel codes that a frame can have."""

from collections.abc import Callable
from typing import NamedTuple

from .._util.spelling import option
from ..codebook import Codebook
from ..phy.codes.framed import FramedCode
from ..phy.codes.ldpc.code import LdpcCode
from ..phy.codes.turbo import TurboCode
from ..phy.codes.uncoded import Uncoded

DEFAULT_RATE = 0.5


def _uncoded(codebook: Codebook, frame_bits: int, rate: float) -> Uncoded:
    if rate != DEFAULT_RATE:
        raise ValueError(f"{option('rate')} needs the turbo or the LDPC code")
    return Uncoded(codebook, frame_bits)


Code = FramedCode | Uncoded


class CodeChoice(NamedTuple):
    build: Callable[[Codebook, int, float], Code]
    """Takes the codebook, a word's bits and the rate."""
    default_frame_bits: int
    outer_iterations: int | None = None
    """The receiver's default, where that is not the code's own."""


CODES = {
    "turbo": CodeChoice(TurboCode, default_frame_bits=2048, outer_iterations=4),
    "ldpc": CodeChoice(LdpcCode, default_frame_bits=2048),
    "none": CodeChoice(_uncoded, default_frame_bits=4096),
}
