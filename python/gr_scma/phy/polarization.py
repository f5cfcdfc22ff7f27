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
    """Turns a Stokes codebook's points into the samples to send on two polarizations.

    A Stokes vector S = (S1, S2, S3) is a wave's state of polarization, as a point in space. A Jones
    vector is the two complex amplitudes of a wave in that state. On the S1 axis, where their phase
    difference is undefined, it is taken as 0.

    Args:
        stokes: real, (..., 3).
        stokes_mapping: `root` is the true mapping, in which a Jones vector's energy is |S|. With
            `printed` it is |S|², as in equation (24) of Lei et al. 2022,
            https://doi.org/10.1109/ACCESS.2022.3207898. `direct` is no polarization at all: it
            sends (S1 + j·S2, S3), so that noise on the samples is noise on S.

    Returns:
        The Jones vectors: complex64, (..., 2).

    >>> abs(to_jones([[4, 0, 0], [-4, 0, 0], [0, 0, 0]])).tolist()
    [[2.0, 0.0], [0.0, 2.0], [0.0, 0.0]]
    """
    values = checks.numbers("stokes", stokes, np.float32)
    jones = _native.to_jones(_vectors("stokes", values, 3), native_mapping(stokes_mapping))
    return jones.reshape(*values.shape[:-1], 2)


def to_stokes(jones: ArrayLike, stokes_mapping: str = "root") -> Array:
    """Undoes `to_jones`. A phase that both polarizations share makes no difference.

    Args:
        jones: the two polarizations' complex amplitudes, (..., 2).
        stokes_mapping: `root`, `printed` or `direct`: see `to_jones`.

    Returns:
        The Stokes vectors: float32, (..., 3).

    >>> to_stokes([2, 0]).tolist()
    [4.0, 0.0, 0.0]
    """
    values = checks.numbers("jones", jones, np.complex64)
    stokes = _native.to_stokes(_vectors("jones", values, 2), native_mapping(stokes_mapping))
    return stokes.reshape(*values.shape[:-1], 3)
