"""What all figures share: colours, labels from users, and saving."""

from pathlib import Path

from matplotlib.figure import Figure

from .._util.atomic import replacing, require_writable

FORMATS = (".png", ".pdf", ".svg")
MARKERS = "os^Dv<>PXh"


def new_figure(width: float, height: float, dpi: int = 150) -> Figure:
    return Figure(figsize=(width, height), dpi=dpi, layout="constrained")


def literal(text: str) -> str:
    """Keeps Matplotlib from reading a name as mathematics, or hiding it from a legend."""
    escaped = text.replace("$", r"\$")
    return " " + escaped if escaped.startswith("_") else escaped


def check_destination(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise ValueError(f"cannot draw to {path}: the name must end in {', '.join(FORMATS)}")
    require_writable(path)


def save(figure: Figure, path: Path) -> None:
    check_destination(path)
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower())
