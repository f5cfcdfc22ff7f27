"""Each user's BER, as bars."""

import math
import time
from collections import deque

import numpy as np
from PyQt5.QtCore import QPointF, QRectF
from PyQt5.QtGui import QPainter, QPen

from ..._util import checks
from ..._util.checks import Array
from ...phy.counting import ErrorCounts
from ..blocks import error_counter
from ..blocks.items import CodebookOrCode
from .painting import BAR, FAINT_INK, RULE, Picture, write

DECADES = 6
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _spelled(rate: float) -> str:
    return f"{rate:.1e}".replace("e-0", "e-") if rate else "0"


def draw(painter: QPainter, area: QRectF, rates: Array, seconds: float) -> None:
    middle = area.center().x()
    write(painter, QPointF(middle, 15), f"Bit error rate: {_spelled(rates.mean())}", 14)
    write(
        painter,
        QPointF(middle, area.bottom() - 15),
        f"Each user, over {seconds:g} s",
        13,
        FAINT_INK,
    )
    plot = area.adjusted(48, 50, -14, -50)

    def level(rate: float) -> float:
        decades = min(-math.log10(rate), DECADES) if rate else DECADES
        return plot.top() + plot.height() * decades / DECADES

    for decade in range(DECADES + 1):
        height = level(10.0**-decade)
        painter.setPen(QPen(RULE, 1))
        painter.drawLine(QPointF(plot.left(), height), QPointF(plot.right(), height))
        name = "10" + str(-decade).translate(SUPERSCRIPTS) if decade else "1"
        write(painter, QPointF(plot.left() - 22, height), name, 12, FAINT_INK)
    pitch = plot.width() / len(rates)
    for user, rate in enumerate(rates):
        centre, top = plot.left() + pitch * (user + 0.5), level(rate)
        painter.fillRect(QRectF(centre - 0.35 * pitch, top, 0.7 * pitch, plot.bottom() - top), BAR)
        write(painter, QPointF(centre, plot.bottom() + 11), str(user), 12)
        if pitch > 36:
            write(painter, QPointF(centre, top - 9), _spelled(rate), 10)


class user_errors(error_counter):
    """An `error_counter`, with the same ports, that draws each user's bit error rate as a bar.

    Put its `widget` in a Qt layout.

    Args:
        codebook: a `Codebook`, a built-in name or a file. Or a code, such as a `TurboCode`, whose
            items are one information bit from each user.
        seconds: how far the bars look back, in seconds.
    """

    def __init__(self, codebook: CodebookOrCode, *, seconds: float = 2.0) -> None:
        super().__init__(codebook)
        self.change(seconds=seconds)
        self._history: deque[tuple[float, ErrorCounts]] = deque()
        self.reset()
        self.widget = Picture(self._draw, 0.2, (260, 240))

    def change(self, *, seconds: float) -> None:
        """Sets how many `seconds` the bars look back, also while the flowgraph runs."""
        if not checks.finite("seconds", seconds) > 0:
            raise ValueError(f"seconds must be positive, not {seconds}")
        self._seconds = seconds

    def reset(self) -> None:
        """Starts counting again, and empties the bars."""
        super().reset()
        self._history = deque([(time.monotonic(), self.counts())])

    def rates(self) -> Array:
        """The bit error rates that the bars show, (J,). If the stream has ended, they stay."""
        now, counts, history = time.monotonic(), self.counts(), self._history
        if counts.blocks > history[-1][1].blocks:
            history.append((now, counts))
        while len(history) > 2 and history[1][0] < history[-1][0] - self._seconds:
            history.popleft()
        first, last = history[0][1], history[-1][1]
        errors = np.subtract(last.user_bit_errors, first.user_bit_errors)
        return errors / max((last.blocks - first.blocks) * last.bits_per_user, 1)

    def _draw(self, painter: QPainter, area: QRectF) -> None:
        draw(painter, area, self.rates(), self._seconds)
