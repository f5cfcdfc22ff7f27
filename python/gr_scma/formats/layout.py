"""The ways in which an array can hold a codebook.

A layout names an array's axes in order, such as `K,M,J`. Letters that share an axis go slowest
first and may carry their length, as in `K,JM4`. P is a value's real and imaginary parts, and S
its three Stokes parameters.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from .._util.checks import SIZES, Array
from .stored import from_parts

LENGTHS = {"M": SIZES, "P": (2,), "S": (3,)}
# Beside the largest value: a rounding error, and what a solver or training leaves of a zero.
ROUNDING, RESIDUE = 1e-12, 5e-3
# A codebook with fewer true zeros than this has no zero rows to speak of.
FEW_ZEROS = 0.2


def nonzero(values: Array) -> Array:
    """Where an array isn't zero. Tiny values count as zeros if they are many, and true ones few."""
    magnitudes = abs(values)
    peak = magnitudes[np.isfinite(magnitudes)].max(initial=0)
    zero, tiny = magnitudes <= ROUNDING * peak, magnitudes <= RESIDUE * peak
    return np.asarray(~tiny if zero.mean() < FEW_ZEROS <= tiny.mean() else ~zero)


@dataclass(eq=False)
class Reading:
    """An array under one layout, with the evidence that this is the right one."""

    array: Array
    layout: str
    lengths: dict[str, int]

    @property
    def users(self) -> int:
        return self.lengths.get("J", 1)

    @property
    def resources(self) -> int:
        return self.lengths["K"]

    @property
    def size(self) -> int:
        return self.lengths["M"]

    @cached_property
    def codewords(self) -> Array:
        letters = list(self.lengths)
        order = [letters.index(letter) for letter in "JKMPS" if letter in letters]
        values = self.array.reshape(*self.lengths.values()).transpose(order)
        values = values if "J" in letters else values[None]
        return from_parts(values[..., 0], values[..., 1]) if "P" in letters else values

    @cached_property
    def _nonzero(self) -> Array:
        used = nonzero(self.codewords)
        return np.asarray(used.any(axis=3) if used.ndim == 4 else used)

    @cached_property
    def occupied(self) -> Array:
        """(J, K) booleans."""
        return np.asarray(self._nonzero.any(axis=2))

    @cached_property
    def sparsity(self) -> float:
        """The share of the array that lies in wholly zero rows."""
        return np.count_nonzero(~self.occupied) / self.occupied.size

    @property
    def sparse(self) -> bool:
        """Whether zero rows account for most zeros. Low-projection codebooks have others."""
        return 2 * self.sparsity > np.count_nonzero(~self._nonzero) / self._nonzero.size

    @property
    def connected(self) -> bool:
        """Whether every user and every resource is in use."""
        return bool(self.occupied.any(axis=0).all() and self.occupied.any(axis=1).all())

    @cached_property
    def balanced(self) -> bool:
        """Whether each user's codewords sum to zero, to the precision of a printed table."""
        return bool(abs(self.codewords.mean(axis=2)).max() < 0.005 * abs(self.codewords).max())

    @cached_property
    def textbook(self) -> bool:
        """Whether the graph is sparse, overloaded and regular, with no two users alike."""
        return (
            self.users > self.resources
            and all(np.ptp(self.occupied.sum(axis=axis)) == 0 for axis in (0, 1))
            and self.sparse
            and len({row.tobytes() for row in self.occupied}) == self.users
        )

    def agrees(self, other: "Reading") -> bool:
        return np.array_equal(self.codewords, other.codewords, equal_nan=True)

    def __str__(self) -> str:
        axes = self.layout.split(",")
        sized = {ord(letter): f"{letter}{self.lengths[letter]}" for letter in "KM"}
        spelled = ",".join(axis.translate(sized) if axis[1:] else axis for axis in axes)
        spelled = "".join(axes) if len(axes) == len(self.lengths) else spelled
        pairs = ", re/im parts" if "P" in self.lengths else ""
        return f"{spelled} (J = {self.users}, K = {self.resources}, M = {self.size}{pairs})"


def _splits(length: int, letters: str) -> Iterator[tuple[int, ...]]:
    """The lengths that these letters can have on one axis."""
    allowed = LENGTHS.get(letters[0])
    if len(letters) == 1:
        if length and (not allowed or length in allowed):
            yield (length,)
        return
    small = [n for n in range(1, math.isqrt(length) + 1) if length % n == 0]
    for first in allowed or sorted({*small, *(length // n for n in small)}):
        if length % first == 0:
            yield from ((first, *rest) for rest in _splits(length // first, letters[1:]))


def readings(array: Array, layout: str) -> Iterator[Reading]:
    """Every way to fit a layout without lengths to the array."""
    axes = layout.split(",")
    if len(axes) == array.ndim and not (np.iscomplexobj(array) and {"P", "S"} & set(layout)):
        for splits in product(*map(_splits, array.shape, axes)):
            yield Reading(array, layout, dict(zip("".join(axes), sum(splits, ()), strict=True)))


def parse(axes: str) -> tuple[str, dict[str, int]]:
    """From what a caller typed to a layout, and the lengths that it fixes."""
    text = re.sub(r"[\s()*·]", "", axes.upper()) if isinstance(axes, str) else ""
    letters = re.findall("[A-Z]", text)
    if not (
        re.fullmatch(r"([JKMPS]\d{0,6},?)+(?<!,)", text)
        and "".join(sorted(letters)).removeprefix("J") in ("KM", "KMP", "KMS")
    ):
        raise ValueError(
            "axes must name J (users), K (resources) and M (codewords) once each, in the "
            f"file's order, such as KMJ, or K,JM4 for a matrix; not {axes!r}"
        )
    layout = re.sub(r"\d", "", text) if "," in text else ",".join(letters)
    return layout, {letter: int(n) for letter, n in re.findall(r"([A-Z])(\d+)", text)}
