"""Error counts, and the rates and intervals that follow from them."""

import math
from dataclasses import dataclass
from operator import add

from numpy.typing import ArrayLike

from .. import _native
from .._util import checks
from .._util.checks import Array


def _interval(errors: int, squared: int, total: int, trials: int) -> tuple[float, float]:
    """A 95% interval for errors / total, given the sum over trials of (errors in it)².

    Trials are independent, but the errors within one are not. So this is the Clopper-Pearson
    interval for the number of independent events that would give the variance seen between
    trials. With no errors to show that variance, a trial counts as one event, which is the
    worst case.
    """
    from scipy.special import betaincinv

    rate, events = errors / max(total, 1), float(trials)
    if 0 < rate < 1 and trials > 1:
        variance = squared - errors**2 / trials
        events = total / max(variance / (errors * (1 - rate)), 1)
    wrong, right = events * rate, events * (1 - rate)
    return (
        float(betaincinv(wrong, right + 1, 0.025)) if wrong else 0.0,
        float(betaincinv(wrong + 1, right, 0.975)) if right else 1.0,
    )


@dataclass(frozen=True)
class ErrorCounts:
    """Counted errors, and the error rates that follow. `count_errors` makes one.

    Counts add with `+`. Rates are 0 before the first block. A *symbol* is one user's codeword. A
    *frame* is what one user sends in a word of a channel code or in a slow fade, or else in a
    block. A *trial* is a frame from every user. Trials are independent of each other.
    """

    blocks: int
    """How many were compared."""
    bits_per_user: int
    """The bits that one user sends in a block."""
    user_bit_errors: tuple[int, ...]
    """Each user's wrong bits, (J,)."""
    user_symbol_errors: tuple[int, ...]
    """Each user's symbols with a wrong bit, (J,)."""
    squared_errors: int
    """The sum over trials of (bit errors in the trial)², from which the interval follows."""
    frame: int
    """Blocks in a frame."""
    user_frame_errors: tuple[int, ...]
    """Each user's frames with a wrong bit, (J,)."""
    squared_frame_errors: int = 0
    """The same for frame errors. Left out, it is the worst case: all users fail together."""
    coded: bool = False
    """Whether these are a code's information bits, one in a block. They have no symbols."""

    def __post_init__(self) -> None:
        if not self.squared_frame_errors:
            worst = len(self.user_frame_errors) * self.frame_errors
            object.__setattr__(self, "squared_frame_errors", worst)

    @property
    def trials(self) -> int:
        """How many there were, with an unfinished last one."""
        return -(-self.blocks // self.frame)

    @property
    def frames(self) -> int:
        """How many there were, of all users together."""
        return self.trials * len(self.user_frame_errors)

    @property
    def frame_errors(self) -> int:
        """Frames with a wrong bit, of all users together."""
        return sum(self.user_frame_errors)

    @property
    def fer(self) -> float:
        """The frame error rate, `frame_errors / frames`."""
        return self.frame_errors / max(self.frames, 1)

    @property
    def user_fer(self) -> tuple[float, ...]:
        """Each user's frame error rate, (J,)."""
        return tuple(errors / max(self.trials, 1) for errors in self.user_frame_errors)

    @property
    def bits(self) -> int:
        """How many were compared, of all users together."""
        return self.blocks * len(self.user_bit_errors) * self.bits_per_user

    @property
    def bit_errors(self) -> int:
        """Wrong bits, of all users together."""
        return sum(self.user_bit_errors)

    @property
    def symbol_errors(self) -> int:
        """Symbols with a wrong bit, of all users together."""
        return sum(self.user_symbol_errors)

    @property
    def ber(self) -> float:
        """The bit error rate, `bit_errors / bits`."""
        return self.bit_errors / max(self.bits, 1)

    @property
    def ser(self) -> float:
        """The symbol error rate. It is NaN with a channel code."""
        return sum(self.user_ser) / len(self.user_ser)

    @property
    def user_ber(self) -> tuple[float, ...]:
        """Each user's bit error rate, (J,)."""
        bits = max(self.blocks * self.bits_per_user, 1)
        return tuple(errors / bits for errors in self.user_bit_errors)

    @property
    def user_ser(self) -> tuple[float, ...]:
        """Each user's symbol error rate, (J,). It is NaN with a channel code."""
        if self.coded:
            return (math.nan,) * len(self.user_symbol_errors)
        return tuple(errors / max(self.blocks, 1) for errors in self.user_symbol_errors)

    @property
    def ber_interval(self) -> tuple[float, float]:
        """(low, high): a 95% confidence interval, which allows for errors that come together."""
        return _interval(self.bit_errors, self.squared_errors, self.bits, self.trials)

    @property
    def fer_interval(self) -> tuple[float, float]:
        """(low, high): a 95% confidence interval, which allows for users that fail together."""
        return _interval(self.frame_errors, self.squared_frame_errors, self.frames, self.trials)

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
            self.squared_frame_errors + other.squared_frame_errors,
            self.coded,
        )


def from_native(
    counts: _native.ErrorCounts, bits_per_user: int, frame: int, coded: bool
) -> ErrorCounts:
    return ErrorCounts(
        counts.blocks,
        bits_per_user,
        tuple(counts.bit_errors),
        tuple(counts.symbol_errors),
        counts.squared_errors,
        frame,
        tuple(counts.frame_errors),
        counts.squared_frame_errors,
        coded,
    )


def count_frames(sent: Array, decoded: Array, frame: int, coded: bool) -> ErrorCounts:
    """Compares (blocks, users, bits a user) arrays, in frames of so many blocks."""
    _, users, bits = sent.shape
    tally = _native.ErrorTally(users, bits, 0, frame)
    return from_native(tally.add(sent, decoded), bits, frame, coded)


def count_errors(sent: ArrayLike, decoded: ArrayLike) -> ErrorCounts:
    """Compares the bits that were sent with those that were decoded, and returns `ErrorCounts`.

    Args:
        sent, decoded: zeros and ones, or booleans, (blocks, users, bits of a user). For a
            detector's log-likelihood ratios, pass `llrs < 0`.

    >>> counts = count_errors([[[0, 0], [1, 1]]], [[[1, 1], [1, 1]]])
    >>> counts.ber, counts.user_ber
    (0.5, (1.0, 0.0))
    """
    sent = checks.binary("sent", sent, ("blocks", "users", "bits"))
    decoded = checks.binary("decoded", decoded, sent.shape)
    return count_frames(sent, decoded, frame=1, coded=False)
