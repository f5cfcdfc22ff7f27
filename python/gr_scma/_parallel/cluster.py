"""A Dask cluster as a pool of workers."""

import hashlib
import logging
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .._util.spelling import option

CONNECT_SECONDS = 10
SOURCES = (".py", ".json", ".csv")
WAITING = "scma: waiting for a Dask worker to join"


@cache
def release() -> str:
    """The version, and a digest of all Python, C++ and data, since checkouts share one."""
    from .. import _native

    package, digest = Path(__file__).parents[1], hashlib.sha256(_native.source_digest.encode())
    for path in sorted(package.rglob("*")):
        if path.suffix in SOURCES and "share" not in path.relative_to(package).parts:
            digest.update(path.read_bytes())
    return f"{_native.version} ({digest.hexdigest()[:8]})"


def _same_release(expected: str, work: Callable[..., Any], *arguments: Any) -> Any:
    if release() != expected:
        raise ValueError(
            f"a Dask worker has gr-scma {release()}, and this is {expected}. Install one version "
            "everywhere, and restart the workers"
        )
    return work(*arguments)


class Cluster(Executor):
    """Dask runs a lost worker's tasks again, and a task has one result however often it ran."""

    def __init__(self, client: Any) -> None:
        self._client, self._had_workers = client, True
        self._executor = client.get_executor(pure=False)

    def workers(self) -> int:
        count = sum(self._client.nthreads().values())
        if self._had_workers and not count:
            print(WAITING, file=sys.stderr)
        self._had_workers = bool(count)
        return max(count, 1)

    def submit(self, work: Callable[..., Any], /, *arguments: Any, **_: Any) -> Future[Any]:
        return self._executor.submit(_same_release, release(), work, *arguments)


def _ask_workers(client: Any, work: Callable[..., Any], *arguments: Any) -> dict[str, Any]:
    """Leaves out a worker whose connection closes: an adaptive cluster retires idle ones."""
    answers = {}
    for worker, answer in client.run(work, *arguments, on_error="return").items():
        if not isinstance(answer, Exception):
            answers[worker] = answer
        elif not isinstance(answer, OSError):
            raise answer
    return answers


def _check_workers(client: Any) -> None:
    if not client.nthreads():
        print(WAITING, file=sys.stderr)
        client.submit(int, pure=False).result()  # an adaptive cluster starts none until it has work
    probe = "__import__('importlib.util').util.find_spec('gr_scma') is not None"
    answers = _ask_workers(client, eval, probe, {})
    if missing := [worker for worker, found in answers.items() if not found]:
        raise ValueError(f"the Dask worker at {missing[0]} has no gr-scma. Install it there")
    _ask_workers(client, _same_release, release(), int)


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    try:
        from distributed import Client, KilledWorker
        from distributed.comm import CommClosedError
    except ImportError:
        raise ValueError(
            f"{option('scheduler')} needs Dask: install the cluster extra, or "
            "`pip install distributed`"
        ) from None
    logging.getLogger("distributed").setLevel(logging.ERROR)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(
            f"cannot reach a Dask scheduler at {address} ({error}). Start one with "
            f"`dask scheduler`, version {version('distributed')}"
        ) from None
    with client:
        _check_workers(client)
        try:
            yield Cluster(client)
        except KilledWorker:
            raise ValueError(
                "one unit of work brought down several Dask workers: see their logs"
            ) from None
        except Exception as error:
            if client.status == "running" and not isinstance(
                error, CancelledError | CommClosedError
            ):
                raise
            raise ValueError(f"lost the Dask scheduler at {address}") from error
