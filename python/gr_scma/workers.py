"""A pool of worker processes on this machine."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

from . import checks


class Pool(NamedTuple):
    executor: Executor
    workers: int


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_exit_with_parent, daemon=True).start()


@contextmanager
def local_pool(workers: int | None = None) -> Iterator[Pool]:
    """The default is one worker a core.

    Threads won't do: GNU Radio maps each buffer twice at neighbouring addresses, which fails
    if another thread maps memory in between. Forking starts at once, and spares the caller's
    script a `__main__` guard.
    """
    if workers is None:
        has_affinity = hasattr(os, "sched_getaffinity")
        workers = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    workers = checks.integer("workers", workers, 1, 1024)
    executor = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _prepare_worker)
    try:
        executor.submit(int).result()  # forks now, before a progress bar starts its thread
        yield Pool(executor, workers)
    finally:
        executor.shutdown(cancel_futures=True)
