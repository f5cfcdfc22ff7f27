"""Blocks that measure a running link, in the simulator's own terms."""

from .sweep import ber_sweep

__all__ = ["ber_sweep"]
