"""Error-rate simulation."""

from .api import required_ebn0, simulate
from .curve import Curve, Curves
from .results import load_results

__all__ = ["Curve", "Curves", "load_results", "required_ebn0", "simulate"]
