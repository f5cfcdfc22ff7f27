"""Keeps a search within its time. Deadlines are on the monotonic clock, and may be infinite."""

import math
import time
from collections.abc import Iterator
from concurrent.futures import Future
from typing import TypeVar

Value = TypeVar("Value")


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
