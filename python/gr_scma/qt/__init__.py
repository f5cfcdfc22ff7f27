"""Views for a Qt flowgraph. Each has a `widget` to put in a layout."""

from ..gnuradio.qt import (
    constellations,
    error_rate_curves,
    reception,
    slot_estimate,
    steered_users,
    user_errors,
)

__all__ = [
    "constellations",
    "error_rate_curves",
    "reception",
    "slot_estimate",
    "steered_users",
    "user_errors",
]
