"""Error counts, and the rates and intervals that follow from them."""

from dataclasses import dataclass
from operator import add

from numpy.typing import ArrayLike

from .. import _native
from .._util import checks


@dataclass(frozen=True)
class ErrorCounts:
    """Errors over some blocks. Counts add with `+`. Rates are 0 before the first block."""

    blocks: int
    bits_per_user: int
    user_bit_errors: tuple[int, ...]
    user_symbol_errors: tuple[int, ...]
    squared_errors: int
    """Sum over frames of (bit errors in the frame)²."""
    frame: int
    """Blocks in a frame: those that share a turbo word or a fade."""
    user_frame_errors: tuple[int, ...]

    @property
    def frames(self) -> int:
        return -(-self.blocks // self.frame)

    @property
    def frame_errors(self) -> int:
        """Each user's part of a frame counts alone."""
        return sum(self.user_frame_errors)

    @property
    def fer(self) -> float:
        return self.frame_errors / max(self.frames * len(self.user_frame_errors), 1)

    @property
    def bits(self) -> int:
        return self.blocks * len(self.user_bit_errors) * self.bits_per_user

    @property
    def bit_errors(self) -> int:
        return sum(self.user_bit_errors)

    @property
    def symbol_errors(self) -> int:
        return sum(self.user_symbol_errors)

    @property
    def ber(self) -> float:
        return self.bit_errors / max(self.bits, 1)

    @property
    def ser(self) -> float:
        return sum(self.user_ser) / len(self.user_ser)

    @property
    def user_ber(self) -> tuple[float, ...]:
        bits = max(self.blocks * self.bits_per_user, 1)
        return tuple(errors / bits for errors in self.user_bit_errors)

    @property
    def user_ser(self) -> tuple[float, ...]:
        return tuple(errors / max(self.blocks, 1) for errors in self.user_symbol_errors)

    @property
    def ber_interval(self) -> tuple[float, float]:
        """A 95% confidence interval for the BER.

        Frames are independent, but the errors within one are not. So this is the
        Clopper-Pearson interval for the number of independent bits that would give the
        variance seen between frames. With no errors to show that variance, a frame counts as
        one bit, which is the worst case.
        """
        from scipy.special import betaincinv

        ber = self.ber
        trials = float(self.frames)
        if 0 < ber < 1 and self.frames > 1:
            variance = self.squared_errors - self.bit_errors**2 / self.frames
            independent_variance = self.bit_errors * (1 - ber)
            trials = self.bits / max(variance / independent_variance, 1)
        wrong, right = trials * ber, trials * (1 - ber)
        return (
            float(betaincinv(wrong, right + 1, 0.025)) if wrong else 0.0,
            float(betaincinv(wrong + 1, right, 0.975)) if right else 1.0,
        )

    def __add__(self, other: "ErrorCounts") -> "ErrorCounts":
        shapes = [(len(c.user_bit_errors), c.bits_per_user, c.frame) for c in (self, other)]
        if shapes[0] != shapes[1]:
            raise ValueError(
                f"cannot add counts for (users, bits, frame) of {shapes[0]} and {shapes[1]}"
            )
        return ErrorCounts(
            self.blocks + other.blocks,
            self.bits_per_user,
            tuple(map(add, self.user_bit_errors, other.user_bit_errors)),
            tuple(map(add, self.user_symbol_errors, other.user_symbol_errors)),
            self.squared_errors + other.squared_errors,
            self.frame,
            tuple(map(add, self.user_frame_errors, other.user_frame_errors)),
        )


def from_native(counts: _native.ErrorCounts, bits_per_user: int, frame: int) -> ErrorCounts:
    return ErrorCounts(
        counts.blocks,
        bits_per_user,
        tuple(counts.bit_errors),
        tuple(counts.symbol_errors),
        counts.squared_errors,
        frame,
        tuple(counts.frame_errors),
    )


def count_errors(sent: ArrayLike, decoded: ArrayLike) -> ErrorCounts:
    """Compares two arrays of bits, (blocks, users, bits a user).

    >>> count_errors([[[0, 0], [1, 1]]], [[[1, 1], [1, 1]]]).user_ber
    (1.0, 0.0)
    """
    sent = checks.binary("sent", sent, ("blocks", "users", "bits"))
    decoded = checks.binary("decoded", decoded, sent.shape)
    _, users, bits = sent.shape
    return from_native(_native.ErrorTally(users, bits, 0, 1).add(sent, decoded), bits, 1)
