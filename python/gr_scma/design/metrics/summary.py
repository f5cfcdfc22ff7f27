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
    """A codebook's figures of merit, as `measure` finds them. docs/metrics.md explains them.

    Distances are Euclidean, in the units of the codewords' values. Larger ones are better.
    """

    med: float
    """The minimum Euclidean distance (MED) between two sums of all users' codewords."""
    med_multiplicity: float | None
    """The mean number of sums at that distance from one. None if counting took too long."""
    resource_meds: tuple[float | None, ...]
    """(K,): the least distance between the sums on each resource (SS-MED). None if it has one."""
    codeword_meds: tuple[float, ...]
    """(J,): the least distance between each user's own codewords (CW-MED)."""
    user_meds: tuple[float, ...]
    """(J,): the least distance between the sums on each user's resources (MED-U).

    It takes the i-th user of each of them to send the same symbol, as defined by Lei et al. 2022,
    https://doi.org/10.1109/ACCESS.2022.3207898.
    """
    mpd: float
    """The minimum product distance (MPD), which matters in fading.

    It is the least product of two codewords' distances, over the resources where they differ.
    """
    diversity: int
    """The fewest resources on which two of a user's codewords differ. 1 is bad in fading."""
    euclidean_kissing: tuple[float, ...]
    """(J,): the mean number of a user's codewords at the least distance from one of them."""
    product_kissing: tuple[float, ...]
    """(J,): the same for the least product distance."""
    projections: tuple[int, ...]
    """(J,): the most distinct points that each user has on a resource."""
    powers: tuple[float, ...]
    """(J,): each user's mean codeword energy, linear."""
    papr_db: float
    """The peak-to-average power ratio of the sum on a resource, in dB."""
    girth: int | None
    """The edges in the factor graph's shortest cycle. None if it has no cycle."""
    hypotheses: int
    """The cost of detecting: the combinations of points that one iteration tries."""
    upper_bounds: tuple[str, ...]
    """The names of the fields that are only upper bounds, since their search was cut short."""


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
    """Returns a codebook's `Metrics`: all the figures that don't depend on the noise.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        normalize: measure at mean codeword energy 1. Otherwise, at the codebook's own scale.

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
