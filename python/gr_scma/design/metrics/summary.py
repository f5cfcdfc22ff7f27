"""All the figures that don't depend on the noise."""

import math
from dataclasses import dataclass

import numpy as np

from ..._util.checks import Array
from ...codebook import Codebook, CodebookLike, load_codebook
from ..graphs import girth
from . import distances
from .differences import coordinates


@dataclass(frozen=True)
class Metrics:
    """Tuples have one entry a user, except `resource_meds`."""

    med: float
    """Least distance between superimposed blocks."""
    med_multiplicity: float | None
    """Mean number of blocks at that distance from a block."""
    resource_meds: tuple[float | None, ...]
    """Hou's SS-MED: between the superimposed points on each resource. None if it has one."""
    codeword_meds: tuple[float, ...]
    """Hou's CW-MED: between a user's own codewords."""
    user_meds: tuple[float, ...]
    """Lei's MED-U."""
    mpd: float
    """Least product of two codewords' distances on the resources where they differ."""
    diversity: int
    """Fewest resources on which two of a user's codewords differ."""
    euclidean_kissing: tuple[float, ...]
    product_kissing: tuple[float, ...]
    projections: tuple[int, ...]
    """Most distinct points that the user has on a resource."""
    powers: tuple[float, ...]
    papr_db: float
    """Peak over mean power of the superimposed signal on a resource."""
    girth: int | None
    """Length of the factor graph's shortest cycle. None if it has none."""
    hypotheses: int
    """Decoding cost: joint hypotheses that one MPA iteration visits."""
    upper_bounds: tuple[str, ...]
    """Names of the fields whose search was cut short."""


def peak_to_average_db(codewords: Array) -> float:
    """The peak is a vertex of the sum of the users' hulls, so each user takes its point
    farthest in some direction."""
    points = coordinates(codewords)
    peak = 0.0
    for on_resource in np.moveaxis(points, 2, 0):
        sums = np.random.default_rng(0).standard_normal((500, 3))
        for _ in range(4):
            sums = sum(own[(sums @ own.T).argmax(1)] for own in on_resource) + np.zeros(3)
        peak = max(peak, (sums**2).sum(1).max())
    mean = (points.var(1).sum((0, 2)) + (points.mean(1).sum(0) ** 2).sum(1)).mean()
    return 10 * math.log10(peak / mean) if mean else 0.0


def _projection_counts(book: Codebook) -> Array:
    points = coordinates(book.codewords).swapaxes(1, 2)
    return np.array([[len(distances.projections(row)) for row in user] for user in points])


def measure(codebook: CodebookLike, *, normalize: bool = True) -> Metrics:
    """Measures at mean codeword energy 1, or with `normalize=False` at the codebook's own scale.

    >>> metrics = measure("huawei")
    >>> round(metrics.med, 3), round(metrics.mpd, 3), metrics.diversity
    (0.561, 0.849, 2)
    """
    book = load_codebook(codebook)
    return _measured(book.normalized() if normalize else book, distances.PATIENT, distances.HASTY)


def measure_in_haste(book: Codebook) -> Metrics:
    """In about a second, so more of a large system's distances are upper bounds."""
    return _measured(book.normalized(), distances.HASTY, distances.GLANCE)


def _measured(book: Codebook, med_steps: int, part_steps: int) -> Metrics:
    words, graph = book.codewords, book.graph
    med = distances.med_within(book, med_steps, normalize=False)
    resource_meds, resources_exact = zip(
        *distances.resource_meds(words, graph, part_steps), strict=True
    )
    user_meds, users_exact = zip(*distances.user_meds(words, graph, part_steps), strict=True)
    exact = {"med": med.exact, "resource_meds": all(resources_exact), "user_meds": all(users_exact)}
    own = [distances.codeword_distances(points) for points in coordinates(words)]
    counts = _projection_counts(book)
    return Metrics(
        med=med.value,
        med_multiplicity=med.multiplicity,
        resource_meds=tuple(None if math.isinf(value) else value for value in resource_meds),
        codeword_meds=tuple(user.euclidean for user in own),
        user_meds=user_meds,
        mpd=min(user.product for user in own),
        diversity=min(user.diversity for user in own),
        euclidean_kissing=tuple(user.euclidean_kissing for user in own),
        product_kissing=tuple(user.product_kissing for user in own),
        projections=tuple(counts.max(1).tolist()),
        powers=tuple(((abs(words) ** 2).reshape(book.users, -1).sum(1) / book.size).tolist()),
        papr_db=peak_to_average_db(words),
        girth=girth(graph),
        hypotheses=sum(map(math.prod, counts.T[graph.any(1)].tolist())),
        upper_bounds=tuple(name for name, is_exact in exact.items() if not is_exact),
    )
