"""Branch and bound over error events: one difference for each user.

Two blocks lie |sum of their users' differences| apart, so there is no need to list the M^J
blocks. Users are taken in an order that completes resources early, and a branch ends when its
completed resources alone exceed the radius. Each user's differences are sorted along one
coordinate of a resource that it completes, so only a slice of them is tried.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._util.checks import Array
from ..._util.compiled import compiled
from .differences import Differences

UNLIMITED = 2**62


class Found(NamedTuple):
    least: float
    """The least squared distance seen."""
    neighbours: float
    """Mean number of blocks within the radius of a block."""
    events: Array
    """(count, J) rows of the users' differences. Of an event and its negative, one is listed."""
    complete: bool
    """False if the steps or the room for events ran out."""


@compiled
def _bisect(keys: Array, count: int, value: float) -> int:
    low, high = 0, count
    while low < high:
        middle = (low + high) >> 1
        if keys[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def _walk(
    tables: tuple[Array, Array, Array, Array, Array, Array],
    radius2: float,
    shrink_to: float,
    most_users: int,
    steps: int,
    events: Array,
) -> tuple[float, float, int, bool]:
    vectors, keys, signs, weights, counts, completed = tables
    users, _, resources, _ = vectors.shape
    sums = np.zeros((users + 1, resources, 3))
    cost = np.zeros(users + 1)
    wrong = np.zeros(users + 1, np.int64)
    at, end = np.zeros(users, np.int64), np.zeros(users, np.int64)
    least, neighbours, stored = np.inf, 0.0, 0
    level, entering = 0, True
    while level >= 0:
        if entering:
            entering = False
            at[level], end[level] = 0, counts[level]
            if wrong[level] == most_users or completed[level, 0] >= 0:
                centre, reach = 0.0, 1e-300
                if wrong[level] < most_users:
                    centre = -sums[level, completed[level, 0], 0]
                    reach = np.sqrt(radius2 - cost[level]) * (1 + 1e-9) + 1e-300
                at[level] = _bisect(keys[level], counts[level], centre - reach)
                end[level] = _bisect(keys[level], counts[level], centre + reach + 1e-15)
            steps -= end[level] - at[level] + 8
            if steps < 0:
                return least, neighbours, stored, False
        row = at[level]
        if row >= end[level]:
            level -= 1
            continue
        at[level] += 1
        sign = signs[level, row]
        if (sign < 0 and wrong[level] == 0) or (sign != 0 and wrong[level] == most_users):
            continue
        total = cost[level]
        for slot in range(resources):
            k = completed[level, slot]
            if k < 0:
                break
            for axis in range(3):
                total += (sums[level, k, axis] + vectors[level, row, k, axis]) ** 2
        if total > radius2:
            continue
        if level + 1 < users:
            for k in range(resources):
                for axis in range(3):
                    sums[level + 1, k, axis] = sums[level, k, axis] + vectors[level, row, k, axis]
            cost[level + 1], wrong[level + 1] = total, wrong[level] + (sign != 0)
            level, entering = level + 1, True
        elif wrong[level] or sign:
            least = min(least, total)
            if total <= shrink_to:
                break
            if shrink_to >= 0:
                radius2 = total * (1 - 1e-12)
                continue
            weight = 2.0
            for user in range(users):
                weight *= weights[user, at[user] - 1]
            neighbours += weight
            if len(events):
                if stored == len(events):
                    return least, neighbours, stored, False
                for user in range(users):
                    events[stored, user] = at[user] - 1
                stored += 1
    return least, neighbours, stored, True


def _user_order(occupied: Array) -> list[int]:
    """Keeps taking the rest of the users of whichever resource has the fewest left."""
    left = np.ones(len(occupied), bool)
    order: list[int] = []
    while (waiting := occupied[left].sum(0)).any():
        resource = np.where(waiting > 0, waiting, len(occupied) + 1).argmin()
        chosen = np.flatnonzero(left & occupied[:, resource])
        order += chosen.tolist()
        left[chosen] = False
    return order + [int(user) for user in np.flatnonzero(left)]


class Search:
    """The error events of users with these differences."""

    def __init__(self, users: Sequence[Differences]) -> None:
        self.users = users
        occupied = np.array([user.vectors.any(axis=(0, 2)) for user in users])
        self._order = _user_order(occupied)
        shape, resources = (len(users), max(map(len, users))), occupied.shape[1]
        vectors, keys, weights = np.zeros((*shape, resources, 3)), np.zeros(shape), np.zeros(shape)
        signs, self._rows = np.zeros(shape, np.int8), np.zeros(shape, np.int64)
        completed = np.full((len(users), resources), -1)
        for level, index in enumerate(self._order):
            user, count = users[index], len(users[index])
            done = np.flatnonzero(occupied[index] & ~occupied[self._order[level + 1 :]].any(0))
            completed[level, : len(done)] = done
            key = user.vectors[:, done[0] if len(done) else occupied[index].argmax(), 0]
            self._rows[level, :count] = rows = np.argsort(key, kind="stable")
            vectors[level, :count], keys[level, :count] = user.vectors[rows], key[rows]
            weights[level, :count] = user.weights[rows]
            signs[level, :count] = np.where(rows > count // 2, -1, rows > 0)
        counts = np.array([len(users[index]) for index in self._order])
        self._tables = (vectors, keys, signs, weights, counts, completed)

    def _run(self, radius2: float, floor: float, most_users: int, steps: int, room: int) -> Found:
        events = np.zeros((room, len(self.users)), np.int16)
        least, neighbours, stored, complete = _walk(
            self._tables, float(radius2), float(floor), most_users, int(steps), events
        )
        rows = np.empty((stored, len(self.users)), np.int16)
        rows[:, self._order] = self._rows[np.arange(len(self.users)), events[:stored]]
        return Found(least, neighbours, rows, complete)

    def minimum(self, steps: int = UNLIMITED, floor: float = 1e-20) -> tuple[float, bool]:
        """The least squared distance, and whether it is exact rather than an upper bound.

        The search ends at the first distance below `floor`. Events of few users go first:
        they shrink the radius cheaply, and make a good bound if the steps run out.
        """
        everyone, least = len(self.users), np.inf
        for most_users in range(1, min(everyone, 5)):
            found = self._run(least, floor, most_users, min(steps, 3_000_000), 0)
            least = min(least, found.least)
            if least <= floor:
                return least, True
            if not found.complete:
                break
        found = self._run(least * (1 - 1e-12), floor, everyone, steps, 0)
        return min(least, found.least), found.complete

    def within(
        self, radius2: float, steps: int = UNLIMITED, room: int = 0, most_users: int | None = None
    ) -> Found:
        """Counts the events within a squared radius, and lists up to `room` of them."""
        return self._run(radius2, -1.0, most_users or len(self.users), steps, room)

    def squared_distances(self, events: Array) -> Array:
        total = sum(user.vectors[rows] for user, rows in zip(self.users, events.T, strict=True))
        return np.asarray(np.einsum("ekd,ekd->e", total, total))
