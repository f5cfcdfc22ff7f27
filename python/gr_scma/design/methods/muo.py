"""Chen and Chen's 2020 design, as Hou describes it. He calls it MUO."""

import numpy as np
from scipy.optimize import differential_evolution

from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook
from .. import assignment, constellations, spreading
from ..graphs import GraphLike, factor_graph
from ..metrics.distances import distance_bound
from ..record import Best, Progress, recorded

# 1 / (4·N0) in the Chernoff bound of the pairing, for codewords of energy 1 at 12 dB.
SHARPNESS = 4.0
POPULATION = 40


def _paired(points: Array, rows: int, rng: np.random.Generator) -> Array:
    """The (rows, M) mother with the least bound on its errors in AWGN."""
    cost = np.exp(-SHARPNESS / rows * assignment.squared_distances(points))
    return assignment.ordered_rows(points, cost, rows, rng) / np.sqrt(rows)


@recorded("muo", "hou")
def muo(
    graph: GraphLike = "4x6",
    size: int = 4,
    *,
    generations: int = 30,
    seed: int = 0,
    progress: Progress = None,
) -> Codebook:
    """Pairs the points of a line or a grid across resources, and turns them for each user.

    This is Chen and Chen's design of 2020, as described under the name MUO by Hou et al. 2021,
    https://doi.org/10.3390/electronics10172112. Its authors choose the turns by an error bound on
    one resource. Here they maximise the least distance between the users' sums.

    Args:
        graph, size, seed: the `factor_graph`, such as `4x6` or a (K, J) matrix; M, the number of
            each user's codewords; and the seed of all random choices.
        generations: how long the evolutionary search for the turns runs.
        progress: called now and then with the fraction done and a few words. On Ctrl-C the result
            is the best so far.

    Returns:
        A `Codebook` of mean codeword energy 1, whose `origin` records this call.
    """
    matrix, rng = factor_graph(graph, seed=seed), np.random.default_rng(seed)
    generations = checks.integer("generations", generations, 1)
    rows, slots = spreading.rows_in_order(matrix), spreading.balanced_slots(matrix)
    shape = (int(rows.max()) + 1, int(slots.max()) + 1, 1)
    line = constellations.unit_energy(constellations.pam(size) + 0j)

    def loss(angles: Array, mother: Array) -> float:
        words = spreading.place(mother[:, None] * np.exp(1j * angles.reshape(shape)), rows, slots)
        best.offer(distance := distance_bound(words), words)
        return -distance

    with Best[Array]("MED", progress) as best:
        for done, points in enumerate((line, constellations.qam(size)), 1):
            start = rng.uniform(0, np.pi, (POPULATION, shape[0] * shape[1]))
            differential_evolution(
                loss,
                [(0, np.pi)] * start.shape[1],
                (_paired(points, shape[0], rng),),
                maxiter=generations,
                init=start,
                polish=False,
                seed=rng,
            )
            best.report(done / 2)
    return Codebook([assignment.labelled(user, rng) for user in best.value], origin=best.origin)
