"""Error-rate simulation."""

from ..link.exit_chart import ExitChart, exit_chart
from ..results.curves import Curve, Curves, load_results
from ..sweep.api import required_ebn0, simulate

__all__ = [
    "Curve",
    "Curves",
    "ExitChart",
    "exit_chart",
    "load_results",
    "required_ebn0",
    "simulate",
]
