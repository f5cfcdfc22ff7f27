"""Random codebooks and received samples, made with NumPy alone."""

import itertools

import numpy as np

from gr_scma import Codebook
from support import twin


def gaussian(rng, *shape):
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def pairs_graph(resources):
    pairs = itertools.combinations(range(resources), 2)
    return np.array([[k in pair for k in range(resources)] for pair in pairs]).T


# Arguments of `random_codebook`, which between them take every path through the kernels.
IRREGULAR = [[1, 1, 1, 1, 0], [1, 0, 0, 0, 0], [0, 0, 0, 0, 0], [1, 1, 0, 0, 1], [1, 0, 1, 0, 0]]
SHAPES = {
    "4x6": (pairs_graph(4), 4, None),
    "4x6-m2": (pairs_graph(4), 2, None),
    "4x6-m8": (pairs_graph(4), 8, None),
    "5x10": (pairs_graph(5), 4, None),
    "7x21-m2": (pairs_graph(7), 2, None),
    "irregular": (IRREGULAR, 4, None),
    "m64": ([[1, 1], [1, 1]], 64, None),
    "2-projections": (pairs_graph(4), 4, 2),
    "3-projections": (pairs_graph(4), 4, 3),
    "m8-4-projections": (pairs_graph(4), 8, 4),
    "m32-15-projections": (pairs_graph(3), 32, 15),
    "dense-users": (np.ones((7, 2)), 4, None),
}


def random_graph(rng, resources, users):
    graph = rng.random((resources, users)) < 0.5
    graph[rng.integers(resources, size=users), np.arange(users)] = True
    return graph


def random_codebook(rng, graph, size, projections=None):
    """`projections` is the most distinct points that a user has on a resource."""
    occupied = np.asarray(graph, bool).T
    words = gaussian(rng, *occupied.shape, size)
    if projections:
        index = np.broadcast_to(np.arange(size) % projections, words.shape)
        words = np.take_along_axis(words, rng.permuted(index, axis=2), axis=2)
    return Codebook(words * occupied[..., None]).normalized()


def transmission(rng, codebook, blocks, n0, link="awgn"):
    """Returns bits, y and gains, the last two rounded to float32 as the product sees them."""
    users, resources, size = codebook.codewords.shape
    shape = {"awgn": None, "uplink": (users, resources), "downlink": (resources,)}[link]
    gains = shape and gaussian(rng, blocks, *shape).astype(np.complex64).astype(complex)
    symbols = rng.integers(size, size=(blocks, users))
    points = twin.faded(codebook.codewords, blocks, gains)
    sent = np.take_along_axis(points, symbols[:, :, None, None], axis=3)[..., 0].sum(1)
    y = sent + np.sqrt(np.reshape(n0, (-1, 1))) * gaussian(rng, blocks, resources)
    return twin.labels(size)[symbols], y.astype(np.complex64).astype(complex), gains
