"""Chege's codebooks from Reed-Solomon codes, Algorithm 1."""

import numpy as np

from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook
from .. import assignment, constellations, galois, spreading
from ..graphs import GraphLike, factor_graph
from ..record import recorded

PROJECTIONS = {"qam": constellations.qam, "apsk": constellations.apsk}
MOST_WORDS = 4096


def _confusion(words: Array, snr_db: float) -> Array:
    """The terms of (16), for each pair of the (count, N) words."""
    scale = 10 ** (np.clip(snr_db, -100, 100) / 10) / 4
    terms = np.ones((len(words), len(words)))
    for column in words.T:
        terms /= 1 + scale * abs(column[:, None] - column) ** 2
    np.fill_diagonal(terms, 0)
    return terms


def _purge(confusion: Array, size: int, rng: np.random.Generator) -> Array:
    """The `size` words with the best cutoff rate that exchanges reach from 20 random sets."""

    def improved(kept: Array) -> Array:
        while True:
            shares = confusion[kept].sum(0)
            gains = shares[kept, None] + confusion[kept] - shares
            gains[:, kept] = 0
            if gains.max() <= 1e-12 * shares.max():
                return np.sort(kept)
            place, word = divmod(int(gains.argmax()), len(confusion))
            kept[place] = word

    tries = [improved(rng.choice(len(confusion), size, replace=False)) for _ in range(20)]
    return min(tries, key=lambda kept: float(f"{confusion[np.ix_(kept, kept)].sum():.9e}"))


def _dimension(size: int, q: int, b: int | None, length: int) -> int:
    needed = next(b for b in range(1, 7) if q**b >= size)
    b = needed if b is None else checks.integer("b", b, 1, 12)
    if q**b < size:
        raise ValueError(f"q^b = {q}^{b} is fewer than M = {size} words: raise q, or b to {needed}")
    if not b <= length <= q + 1:
        raise ValueError(
            f"a Reed-Solomon code needs b <= N <= q + 1, but b = {b}, q = {q}, and a user has "
            f"N = {length} resources. Raise q, or change N with a graph such as 6x8x3"
        )
    if q**b > MOST_WORDS:
        raise ValueError(f"q^b = {q}^{b} is more than the {MOST_WORDS} words that can be purged")
    return b


@recorded("block-code", "chege")
def block_code(
    graph: GraphLike = "4x6",
    size: int = 4,
    *,
    q: int | None = None,
    b: int | None = None,
    projections: str = "qam",
    labels: str = "switching",
    snr_db: float = 10.0,
    seed: int = 0,
) -> Codebook:
    """Takes codewords from a Reed-Solomon code, with few points on a resource for fast detection.

    On N resources, any two of a user's codewords differ on at least N - b + 1. The method is from
    Chege et al. 2023, https://doi.org/10.1109/ACCESS.2023.3242697.

    Args:
        graph, size, seed: the `factor_graph`, such as `4x6` or a (K, J) matrix; M, the number of
            each user's codewords; and the seed of all random choices.
        q: a user's points on a resource, a prime power. The default is the least with q^2 > M.
        b: the code's dimension: it has q^b words. The default is the least with q^b >= M.
        projections: where the q points lie: `qam` on a grid, or `apsk` on rings.
        labels: how bits are assigned: in `gray` order, or by `switching` pairs while that helps.
        snr_db: the signal-to-noise ratio in dB at which the M least confusable words are picked.

    Returns:
        A `Codebook` of mean codeword energy 1, whose `origin` records this call.

    >>> block_code("6x8x3", 16, q=4).graph.sum(0).tolist()
    [3, 3, 3, 3, 3, 3, 3, 3]
    """
    matrix, rng = factor_graph(graph, seed=seed), np.random.default_rng(seed)
    q = (
        {2: 2, 4: 3, 8: 3, 16: 5, 32: 7, 64: 9}[size]
        if q is None
        else checks.integer("q", q, 2, 64)
    )
    length = int(matrix.sum(0).max())
    dimension = _dimension(size, q, b, length)
    if dimension > (fewest := matrix.sum(0).min()):
        raise ValueError(
            f"a user on {fewest} of the resources can't tell words of dimension b = {dimension} "
            f"apart: raise q, so that q^{fewest} >= M"
        )
    code = galois.reed_solomon(q, dimension, length)
    words = checks.choose("projections", projections, PROJECTIONS)(q)[code]
    confusion = _confusion(words, checks.finite("snr_db", snr_db))
    kept = _purge(confusion, size, rng)
    if checks.choose("labels", labels, {"gray": True, "switching": False}):
        numbers = constellations.gray(size)
    else:
        numbers = assignment.binary_switching(confusion[np.ix_(kept, kept)], rng)
    return Codebook(spreading.spread(words[kept[np.argsort(numbers)]].T, matrix))
