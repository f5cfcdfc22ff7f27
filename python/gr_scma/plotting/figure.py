"""What all figures share: colours, labels from users, and saving."""

import textwrap
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from .._util.atomic import replacing, require_writable

FORMATS = (".png", ".pdf", ".svg")
POINTS_AN_INCH = 72
LETTER_WIDTH = 0.48  # about, as a share of the font's size
MARKERS = "os^Dv<>PXh"


def new_figure(width: float, height: float, dpi: int = 150) -> Figure:
    return Figure(figsize=(width, height), dpi=dpi, layout="constrained")


def literal(text: str) -> str:
    """Keeps Matplotlib from reading a name as mathematics, or hiding it from a legend."""
    escaped = text.replace("$", r"\$")
    return " " + escaped if escaped.startswith("_") else escaped


def set_title(axes: Any, text: str, size: float = 9) -> None:
    """Breaks it into lines here, since the layout leaves no room for Matplotlib's own wrapping."""
    inches = axes.figure.get_figwidth() * axes.get_position().width
    width = int(inches * POINTS_AN_INCH / size / LETTER_WIDTH)
    lines = (textwrap.fill(line, width) for line in text.splitlines())
    axes.set_title(literal("\n".join(lines)), fontsize=size)


def check_destination(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise ValueError(f"cannot draw to {path}: the name must end in {', '.join(FORMATS)}")
    require_writable(path)


def save(figure: Figure, path: Path) -> None:
    check_destination(path)
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower())
