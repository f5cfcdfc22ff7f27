"""The exact MED search, beside the brute-force pairwise distances of the smallest case."""

import resource
from functools import partial

import numpy as np
from common import best_seconds, row
from scipy.spatial.distance import pdist

import gr_scma
from gr_scma import design


def qam_split(size: int) -> gr_scma.Codebook:
    """Gives each resource a near-uniform grid, which has the most near ties to rule out."""
    rng = np.random.default_rng(0)
    graph = design.factor_graph("4x6")
    width = 2 ** (size.bit_length() // 2)
    points = np.arange(size) % width + 1j * (np.arange(size) // width)
    words = np.zeros((6, 4, size), complex)
    for k, users in enumerate(graph):
        for level, user in enumerate(np.roll(np.flatnonzero(users), k)):
            jitter = 0.01 * rng.standard_normal((size, 2)) @ np.array([1, 1j])
            words[user, k] = rng.permutation(points - points.mean()) * width**level + jitter
    return gr_scma.Codebook(words)


def main() -> None:
    books = {
        "4x6, M = 4": gr_scma.load_codebook("li-4x6"),
        "5x10, M = 4": gr_scma.load_codebook("li-5x10"),
        "4x6, M = 8": qam_split(8),
        "4x6, M = 16": qam_split(16),
    }
    seconds = best_seconds({name: partial(design.med, book) for name, book in books.items()}, 2)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    blocks = np.random.default_rng(0).standard_normal((4**6, 8))
    brute = best_seconds({"pdist": lambda: pdist(blocks).min()}, 3)["pdist"]
    row("exact MED", "seconds", "/ brute 4x6")
    for name, taken in seconds.items():
        row(name, taken, taken / brute)
    row("peak MB", megabytes)


if __name__ == "__main__":
    main()
