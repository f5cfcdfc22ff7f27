"""The code behind `gr_scma.qt`."""

from .curves import error_rate_curves
from .error_bars import user_errors
from .graph_view import constellations
from .packet_bars import reception
from .steering_view import steered_users

__all__ = ["constellations", "error_rate_curves", "reception", "steered_users", "user_errors"]
