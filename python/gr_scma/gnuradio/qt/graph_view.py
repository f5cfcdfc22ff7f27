"""The factor graph, with a constellation in each node."""

import math
from typing import Any

import numpy as np
from gnuradio import gr
from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QPainter, QPen, QPolygonF

from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook, CodebookLike, load_codebook
from ...phy.observation import checked_antennas, gain_shapes, sample_shape
from ...phy.polarization import native_mapping
from ..blocks.following import require_same_shape
from .painting import FAINT_INK, INK, PANEL, RULE, Picture, colour, write
from .scene import Scene, flattened, scene

KEPT_BLOCKS = 1500
MARGIN, LINE = 10, 22  # pixels
# A fade needs time to be looked at.
SECONDS, FADE_SECONDS = 0.2, 1.0


def _row(area: QRectF, top: float, width: float, height: float, count: int) -> list[QRectF]:
    pitch = area.width() / count
    lefts = area.left() + pitch * (np.arange(count) + 0.5) - width / 2
    return [QRectF(left, top, width, height) for left in lefts]


def _frame(painter: QPainter, panel: QRectF, border: QColor) -> None:
    painter.setPen(QPen(border, 1.5))
    painter.setBrush(PANEL)
    painter.drawRoundedRect(panel, 6, 6)


def _axes(painter: QPainter, panel: QRectF) -> None:
    painter.setPen(QPen(RULE, 1))
    centre, reach = panel.center(), 0.45 * panel.width()
    for arm in (QPointF(reach, 0), QPointF(0, reach)):
        painter.drawLine(centre - arm, centre + arm)


def _places(panel: QRectF, values: Array) -> list[QPointF]:
    """±1 is at the panel's edges, and what lies beyond is left out."""
    inside = values[np.maximum(abs(values.real), abs(values.imag)) < 0.98] * panel.width() / 2
    return [panel.center() + QPointF(value.real, -value.imag) for value in inside.tolist()]


def _dots(painter: QPainter, places: list[QPointF], ink: QColor, pixels: float) -> None:
    painter.setPen(QPen(ink, pixels, Qt.SolidLine, Qt.RoundCap))
    painter.drawPoints(QPolygonF(places))


def _label(painter: QPainter, places: list[QPointF], bits: int, ink: QColor) -> None:
    """Neighbours' labels go to opposite sides of the line that they lie on."""
    names: dict[tuple[int, int], list[str]] = {}
    for symbol, place in enumerate(places):
        names.setdefault((round(place.x()), round(place.y())), []).append(f"{symbol:0{bits}b}")
    width, height = np.ptp(list(names), axis=0)
    is_wide = width >= height
    aside = QPointF(0, -10) if is_wide else QPointF(7 + 3 * bits, 0)
    for order, spot in enumerate(sorted(names, key=lambda spot: spot[0 if is_wide else 1])):
        centre = QPointF(*spot)
        centre += -aside if order % 2 else aside
        write(painter, centre, ",".join(names[spot]), 10, ink)


def _draw_users(painter: QPainter, panels: list[QRectF], book: Codebook) -> None:
    """A user's node has a square for each of its resources."""
    points = flattened(book.codewords) if book.stokes else book.codewords
    points = points / (1.3 * abs(points).max())
    for user, panel in enumerate(panels):
        _frame(painter, panel, RULE)
        side = panel.width()
        title = f"user {user}" if side > 50 else str(user)
        write(painter, QPointF(panel.center().x(), panel.top() - LINE / 2), title, 12)
        for order, resource in enumerate(np.flatnonzero(book.graph[:, user])):
            square = QRectF(panel.left(), panel.top() + order * side, side, side)
            _axes(painter, square)
            places = _places(square, points[user, resource])
            _dots(painter, places, colour(resource), np.clip(side / 16, 3, 7))
            if side > 20 * book.size:
                _label(painter, places, book.bits_per_codeword, colour(resource).darker(125))


def _draw_resources(painter: QPainter, panels: list[QRectF], shown: Scene) -> None:
    reach = 1.2 * max(abs(points).max() for points in shown.points) or 1.0
    for resource, (panel, points) in enumerate(zip(panels, shown.points, strict=True)):
        _frame(painter, panel, colour(resource))
        _axes(painter, panel)
        below = QPointF(panel.center().x(), panel.bottom() + LINE / 2)
        write(painter, below, f"resource {resource}", 12, colour(resource))
        samples = _places(panel, shown.samples[:, resource] / reach)
        _dots(painter, samples, colour(resource, 0.35), np.clip(panel.width() / 75, 2, 3))
        pixels = np.clip(panel.width() / 6 / math.sqrt(len(points)), 0.6, 4)
        _dots(painter, _places(panel, points / reach), INK, pixels)


def draw(painter: QPainter, area: QRectF, book: Codebook, shown: Scene) -> None:
    heading = f"{book.name}: each user's points on each of its resources"
    write(painter, QPointF(area.center().x(), LINE * 0.7), heading, 14)
    footing = f"On each resource: {shown.caption}"
    write(painter, QPointF(area.center().x(), area.bottom() - LINE * 0.7), footing, 13, FAINT_INK)
    area = area.adjusted(MARGIN, 2.3 * LINE, -MARGIN, -2.3 * LINE)
    degree = book.graph.sum(0).max()
    user_side = min(0.92 * area.width() / book.users, 0.46 * area.height() / degree)
    resource_side = min(0.95 * area.width() / book.resources, 0.42 * area.height())
    users = _row(area, area.top(), user_side, degree * user_side, book.users)
    resources = _row(
        area, area.bottom() - resource_side, resource_side, resource_side, book.resources
    )
    for resource, user in np.argwhere(book.graph):
        painter.setPen(QPen(colour(resource, 0.8), 1.5))
        start, end = users[user], resources[resource]
        painter.drawLine(
            QPointF(start.center().x(), start.bottom()), QPointF(end.center().x(), end.top())
        )
    _draw_users(painter, users, book)
    _draw_resources(painter, resources, shown)


class constellations(gr.sync_block):
    """Draws the factor graph, with each user's codewords and each resource's received samples.

    Unconnected, it shows the codebook alone. Put its `widget` in a Qt layout.

    Ports:
        y: the channel's samples, complex: (K, antennas), or for a Stokes codebook (K, 2).
        gains: the channel's gains, if asked for, as `decoder` takes them.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        gains, antennas, stokes_mapping: as the `decoder` has them.
    """

    def __init__(
        self,
        codebook: CodebookLike,
        *,
        gains: str = "none",
        antennas: int = 1,
        stokes_mapping: str = "root",
    ) -> None:
        self._book = book = load_codebook(codebook)
        self._stokes_mapping = stokes_mapping
        native_mapping(stokes_mapping)
        antennas = checked_antennas(antennas)
        shapes = [sample_shape(book, antennas)]
        if layout := checks.choose(
            "gain layout", gains, {"none": (), **gain_shapes(book, antennas)}
        ):
            shapes.append(layout)
        items = [(np.complex64, (math.prod(shape),)) for shape in shapes]
        super().__init__("scma_constellations", items, None)
        self._latest = [np.zeros((0, *shape), np.complex64) for shape in shapes]
        seconds = FADE_SECONDS if gains == "per-user" or book.stokes else SECONDS
        self.widget = Picture(self._draw, seconds, (480, 360))

    def change(self, *, codebook: CodebookLike) -> None:
        """Shows another `codebook` of the same shape, also while the flowgraph runs."""
        require_same_shape(self._book, book := load_codebook(codebook))
        self._book = book

    def scene(self) -> Scene:
        """What the resources' panels show now.

        Returns:
            A named tuple. `points` lists each resource's noiseless sums, as a complex (sums,)
            array. `samples` are complex, (blocks, K), and `caption` says what they are.
        """
        y, *gains = self._latest
        return scene(self._book, y, gains[0] if gains else None, self._stokes_mapping)

    def _draw(self, painter: QPainter, area: QRectF) -> None:
        draw(painter, area, self._book, self.scene())

    def work(self, inputs: list[Array], outputs: Any) -> int:
        self._latest = [
            np.concatenate([kept, new[-KEPT_BLOCKS:].reshape(-1, *kept.shape[1:])])[-KEPT_BLOCKS:]
            for kept, new in zip(self._latest, inputs, strict=True)
        ]
        return len(inputs[0])
