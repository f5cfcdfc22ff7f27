"""Minimum distances of the superimposed constellation and of its parts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._util.checks import Array
from ...codebook import Codebook, CodebookLike, load_codebook
from .differences import Differences, all_differences, coordinates, differences, symbol_pairs
from .search import Search

# Papers print four decimals, so distances within this ratio of the least count as equal to it.
TIE = 1.001
# Points closer than this, at energy 1, coincide.
COINCIDENT = 1e-6
# Search steps: about 20 s, or about 1 s where the search has no hope of ending.
PATIENT, HASTY = 4_000_000_000, 150_000_000
GLANCE = 300_000


@dataclass(frozen=True)
class MinimumDistance:
    value: float
    multiplicity: float | None
    """Mean number of blocks at this distance from a block. None if it would take too long."""
    exact: bool
    """If not, the search was cut short, and `value` is an upper bound."""


def patience(users: Sequence[Differences]) -> int:
    return PATIENT if math.prod(map(len, users)) < 10**17 else HASTY


def med(codebook: CodebookLike, *, normalize: bool = True) -> MinimumDistance:
    """The minimum Euclidean distance (MED) between any two of the M^J sums that users can send.

    The larger it is, the more noise it takes to mistake one sum for another.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        normalize: measure at mean codeword energy 1. Otherwise, at the codebook's own scale.

    Returns:
        An object with the distance as `value`. Its `multiplicity` is the mean number of sums at
        that distance from one, or None if counting would take too long. If `exact` is False, the
        search was cut short, and the value is an upper bound.

    >>> round(med("li-4x6").value, 3)
    1.138
    """
    return med_within(load_codebook(codebook), PATIENT, normalize=normalize)


def med_within(book: Codebook, most_steps: int, *, normalize: bool) -> MinimumDistance:
    search = Search(all_differences(book.normalized().codewords))
    steps = min(patience(search.users), most_steps)
    least, exact = search.minimum(steps)
    ties = search.within(max(least * TIE**2, 1e-20), steps) if exact else None
    return MinimumDistance(
        math.sqrt(least * (1 if normalize else book.energy)) if least > 1e-20 else 0.0,
        ties.neighbours if ties and ties.complete else None,
        exact,
    )


def least_distance(codewords: Array, floor: float = 0) -> float:
    """The MED of an array, or the first distance found below `floor`. For optimisers."""
    users = all_differences(codewords)
    return math.sqrt(Search(users).minimum(patience(users), max(floor, 1e-10) ** 2)[0])


def distance_bound(codewords: Array) -> float:
    """The least distance that a few milliseconds find. For small systems it is the MED."""
    return math.sqrt(Search(all_differences(codewords)).minimum(GLANCE)[0])


def least_product(codewords: Array) -> float:
    """The MPD of a (J, K, M) array whose codewords all differ."""
    first, second, _ = symbol_pairs(codewords.shape[2])
    gaps = abs(codewords[..., first] - codewords[..., second])
    return float(np.where(gaps > COINCIDENT, gaps, 1).prod(1).min())


def projections(points: Array) -> Array:
    """The distinct ones among a user's (M, 3) points on one resource."""
    close = np.linalg.norm(points[:, None] - points, axis=-1) <= COINCIDENT
    return np.asarray(points[~np.tril(close, -1).any(1)])


def _minimum(users: Sequence[Array], steps: int) -> tuple[float, bool]:
    least, exact = Search([differences(points) for points in users]).minimum(steps)
    return math.sqrt(least) if least > 1e-20 else 0.0, exact


def resource_meds(codewords: Array, graph: Array, steps: int = HASTY) -> list[tuple[float, bool]]:
    """Hou's SS-MED on each resource, and whether it is exact. A user's coinciding points
    count once, and a resource with nothing to tell apart gets infinity."""
    points = coordinates(codewords)
    return [
        _minimum([projections(points[user, :, k])[:, None] for user in np.flatnonzero(row)], steps)
        if row.any()
        else (math.inf, True)
        for k, row in enumerate(graph)
    ]


def user_group(points: Array, graph: Array, user: int) -> Array:
    """Lei's constellation group, (slots, M, resources, 3): on the user's resources, the i-th
    user of each is taken to send the same symbol."""
    own = np.flatnonzero(graph[:, user])
    group = np.zeros((graph[own].sum(1).max(), points.shape[1], len(own), 3))
    for column, k in enumerate(own):
        group[: graph[k].sum(), :, column] = points[graph[k], :, k]
    return group


def user_meds(codewords: Array, graph: Array, steps: int = HASTY) -> list[tuple[float, bool]]:
    """Lei's MED-U for each user, and whether it is exact."""
    points = coordinates(codewords)
    return [_minimum(list(user_group(points, graph, user)), steps) for user in range(len(points))]


class CodewordDistances(NamedTuple):
    """Among one user's own codewords. A kissing number is the mean count of neighbours at the
    least distance."""

    euclidean: float
    euclidean_kissing: float
    product: float
    product_kissing: float
    diversity: int


def codeword_distances(points: Array) -> CodewordDistances:
    """From (M, K, 3) points. The product skips the resources on which two codewords agree."""
    first, second, _ = symbol_pairs(len(points))
    gaps = np.linalg.norm(points[first] - points[second], axis=-1)
    differs = gaps > COINCIDENT
    euclidean = np.linalg.norm(gaps, axis=1)
    product = np.where(differs, gaps, 1).prod(1) * differs.any(1)

    def least(values: Array) -> tuple[float, float]:
        return float(values.min()), float(2 * (values <= values.min() * TIE).sum() / len(points))

    return CodewordDistances(*least(euclidean), *least(product), int(differs.sum(1).min()))
