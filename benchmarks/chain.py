"""The whole chain beside the decoder alone: speed for each CPU second, and memory."""

import resource
import sys
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from statistics import mean
from typing import Any

from common import decoding, row

import gr_scma
from gr_scma._parallel.workers import local_pool
from gr_scma.link.link import Link
from gr_scma.sweep.stopping import Limits
from gr_scma.sweep.units import run_point

CODEBOOK = gr_scma.load_codebook("li-4x6")
BLOCKS = 2 * 10**7


def cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def run_chain(channel: str, blocks: int, **settings: Any) -> tuple[float, float]:
    """CPU seconds and peak resident MB, over all processes, of one point of `scma ber`."""
    start = cpu_seconds()
    with local_pool() as pool:
        run_point(Link(CODEBOOK, channel, **settings), 10, Limits(2**62, blocks), pool)
    parent, largest_worker = (
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return cpu_seconds() - start, (parent + pool.workers() * largest_worker) / 1024


def decode_alone(channel: str, blocks: int, detector: str) -> float:
    """CPU seconds."""
    call, start = decoding(CODEBOOK, 50_000, channel, algorithm=detector), time.thread_time()
    for _ in range(blocks // 50_000):
        call()
    return time.thread_time() - start


def run_blocks(channel: str, blocks: int, detector: str) -> float:
    """CPU seconds of the same link as a flowgraph."""
    sys.path.append(str(Path(__file__).parent.parent / "tests/common"))
    make, start = import_module("support.flowgraph").Flowgraph, time.process_time()
    make(Link(CODEBOOK, channel, detector=detector), 10, 0, blocks).thinned().run()
    return time.process_time() - start


def on_all_cores(work: Callable[[str, int, str], float], channel: str, detector: str) -> float:
    """As busy as the chain and for as long, so that both meet the same machine."""
    with local_pool() as pool:
        count = pool.workers()
        shares = [
            pool.executor.submit(work, channel, BLOCKS // count, detector) for _ in range(count)
        ]
        return sum(share.result() for share in shares)


def compare_with_decoder() -> None:
    row("Mbit/s for each CPU second", "decoder", "scma ber", "ratio", "flowgraph", "ratio")
    for channel, detector in (
        ("awgn", "mpa"),
        ("rayleigh-downlink", "mpa"),
        ("rayleigh-uplink", "mpa"),
        ("awgn", "max-log-16"),
        ("rayleigh-uplink", "max-log-16"),
    ):
        rounds = [
            (
                on_all_cores(decode_alone, channel, detector),
                run_chain(channel, BLOCKS, detector=detector)[0],
                on_all_cores(run_blocks, channel, detector),
            )
            for _ in range(4)
        ]
        megabits = BLOCKS * CODEBOOK.bits_per_block / 1e6
        alone, chain, flowgraph = (megabits / mean(each) for each in zip(*rounds, strict=True))
        row(f"{channel}, {detector}", alone, chain, chain / alone, flowgraph, flowgraph / alone)


def link_seconds(channel: str, **settings: Any) -> float:
    return run_chain(channel, BLOCKS // 20, **settings)[0]


def array_seconds(channel: str, **options: Any) -> float:
    """CPU seconds of a channel and the detector, on arrays."""
    model, n0 = gr_scma.Channel(CODEBOOK, channel, **options), CODEBOOK.noise_variance(10)
    sent = gr_scma.encode(CODEBOOK, gr_scma.random_bits(CODEBOOK, 5000))
    detector, start = gr_scma.Detector(CODEBOOK), time.thread_time()
    for first_block in range(0, BLOCKS // 80, len(sent)):
        y, gains = model.apply(sent, n0, first_block=first_block)
        detector.llrs(y, n0, gains)
    return time.thread_time() - start


def compare_fading() -> None:
    row("speed beside Rayleigh fading", "downlink", "uplink")
    for label, (seconds, kind, options) in {
        "Rician": (link_seconds, "rician", {}),
        "Nakagami": (link_seconds, "nakagami", {}),
        "TDL-C": (link_seconds, "tdl", {}),
        "TDL-C, 300 Hz": (link_seconds, "tdl", {"doppler": 300}),
        "TDL-C, 3 kHz": (link_seconds, "tdl", {"doppler": 3000}),
        "TDL-C on arrays, coherence 1": (array_seconds, "tdl", {}),
        "TDL-C on arrays, coherence 2": (array_seconds, "tdl", {"coherence": 2}),
        "the same, 300 Hz": (array_seconds, "tdl", {"coherence": 2, "doppler": 300}),
    }.items():
        ratios = []
        for link in ("downlink", "uplink"):
            rounds = [
                (seconds(f"rayleigh-{link}"), seconds(f"{kind}-{link}", **options))
                for _ in range(3)
            ]
            rayleigh, own = map(min, zip(*rounds, strict=True))
            ratios.append(rayleigh / own)
        row(label, *ratios)


def main() -> None:
    row("length of the AWGN run", "CPU ns/bit", "peak MB")
    for bits in (10**8, 10**9):
        seconds, megabytes = run_chain("awgn", bits // 12)
        row(f"{bits:.0e} bits", 1e9 * seconds / bits, megabytes)

    compare_with_decoder()
    compare_fading()


if __name__ == "__main__":
    main()
