"""Stokes vectors, and the Jones vectors that carry them on two polarizations."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._util import checks
from .._util.checks import Array

MAPPINGS = {
    "root": _native.StokesMapping.root,
    "printed": _native.StokesMapping.printed,
    "direct": _native.StokesMapping.direct,
}


def native_mapping(name: str) -> _native.StokesMapping:
    return checks.choose("Stokes mapping", name, MAPPINGS)


def _vectors(what: str, values: Array, length: int) -> Array:
    if values.shape[-1:] != (length,):
        raise ValueError(f"{what} must have shape (..., {length}), not {values.shape}")
    return values.reshape(-1, length)


def to_jones(stokes: ArrayLike, stokes_mapping: str = "root") -> Array:
    """(..., 3) to complex64 (..., 2), by Lei's (24) and (25). At the poles the azimuth is 0.

    Args:
        stokes_mapping: a Jones vector's energy is |S| with `root`, the true Stokes mapping, or
            |S|² with `printed`, as the paper has it. `direct` is no Stokes mapping: it sends
            (S1 + j·S2, S3), so that noise on the samples is noise on S.

    >>> abs(to_jones([[4, 0, 0], [-4, 0, 0], [0, 0, 0]])).tolist()
    [[2.0, 0.0], [0.0, 2.0], [0.0, 0.0]]
    """
    values = checks.numbers("stokes", stokes, np.float32)
    jones = _native.to_jones(_vectors("stokes", values, 3), native_mapping(stokes_mapping))
    return jones.reshape(*values.shape[:-1], 2)


def to_stokes(jones: ArrayLike, stokes_mapping: str = "root") -> Array:
    """(..., 2) to float32 (..., 3). It undoes `to_jones`, and ignores a common phase."""
    values = checks.numbers("jones", jones, np.complex64)
    stokes = _native.to_stokes(_vectors("jones", values, 2), native_mapping(stokes_mapping))
    return stokes.reshape(*values.shape[:-1], 3)
