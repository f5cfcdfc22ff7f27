"""The whole flowgraph beside the decoder alone: speed for each CPU second, and memory."""

import resource
import time

from common import decoding, row

import gr_scma
from gr_scma._parallel.workers import local_pool
from gr_scma.simulation.link import Link
from gr_scma.simulation.sweep import Limits, run_point

CODEBOOK = gr_scma.load_codebook("li-4x6")
BLOCKS = 2 * 10**7


def cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def run_chain(channel: str, blocks: int) -> tuple[float, float]:
    """CPU seconds and peak resident MB, over all processes, of one point of `scma ber`."""
    start = cpu_seconds()
    with local_pool() as pool:
        run_point(Link(CODEBOOK, channel), 10, Limits(2**62, blocks), pool)
    parent, largest_worker = (
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return cpu_seconds() - start, (parent + pool.workers() * largest_worker) / 1024


def decode_alone(channel: str, blocks: int) -> float:
    """CPU seconds."""
    call, start = decoding(CODEBOOK, 50_000, channel), time.thread_time()
    for _ in range(blocks // 50_000):
        call()
    return time.thread_time() - start


def run_decoder(channel: str, blocks: int) -> float:
    """On all cores at once and for as long as the chain, so that both meet the same machine."""
    with local_pool() as pool:
        count = pool.workers()
        return sum(pool.executor.map(decode_alone, [channel] * count, [blocks // count] * count))


def main() -> None:
    row("length of the AWGN run", "CPU ns/bit", "peak MB")
    for bits in (10**8, 10**9):
        seconds, megabytes = run_chain("awgn", bits // 12)
        row(f"{bits:.0e} bits", 1e9 * seconds / bits, megabytes)

    row("Mbit/s for each CPU second", "decoder", "chain", "ratio")
    for channel in ("awgn", "rayleigh-downlink", "rayleigh-uplink"):
        rounds = [(run_decoder(channel, BLOCKS), run_chain(channel, BLOCKS)[0]) for _ in range(4)]
        alone, whole = (sum(each) / len(each) / BLOCKS for each in zip(*rounds, strict=True))
        row(channel, 12e-6 / alone, 12e-6 / whole, alone / whole)


if __name__ == "__main__":
    main()
