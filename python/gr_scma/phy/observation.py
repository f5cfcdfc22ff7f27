"""What a receiver sees: the shapes of samples and gains, and their form for the C++."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._util import checks
from ..codebook import Codebook

MOST_ANTENNAS = 16
GAIN_LAYOUTS = {
    "none": _native.GainLayout.none,
    "per-resource": _native.GainLayout.per_resource,
    "per-user": _native.GainLayout.per_user,
}


def checked_antennas(antennas: int) -> int:
    return checks.integer("antennas", antennas, 1, MOST_ANTENNAS)


def sample_shape(book: Codebook, antennas: int) -> tuple[int, ...]:
    """Of one block at the receiver."""
    if book.stokes:
        return (book.resources, 2)
    return (book.resources, antennas) if antennas > 1 else (book.resources,)


def gain_shapes(book: Codebook, antennas: int) -> dict[str, tuple[int, ...]]:
    """Of one block, in each layout that the codebook allows."""
    samples = sample_shape(book, antennas)
    if book.stokes:
        return {"per-resource": (*samples, 2)}
    return {"per-user": (book.users, *samples), "per-resource": samples}


def observed(
    book: Codebook,
    antennas: int,
    y: ArrayLike,
    n0: ArrayLike,
    gains: ArrayLike | None = None,
    priors: ArrayLike | None = None,
) -> "_native.Observed":
    """Checks the arguments of `Detector.llrs`."""
    y = checks.shaped("y", y, np.complex64, ("blocks", *sample_shape(book, antennas)))
    noise = checks.shaped("n0", n0, np.float32, (), (len(y),))
    if len(bad := noise[~(np.isfinite(noise) & (noise > 0))]):
        raise ValueError(f"the noise variance n0 must be positive and finite, not {bad[0]:g}")
    layout = "none"
    if gains is not None:
        layouts = {(len(y), *shape): name for name, shape in gain_shapes(book, antennas).items()}
        gains = checks.shaped("gains", gains, np.complex64, *layouts)
        layout = layouts[gains.shape]
    if priors is not None:
        shape = (len(y), book.users, book.bits_per_codeword)
        priors = checks.shaped("priors", priors, np.float32, shape)
    common, each = (0.0, noise) if noise.ndim else (float(noise), None)
    return y, common, each, gains, GAIN_LAYOUTS[layout], priors
