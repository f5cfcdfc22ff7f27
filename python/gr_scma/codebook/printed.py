"""Codebooks whose numbers are printed in papers, each at its printed scale."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._util.checks import Array

# For each user, the resources that it occupies.
DONG_GRAPH = ((0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3))
LEI_GRAPH = ((2, 3), (0, 1), (0, 2), (1, 3), (0, 3), (1, 2))

# Li's (4) and (5): entry i > 0 places signature value i.
LI_SIGNATURES = {
    "4x6": (
        (0, 1, 2, 0, 3, 0),
        (1, 0, 2, 0, 0, 3),
        (0, 3, 0, 2, 0, 1),
        (3, 0, 0, 2, 1, 0),
    ),
    "5x10": (
        (1, 2, 3, 4, 0, 0, 0, 0, 0, 0),
        (4, 0, 0, 0, 1, 2, 3, 0, 0, 0),
        (0, 3, 0, 0, 4, 0, 0, 1, 2, 0),
        (0, 0, 2, 0, 0, 3, 0, 4, 0, 1),
        (0, 0, 0, 1, 0, 0, 2, 0, 3, 4),
    ),
}


def _spread(rows: ArrayLike, graph: Sequence[Sequence[int]]) -> Array:
    """Places each user's rows on its resources."""
    rows = np.asarray(rows)
    codewords = np.zeros((len(graph), np.max(graph) + 1, *rows.shape[2:]), rows.dtype)
    codewords[np.arange(len(graph))[:, None], np.asarray(graph)] = rows
    return codewords


def _dong(generators: ArrayLike) -> Array:
    """Codewords G·b, where bit 0 is b = +1."""
    return _spread(np.asarray(generators) @ [[1, 1, -1, -1], [1, -1, 1, -1]], DONG_GRAPH)


def huawei() -> Array:
    """Dong's (C.2)."""
    a = (0.2269 - 0.1648j, 0.4083 - 0.2965j)
    b = (0.3132 - 0.3958j, -0.1740 + 0.2199j)
    c = (-0.2804, -0.5047)
    d = (-0.4083 - 0.2965j, 0.2269 + 0.1648j)
    e = (-0.0122 - 0.5045j, 0.0068 + 0.2803j)
    return _dong([(a, b), (c, d), (e, a), (c, b), (d, c), (c, e)])


def dong_awgn() -> Array:
    """Dong's (C.1)."""
    return _dong(
        [
            [(-0.4537 - 0.2942j, -0.1114 - 0.2503j), (0.2563 + 0.0679j, -0.2026 - 0.4334j)],
            [(-0.4935 + 0.1406j, -0.1302 - 0.1910j), (0.0727 - 0.1944j, -0.4370 - 0.3404j)],
            [(0.1123 - 0.3513j, -0.1685 + 0.4982j), (-0.4298 + 0.0382j, -0.2537 - 0.0589j)],
            [(-0.1376 + 0.1682j, 0.3903 - 0.3857j), (-0.4810 + 0.1877j, -0.2117 + 0.0831j)],
            [(-0.0548 - 0.2603j, -0.5657 - 0.0541j), (0.3334 + 0.2855j, -0.2423 + 0.1469j)],
            [(-0.0130 + 0.3272j, -0.0089 - 0.3914j), (0.0410 - 0.4939j, -0.0347 - 0.3992j)],
        ]
    )


def dong_fixed() -> Array:
    """Dong's (B.2), made for the channel of `dong_gains`."""
    return _dong(
        [
            [(0.2570 + 0.5092j, 0.4398 - 0.3495j), (0.0385 + 0.1257j, -0.0789 + 0.0480j)],
            [(-0.2314 + 0.0851j, 0.1009 - 0.0359j), (0.1741 - 0.4712j, -0.3640 - 0.4568j)],
            [(-0.1860 - 0.0235j, 0.1222 + 0.5095j), (0.0277 + 0.5366j, -0.1556 + 0.2099j)],
            [(0.3295 - 0.1191j, 0.3341 - 0.2843j), (-0.2860 + 0.3745j, 0.0675 - 0.3533j)],
            [(-0.5955 - 0.1326j, -0.3274 + 0.3694j), (0.1337 + 0.0159j, -0.1658 + 0.0717j)],
            [(-0.1840 - 0.0873j, -0.1115 - 0.0126j), (0.0684 + 0.4833j, -0.5262 - 0.3122j)],
        ]
    )


def dong_gains() -> Array:
    """Dong's channel (B.1), as (J, K) gains."""
    gains = [
        (0.4843 - 1.1249j, 0.5868 - 0.3945j),
        (0.5700 + 0.5846j, 0.9879 - 0.5978j),
        (-0.6148 - 0.6748j, 0.8837 + 0.6211j),
        (-0.1626 + 0.8983j, -1.0336 - 0.3137j),
        (1.1138 - 0.3047j, 0.7967 - 0.1786j),
        (0.3878 + 0.5912j, 1.2039 - 0.2250j),
    ]
    return _spread(gains, DONG_GRAPH)


def _li(shape: str, values: Sequence[complex], ratio: float) -> Array:
    signatures = np.array(LI_SIGNATURES[shape]).T
    graph = [np.flatnonzero(column).tolist() for column in signatures]
    factors = np.array(values)[signatures[signatures > 0] - 1].reshape(-1, 2, 1)
    return _spread(factors * [[ratio, 1, -1, -ratio], [-1, ratio, -ratio, 1]], graph)


def li_4x6() -> Array:
    """Li's appendix A, rebuilt from its signature values and (10)."""
    return _li("4x6", (-0.0684 + 0.3074j, 0.1941 + 0.1092j, 0.2840), 0.9869 / 0.2840)


def li_5x10() -> Array:
    """Li's appendix B, rebuilt the same way."""
    values = (-0.3269 + 0.3744j, -0.2624 + 0.4189j, 0.4297 + 0.2412j, 0.2600)
    return _li("5x10", values, 0.779 / 0.26)


def lei_3d() -> Array:
    """Lei's appendix II: three rotations of a tetrahedron in Stokes space."""
    tetrahedra = np.array(
        [
            [
                (0, 0, 1),
                (0.9428, 0, -0.3333),
                (-0.4714, -0.8165, -0.3333),
                (-0.4714, 0.8165, -0.3333),
            ],
            [
                (0.0668, 0.6727, 0.7369),
                (0.8411, -0.5396, -0.0360),
                (-0.7774, -0.6054, 0.1708),
                (-0.1305, 0.4723, -0.8717),
            ],
            [
                (-0.4852, 0.8097, 0.3301),
                (0.5524, -0.3825, 0.7406),
                (-0.6623, -0.6827, -0.3087),
                (0.5951, 0.2555, -0.7620),
            ],
        ]
    )
    rows = np.repeat(tetrahedra[:, [[0, 1, 2, 3], [1, 0, 3, 2]]], 2, axis=0)
    return _spread(rows, [LEI_GRAPH[user] for user in (0, 1, 4, 5, 2, 3)])


def lei_2d() -> Array:
    """Lei's appendix I: three QPSK rotations, each shared by two users."""
    plain = (0.7071 + 0.7071j) * np.array([[1, -1j, 1j, -1], [-1, 1j, 1, -1j]])
    turned = np.array([[1, 1j, -1, -1j], [-1j, -1, 1, 1j]])
    pairs = [plain, (0.4384 + 0.8988j) * turned, (-0.9877 + 0.1564j) * turned]
    return _spread(np.repeat(pairs, 2, axis=0), LEI_GRAPH)
