"""What our channel codes share: frames of one word for each user, on SCMA blocks."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._util import checks
from ..._util.checks import Array
from ...codebook import CodebookLike, load_codebook
from ..protocols import DetectorLike, is_unchanged
from . import feedback
from .adapter import NativeCode, native_code


class FramedCode(NativeCode):
    """A subclass makes the C++ half from `options`, its own arguments after the codebook."""

    def __init__(self, codebook: CodebookLike, **options: Any) -> None:
        self._codebook, self._options = load_codebook(codebook), options
        self._frame_bits = self._native.frame_bits

    @abstractmethod
    def _cost(self, outer_iterations: int) -> int:
        """Roughly the decoder's work on a frame, in a detector's hypothesis updates."""

    def _is_unchanged(self) -> bool:
        return is_unchanged(self, FramedCode, "encode", "decode", "extrinsic")

    def __str__(self) -> str:
        return f"{self.frame_bits} bits, rate {self.rate:.3g}"

    @property
    def frame_bits(self) -> int:
        """Information bits in each user's word."""
        return self._frame_bits

    @property
    def frame_blocks(self) -> int:
        """How many SCMA blocks carry a frame."""
        return self._native.frame_blocks

    @property
    def rate(self) -> float:
        """Information bits over transmitted bits, after rounding to whole blocks.

        Give it to `Codebook.noise_variance` or the `channel` block.
        """
        return self.frame_bits / (self.frame_blocks * self.codebook.bits_per_codeword)

    @property
    def outer_iterations(self) -> int:
        """How many rounds of detecting and decoding `receive` makes by default."""
        return 1

    def encode(self, bits: ArrayLike) -> Array:
        """Adds the parity bits, and lays each frame out on SCMA blocks.

        Args:
            bits: the information, as zeros and ones: (frames, J, frame_bits).

        Returns:
            The coded bits, for `gr_scma.encode`: uint8, (frames·frame_blocks, J, log2 M).
        """
        bits = checks.binary("bits", bits, ("frames", self.codebook.users, self.frame_bits))
        return self._native.encode(bits).reshape(-1, *self._block)

    def decode(self, llrs: ArrayLike) -> Array:
        """Corrects errors, without feedback to the detector.

        Args:
            llrs: a detector's log-likelihood ratios (LLRs), ln P(0)/P(1), for whole frames:
                (frames·frame_blocks, J, log2 M).

        Returns:
            The information bits' LLRs: float32, (frames, J, frame_bits). A negative one means 1.
        """
        information, _ = self._native.decode(self._frames(llrs), False)
        return information.reshape(-1, self.codebook.users, self.frame_bits)

    def extrinsic(self, llrs: ArrayLike) -> Array:
        """What decoding learns about each coded bit from all the others, for a loop of your own.

        Args:
            llrs: as `decode` takes them, (blocks, J, log2 M).

        Returns:
            LLRs to give the detector as its next `priors`: float32, (blocks, J, log2 M).
        """
        _, extrinsic = self._native.decode(self._frames(llrs), True)
        return extrinsic.reshape(-1, *self._block)

    def receive(
        self,
        detector: DetectorLike,
        y: ArrayLike,
        n0: ArrayLike,
        gains: ArrayLike | None = None,
        *,
        outer_iterations: int | None = None,
        until: Callable[[Array], bool] | None = None,
    ) -> Array:
        """Detects and decodes in turn, so that each learns from the other.

        Args:
            detector: a `Detector`, or your own with such an `llrs` method.
            y: the received samples of whole frames, (blocks, K), as `Channel.apply` gives them.
            n0: the variance of the complex noise on one sample: a number, or (blocks,).
            gains: as `Channel.apply` gives them, such as (blocks, J, K) for an uplink.
            outer_iterations: the rounds, of which 1 is no feedback. The default is the code's own.
            until: a test such as a checksum. It gets some frames' LLRs, (frames, J, frame_bits),
                after each round, and ends their loop by returning True.

        Returns:
            The information bits' LLRs, as from `decode`: float32, (frames, J, frame_bits).
        """
        outer = self.outer_iterations if outer_iterations is None else outer_iterations
        code = native_code(self, self.codebook)
        return feedback.receive(self.codebook, detector, code, y, n0, gains, outer, until)

    @property
    def _block(self) -> tuple[int, int]:
        return self.codebook.users, self.codebook.bits_per_codeword

    def _frames(self, llrs: ArrayLike) -> Array:
        llrs = checks.shaped("llrs", llrs, np.float32, ("blocks", *self._block))
        feedback.require_whole_frames(len(llrs), self.frame_blocks)
        return llrs.reshape(-1, self.frame_blocks, *self._block)


def has_own_receive(code: object) -> bool:
    """Whether a user's class brings its own loop between detector and decoder."""
    return getattr(type(code), "receive", FramedCode.receive) is not FramedCode.receive
