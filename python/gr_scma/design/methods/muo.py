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
    """Pairs a PAM or a QAM across resources, and turns it for each user (Hou's MUO).

    Its authors choose the turns by an error bound on one resource. These have the largest MED.

    Args:
        generations: of the search for the turns.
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
