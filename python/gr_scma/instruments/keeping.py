"""Adding a curve to a results file that other sweeps write too."""

import threading
from pathlib import Path

from ..simulation.curve import Curve
from ..simulation.destination import Destination

_writing = threading.Lock()  # the file's own lock keeps out only other processes


def require_json(path: Path) -> None:
    if path.suffix.lower() != ".json":
        raise ValueError(f"a sweep's results file must end in .json, and {path} doesn't")


def results_file(path: Path) -> Destination:
    """Fails now, if saving would."""
    require_json(path)
    destination = Destination(path)
    destination.stored()
    return destination


def _is_earlier_run(stored: Curve, curve: Curve) -> bool:
    is_same = stored.link.same_as(curve.link) and stored.link.codebook == curve.link.codebook
    return is_same and not stored.outdated


def keep(destination: Destination, curve: Curve) -> None:
    """Other curves stay. Where a point is there already, the longer count of the two stays."""
    with _writing, destination.held():
        curves = destination.stored()
        own = next((stored for stored in curves if _is_earlier_run(stored, curve)), None)
        if own is None:
            curves.append(own := Curve(curve.link))
        for ebn0_db, point in curve.measured.items():
            earlier = own.measured.get(ebn0_db, point)
            own.measured[ebn0_db] = max(point, earlier, key=lambda each: each.counts.blocks)
        destination.write(curves)
