"""Whole commands: how soon they answer, and how sweeps scale over cores and over Dask."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

from common import row
from distributed import LocalCluster

SCMA = str(Path(sys.executable).with_name("scma"))


def seconds(*words: str) -> float:
    started = time.perf_counter()
    subprocess.run([SCMA, *words], check=True, capture_output=True)
    return time.perf_counter() - started


def sweep(blocks: float, *options: str, cores: int | None = None) -> float:
    """Seconds for a million blocks."""
    words = ["ber", "--codebook", "li-4x6", "--ebn0", "20", "--max-blocks", str(blocks), "--json"]
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    done = subprocess.run(
        [SCMA, *words, *options],
        check=True,
        capture_output=True,
        preexec_fn=lambda: os.sched_setaffinity(0, allowed),
    )
    return json.loads(done.stdout)["curves"][0]["points"][0]["seconds"] / blocks * 1e6


def main() -> None:
    row("start-up", "seconds")
    for words in (["--help"], ["info", "huawei"]):
        row(" ".join(["scma", *words]), min(seconds(*words) for _ in range(4)))
    one, two = sweep(3e7, cores=1), sweep(6e7, cores=2)
    row("2 cores over 1", one / two)

    blocks = round(60 / two) * 1e6
    before = sweep(blocks)  # on both sides of the cluster's turn, in case the machine drifts
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(threads_per_worker=1, **local) as cluster:
        started = time.process_time()
        remote = sweep(blocks, "--scheduler", cluster.scheduler_address)
        busy, units = time.process_time() - started, cluster.scheduler.n_tasks
    row("Dask over local, a minute's sweep", 2 * remote / (before + sweep(blocks)))
    row("a unit's seconds", "worker", "scheduler")
    row("", remote * blocks / 1e6 * len(os.sched_getaffinity(0)) / units, busy / units)


if __name__ == "__main__":
    main()
