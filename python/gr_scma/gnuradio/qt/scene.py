"""What a resource's panel shows: samples, and the points that they would be without noise."""

from typing import NamedTuple

import numpy as np

from ..._util.checks import Array
from ...codebook import Codebook
from ...phy.polarization import to_jones

MOST_POINTS = 4096


class Scene(NamedTuple):
    points: list[Array]
    """Complex, for each resource."""
    samples: Array
    """(blocks, K)"""
    caption: str


def flattened(points: Array) -> Array:
    """Stokes vectors, seen from a direction that is on none of their axes."""
    across, up = np.array([[-0.57, 0.82, 0.0], [-0.25, -0.18, 0.95]])
    return points @ (across + 1j * up)


def sums(book: Codebook) -> list[Array]:
    return [book.superimposed(resource, MOST_POINTS) for resource in range(book.resources)]


def _longest_fade(gains: Array) -> slice:
    rows = gains.reshape(len(gains), -1)
    edges = np.flatnonzero(np.r_[True, (rows[1:] != rows[:-1]).any(1), True])
    longest = np.diff(edges).argmax()
    return slice(edges[longest], edges[longest + 1])


def scene(book: Codebook, y: Array, gains: Array | None, stokes_mapping: str = "root") -> Scene:
    """From samples and gains as `Detector.llrs` takes them. It shows the first antenna."""
    if not len(y):
        points = [flattened(own) for own in sums(book)] if book.stokes else sums(book)
        return Scene(
            points, np.zeros((0, book.resources), complex), "the sums of its users' points"
        )
    samples = y.reshape(len(y), book.resources, -1)[..., 0]
    if book.stokes:
        coupling, fade = np.tile([1, 0], (book.resources, 1)), slice(None)
        if gains is not None:
            fade = _longest_fade(gains)
            coupling = gains[fade.start, :, 0]
        jones = [to_jones(own, stokes_mapping) for own in sums(book)]
        points = [own @ row for own, row in zip(jones, coupling, strict=True)]
        return Scene(points, samples[fade], "sums and samples on one polarization, in one fade")
    if gains is None:
        return Scene(sums(book), samples, "the sums of its users' points, and the noisy samples")
    if gains.ndim == y.ndim:
        shared = gains.reshape(*samples.shape, -1)[..., 0]
        equalised = np.divide(samples, shared, out=np.zeros_like(samples), where=shared != 0)
        return Scene(sums(book), equalised, "the sums, and the samples over their gains")
    fade = _longest_fade(gains)
    own = gains[fade.start].reshape(book.users, book.resources, -1)[..., :1]
    faded = Codebook(book.codewords * own) if own.any(1).all() else book
    return Scene(sums(faded), samples[fade], "the sums as one fade has moved them, and its samples")
