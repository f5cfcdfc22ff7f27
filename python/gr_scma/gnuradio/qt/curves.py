"""Error-rate curves, drawn as they are measured."""

from collections.abc import Iterable

from matplotlib.figure import Figure
from PyQt5.QtCore import QTimer
from PyQt5.QtWidgets import QVBoxLayout, QWidget

from ..._util import checks
from ...plotting.curves import finish, plot_curves
from ...results.curves import Curves
from ..instruments import ber_sweep

MILLISECONDS = 500  # Matplotlib takes a good part of this to draw


class error_rate_curves:
    """Draws error-rate curves while they are measured, with their 95% confidence intervals.

    It is no block, and needs no wires. Put its `widget` in a Qt layout. `axes` are its Matplotlib
    axes.

    Args:
        sweeps: the `ber_sweep` blocks that measure them.
        metric: the error rate of bits (`ber`) or of frames (`fer`).
    """

    def __init__(self, sweeps: Iterable[ber_sweep], metric: str = "ber") -> None:
        # Only now, with PyQt5 loaded, does Matplotlib take GNU Radio's version of Qt.
        from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg, NavigationToolbar2QT

        self._sweeps = list(sweeps)
        if not self._sweeps:
            raise ValueError("sweeps needs at least one ber_sweep")
        self._metric = checks.choose("metric", metric, {"ber": "ber", "fer": "fer"})
        self._drawn: object = None
        self._canvas = FigureCanvasQTAgg(Figure(layout="constrained"))
        self._canvas.setMinimumSize(420, 320)
        self.axes = self._canvas.figure.subplots()
        self.widget = QWidget()
        layout = QVBoxLayout(self.widget)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._canvas)
        layout.addWidget(NavigationToolbar2QT(self._canvas, self.widget))
        timer = QTimer(self.widget)
        timer.timeout.connect(self.refresh)
        timer.start(MILLISECONDS)
        self.refresh()

    def refresh(self) -> None:
        """Draws again if there are new counts. A timer calls this twice a second."""
        curves, labels = Curves(), []
        for sweep in self._sweeps:
            own = sweep.curves()
            curves += own
            if sweep.label and len(own) > 1:
                labels += [f"{sweep.label}: {differences}" for differences in own.labels]
            else:
                labels += [sweep.label] * len(own)
        if (points := [curve.points for curve in curves]) == self._drawn:
            return
        self._drawn = points
        self.axes.clear()
        if curves:
            plot_curves(curves, self.axes, self._metric, x="ebn0", labels=labels)
        else:
            finish(self.axes, "", self._metric)
            self.axes.set_ylim(1e-3, 1)
        planned = [value for sweep in self._sweeps for value in sweep.ebn0_db]
        self.axes.set_xlim(min(planned) - 0.5, max(planned) + 0.5)
        self._canvas.draw_idle()
