"""Quadratic assignment: the order p that minimises the sum of flow[i, j] * cost[p[i], p[j]].

Pairing points across resources and labelling them are both of this form. The matrices are
symmetric, and their diagonals don't count.
"""

import itertools
from functools import cache

import numpy as np

from .._util.checks import Array
from .._util.compiled import compiled


def squared_distances(points: Array) -> Array:
    """(M, M), from M points of any shape."""
    flat = points.reshape(len(points), -1)
    return np.asarray((abs(flat[:, None] - flat) ** 2).sum(2))


def total(flow: Array, cost: Array, order: Array) -> float:
    return float(np.triu(flow * cost[np.ix_(order, order)], 1).sum())


@compiled
def _change(flow: Array, cost: Array, order: Array, i: int, j: int) -> float:
    """What swapping i and j adds to the total."""
    change = 0.0
    for k in range(len(order)):
        if k != i and k != j:
            there = cost[order[j], order[k]] - cost[order[i], order[k]]
            change += (flow[i, k] - flow[j, k]) * there
    return change


@compiled
def _tabu(flow: Array, cost: Array, order: Array, steps: int, tenure: int, best: Array) -> None:
    size = len(order)
    free_at = np.zeros((size, size))
    current = lowest = 0.0
    for step in range(steps):
        change, first, second = np.inf, 0, 0
        for i in range(size):
            for j in range(i + 1, size):
                found = _change(flow, cost, order, i, j)
                if found < change and free_at[i, j] <= step:
                    change, first, second = found, i, j
        order[first], order[second] = order[second], order[first]
        free_at[first, second] = step + 1 + tenure
        current += change
        if current < lowest - 1e-12:
            lowest, best[:] = current, order


def tabu_search(flow: Array, cost: Array, rng: np.random.Generator, starts: int = 5) -> Array:
    """Lei's Algorithm 1: always takes the best swap that wasn't made lately, even uphill."""
    size, results = len(flow), []
    for _ in range(starts):
        results.append(best := rng.permutation(size))
        _tabu(flow, cost, best.copy(), 25 * size, size - 2, best)
    return min(results, key=lambda order: total(flow, cost, order))


def ordered_rows(points: Array, cost: Array, rows: int, rng: np.random.Generator) -> Array:
    """(rows, M, ...). Each row orders the points for the least sum, over pairs of columns, of the
    product of their costs in all rows so far."""
    flow, mother = cost, [points]
    while len(mother) < rows:
        order = tabu_search(flow / flow.max(), cost, rng)
        flow = flow * cost[np.ix_(order, order)]
        mother.append(points[order])
    return np.array(mother)


@compiled
def _switch(flow: Array, cost: Array, order: Array) -> None:
    size = len(order)
    improved = True
    while improved:
        improved = False
        shares = np.zeros(size)
        for i in range(size):
            for j in range(size):
                shares[i] += flow[i, j] * cost[order[i], order[j]]
        while not improved and shares.max() >= 0:
            worst, change, partner = int(shares.argmax()), -1e-12, -1
            shares[worst] = -1
            for j in range(size):
                found = _change(flow, cost, order, worst, j)
                if found < change:
                    change, partner, improved = found, j, True
            if improved:
                order[worst], order[partner] = order[partner], order[worst]


def hamming_distances(size: int) -> Array:
    return np.array([[float((i ^ j).bit_count()) for j in range(size)] for i in range(size)])


def binary_switching(confusion: Array, rng: np.random.Generator, runs: int = 20) -> Array:
    """A label for each symbol, such that those often confused differ in few bits.

    The symbol that costs most swaps labels with whichever helps most, until none can.
    """
    flow, cost = confusion / confusion.max(), hamming_distances(len(confusion))
    results = [np.arange(len(flow)), *(rng.permutation(len(flow)) for _ in range(runs - 1))]
    for order in results:
        _switch(flow, cost, order)
    return min(results, key=lambda order: round(total(flow, cost, order), 9))


def labelled(codewords: Array, rng: np.random.Generator) -> Array:
    """One user's (K, M, ...) codewords, in the order of their binary-switching labels for AWGN."""
    distances = squared_distances(codewords.swapaxes(0, 1))
    nearest = distances[distances > 1e-12 * distances.max()].min()
    confusion = np.exp(-3 * distances / nearest) * (1 - np.eye(len(distances)))
    return codewords[:, np.argsort(binary_switching(confusion, rng))]


@cache
def _orders(size: int) -> Array:
    return np.array(list(itertools.permutations(range(size))))


def exhaustive(flow: Array, cost: Array, placing: Array | None = None) -> Array:
    """Tries every order. `placing[i, p]` is a further cost of giving p to i."""
    orders = _orders(len(flow))
    totals = np.zeros(len(orders))
    for i, j in itertools.combinations(range(len(flow)), 2):
        totals += flow[i, j] * cost[orders[:, i], orders[:, j]]
    if placing is not None:
        totals += placing[np.arange(len(flow)), orders].sum(1)
    return np.asarray(orders[np.argmax(totals <= totals.min() * (1 + 1e-9))])
