"""Timing and printing for the benchmarks."""

import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

import gr_scma


@contextmanager
def one_core() -> Iterator[None]:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def best_seconds(calls: Mapping[str, Callable[[], Any]], rounds: int = 9) -> dict[str, float]:
    """Takes turns among the calls, so that a busy spell doesn't favour one of them."""
    best = dict.fromkeys(calls, np.inf)
    with one_core():
        for _ in range(rounds):
            for name, call in calls.items():
                start = time.perf_counter()
                call()
                best[name] = min(best[name], time.perf_counter() - start)
    return best


def decoding(
    codebook: gr_scma.Codebook, blocks: int, channel: str = "awgn", **options: Any
) -> Callable[[], Any]:
    """A call that decodes `blocks` blocks received at 10 dB."""
    sent = gr_scma.encode(codebook, gr_scma.random_bits(codebook, blocks))
    sent = sent if channel.endswith("uplink") else gr_scma.superpose(sent)
    sent = gr_scma.to_jones(sent) if codebook.stokes else sent
    n0, antennas = codebook.noise_variance(10), options.get("antennas", 1)
    y, gains = gr_scma.Channel(codebook, channel, antennas=antennas).apply(sent, n0)
    detector = gr_scma.Detector(codebook, **options)
    return lambda: detector.llrs(y, n0, gains)


def row(*cells: object) -> None:
    texts = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"{next(texts):36}" + "".join(f"{text:>16}" for text in texts), flush=True)
