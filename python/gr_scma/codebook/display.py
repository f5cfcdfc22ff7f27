"""A codebook as a table, for notebooks."""

from html import escape

import numpy as np

from .._util.checks import Array
from .model import Codebook

# More would bury the notebook's next cell.
MOST_ROWS, MOST_COLUMNS = 24, 8


def _point(value: Array) -> str:
    if value.ndim:
        return "(" + ", ".join(f"{each:z.3f}" for each in value) + ")"
    return f"{value.real:z.3f}{value.imag:+z.3f}j"


def _row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells) + "</tr>"


def html(book: Codebook) -> str:
    """A row for each user on each of its resources, and a column for each pattern of bits."""
    columns, edges = range(min(book.size, MOST_COLUMNS)), np.argwhere(book.graph.T)
    labels = [f"bits {column:0{book.bits_per_codeword}b}" for column in columns]
    rows = [_row("th", ["user", "resource", *labels])]
    for user, resource in edges[:MOST_ROWS]:
        points = [_point(book.codewords[user, resource, column]) for column in columns]
        rows.append(_row("td", [str(user), str(resource), *points]))
    caption = f"{book.name}: {book.users} users on {book.resources} resources, M = {book.size}"
    if len(edges) > MOST_ROWS or book.size > MOST_COLUMNS:
        caption += " (in part; .codewords has all)"
    return f"<table><caption>{escape(caption)}</caption>{''.join(rows)}</table>"
