"""A codebook as a table, for notebooks."""

from html import escape

import numpy as np

from .._util.checks import Array

# More would bury the notebook's next cell.
MOST_ROWS, MOST_COLUMNS = 24, 8


def _point(value: Array) -> str:
    if value.ndim:
        return "(" + ", ".join(f"{each:z.3f}" for each in value) + ")"
    return f"{value.real:z.3f}{value.imag:+z.3f}j"


def _row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells) + "</tr>"


def html_table(name: str, codewords: Array, graph: Array) -> str:
    """Returns a row for each user on each of its resources, and a column for each pattern of bits.

    The codewords are (J, K, M), or (J, K, M, 3) for Stokes vectors. The graph is (K, J).
    """
    users, resources, size = codewords.shape[:3]
    bits_per_codeword = size.bit_length() - 1
    columns, edges = range(min(size, MOST_COLUMNS)), np.argwhere(graph.T)
    labels = [f"bits {column:0{bits_per_codeword}b}" for column in columns]
    rows = [_row("th", ["user", "resource", *labels])]
    for user, resource in edges[:MOST_ROWS]:
        points = [_point(codewords[user, resource, column]) for column in columns]
        rows.append(_row("td", [str(user), str(resource), *points]))
    caption = f"{name}: {users} users on {resources} resources, M = {size}"
    if len(edges) > MOST_ROWS or size > MOST_COLUMNS:
        caption += " (in part; .codewords has all)"
    return f"<table><caption>{escape(caption)}</caption>{''.join(rows)}</table>"
