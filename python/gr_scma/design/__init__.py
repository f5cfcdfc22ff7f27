"""Measuring codebooks, and making new ones."""

from .graphs import factor_graph
from .metrics.bounds import cutoff_rate, union_bound
from .metrics.distances import med
from .metrics.information import mutual_information, water_filling_bound
from .metrics.summary import Metrics, measure

__all__ = [
    "Metrics",
    "cutoff_rate",
    "factor_graph",
    "measure",
    "med",
    "mutual_information",
    "union_bound",
    "water_filling_bound",
]
