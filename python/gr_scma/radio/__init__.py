"""An OFDM modem for SCMA. docs/frame-format.md defines the signal."""

from .format import FrameFormat
from .receiver import Frame, Receiver
from .transmitter import Transmitter

__all__ = ["Frame", "FrameFormat", "Receiver", "Transmitter"]
