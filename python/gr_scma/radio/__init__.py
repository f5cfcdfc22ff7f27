"""An OFDM modem for SCMA. docs/frame-format.md defines the signal."""

from . import virtual
from .demodulator import Frame
from .format import FrameFormat
from .receiver import Receiver
from .transmitter import Transmitter
from .tuning import check_radio

__all__ = ["Frame", "FrameFormat", "Receiver", "Transmitter", "check_radio"]

virtual.register()
