"""Lei's design, which is the same in the I/Q plane and in Stokes space.

Points are real here, with 2 or 3 coordinates.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import differential_evolution

from .._util import checks
from .._util.checks import Array
from .._util.compiled import compiled
from . import assignment, spreading
from .metrics.distances import distance_bound, user_group
from .record import Best, Progress

MOST_SUMS = 2**16
TIE = 0.995


class Space(NamedTuple):
    angles: int
    """For one rotation."""
    span: float
    matrices: Callable[[Array], Array]
    """From (count, angles) to (count, D, D)."""


def tabu_mother(points: Array, rows: int, rng: np.random.Generator) -> Array:
    """(rows, M, D). Each row orders the points for the least sum of 1 / product distance²."""
    cost = 1 / (assignment.squared_distances(points) + np.eye(len(points)))
    return assignment.ordered_rows(points, cost, rows, rng)


def rows_by_resource(graph: Array) -> Array:
    """Algorithm 3: all users on a resource take the mother's row that they have used least."""
    rows = np.full(graph.T.shape, -1)
    for k, users in enumerate(graph):
        used = rows[users][rows[users] >= 0]
        rows[users, k] = np.bincount(used, minlength=graph.sum(0).max()).argmin()
    return rows


@compiled
def _least_gap(group: Array) -> float:
    """Between the sums of one point from each of the (slots, M, coordinates) sets."""
    slots, size, width = group.shape
    sums = np.zeros((size**slots, width))
    for index in range(len(sums)):
        rest = index
        for slot in range(slots):
            for axis in range(width):
                sums[index, axis] += group[slot, rest % size, axis]
            rest //= size
    order, least = np.argsort(sums[:, 0]), np.inf
    for i in range(len(order)):
        for j in range(i + 1, len(order)):
            if (sums[order[j], 0] - sums[order[i], 0]) ** 2 >= least:
                break
            gap = 0.0
            for axis in range(width):
                gap += (sums[order[j], axis] - sums[order[i], axis]) ** 2
            least = min(least, gap)
    return math.sqrt(least)


class Problem:
    """The distances of one mother codebook on one graph, as functions of the slots' angles."""

    def __init__(self, mother: Array, graph: Array, rows: Array, space: Space) -> None:
        self.mother, self.space = mother, space
        self.rows, self.slots = rows, spreading.slots_in_order(graph)
        self.width = int(self.slots.max()) + 1
        # Groups list entries of the table, where 0 is silence. Equal ones are measured once.
        entries = np.where(graph.T, 1 + rows % len(mother) * self.width + self.slots, 0)
        numbered = np.repeat(entries[:, None, :, None], 3, axis=3)
        by_user = (user_group(numbered, graph, j)[:, 0, :, 0] for j in range(len(entries)))
        self.users = self._distinct([group.astype(int) for group in by_user])
        self.resources = self._distinct([column[column > 0, None] for column in entries.T])
        self.ideal = [1 + np.arange(len(mother) * self.width).reshape(-1, self.width).T]

    @staticmethod
    def _distinct(groups: list[Array]) -> list[Array]:
        return list({str(group.tolist()): group for group in groups}.values())

    def table(self, angles: Array) -> Array:
        """(rows, slots, M, D). Turning everything changes nothing, so slot 0 stays."""
        each = np.concatenate([np.zeros(self.space.angles), angles]).reshape(self.width, -1)
        return np.asarray(self.mother[:, None] @ self.space.matrices(each))

    def least(self, angles: Array, *kinds: list[Array]) -> list[float]:
        table = self.table(angles).reshape(-1, *self.mother.shape[1:])
        table = np.concatenate([0 * table[:1], table])
        return [
            min(_least_gap(np.concatenate(table[group.T], axis=2)) for group in groups)
            for groups in kinds
        ]

    def codewords(self, angles: Array) -> Array:
        return spreading.place(self.table(angles), self.rows, self.slots)

    def maximize(
        self, score: Callable[[Array], float], generations: int, rng: np.random.Generator
    ) -> float:
        if not (free := (self.width - 1) * self.space.angles):
            return score(np.zeros(0))
        bounds = [(0, self.space.span)] * free
        result = differential_evolution(
            lambda angles: -score(angles),
            bounds,
            maxiter=generations,
            popsize=max(40 // free, 5),
            tol=1e-4,
            polish=False,
            seed=rng,
        )
        return -float(result.fun)


def search(
    mothers: Callable[[], Array],
    graph: Array,
    space: Space,
    rng: np.random.Generator,
    *,
    algorithm: int,
    joint: bool,
    epsilon: float | None,
    restarts: int,
    progress: Progress,
) -> Best[Array]:
    """The best codewords over `restarts` mothers, each of mean codeword energy 1."""
    algorithm = checks.integer("the assignment algorithm", algorithm, 2, 3)
    restarts = checks.integer("restarts", restarts, 1)
    rows = spreading.rows_in_order(graph) if algorithm == 2 else rows_by_resource(graph)
    problem = Problem(mothers(), graph, rows, space)
    if (sums := problem.mother.shape[1] ** problem.width) > MOST_SUMS:
        raise ValueError(
            f"{problem.width} users on a resource make {sums:,} sums, and MED-U is searched over "
            f"at most {MOST_SUMS:,}. Use a sparser graph, or a smaller M"
        )
    generations = int(np.clip(2**13 * space.angles // sums, 8, 50 * space.angles))
    if epsilon is None and not joint:
        epsilon = 0  # (15) has no such constraint
    elif epsilon is None:
        widest = problem.maximize(lambda a: problem.least(a, problem.resources)[0], 8, rng)
        epsilon = widest / 2
    floor, widest = checks.finite("epsilon", epsilon), 0.0

    def score(angles: Array) -> float:
        nonlocal widest
        groups = problem.users if joint else problem.ideal
        distance, gap = problem.least(angles, groups, problem.resources)
        widest = max(widest, gap)
        if gap < floor:
            return gap - floor
        if distance > winners[-1].score:
            winners[-1].offer(distance, problem.codewords(angles))
            best.offer(distance, winners[-1].value)
        return distance

    best = Best[Array]("MED-U" if joint else "group MED", progress)
    winners: list[Best[Array]] = []
    with best:
        for restart in range(restarts):
            winners.append(Best("", None))
            problem.maximize(score, generations, rng)
            best.report((restart + 1) / restarts)
            problem = Problem(mothers(), graph, rows, space)
    if not best.found:
        raise ValueError(
            f"epsilon = {epsilon:g} is out of reach: no rotation that was tried keeps a "
            f"resource's points more than {widest:.4f} apart"
        )
    # Many mothers tie on the paper's objective, and differ much in their MED.
    tied = (winner.value for winner in winners if winner.score >= TIE * best.score)
    words = max(tied, key=distance_bound)
    if algorithm == 2:
        best.value = np.array([assignment.labelled(user, rng) for user in words])
    else:  # its users' codewords differ in shape, and MED-U needs them numbered alike
        best.value = assignment.labelled(np.concatenate(words), rng).reshape(words.shape)
    return best
