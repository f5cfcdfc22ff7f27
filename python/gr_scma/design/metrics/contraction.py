"""Exact sums, over all users' choices, of a product with one factor for each resource.

Multiplying the factors in turn, and summing a user out after its last resource, makes each step
a matrix product. On the 4x6 graph that takes n^5 operations for n choices a user, and never
holds the n^6 terms.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._util.checks import Array


def along(values: Array, axis: int, axes: int) -> Array:
    """Shapes (..., n) to broadcast as one of the last `axes` axes."""
    return values.reshape(*values.shape[:-1], *[-1 if i == axis else 1 for i in range(axes)])


def scopes(graph: Array) -> list[list[int]]:
    """The users on each resource."""
    return [np.flatnonzero(row).tolist() for row in graph]


def _steps(graph: Array) -> Iterator[tuple[list[int], list[int], set[int]]]:
    """For each resource: the open users, its own users, and those still needed after it."""
    remaining = scopes(graph)
    held: list[int] = []
    while remaining:
        own = remaining.pop(0)
        later = {user for scope in remaining for user in scope}
        yield held, own, later
        both = [user for user in held if user in own]
        alone = [user for user in held + own if user not in both]
        held = [user for user in both + alone if user in later]


def cost(graph: Array, sizes: Sequence[int]) -> tuple[int, int]:
    """Multiplications, and the largest array, for one sum."""
    work = largest = 1
    for held, own, _ in _steps(graph):
        arrays = [math.prod(sizes[user] for user in users) for users in (held, own)]
        work += math.prod(sizes[user] for user in {*held, *own}) + 30 * sum(arrays)
        largest = max(largest, *arrays)
    return work, largest


def _grouped(array: Array, users: list[int], *groups: list[int]) -> Array:
    """Merges the axes of each group of users, and sums over the users in no group."""
    listed = [user for group in groups for user in group]
    if unlisted := tuple(1 + i for i, user in enumerate(users) if user not in listed):
        array, users = array.sum(unlisted), [user for user in users if user in listed]
    sizes = dict(zip(users, array.shape[1:], strict=True))
    array = array.transpose(0, *(1 + users.index(user) for user in listed))
    return array.reshape(len(array), *(math.prod(sizes[user] for user in g) for g in groups))


def _ungrouped(array: Array, users: list[int], listed: list[int], sizes: dict[int, int]) -> Array:
    """Undoes `_grouped`. A user that was summed over gets an axis of length 1."""
    order = listed + [user for user in users if user not in listed]
    array = array.reshape(len(array), *(sizes[user] if user in listed else 1 for user in order))
    return array.transpose(0, *(1 + order.index(user) for user in users))


class Step(NamedTuple):
    """One resource's product, (kept, old, summed) times (kept, summed, new)."""

    held: list[int]
    own: list[int]
    left_users: list[int]
    right_users: list[int]
    factor: Array
    left: Array
    right: Array
    total: Array


def _products(graph: Array, factors: Iterable[Array], sizes: dict[int, int]) -> Iterator[Step]:
    total: Array = np.ones(1)
    for (held, own, later), factor in zip(_steps(graph), factors, strict=True):
        sizes.update(zip(own, factor.shape[1:], strict=True))
        kept = [user for user in held if user in own and user in later]
        summed = [user for user in held if user in own and user not in later]
        old = [user for user in held if user not in own]
        new = [user for user in own if user not in held and user in later]
        left = _grouped(total, held, kept, old, summed)
        right = _grouped(factor, own, kept, summed, new)
        total = (left @ right).reshape(len(right), *(sizes[user] for user in kept + old + new))
        yield Step(held, own, kept + old + summed, kept + summed + new, factor, left, right, total)


def contract(graph: Array, factors: Iterable[Array]) -> Array:
    """`factors` gives each resource an array with a batch axis, then an axis for each of its
    users. Returns the batch's sums."""
    return deque(_products(graph, factors, {}), 1)[0].total


def marginals(graph: Array, factors: Iterable[Array]) -> list[Array]:
    """For each user, the (batch, n) shares of the sum that its choices have.

    A pass back through the products gives the sum's derivative by each factor.
    """
    sizes: dict[int, int] = {}
    steps = list(_products(graph, factors, sizes))
    slope = 1 / steps[-1].total
    shares: dict[int, Array] = {}
    for step in reversed(steps):
        slope = slope.reshape(len(slope), *step.left.shape[1:3], -1)
        by_factor = step.left.swapaxes(2, 3) @ slope
        joint = step.factor * _ungrouped(by_factor, step.own, step.right_users, sizes)
        for user in {*step.own} - shares.keys():
            shares[user] = _grouped(joint, step.own, [user])
        slope = _ungrouped(slope @ step.right.swapaxes(2, 3), step.held, step.left_users, sizes)
    return [shares[user] for user in sorted(shares)]
