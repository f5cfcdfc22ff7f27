"""Error-rate simulation."""

from .api import required_ebn0, simulate
from .charts import ExitChart, exit_chart
from .curve import Curve, Curves
from .results import load_results

__all__ = [
    "Curve",
    "Curves",
    "ExitChart",
    "exit_chart",
    "load_results",
    "required_ebn0",
    "simulate",
]
