"""What the painted views share."""

from collections.abc import Callable

from PyQt5.QtCore import QPointF, QRectF, Qt, QTimer
from PyQt5.QtGui import QColor, QPainter, QPaintEvent
from PyQt5.QtWidgets import QSizePolicy, QWidget

# Matplotlib's ten, so that a resource has the colour that `scma plot` gives it.
PALETTE = (
    *("#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd"),
    *("#8c564b", "#e377c2", "#7f7f7f", "#bcbd22", "#17becf"),
)
INK, FAINT_INK, RULE, PANEL = map(QColor, ("#222222", "#666666", "#d8d8d8", "#fafafa"))
BAR = QColor("#5b7c99")


def colour(index: int, opacity: float = 1.0) -> QColor:
    own = QColor(PALETTE[index % len(PALETTE)])
    own.setAlphaF(opacity)
    return own


def write(painter: QPainter, centre: QPointF, text: str, pixels: int, ink: QColor = INK) -> None:
    font = painter.font()
    font.setPixelSize(pixels)
    painter.setFont(font)
    painter.setPen(ink)
    painter.drawText(QRectF(centre, centre), Qt.AlignCenter | Qt.TextDontClip, text)


class Picture(QWidget):
    """A white sheet, which `draw(painter, area)` fills again every so many seconds."""

    def __init__(
        self, draw: Callable[[QPainter, QRectF], None], seconds: float, least: tuple[int, int]
    ) -> None:
        super().__init__()
        self._draw = draw
        self.setMinimumSize(*least)
        self.setSizePolicy(QSizePolicy.Expanding, QSizePolicy.Expanding)
        timer = QTimer(self)
        timer.timeout.connect(self.update)
        timer.start(round(1000 * seconds))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Qt.white)
            painter.setRenderHint(QPainter.Antialiasing)
            self._draw(painter, QRectF(self.rect()))
