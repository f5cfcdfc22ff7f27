"""What a receiver sees: the shapes of samples and gains, and their form for the C++."""

import dataclasses
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._util import checks
from .._util.checks import Array
from ..codebook import Codebook
from . import protocols
from .protocols import ChannelLike
from .records import Observation

Noise = TypeVar("Noise", bound=float | Array)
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


def observe(
    channel: ChannelLike,
    sent: Array,
    n0: float,
    rng: np.random.Generator,
    book: Codebook,
    antennas: int,
) -> Observation:
    """Sends codewords through any channel, and checks that its output fits the link."""
    found, blocks = protocols.channel_output(channel, sent, n0, rng), len(sent)
    samples = (blocks, *sample_shape(book, antennas))
    protocols.returned(channel, "apply's y", found.y, np.complex64, samples)
    if found.gains is None:
        return found
    shapes = [(blocks, *shape) for shape in gain_shapes(book, antennas).values()]
    gains = protocols.returned(channel, "apply's gains", found.gains, np.complex64, *shapes)
    return dataclasses.replace(found, gains=gains)


def told_noise(channel: ChannelLike, n0: Noise) -> Noise:
    """The noise that a detector should assume: the channel's, and that of wrongly known gains."""
    estimation_noise: Any = getattr(channel, "estimation_noise", 0)
    return n0 + estimation_noise


def _whitened(book: Codebook, y: Array, gains: Array | None, noise: Array) -> tuple[Array, Array]:
    """Scales each resource's samples and gains, so that its noise has variance 1."""
    scales = (1 / np.sqrt(noise)).reshape(*noise.shape, *[1] * (y.ndim - 2))
    if book.stokes:
        matrices = np.eye(2, dtype=np.complex64) if gains is None else gains
        return y * scales, matrices * scales[..., None]
    if gains is None:
        gains = np.ones_like(y)
    return y * scales, gains * (scales[:, None] if gains.ndim > y.ndim else scales)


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
    noise = checks.shaped("n0", n0, np.float32, (), (len(y),), y.shape[:2])
    if len(bad := noise[~(np.isfinite(noise) & (noise > 0))]):
        raise ValueError(f"the noise variance n0 must be positive and finite, not {bad[0]:g}")
    layout = "none"
    if gains is not None:
        layouts = {(len(y), *shape): name for name, shape in gain_shapes(book, antennas).items()}
        gains = checks.shaped("gains", gains, np.complex64, *layouts)
        layout = layouts[gains.shape]
    if noise.ndim == 2:  # the kernels have one variance for each block
        y, gains = _whitened(book, y, gains, noise)
        noise, layout = np.ones((), np.float32), "per-resource" if layout == "none" else layout
    if priors is not None:
        shape = (len(y), book.users, book.bits_per_codeword)
        priors = checks.shaped("priors", priors, np.float32, shape)
    common, each = (0.0, noise) if noise.ndim else (float(noise), None)
    return y, common, each, gains, GAIN_LAYOUTS[layout], priors


def native_observation(own: Observation, book: Codebook, antennas: int) -> "_native.Observed":
    return observed(book, antennas, own.y, own.n0, own.gains)
