"""A steered uplink's users, as they pull into lock."""

import math
from collections import deque
from typing import TYPE_CHECKING, Any

import pmt
from gnuradio import gr
from PyQt5.QtCore import QPointF, QRectF
from PyQt5.QtGui import QPainter, QPen, QPolygonF

from .painting import FAINT_INK, INK, PANEL, RULE, Picture, colour, write

if TYPE_CHECKING:
    from ...radio import FrameFormat

SECONDS, TICK_SECONDS = 30, 5
MOST_MESSAGES = 5 * SECONDS
ROW_PIXELS = 20
DECADES = range(-1, 6)
PLOTS = {"offset_hz": "Size of the carrier offset, in Hz", "delay": "Size of the delay, in samples"}

Status = dict[str, Any]


def draw_table(painter: QPainter, area: QRectF, users: list[Status]) -> None:
    from ...radio.steering.station import COLUMNS, UserStatus  # which few flowgraphs need

    rows = [(COLUMNS, FAINT_INK), *((UserStatus(**u).cells(), colour(u["user"])) for u in users)]
    for row, (cells, ink) in enumerate(rows):
        for column, cell in enumerate(cells):
            across = area.width() * (column + 0.5) / len(cells)
            write(painter, area.topLeft() + QPointF(across, ROW_PIXELS * (row + 1)), cell, 13, ink)


def draw_plot(painter: QPainter, area: QRectF, key: str, history: list[Status]) -> None:
    plot, first = area.adjusted(60, 30, -20, -45), max(history[-1]["seconds"] - SECONDS, 0)

    def place(seconds: float, size: float) -> QPointF:
        decades = math.log10(max(size, 10 ** DECADES[0])) - DECADES[0]
        height = plot.height() * min(decades / (len(DECADES) - 1), 1)
        return plot.bottomLeft() + QPointF(plot.width() * (seconds - first) / SECONDS, -height)

    painter.fillRect(plot, PANEL)
    write(painter, QPointF(plot.center().x(), area.top() + 14), PLOTS[key], 13, INK)
    write(painter, QPointF(plot.center().x(), area.bottom() - 14), "Seconds", 12, FAINT_INK)
    for size in (10**decade for decade in DECADES):
        write(painter, place(first, size) - QPointF(28, 0), f"{size:,}", 11, FAINT_INK)
        painter.setPen(RULE)
        painter.drawLine(place(first, size), place(first + SECONDS, size))
    for tick in range(math.ceil(first), int(first + SECONDS) + 1):
        if tick % TICK_SECONDS == 0:
            write(painter, place(tick, 0) + QPointF(0, 12), str(tick), 11, FAINT_INK)
    for user in range(len(history[-1]["users"])):
        values = ((each["seconds"], each["users"][user][key]) for each in history)
        points = [place(at, abs(size)) for at, size in values if size is not None and at >= first]
        painter.setPen(QPen(colour(user), 1.5))
        painter.drawPolyline(QPolygonF(points))


class steered_users(gr.basic_block):
    """Shows how well each radio of a steered uplink keeps in step, as a table and over time.

    Put its `widget` in a Qt layout.

    Ports:
        users: a message input, for a `steered_receiver`'s output of that name.

    Args:
        format: the receiver's `FrameFormat`.
    """

    def __init__(self, format: "FrameFormat") -> None:
        super().__init__("scma_steered_users", None, None)
        self._history: deque[Status] = deque(maxlen=MOST_MESSAGES)
        self.message_port_register_in(pmt.intern("users"))
        self.set_msg_handler(pmt.intern("users"), self._take)
        self._table_pixels = ROW_PIXELS * (format.book.users + 2)
        self.widget = Picture(self._draw, 0.25, (720, self._table_pixels + 220))

    def _take(self, message: Any) -> None:
        self._history.append(pmt.to_python(message))

    def users(self) -> list[Status]:
        """The table's rows: a dict for each user, or none before the first message.

        Among the keys are `state`, the carrier's `offset_hz` in Hz, and the `delay` in samples.
        """
        return self._history[-1]["users"] if self._history else []

    def _draw(self, painter: QPainter, area: QRectF) -> None:
        draw_table(painter, area, self.users())
        if history := [*self._history.copy()]:
            width = area.width() / len(PLOTS)
            for number, key in enumerate(PLOTS):
                own = QRectF(number * width, 0, width, area.height())
                draw_plot(painter, own.adjusted(0, self._table_pixels, 0, 0), key, history)
