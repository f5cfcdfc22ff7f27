"""A pool of worker processes on this machine."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from multiprocessing.process import BaseProcess
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from .._util import checks
from .._util.cores import usable_cores
from . import cluster


class Pool(NamedTuple):
    executor: Executor
    workers: Callable[[], int]
    """A cluster's number changes."""


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threadpool_limits(1)  # each core has a worker already
    threading.Thread(target=_exit_with_parent, daemon=True).start()


@contextmanager
def local_pool(workers: int | None = None) -> Iterator[Pool]:
    """The default is one worker a core.

    Threads won't do: GNU Radio maps each buffer twice at neighbouring addresses, which fails
    if another thread maps memory in between. Forking starts at once, and spares the caller's
    script a `__main__` guard.
    """
    if workers is None:
        workers = usable_cores()
    count = checks.integer("workers", workers, 1, 1024)
    if multiprocessing.current_process().daemon:
        # A worker of the caller's own multiprocessing.Pool may start no process, so it does the
        # work itself.
        thread = ThreadPoolExecutor(1)
        try:
            yield Pool(thread, lambda: 1)
        finally:
            thread.shutdown(cancel_futures=True)
        return
    executor = ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _prepare_worker)
    own: set[BaseProcess] = set()
    others = set(multiprocessing.active_children())
    try:
        executor.submit(int).result()  # forks now, before a progress bar starts its thread
        own = set(multiprocessing.active_children()) - others
        yield Pool(executor, lambda: count)
    except BrokenExecutor:
        raise ValueError(
            "a worker process died, perhaps out of memory: try fewer workers. A part of your own "
            "can also crash one, as parallel numba code does if it has run in this process before"
        ) from None
    finally:
        # What still runs is no longer wanted, and could take minutes.
        executor.shutdown(wait=False, cancel_futures=True)
        for process in own:
            process.join(0.1)
        for process in own:
            process.kill()
            process.join()


@contextmanager
def open_pool(workers: int | None = None, scheduler: str | None = None) -> Iterator[Pool]:
    """The workers of a Dask scheduler, or else local ones."""
    if scheduler is None:
        with local_pool(workers) as pool:
            yield pool
    else:
        with cluster.connect(scheduler) as remote:
            yield Pool(remote, remote.workers)
