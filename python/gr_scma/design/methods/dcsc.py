"""Hou's decomposition of the superposed constellation."""

import itertools
from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook
from .. import assignment, constellations, spreading
from ..graphs import GraphLike, factor_graph
from ..metrics.distances import distance_bound
from ..record import Best, Progress, recorded

GROUP = 8
# Metric (9) depends on scale, and gives the paper's table only where near pairs dominate it.
# So squared distances are measured in this fraction of the finest set's.
SOFTNESS = 0.25
MOST_SPLITS = 12
# Table 2: for M and a number of sets, how many of each set's bits lie on the real axis.
PRINTED = {(4, 2): (1, 1), (4, 3): (1, 1, 1), (8, 2): (2, 1), (8, 3): (2, 0, 3)}

Shape = tuple[int, int, int, int]
"""A symbol set's columns and rows, and their spacings."""


def _splits(size: int, sets: int, printed: bool) -> Iterator[list[Shape]]:
    """Algorithm 1: each way to write the near-square QAM as a sum of grids, finest first."""
    bits = size.bit_length() - 1
    squarest = sorted(range(bits + 1), key=lambda real: (abs(2 * real - bits), -real))
    known = printed and PRINTED.get((size, sets))
    for reals in [known] if known else itertools.product(squarest, repeat=sets):
        if sum(reals) == (bits * sets + 1) // 2:
            below = [sum(reals[:n]) for n in range(sets)]
            yield [
                (2**real, 2 ** (bits - real), 2**under, 2 ** (n * bits - under))
                for n, (real, under) in enumerate(zip(reals, below, strict=True))
            ]


def _points(shape: Shape) -> Array:
    columns, rows = (constellations.pam(shape[axis]) * shape[2 + axis] for axis in (0, 1))
    return (columns[:, None] + 1j * rows).ravel()


def _match(flow: Array, cost: Array) -> Array:
    """Minimises (9): over all orders up to M = 8, and beyond that group by group."""
    if len(flow) <= GROUP:
        return assignment.exhaustive(flow, cost)
    groups = np.arange(len(flow)).reshape(-1, GROUP)
    flows, costs = ([matrix[np.ix_(g, g)] for g in groups] for matrix in (flow, cost))
    totals = [[assignment.total(f, c, assignment.exhaustive(f, c)) for c in costs] for f in flows]
    order = groups[linear_sum_assignment(totals)[1]].ravel()
    for own, within in [*zip(groups, flows, strict=True)] * 2:
        others, held = np.setdiff1d(groups, own), order[own]
        placing = flow[np.ix_(own, others)] @ cost[np.ix_(order[others], held)]
        order[own] = held[assignment.exhaustive(within, cost[np.ix_(held, held)], placing)]
    return np.asarray(order)


@cache
def _matched(shapes: tuple[Shape, ...]) -> Array:
    """One user's (N, M) codewords, from its symbol sets."""
    sets = [_points(shape) for shape in shapes]
    distances = [assignment.squared_distances(points) for points in sets]
    unit = SOFTNESS * min(d[d > 0].min() for d in distances)
    rows, known = [sets[0]], distances[0]
    for points, own in zip(sets[1:], distances[1:], strict=True):
        flow, cost = (np.exp(np.minimum((d[d > 0].min() - d) / unit, 0)) for d in (known, own))
        order = _match(flow, cost)
        rows.append(points[order])
        known = known + own[np.ix_(order, order)]
    return np.array(rows)


def _mirrored(words: Array) -> Array:
    """Mapping a symbol set onto itself leaves (9) as it is, but not the MED. Takes each turn or
    reflection that raises it."""
    record = distance_bound(words)
    for user, resource in np.argwhere(words.any(2)):
        row = words[user, resource]
        images = (side * turn for side in (row, row.conj()) for turn in (1, 1j, -1, -1j))
        for image in (image for image in images if np.isin(image, row).all()):
            trial = words.copy()
            trial[user, resource] = image
            if (distance := distance_bound(trial)) > record * (1 + 1e-9):
                words, record = trial, distance
    return words


def decomposed(slots: Array, size: int, split: str, seed: int, progress: Progress) -> Codebook:
    """Gives the user in slot n of a resource the n-th finest symbol set."""
    printed = checks.choose("split", split, {"printed": True, "best": False})
    splits = [*itertools.islice(_splits(size, slots.max() + 1, printed), MOST_SPLITS)]
    with Best[Array]("CW-MED", progress) as best:
        for done, shapes in enumerate(splits, 1):
            words = np.zeros((*slots.shape, size), complex)
            for user, own in zip(words, slots, strict=True):
                strongest = np.argsort(-own, kind="stable")[: (own >= 0).sum()]
                user[strongest] = _matched(tuple(shapes[slot] for slot in own[strongest]))
            words = Codebook(words).normalized().codewords
            gaps = np.array([assignment.squared_distances(user.T) for user in words])
            best.offer(round(np.sqrt(gaps[gaps > 0].min()), 9), words)
            best.report(done / len(splits))
        best.value = _mirrored(best.value)
    rng = np.random.default_rng(seed)
    return Codebook([assignment.labelled(user, rng) for user in best.value], origin=best.origin)


@recorded("dcsc", "hou")
def dcsc(
    graph: GraphLike = "4x6",
    size: int = 4,
    *,
    split: str = "printed",
    seed: int = 0,
    progress: Progress = None,
) -> Codebook:
    """Gives the users of each resource points that add up to one large, even grid (QAM).

    This decomposition of the superposed constellation (DCSC) is instant at any M, and is made for a
    channel with noise alone. The method is from Hou et al. 2021,
    https://doi.org/10.3390/electronics10172112.

    Args:
        graph, size, seed: the `factor_graph`, such as `4x6` or a (K, J) matrix; M, the number of
            each user's codewords; and the seed of all random choices.
        split: how to divide the grid. `printed` follows the paper's Table 2 where that applies.
            `best` keeps each user's own codewords farthest apart.
        progress: called now and then with the fraction done and a few words. On Ctrl-C the result
            is the best so far.

    Returns:
        A `Codebook` of mean codeword energy 1, whose `origin` records this call.

    >>> len(np.unique(dcsc().codewords[0, 0]))
    4
    """
    return decomposed(
        spreading.balanced_slots(factor_graph(graph, seed=seed)), size, split, seed, progress
    )
