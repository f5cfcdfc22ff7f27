"""The code behind `gr_scma.instruments`."""

from .sweep import ber_sweep

__all__ = ["ber_sweep"]
