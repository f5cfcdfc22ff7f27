"""Tables whose header names a `user` and a `resource` column, as our own CSV does."""

import re
from collections import Counter

import numpy as np

from .._util.checks import Array
from .cells import Row
from .stored import from_parts, require_size

INDEXES = {
    "user": ("user", "j", "layer", "ue"),
    "resource": ("resource", "k", "subcarrier"),
    "codeword": ("codeword", "m", "symbol"),
}
PARTS = {"re": 0, "real": 0, "i": 0, "im": 1, "imag": 1, "imaginary": 1, "q": 1}


def recognises(header: Row) -> bool:
    return {"user", "resource"} <= _index_columns(header).keys()


def part_columns(names: list[str]) -> tuple[list[int], list[int]]:
    """The columns of the real parts and of the imaginary ones, if the names pair them off."""
    found: tuple[list[tuple[list[int], int]], ...] = ([], [])
    for column, name in enumerate(names):
        parts = {PARTS[word] for word in re.findall("[a-z]+", name[:80].lower()) if word in PARTS}
        if len(parts) == 1:
            found[parts.pop()].append(([*map(int, re.findall(r"\d+", name[:80]))], column))
    real, imaginary = map(sorted, found)
    if [numbers for numbers, _ in real] != [numbers for numbers, _ in imaginary]:
        return [], []
    return [column for _, column in real], [column for _, column in imaginary]


def label_order(names: list[str]) -> list[int]:
    """The order that sorts each group of bit labels, such as 00 01 11 10. Empty for other names."""
    if not names or not re.fullmatch("[01]{2,6}", names[0]):
        return []
    size, order = 2 ** len(names[0]), []
    labels = [f"{n:0{len(names[0])}b}" for n in range(size)]
    for start in range(0, len(names), size):
        if sorted(group := names[start : start + size]) != labels:
            return []
        order += [start + group.index(label) for label in labels]
    return order


def read(header: Row, table: list[Row]) -> Array:
    indexes = _index_columns(header)
    names = [_plain(cell) for cell in header.cells]
    data = [row for row in table if row.numeric]
    for row in data:
        if len(row.cells) > len(names):
            raise ValueError(f"line {row.line} has more cells than the header's {len(names)}")
    keys = np.array([_positions(data, column, name) for name, column in indexes.items()]).T
    values = _values(header, data, {*indexes.values()})
    shape = [*(keys.max(axis=0) + 1).tolist(), values.shape[1]]
    require_size(shape)
    if "codeword" in indexes and values.shape[1] != 1:
        raise ValueError(f"line {header.line}: with a codeword column, a row holds one value")

    seen: dict[tuple[int, ...], int] = {}
    for row, key in zip(data, map(tuple, keys.tolist()), strict=True):
        if seen.setdefault(key, row.line) != row.line:
            raise ValueError(f"line {row.line} repeats the user and resource of line {seen[key]}")
    listed = np.zeros(shape[:-1], bool)
    codewords = np.zeros(shape, complex)
    listed[*keys.T], codewords[*keys.T] = True, values
    counted = "users" in names
    if counted and (users := {row.number(names.index("users")) for row in data}) != {shape[0]}:
        raise ValueError(
            f"line {data[-1].line}: the table ends after {shape[0]} users, but its users column "
            f"says {max(abs(count) for count in users):g}"
        )
    # Zero rows may be left out, but only by a table that lists as much for every user.
    rows = listed.reshape(*shape[:2], -1)
    even = len({*Counter(keys[:, 0].tolist()).values()}) == 1 and (rows.any(2) == rows.all(2)).all()
    if not listed.all() and (counted or not even or not values.any(axis=1).all()):
        missing = zip(indexes, np.argwhere(~listed)[0], strict=True)
        place = ", ".join(f"{name} {index}" for name, index in missing)
        raise ValueError(f"there is no row for {place} (counting from 0)")
    return codewords.reshape(*shape[:2], -1)


def _plain(name: str) -> str:
    return re.sub(r"(index|idx|id|number|no)$", "", re.sub(r"\(.*\)|[\W_]", "", name[:80].lower()))


def _index_columns(header: Row) -> dict[str, int]:
    names = [_plain(cell) for cell in header.cells[:200]]
    return {
        index: names.index(found[0])
        for index, aliases in INDEXES.items()
        if (found := [alias for alias in aliases if alias in names])
    }


def _positions(data: list[Row], column: int, name: str) -> list[int]:
    """Counts from 0 or 1, as the file does. A merged cell's value carries down."""
    if not data:
        raise ValueError("there are no numbers below the header")
    labels: list[str] = []
    for row in data:
        cell = row.cells[column] if column < len(row.cells) else ""
        if match := re.fullmatch(r"[A-Za-z_ ]*+\+?(\d{1,9})(?:[.,]0*)?", cell):
            labels.append(match[1])
        elif labels and not cell:
            labels.append(labels[-1])
        else:
            raise ValueError(f"line {row.line}, cell {column + 1}: a {name} needs a whole number")
    bits = name == "codeword" and all(re.fullmatch("[01]{2,6}", label) for label in labels)
    numbers = [int(label, 2 if bits else 10) for label in labels]
    first = min(*numbers, 1)
    return [number - first for number in numbers]


def _values(header: Row, data: list[Row], indexes: set[int]) -> Array:
    def columns(chosen: list[int]) -> Array:
        require_size((len(data), len(chosen)))
        return np.array([[row.number(column) for column in chosen] for row in data])

    real, imaginary = part_columns(header.cells)
    if real:
        halves = columns(real), columns(imaginary)
        if any(map(np.iscomplexobj, halves)):
            raise ValueError(f"line {header.line} names re/im columns, but they hold complex cells")
        return from_parts(*halves)
    # A nameless first column is the row number that pandas and R write.
    others = [c for c, name in enumerate(header.cells) if c not in indexes and (c or name)]
    others = [column for column in others if _plain(header.cells[column]) != "users"]
    order = label_order([header.cells[column] for column in others])
    values = columns([others[place] for place in order] or others)
    if not np.iscomplexobj(values) and values.shape[1] > 1 and not order:
        raise ValueError(
            f"line {header.line}: the columns may be real codewords or re/im pairs. Name them "
            "re0, im0, re1, im1, ..., or write a cell as a complex number, such as 1+0i"
        )
    return values
