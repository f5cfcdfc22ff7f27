"""The results file of a sweep in a flowgraph."""

from pathlib import Path

from ...results.counts import CurveCounts
from ...results.destination import Destination


def require_json(path: Path) -> None:
    if path.suffix.lower() != ".json":
        raise ValueError(f"a sweep's results file must end in .json, and {path} doesn't")


def results_file(path: Path) -> Destination:
    """Fails now, if saving would."""
    require_json(path)
    destination = Destination(path)
    destination.stored(CurveCounts)
    return destination
