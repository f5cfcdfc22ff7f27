"""What the modem's receiver delivers to each user."""

import time
from collections import deque
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pmt
from gnuradio import gr
from PyQt5.QtCore import QPointF, QRectF
from PyQt5.QtGui import QPainter

from .painting import BAR, FAINT_INK, Picture, write

if TYPE_CHECKING:
    from ...radio import FrameFormat

SECONDS = 2
MOST_MESSAGES = 2**16  # of each kind: more than come in those seconds


class Summary(NamedTuple):
    packet_rates: list[float]
    """Of each user, a second."""
    snr_db: float | None
    """None without a frame."""
    passed: float
    """The share of the words that passed their CRC."""


def draw(painter: QPainter, area: QRectF, summary: Summary) -> None:
    middle, rates = area.center().x(), summary.packet_rates
    heading = "No frames"
    if summary.snr_db is not None:
        heading = (
            f"SNR {summary.snr_db:.1f} dB, and {summary.passed:.0%} of the words pass their CRC"
        )
    write(painter, QPointF(middle, 15), heading, 14)
    write(painter, QPointF(middle, area.bottom() - 15), "Packets a second, by user", 13, FAINT_INK)
    plot = area.adjusted(14, 50, -14, -50)
    pitch = plot.width() / len(rates)
    for user, rate in enumerate(rates):
        centre, height = plot.left() + pitch * (user + 0.5), plot.height() * rate / max(1, *rates)
        top = plot.bottom() - height
        painter.fillRect(QRectF(centre - 0.3 * pitch, top, 0.6 * pitch, height), BAR)
        write(painter, QPointF(centre, top - 9), f"{rate:g}", 11)
        write(painter, QPointF(centre, plot.bottom() + 11), str(user), 12)


class reception(gr.basic_block):
    """Draws how many packets a second the modem delivers to each user.

    Put its `widget` in a Qt layout.

    Ports:
        pdus, reports: message inputs, for an `ofdm_receiver`'s outputs of those names.

    Args:
        format: the receiver's `FrameFormat`.
    """

    def __init__(self, format: "FrameFormat") -> None:
        super().__init__("scma_reception", None, None)
        self._users = format.book.users
        self._packets: deque[tuple[float, int]] = deque(maxlen=MOST_MESSAGES)
        self._reports: deque[tuple[float, dict[str, Any]]] = deque(maxlen=MOST_MESSAGES)
        for name, handler in (("pdus", self._take_pdu), ("reports", self._take_report)):
            self.message_port_register_in(pmt.intern(name))
            self.set_msg_handler(pmt.intern(name), handler)
        self.widget = Picture(self._draw, 0.5, (360, 180))

    def _take_pdu(self, pdu: Any) -> None:
        self._packets.append((time.monotonic(), pmt.to_python(pmt.car(pdu))["user"]))

    def _take_report(self, report: Any) -> None:
        self._reports.append((time.monotonic(), pmt.to_python(report)))

    def summary(self) -> Summary:
        """What it shows, which covers the last two seconds.

        Returns:
            A named tuple. `packet_rates` are each user's packets a second, (J,). `snr_db` is the
            frames' median signal-to-noise ratio in dB, or None without a frame. `passed` is the
            share of the words whose checksum held.
        """
        since = time.monotonic() - SECONDS
        users = [user for moment, user in self._packets.copy() if moment > since]
        rates = [users.count(user) / SECONDS for user in range(self._users)]
        if not (reports := [each for moment, each in self._reports.copy() if moment > since]):
            return Summary(rates, None, 0.0)
        active, passed = (sum(len(each[key]) for each in reports) for key in ("active", "passed"))
        snr_db = float(np.median([each["snr_db"] for each in reports]))
        return Summary(rates, snr_db, passed / max(active, 1))

    def _draw(self, painter: QPainter, area: QRectF) -> None:
        draw(painter, area, self.summary())
