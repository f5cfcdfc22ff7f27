"""Keeps a search within its time. Deadlines are on the monotonic clock, and may be infinite."""

import math
import time
from collections.abc import Iterator
from concurrent.futures import Future
from typing import NamedTuple, TypeVar

Value = TypeVar("Value")


class Limits(NamedTuple):
    started: float
    seconds: float
    restarts: int | None
    steps: int | None

    def moment(self, share: float) -> float:
        return self.started + share * self.seconds

    def deadline(self, share: float) -> float:
        """When this share of the time is gone. Never, if a count is to be met whatever the time."""
        if self.restarts is None and self.steps is None:
            return self.moment(share)
        return math.inf


def awaited(task: Future[Value], deadline: float) -> Value:
    """The task's result, or TimeoutError at the deadline."""
    return task.result(None if deadline == math.inf else max(deadline - time.monotonic(), 0))


def fractions(count: int | None, deadline: float) -> Iterator[float]:
    """How much is done before each of `count` steps, or without one, of the time that is left."""
    if count is not None:
        yield from (step / count for step in range(count))
        return
    started = time.monotonic()
    yield 0
    while (now := time.monotonic()) < deadline:
        yield (now - started) / (deadline - started)
