"""Checks on what callers pass in. Each failure is a ValueError that names the argument."""

import math
import operator
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .spelling import suggestion

Array = NDArray[Any]
T = TypeVar("T")
SIZES = (2, 4, 8, 16, 32, 64)


def choose(what: str, name: str, choices: Mapping[str, T]) -> T:
    """Looks `name` up, and lists the choices if it isn't one."""
    if isinstance(name, str) and name in choices:
        return choices[name]
    hint = suggestion(str(name), choices)
    raise ValueError(f"unknown {what} {name!r}{hint}. Choose from: {', '.join(choices)}")


def integer(what: str, value: Any, least: int = 0, most: int = 2**63 - 1) -> int:
    """Accepts floats such as 1e6 too."""
    try:
        whole = isinstance(value, float) and value.is_integer()
        result = int(value) if whole else operator.index(value)
    except TypeError:
        raise ValueError(f"{what} must be a whole number, not {value!r}") from None
    if not least <= result <= most:
        bound = f"at least {least}" if result < least else f"at most {most}"
        raise ValueError(f"{what} must be {bound}, not {result}")
    return result


def codebook_size(value: Any) -> int:
    if (size := integer("M", value)) not in SIZES:
        raise ValueError(f"M must be a power of two from 2 to 64, not {size}")
    return size


def real(what: str, value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise ValueError(f"{what} must be a number, not {value!r}") from None


def finite(what: str, value: Any) -> float:
    if not math.isfinite(result := real(what, value)):
        raise ValueError(f"{what} must be finite, not {result}")
    return result


def numbers(what: str, values: ArrayLike, dtype: DTypeLike) -> Array:
    """Converts to `dtype`, but never from text, and never by dropping imaginary parts."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{what} must be an array whose rows have equal lengths") from None
    if array.dtype == dtype and array.dtype.kind in "biufc":
        return array
    is_complex = np.dtype(dtype).kind == "c"
    if array.dtype.kind not in ("biufc" if is_complex else "biuf"):
        kind = "numbers" if is_complex else "real numbers"
        raise ValueError(f"{what} must hold {kind}, not {array.dtype}")
    with np.errstate(over="ignore"):
        return array.astype(dtype, copy=False)


def shaped(what: str, values: ArrayLike, dtype: DTypeLike, *shapes: tuple[int | str, ...]) -> Array:
    """`numbers` in one of `shapes`, in which a string names an axis of any length."""
    array = numbers(what, values, dtype)
    for shape in shapes:
        if len(shape) == array.ndim and all(
            isinstance(wanted, str) or wanted == length
            for wanted, length in zip(shape, array.shape, strict=True)
        ):
            return array
    expected = " or ".join(str(shape).replace("'", "") for shape in shapes)
    raise ValueError(f"{what} must have shape {expected}, not {array.shape}")


def binary(what: str, values: ArrayLike, shape: tuple[int | str, ...]) -> Array:
    array = np.asarray(values)
    array = shaped(what, array, array.dtype if array.dtype.kind in "biuf" else float, shape)
    if ((array != 0) & (array != 1)).any():
        raise ValueError(f"{what} must hold only 0 and 1")
    return array.astype(np.uint8, copy=False)


def user_powers(powers: ArrayLike | None, users: int) -> Array:
    if powers is None:
        return np.ones(users)
    array = shaped("powers", powers, float, (users,))
    if not (np.isfinite(array) & (array >= 0)).all():
        raise ValueError(f"powers are linear, so finite and not negative, not {array.tolist()}")
    return array
