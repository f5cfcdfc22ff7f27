"""Pictures of a codebook: its users, its resources and its factor graph."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .._util.checks import Array
from ..codebook import Codebook
from ..design.metrics.differences import coordinates
from .figure import MARKERS, literal, new_figure

VIEWS = ("users", "resources", "graph")
COLUMNS, PANEL_INCHES = 6, 2.3
MOST_USERS, MOST_RESOURCES, MOST_POINTS = 30, 12, 20_000


def _style(resource: int) -> dict[str, str]:
    return {"color": f"C{resource % 10}", "marker": MARKERS[resource % len(MARKERS)]}


def _sphere(axes: Any, radius: float) -> None:
    """The Poincaré sphere through the strongest point."""
    around, down = np.meshgrid(np.linspace(0, 2 * np.pi, 49), np.linspace(0, np.pi, 25))
    shell = radius * np.array(
        [np.cos(around) * np.sin(down), np.sin(around) * np.sin(down), np.cos(down)]
    )
    axes.plot_wireframe(*shell, rstride=4, cstride=4, color="0.85", linewidth=0.4)
    for name, tip in zip(("$S_1$", "$S_2$", "$S_3$"), 1.15 * radius * np.eye(3), strict=True):
        axes.plot(*np.array([-tip, tip]).T, color="0.6", linewidth=0.6)
        axes.text(*(1.12 * tip), name, color="0.4", fontsize=8, ha="center")
    limits = (-0.85 * radius, 0.85 * radius)
    axes.set(xlim=limits, ylim=limits, zlim=limits, box_aspect=(1, 1, 1))
    axes.view_init(18, 35)
    axes.set_axis_off()


def _panels(part: Any, titles: list[str], radius: float, stokes: bool) -> list[Any]:
    rows, columns = math.ceil(len(titles) / COLUMNS), min(len(titles), COLUMNS)
    panels = []
    for index, title in enumerate(titles):
        axes = part.add_subplot(rows, columns, index + 1, projection="3d" if stokes else None)
        axes.set_title(title, fontsize=10)
        if stokes:
            _sphere(axes, radius)
        else:
            limits = (-1.25 * radius, 1.25 * radius)
            axes.set(xlim=limits, ylim=limits, aspect="equal")
            axes.tick_params(labelsize=7)
            axes.axhline(color="0.85", linewidth=0.6, zorder=0)
            axes.axvline(color="0.85", linewidth=0.6, zorder=0)
        panels.append(axes)
    return panels


def _points(book: Codebook) -> Array:
    return coordinates(book.codewords)[..., : 3 if book.stokes else 2]


def _draw_users(part: Any, book: Codebook) -> None:
    points = _points(book)[:MOST_USERS]
    radius = float(np.linalg.norm(points, axis=-1).max())
    panels = _panels(part, [f"user {user}" for user in range(len(points))], radius, book.stokes)
    for user, axes in enumerate(panels):
        for order, k in enumerate(np.flatnonzero(book.graph[:, user])):
            own, style = points[user, :, k], _style(k)
            axes.plot(
                *own.T, linestyle="", markersize=5 + 3 * (order % 2), fillstyle="none", **style
            )
            labels: dict[tuple[float, ...], list[str]] = {}
            for symbol, point in enumerate(own):
                label = f"{symbol:0{book.bits_per_codeword}b}" if book.size <= 8 else str(symbol)
                labels.setdefault(tuple(np.round(point / radius, 2) * radius), []).append(label)
            for place, names in labels.items():
                above = order % 2 == 0
                lifted = (*place[:-1], place[-1] + radius * (0.07 if above else -0.09))
                axes.text(
                    *lifted,
                    ",".join(names),
                    color=style["color"],
                    fontsize=7 if book.size <= 8 else 5,
                    ha="center",
                    va="bottom" if above else "top",
                )


def _draw_resources(part: Any, book: Codebook) -> None:
    sums = [book.superimposed(k, MOST_POINTS) for k in range(min(book.resources, MOST_RESOURCES))]
    sums = sums if book.stokes else [points[:, None].view(float) for points in sums]
    radius = max(float(np.linalg.norm(points, axis=-1).max()) for points in sums)
    titles = [
        f"resource {k}, sampled" if len(points) == MOST_POINTS else f"resource {k}"
        for k, points in enumerate(sums)
    ]
    for k, axes in enumerate(_panels(part, titles, radius, book.stokes)):
        size = np.clip(24 / math.sqrt(len(sums[k])), 0.4, 5)
        many = len(sums[k]) > 2000
        axes.plot(*sums[k].T, linestyle="", markersize=size, rasterized=many, **_style(k))


def _draw_graph(part: Any, book: Codebook) -> None:
    axes = part.subplots()
    users, resources = ((np.arange(n) + 0.5) / n for n in (book.users, book.resources))
    for k, user in np.argwhere(book.graph):
        axes.plot([users[user], resources[k]], [1, 0], color=_style(k)["color"], linewidth=1)
    for places, height, shape, name in (
        (users, 1, "circle", "users"),
        (resources, 0, "square", "resources"),
    ):
        axes.text(-0.01, height, name, ha="right", va="center")
        for index, x in enumerate(places):
            box = {"boxstyle": f"{shape},pad=0.4", "facecolor": "white"}
            size = min(10, 300 / len(places))
            axes.text(x, height, str(index), ha="center", va="center", bbox=box, fontsize=size)
    axes.set(xlim=(-0.1, 1.02), ylim=(-0.25, 1.25))
    axes.set_axis_off()


def draw_codebook(
    book: Codebook, views: Sequence[str] = VIEWS, figure: Figure | None = None
) -> Figure:
    """A resource keeps one colour and marker in every view."""
    book = book.normalized()
    parts = {
        "users": (_draw_users, min(book.users, MOST_USERS)),
        "resources": (_draw_resources, min(book.resources, MOST_RESOURCES)),
        "graph": (_draw_graph, 4),
    }
    chosen = [parts[view] for view in VIEWS if view in views]
    heights = [math.ceil(panels / COLUMNS) for _, panels in chosen]
    width = max(min(max(panels for _, panels in chosen), COLUMNS), 3)
    inches = (PANEL_INCHES * width, PANEL_INCHES * sum(heights) + 0.4)
    if figure is None:
        figure = new_figure(*inches)
    else:
        figure.set_size_inches(inches)
    is_cut = book.users > MOST_USERS or book.resources > MOST_RESOURCES
    note = " (the first users and resources)" if is_cut else ""
    figure.suptitle(f"{literal(book.name)}, at mean codeword energy 1{note}")
    subfigures = figure.subfigures(len(chosen), 1, height_ratios=heights, squeeze=False)
    for (draw, _), part in zip(chosen, subfigures.flat, strict=True):
        draw(part, book)
    return figure


def plot_codebook(book: Codebook) -> Figure:
    """The same picture on a figure that pyplot knows, and so shows in a window or a notebook."""
    from matplotlib import pyplot

    return draw_codebook(book, figure=pyplot.figure(layout="constrained"))
