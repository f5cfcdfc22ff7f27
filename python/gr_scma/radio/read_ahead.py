"""Reads samples in a thread of its own, so that a pipe keeps flowing while frames are decoded."""

import contextvars
import queue
import threading
from collections.abc import Generator, Iterable
from contextlib import suppress

import numpy as np

from .._util.checks import Array
from .receiver import LONGEST_PIECE

MOST_WAITING = 32
"""Pieces. At a recording's size of piece, they last a tenth of a second at 20 MS/s."""
PATIENCE = 0.05
"""Seconds between looks at whether to stop, while nothing comes."""


def gathered(
    pieces: Iterable[Array], stop: threading.Event | None = None, longest: int = LONGEST_PIECE
) -> Generator[Array, None, None]:
    """The same samples, with the pieces that have piled up joined, until there are `longest`.

    It never waits for more than one piece. What `pieces` raises is raised here, after the samples
    before it. Once `stop` is set it reads no more, and ends with what it has read.
    """
    waiting: queue.Queue[Array | Exception | None] = queue.Queue(MOST_WAITING)
    is_closed = stop or threading.Event()

    def take() -> Array | Exception | None:
        while True:
            try:
                return waiting.get(timeout=PATIENCE)
            except queue.Empty:
                if is_closed.is_set():
                    return None

    def read() -> None:
        try:
            for piece in pieces:
                waiting.put(piece)
                if is_closed.is_set():
                    return
            waiting.put(None)
        except Exception as error:
            waiting.put(error)

    # Messages name flags only in this context. A pipe that stays silent mustn't hold up the exit.
    threading.Thread(target=contextvars.copy_context().run, args=[read], daemon=True).start()
    try:
        run: list[Array] = []
        while isinstance(item := take(), np.ndarray):
            run.append(item)
            if waiting.empty() or sum(map(len, run)) >= longest:
                yield np.concatenate(run) if len(run) > 1 else item
                run = []
        if run:
            yield np.concatenate(run)
        if item is not None:
            raise item
    finally:
        is_closed.set()
        with suppress(queue.Empty):  # The reader may be waiting for room.
            while True:
                waiting.get_nowait()
