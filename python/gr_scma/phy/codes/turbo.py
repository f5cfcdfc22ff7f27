"""The LTE turbo code on SCMA blocks."""

import numpy as np
from numpy.typing import ArrayLike

from ... import _native
from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook, CodebookLike, load_codebook
from ..detectors.detector import Detector

TURBO_ALGORITHMS = {"max-log": False, "log-map": True}


class TurboCode:
    """Frames of one turbo word for each user, rate-matched and interleaved onto SCMA blocks.

    Args:
        frame_bits: information bits in a word: one of LTE's 188 sizes, from 40 to 6144.
        rate: from 0.01 to about 0.98. Below 1/3, bits repeat. It is rounded to fill whole blocks.
        across_users: deal each word out to all users, so that the weakest doesn't set the
            error rate. Otherwise each user sends its own.
        algorithm: `max-log`, with extrinsic values scaled by 0.75, or exact `log-map`.
        iterations: of the decoder, at most.
        early_stopping: stop a word once both component decoders agree on every bit.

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
        algorithm: str = "max-log",
        iterations: int = 6,
        early_stopping: bool = True,
    ) -> None:
        self._codebook = book = load_codebook(codebook)
        self._frame_bits = checks.integer("frame_bits", frame_bits, 0, 2**31 - 1)
        options = _native.TurboOptions(
            self._frame_bits,
            checks.finite("the code rate", rate),
            bool(across_users),
            checks.integer("turbo iterations", iterations, 1, 100),
            checks.choose("turbo decoder", algorithm, TURBO_ALGORITHMS),
            bool(early_stopping),
        )
        self._native = _native.TurboCode(book.users, book.bits_per_codeword, options)

    def __str__(self) -> str:
        return f"{self.frame_bits} bits, rate {self.rate:.3g}"

    @property
    def codebook(self) -> Codebook:
        return self._codebook

    @property
    def frame_bits(self) -> int:
        return self._frame_bits

    @property
    def frame_blocks(self) -> int:
        """SCMA blocks in a frame."""
        return self._native.frame_blocks

    @property
    def rate(self) -> float:
        """After rounding. Give this to `noise_variance` or the channel block."""
        return self.frame_bits / (self.frame_blocks * self.codebook.bits_per_codeword)

    def encode(self, bits: ArrayLike) -> Array:
        """(frames, J, frame_bits) to (blocks, J, log2 M), for `gr_scma.encode`."""
        bits = checks.binary("bits", bits, ("frames", self.codebook.users, self.frame_bits))
        return self._native.encode(bits).reshape(-1, *self._block)

    def decode(self, llrs: ArrayLike) -> Array:
        """From a detector's LLRs to the information bits', (frames, J, frame_bits)."""
        return self._information(self._native.decode(self._frames(llrs), False)[0])

    def extrinsic(self, llrs: ArrayLike) -> Array:
        """What decoding adds to each of a detector's LLRs. These are its next priors."""
        return self._native.decode(self._frames(llrs), True)[1].reshape(-1, *self._block)

    def receive(
        self,
        detector: Detector,
        y: ArrayLike,
        n0: ArrayLike,
        gains: ArrayLike | None = None,
        *,
        outer_iterations: int = 1,
    ) -> Array:
        """Detects and decodes in turn, and returns what `decode` does. 1 is no feedback."""
        observed = detector._observed(y, n0, gains, None)
        self._require_whole(len(observed[0]))
        return self._information(self._receiver(detector, outer_iterations).receive(observed))

    @property
    def _block(self) -> tuple[int, int]:
        return self.codebook.users, self.codebook.bits_per_codeword

    def _receiver(self, detector: Detector, outer_iterations: int) -> _native.IterativeReceiver:
        outer = checks.integer("outer iterations", outer_iterations, 1, 100)
        return _native.IterativeReceiver(detector._native, self._native, outer)

    def _require_whole(self, blocks: int) -> None:
        if over := blocks % self.frame_blocks:
            raise ValueError(
                f"a frame has {self.frame_blocks} blocks, so {blocks} leave {over} over"
            )

    def _frames(self, llrs: ArrayLike) -> Array:
        llrs = checks.shaped("llrs", llrs, np.float32, ("blocks", *self._block))
        self._require_whole(len(llrs))
        return llrs.reshape(-1, self.frame_blocks, *self._block)

    def _information(self, llrs: Array) -> Array:
        return llrs.reshape(-1, self.codebook.users, self.frame_bits)
