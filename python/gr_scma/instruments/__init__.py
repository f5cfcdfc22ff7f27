"""Blocks that measure a running link, in the simulator's own terms."""

from ..gnuradio.instruments import ber_sweep

__all__ = ["ber_sweep"]
