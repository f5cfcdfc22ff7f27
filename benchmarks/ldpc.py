"""The LDPC decoders on one core: their speed and losses, and the joint receiver's budget."""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from common import best_seconds, row
from scipy.optimize import brentq

import gr_scma
from gr_scma import Detector, LdpcCode
from gr_scma.phy.codes.ldpc.graph import LdpcGraph

ALGORITHMS = ("sum-product", "min-sum")
BPSK = gr_scma.Codebook([[[1, -1]]])
CODEBOOK = gr_scma.load_codebook("opt-balanced")


def llrs_of_zeros(code: LdpcCode, frames: int, ebn0_db: float) -> Any:
    """By BPSK in AWGN. The noise is the same at every Eb/N0."""
    shape = (frames * code.frame_blocks, code.codebook.users, code.codebook.bits_per_codeword)
    mean = 4 * code.rate * 10 ** (ebn0_db / 10)
    noise = np.random.default_rng(0).standard_normal(shape, np.float32)
    return np.float32(mean) + np.float32(np.sqrt(2 * mean)) * noise


def speeds() -> None:
    row("Mbit/s, rate 1/2, 6 iterations", *ALGORITHMS)
    for size, frames, stops in (
        (960, 64, False),
        (960, 1, False),
        (960, 64, True),
        (8448, 8, False),
    ):
        calls = {}
        for algorithm in ALGORITHMS:
            code = LdpcCode(CODEBOOK, size, algorithm=algorithm, iterations=6, early_stopping=stops)
            calls[algorithm] = partial(code.decode, llrs_of_zeros(code, frames, 2.5))
        bits = frames * CODEBOOK.users * size
        name = f"{size} bits, {frames} frames" + (", stopping early" if stops else "")
        row(name, *(bits / taken / 1e6 for taken in best_seconds(calls, 25).values()))


def threshold(code: LdpcCode, words: int) -> float:
    """The Eb/N0 for a word error rate of 0.1."""

    def excess(ebn0_db: float) -> float:
        wrong = code.decode(llrs_of_zeros(code, words, ebn0_db)) <= 0
        return float(wrong.any(axis=2).mean() - 0.1)

    return float(brentq(excess, -0.5, 3.5, xtol=0.005))


def losses() -> None:
    row("dB for FER 0.1, 20 iterations", *ALGORITHMS)
    for size, rate in ((64, 1 / 2), (500, 1 / 2), (8000, 1 / 2), (1000, 1 / 5), (2000, 5 / 6)):
        codes = (LdpcCode(BPSK, size, rate, algorithm=each, iterations=20) for each in ALGORITHMS)
        row(
            f"{size} bits, rate {rate:.2f}", *(threshold(code, 2_000_000 // size) for code in codes)
        )


def budgets(channel: str, ebn0_db: float) -> None:
    row(f"960 bits, {channel}, {ebn0_db} dB", "FER", "Mbit/s")
    rng, code = np.random.default_rng(0), LdpcCode(CODEBOOK, 960)
    bits = rng.integers(2, size=(300, CODEBOOK.users, 960))
    sent = gr_scma.encode(CODEBOOK, code.encode(bits))
    sent = sent if channel.endswith("uplink") else gr_scma.superpose(sent)
    n0 = CODEBOOK.noise_variance(ebn0_db, code.rate)
    y, gains = gr_scma.Channel(CODEBOOK, channel).apply(sent, n0)
    tried = [("sum-product", *each) for each in ((64, 1), (24, 12), (64, 8), (64, 16), (128, 32))]
    for algorithm, iterations, rounds in (*tried, ("min-sum", 64, 16)):
        code = LdpcCode(CODEBOOK, 960, algorithm=algorithm, iterations=iterations)
        start = time.thread_time()
        llrs = code.receive(Detector(CODEBOOK), y, n0, gains, outer_iterations=rounds)
        speed = bits.size / (time.thread_time() - start) / 1e6
        fer = float(((llrs < 0) != bits).any(axis=2).mean())
        row(f"{algorithm}, {iterations} in {rounds} rounds", fer, speed)


def simulated(size: int) -> tuple[float, float, float]:
    """FER, Mbit/s for each CPU second and peak MB, of the worker in `scma ber`."""
    settings: dict[str, Any] = {"frame_bits": size}
    if size > 8448:  # too long for 5G, so its second base graph is lifted further
        lifting, edges = size // 10, LdpcCode(CODEBOOK, 3840, base_graph=2).graph.edges
        graph = LdpcGraph(edges, lifting, np.arange(2 * lifting, 52 * lifting))
        settings |= {"ldpc_graph": graph, "rate": 1 / 2}
    curve = gr_scma.simulate(
        CODEBOOK, 2.7, code="ldpc", errors=10**9, max_blocks=2 * 10**6, workers=1, **settings
    )
    counts, worker = curve.points[0].counts, resource.getrusage(resource.RUSAGE_CHILDREN)
    speed = counts.bits / (worker.ru_utime + worker.ru_stime) / 1e6
    return counts.fer, speed, worker.ru_maxrss / 1024


def chain() -> None:
    row("the whole link at 2.7 dB", "FER", "Mbit/s", "peak MB")
    for size in (960, 8448, 9600):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            row(f"{size} bits", *fresh.submit(simulated, size).result())


if __name__ == "__main__":
    chain()  # first, since a child's peak memory starts from its parent's
    speeds()
    losses()
    budgets("awgn", 2.3)
    budgets("rayleigh-uplink", 4.3)
