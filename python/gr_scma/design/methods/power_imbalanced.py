"""Li's power-imbalanced Star-QAM, problem (22)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import differential_evolution, minimize

from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook
from ...codebook.printed import LI_SIGNATURES
from .. import assignment, constellations, spreading
from ..graphs import GraphLike, factor_graph, integer_matrix
from ..metrics.distances import distance_bound, least_distance, least_product
from ..record import Best, Progress, recorded

RATIOS = (1.1, 8.0)
# Li's threshold for M = 4, 0.54, is this share of the largest MPD that the family has.
DEFAULT_SHARE = 0.605


def _slots(graph: GraphLike, signature: str | ArrayLike | None, seed: int) -> Array:
    if signature is None and isinstance(graph, str):
        signature = LI_SIGNATURES.get(graph)
    if signature is None:
        return spreading.balanced_slots(factor_graph(graph, seed=seed))
    matrix = integer_matrix("the signature matrix", signature)
    factor_graph(matrix > 0)
    return (
        np.asarray(np.unique(np.append(matrix, 0), return_inverse=True)[1][:-1] - 1)
        .reshape(matrix.shape)
        .T
    )


@recorded("power-imbalanced", "li")
def power_imbalanced(
    graph: GraphLike = "4x6",
    size: int = 4,
    *,
    kappa: float | None = None,
    signature: str | ArrayLike | None = None,
    population: int = 50,
    generations: int = 50,
    restarts: int = 4,
    seed: int = 0,
    progress: Progress = None,
) -> Codebook:
    """Gives users different powers and phases, to keep their sums far apart.

    All users start from points on rings (Star-QAM). The search maximises the minimum Euclidean
    distance (MED) between their sums, while the minimum product distance (MPD), which matters in
    fading, stays at least `kappa`. The problem is from Li et al. 2022,
    https://arxiv.org/abs/2010.03329. They use a genetic algorithm on an estimated MED. This is
    differential evolution and then Nelder-Mead, on the exact one.

    Args:
        graph, size, seed: the `factor_graph`, such as `4x6` or a (K, J) matrix; M, the number of
            each user's codewords; and the seed of all random choices.
        kappa: the least product distance, at mean codeword energy 1. The default is 60% of the
            largest possible: 0.54 for M = 4.
        signature: a (K, J) matrix that replaces the graph. Entries with the same number i > 0 share
            a power and a phase, and 0 leaves a place empty. The default is the paper's for 4x6 and
            5x10.
        population: the candidates in each generation.
        generations: how many in each search.
        restarts: how many independent searches.
        progress: called now and then with the fraction done and a few words. On Ctrl-C the result
            is the best so far.

    Returns:
        A `Codebook` of mean codeword energy 1, whose `origin` records this call.

    >>> power_imbalanced(generations=2, restarts=1).origin["method"]
    'power-imbalanced'
    """
    slots, rng = _slots(graph, signature, seed), np.random.default_rng(seed)
    rows, values = spreading.rows_in_order(slots.T >= 0), int(slots.max()) + 1
    population = checks.integer("population", population, 5, 10_000)
    steps = checks.integer("generations", generations, 1) * checks.integer("restarts", restarts, 1)

    def codewords(genes: Array) -> Array:
        """From the ratio, then each value's amplitude and phase relative to the first's."""
        factors = np.append(1, np.exp(genes[1:values] + 1j * genes[values:]))
        table = constellations.star(size, genes[0])[:, None] * factors[:, None]
        words = spreading.place(table, rows, slots)
        return np.asarray(words / np.sqrt((abs(words) ** 2).sum(1).mean()))

    even = [np.append(ratio, np.zeros(2 * values - 2)) for ratio in np.linspace(*RATIOS, 700)]
    safest = max(even, key=lambda genes: least_product(codewords(genes)))
    reach = least_product(codewords(safest))
    least = DEFAULT_SHARE * reach if kappa is None else checks.finite("kappa", kappa)
    if least > reach:
        raise ValueError(
            f"kappa = {least:g} is out of reach: with equal powers, which suit it best, the MPD of "
            f"this Star-QAM is at most {reach:.4f} at mean codeword energy 1"
        )

    def loss(genes: Array) -> float:
        words = codewords(genes)
        if (mpd := least_product(words)) < least:
            return least - mpd
        # A cheap bound ranks the candidates that cannot win.
        best.fall_back_on(words)
        if (distance := distance_bound(words)) > best.score:
            best.offer(distance := least_distance(words, best.score), words)
        return -distance

    bounds = np.array([RATIOS, *[(-1.5, 1.5)] * (values - 1), *[(0, np.pi)] * (values - 1)])
    counter = iter(range(1, steps + 1))
    best = Best[Array]("MED", progress)
    with best:
        for _ in range(restarts):
            start = rng.uniform(bounds[:, 0], bounds[:, 1], (population, len(bounds)))
            start[:5, :values] = safest[:values]
            evolved = differential_evolution(
                loss,
                bounds,
                maxiter=generations,
                init=start,
                tol=0,
                polish=False,
                seed=rng,
                callback=lambda genes, convergence: best.report(next(counter) / steps),
            )
            minimize(
                loss,
                np.clip(evolved.x, *bounds.T),  # it can be out by a rounding
                (),
                "Nelder-Mead",
                bounds=bounds,
                options={"maxfev": 4 * generations},
            )
    labelled = [assignment.labelled(user, rng) for user in best.value]
    return Codebook(labelled, origin=best.origin | {"kappa": least})
