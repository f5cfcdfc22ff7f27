"""Views for a Qt flowgraph. Each has a `widget` to put in a layout."""

from ..gnuradio.qt.curves import error_rate_curves
from ..gnuradio.qt.error_bars import user_errors
from ..gnuradio.qt.estimate_view import slot_estimate
from ..gnuradio.qt.graph_view import constellations
from ..gnuradio.qt.packet_bars import reception
from ..gnuradio.qt.steering_view import steered_users

__all__ = [
    "constellations",
    "error_rate_curves",
    "reception",
    "slot_estimate",
    "steered_users",
    "user_errors",
]
