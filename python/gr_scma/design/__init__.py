"""Measuring and making codebooks.

A design method takes a `graph` (see `factor_graph`), the `size` M and a `seed`. It returns a
`Codebook` of mean codeword energy 1, whose `origin` records the call. One that searches also
takes `progress(fraction, text)`, and on Ctrl-C returns the best so far.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .graphs import factor_graph
from .metrics.bounds import cutoff_rate, union_bound
from .metrics.distances import med
from .metrics.information import mutual_information, water_filling_bound
from .metrics.summary import Metrics, measure

if TYPE_CHECKING:
    from .coded.fitting import matched_code
    from .methods.baseline import baseline
    from .methods.block_code import block_code
    from .methods.dcsc import dcsc
    from .methods.downlink import downlink
    from .methods.gaussian_power import gaussian_power
    from .methods.max_mutual_information import max_mutual_information
    from .methods.optimize import optimize
    from .methods.power_imbalanced import power_imbalanced
    from .methods.random_linear import random_linear
    from .methods.s_dcsc import s_dcsc
    from .methods.stokes import stokes
    from .methods.table import make
    from .methods.tier_powers import tier_powers

__all__ = [
    "Metrics",
    "baseline",
    "block_code",
    "cutoff_rate",
    "dcsc",
    "downlink",
    "factor_graph",
    "gaussian_power",
    "make",
    "matched_code",
    "max_mutual_information",
    "measure",
    "med",
    "mutual_information",
    "optimize",
    "power_imbalanced",
    "random_linear",
    "s_dcsc",
    "stokes",
    "tier_powers",
    "union_bound",
    "water_filling_bound",
]


def __getattr__(name: str) -> Any:
    """The methods load on first use, since measuring doesn't need SciPy's optimisers."""
    if name == "matched_code":
        return getattr(import_module(".coded.fitting", __name__), name)
    if name == "tier_powers":
        return getattr(import_module(".methods.tier_powers", __name__), name)
    if name in __all__:
        return getattr(import_module(".methods.table", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
