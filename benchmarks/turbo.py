"""The turbo decoder beside IT++'s on one core, and the whole coded chain."""

import sys
from importlib import import_module
from pathlib import Path

import numpy as np
from common import best_seconds, row

import gr_scma

SIZE, WORDS = 1024, 64


def main() -> None:
    sys.path.append(str(Path(__file__).parent.parent / "tests/common"))
    itpp, rng = import_module("support.itpp"), np.random.default_rng(0)
    length, bpsk = 3 * SIZE + 12, gr_scma.Codebook([[[1, -1]]])
    mean = 4 * 10**0.15 * SIZE / length  # of the LLRs of zeros, at Eb/N0 1.5 dB
    llrs = rng.normal(mean, np.sqrt(2 * mean), (WORDS, length))
    column = llrs.astype(np.float32).reshape(-1, 1, 1)
    full, exact, early = (
        gr_scma.TurboCode(bpsk, SIZE, SIZE / length, algorithm=algorithm, early_stopping=stop)
        for algorithm, stop in (("max-log", False), ("log-map", False), ("max-log", True))
    )
    seconds = best_seconds(
        {
            "IT++ max-log": lambda: itpp.decode(llrs),
            "max-log": lambda: full.decode(column),
            "max-log, stopping early at 1.5 dB": lambda: early.decode(column),
            "log-MAP": lambda: exact.decode(column),
        }
    )
    row("K = 1024, 6 iterations", "Mbit/s", "ratio")
    for name, taken in seconds.items():
        row(name, WORDS * SIZE / taken / 1e6, seconds["IT++ max-log"] / taken)
    row("coded chain at 6 dB, all cores", "Mbit/s")
    for outer in (1, 3):
        curve = gr_scma.simulate(
            "huawei", 6, code="turbo", outer_iterations=outer, max_blocks=10**7
        )
        row(
            f"{outer} outer iterations", curve.points[0].counts.bits / curve.points[0].seconds / 1e6
        )


if __name__ == "__main__":
    main()
