"""The LTE turbo code on SCMA blocks."""

from typing import Any

from ... import _native
from ..._util import checks
from ...codebook import CodebookLike
from .framed import FramedCode

TURBO_ALGORITHMS = {"max-log": False, "log-map": True}
# One trellis step of both component decoders, in a detector's hypothesis updates.
STEP_COSTS = {"max-log": 30, "log-map": 200}


class TurboCode(FramedCode):
    """LTE's turbo code (3GPP TS 36.212), which adds parity bits so that errors can be corrected.

    A *frame* is one word of the code for each user. Each word is cut or repeated to the rate,
    shuffled, and laid on SCMA blocks.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        frame_bits: information bits in a word: one of LTE's 188 sizes, from 40 to 6144.
        rate: information bits over transmitted bits, from 0.01 to about 0.98. Below 1/3, bits
            repeat. It is rounded to fill whole blocks.
        across_users: deal each word out to all users, so that the weakest doesn't set the error
            rate. Otherwise each user sends its own.
        ordered_bits: put the information on the first bit of each codeword, as 5G does for QAM,
            where that bit is the safest. Otherwise bits are spread at random.
        algorithm: the decoder: the approximate `max-log`, with extrinsic values scaled by 0.75, or
            the exact and slower `log-map`.
        iterations: the most that the decoder makes.
        early_stopping: stop a word once the decoder's two halves agree on every bit.

    >>> import numpy as np
    >>> code = TurboCode("li-4x6", frame_bits=40, rate=1 / 2)
    >>> coded = code.encode(np.ones((3, 6, 40)))
    >>> coded.shape
    (120, 6, 2)
    >>> bool((code.decode(2.0 - 4 * coded) < 0).all())
    True
    """

    def __init__(
        self,
        codebook: CodebookLike,
        frame_bits: int = 1024,
        rate: float = 0.5,
        *,
        across_users: bool = False,
        ordered_bits: bool = False,
        algorithm: str = "max-log",
        iterations: int = 6,
        early_stopping: bool = True,
    ) -> None:
        super().__init__(
            codebook,
            frame_bits=checks.integer("frame_bits", frame_bits, 0, 2**31 - 1),
            rate=checks.finite("the code rate", rate),
            across_users=bool(across_users),
            ordered_bits=bool(ordered_bits),
            algorithm=algorithm,
            iterations=checks.integer("turbo iterations", iterations, 1, 100),
            early_stopping=bool(early_stopping),
        )

    def _make_native(self, **options: Any) -> _native.FrameCode:
        chosen = _native.TurboOptions(
            options["frame_bits"],
            options["rate"],
            options["across_users"],
            options["iterations"],
            checks.choose("turbo decoder", options["algorithm"], TURBO_ALGORITHMS),
            options["early_stopping"],
            options["ordered_bits"],
        )
        return _native.TurboCode(*self._block, chosen)

    def _cost(self, outer_iterations: int) -> int:
        steps = self.codebook.users * self.frame_bits * self._options["iterations"]
        return outer_iterations * steps * STEP_COSTS[self._options["algorithm"]]
