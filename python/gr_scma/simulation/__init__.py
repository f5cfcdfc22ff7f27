"""Error-rate simulation."""

from .curve import Curve
from .results import load_results
from .study import required_ebn0, simulate

__all__ = ["Curve", "load_results", "required_ebn0", "simulate"]
