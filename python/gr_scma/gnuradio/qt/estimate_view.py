"""One user's estimated gains, over its true ones."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QPainter, QPen, QPolygonF

from ..._util.checks import Array
from ...phy.observation import checked_antennas
from ...phy.slot.layout import Slot
from ..blocks.slot_stream import SlotBlock, checked_slot, checked_view, gains_port
from .painting import FAINT_INK, INK, PANEL, RULE, Picture, colour, write

SECONDS = 0.7  # each slot fades anew, so a picture must stay long enough to be read
LEAST_RANGE = 2  # a part of a Rayleigh gain exceeds this in 0.5% of the cells
MOST_TICKS = 14
PARTS = {"Real part": np.real, "Imaginary part": np.imag}


class Cut(NamedTuple):
    """The gains along one line of the grid."""

    title: str
    axis: str
    true: Array
    estimate: Array
    pilots: Array
    """Where along the line the user has pilots."""


def draw_cut(painter: QPainter, area: QRectF, cut: Cut) -> None:
    plot, count = area.adjusted(46, 24, -16, -42), len(cut.true)
    parts = np.abs([part(each) for part in PARTS.values() for each in (cut.true, cut.estimate)])
    most = max(math.ceil(parts.max()), LEAST_RANGE)

    def place(index: float, value: float) -> QPointF:
        across = plot.left() + plot.width() * (index + 0.5) / count
        return QPointF(across, plot.center().y() - plot.height() / 2 * value / most)

    painter.fillRect(plot, PANEL)
    write(painter, QPointF(plot.center().x(), area.top() + 11), cut.title, 13)
    write(painter, QPointF(plot.center().x(), area.bottom() - 12), cut.axis, 12, FAINT_INK)
    for level in np.linspace(-most, most, 5):
        write(painter, place(-0.5, level) - QPointF(20, 0), f"{level:g}", 11, FAINT_INK)
        painter.setPen(RULE)
        painter.drawLine(place(-0.5, level), place(count - 0.5, level))
    for index in range(0, count, math.ceil(count / MOST_TICKS)):
        write(painter, place(index, -most) + QPointF(0, 11), str(index), 11, FAINT_INK)
    for index in cut.pilots:
        write(painter, place(index, -most) - QPointF(0, 6), "▲", 10, FAINT_INK)
    for number, part in enumerate(PARTS.values()):
        wide, dashed = QPen(colour(number, 0.35), 6), QPen(colour(number), 2, Qt.DashLine)
        for gains, pen in ((cut.true, wide), (cut.estimate, dashed)):
            painter.setPen(pen)
            painter.drawPolyline(QPolygonF([place(*point) for point in enumerate(part(gains))]))


def draw_legend(painter: QPainter, centre: QPointF) -> None:
    for number, name in enumerate(PARTS):
        write(painter, centre + QPointF(90 * number - 210, 0), name, 12, colour(number))
    write(painter, centre + QPointF(95, 0), "Wide: true.   Dashed: estimate.   ▲ Pilots", 12, INK)


class slot_estimate(SlotBlock):
    """Draws one user's estimated gains over its true ones, and their mean square error.

    It shows the first antenna in a recent slot, across the subcarriers and across the symbols. Put
    its `widget` in a Qt layout.

    Ports:
        estimate: a `slot_estimator`'s, complex (ports, antennas, symbols, subcarriers).
        true: a `slot_channel`'s gains, of the same shape.

    Args:
        slot: the mapper's `Slot`.
        antennas: how many the receiver has.
        user: whose gains to show, counting from 0. On a downlink all have the same.
        window: how many slots the mean square error looks back over.
    """

    def __init__(self, slot: Slot, *, antennas: int = 1, user: int = 0, window: int = 200) -> None:
        grid = gains_port(checked_slot(slot), checked_antennas(antennas))
        super().__init__("scma_slot_estimate", slot, [grid, grid], [])
        self._errors: deque[Array] = deque()  # for each slot, every port's
        self._latest: Array | None = None
        self._user, self._window = checked_view(slot, user, window)
        self.widget = Picture(self._draw, SECONDS, (520, 400))

    def change(self, *, user: int | None = None, window: int | None = None) -> None:
        """Sets the `user` or the `window`, also while the flowgraph runs."""
        with self._lock:
            self._user, self._window = checked_view(
                self._slot,
                self._user if user is None else user,
                self._window if window is None else window,
            )

    @property
    def _port(self) -> int:
        return self._user if self._slot.uplink else 0

    def mean_square_error(self) -> float:
        """The user's, over all cells and antennas of the window's slots. It is NaN before any."""
        with self._lock:
            errors = [each[self._port] for each in self._errors][-self._window :]
        return float(np.mean(errors)) if errors else math.nan

    def _process(self, inputs: list[Array], outputs: int) -> list[Array]:
        estimate, true = inputs
        self._errors.extend((abs(estimate - true) ** 2).mean((2, 3, 4)))
        while len(self._errors) > self._window:
            self._errors.popleft()
        self._latest = np.nan_to_num([true[-1, :, 0], estimate[-1, :, 0]])
        return []

    def _cuts(self) -> list[Cut]:
        """The two lines through the middle of the grid, or none before the first slot."""
        if self._latest is None:
            return []
        true, estimate = self._latest[:, self._port]
        symbol, subcarrier = self._slot.symbols // 2, self._slot.subcarriers // 2
        pilots = self._slot.pilots[self._port]
        return [
            Cut(
                f"Gain across the band, in symbol {symbol}",
                "Subcarrier",
                true[symbol],
                estimate[symbol],
                np.flatnonzero(pilots.any(0)),
            ),
            Cut(
                f"Gain through the slot, on subcarrier {subcarrier}",
                "OFDM symbol",
                true[:, subcarrier],
                estimate[:, subcarrier],
                np.flatnonzero(pilots.any(1)),
            ),
        ]

    def _draw(self, painter: QPainter, area: QRectF) -> None:
        if not (cuts := self._cuts()):
            write(painter, area.center(), "Waiting for the first slot", 14, FAINT_INK)
            return
        error, middle = self.mean_square_error(), area.center().x()
        decibels = f" ({10 * math.log10(error):.1f} dB)" if error > 0 else ""
        title = f"User {self._user}: mean square error {error:.3g}{decibels}"
        write(painter, QPointF(middle, 15), f"{title}, over {len(self._errors)} slots", 14)
        draw_legend(painter, QPointF(middle, 38))
        top = 54
        height = (area.height() - top) / len(cuts)
        for number, cut in enumerate(cuts):
            draw_cut(painter, QRectF(0, top + number * height, area.width(), height), cut)
