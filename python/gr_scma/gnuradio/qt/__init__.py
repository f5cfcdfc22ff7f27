"""The code behind `gr_scma.qt`."""

from .curves import error_rate_curves
from .error_bars import user_errors
from .estimate_view import slot_estimate
from .graph_view import constellations
from .packet_bars import reception
from .steering_view import steered_users

__all__ = [
    "constellations",
    "error_rate_curves",
    "reception",
    "slot_estimate",
    "steered_users",
    "user_errors",
]
