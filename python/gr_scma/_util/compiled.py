"""Compiling inner loops."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    """numba's `njit`, cached on disk, keeping the function's type."""
    return cast(Function, numba.njit(function, cache=True, nogil=True, error_model="numpy"))
