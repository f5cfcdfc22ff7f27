"""Every method, by the name that `scma design` and GRC know it by."""

from collections.abc import Callable
from functools import partial

from ..._util import checks
from ...codebook import Codebook
from .baseline import BASELINES, baseline
from .block_code import block_code
from .dcsc import dcsc
from .downlink import downlink
from .gaussian_power import gaussian_power
from .max_mutual_information import max_mutual_information
from .muo import muo
from .optimize import optimize
from .power_imbalanced import power_imbalanced
from .random_linear import random_linear
from .s_dcsc import s_dcsc
from .stokes import stokes


def _baseline(kind: str) -> Callable[..., Codebook]:
    method = partial(baseline, kind)
    method.__doc__ = BASELINES[kind].__doc__
    return method


METHODS: dict[str, Callable[..., Codebook]] = {
    "optimize": optimize,
    "downlink": downlink,
    "stokes": stokes,
    "dcsc": dcsc,
    "s-dcsc": s_dcsc,
    "power-imbalanced": power_imbalanced,
    "mutual-information": max_mutual_information,
    "gaussian-power": gaussian_power,
    "random": random_linear,
    "block-code": block_code,
    "muo": muo,
    **{kind: _baseline(kind) for kind in BASELINES},
}


def make(method: str, *arguments: object, **options: object) -> Codebook:
    """Runs the design method that `scma design` knows by this name, and returns its `Codebook`.

    Args:
        method: such as `dcsc` or `t-qam`. `scma design --help` lists them. `code` and `tiers` are
            `matched_code` and `tier_powers` here.
        arguments, options: the method's own: the graph, the size M, and its keywords.

    >>> make("t-qam", "4x6", size=8)
    <Codebook 't-qam': 6 users, 4 resources, M = 8>
    """
    return checks.choose("design method", method, METHODS)(*arguments, **options)
