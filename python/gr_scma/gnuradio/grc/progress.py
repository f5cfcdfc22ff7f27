"""A search's progress, before the flowgraph has a window."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

LINE_SECONDS = 2.0
STEPS = 1000


def _dialog(title: str) -> Any:
    """None, unless this is a Qt flowgraph."""
    widgets = sys.modules.get("PyQt5.QtWidgets")
    if widgets is None or not isinstance(widgets.QApplication.instance(), widgets.QApplication):
        return None
    dialog = widgets.QProgressDialog(title, "Use the best so far", 0, STEPS)
    dialog.setWindowTitle("gr-scma")
    dialog.setAutoReset(False)
    dialog.setMinimumWidth(420)
    dialog.show()
    widgets.QApplication.processEvents()
    return dialog


@contextmanager
def showing(title: str) -> Iterator[Callable[[float, str], None]]:
    """Yields a method's `progress`. It prints lines, which GRC's console shows too."""
    print(title, file=sys.stderr, flush=True)
    dialog, printed = _dialog(title), time.monotonic()

    def progress(fraction: float, detail: str) -> None:
        nonlocal printed
        if time.monotonic() - printed > LINE_SECONDS:
            printed = time.monotonic()
            print(f"{fraction:4.0%} {detail}", file=sys.stderr, flush=True)
        if dialog is not None and not dialog.isHidden():
            dialog.setLabelText(f"{title}\n{detail}")
            dialog.setValue(round(fraction * STEPS))
            sys.modules["PyQt5.QtWidgets"].QApplication.processEvents()
            if dialog.wasCanceled():
                raise KeyboardInterrupt  # on which a search returns its best

    try:
        yield progress
    finally:
        if dialog is not None:
            dialog.hide()
