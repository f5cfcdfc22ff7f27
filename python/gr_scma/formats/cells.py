"""Splits a table into rows of cells, and reads the numbers in them."""

import cmath
import csv
import re
from typing import NamedTuple

from .stored import MAX_VALUES, excerpt

MAX_LINES = MAX_VALUES
MAX_CELLS = 4 * MAX_VALUES
SEPARATORS = ("\t", ";", ",", "&", "|", " ")

REAL = r"(?:(?:\d++(?:[.,]\d++|\.)?|[.,]\d++)(?:e[+-]?\d++)?|nan|inf(?:inity)?)"
IMAGINARY = rf"(?:{REAL} ?\*? ?[ij]|1?[ij] ?\*? ?{REAL}|[ij])"
COMPLEX = re.compile(
    rf"(?P<real>[+-]? ?{REAL}(?= ?[+-]|$))? ?(?:(?P<sign>\+ ?-|[+-]?) ?(?P<imag>{IMAGINARY}))?",
    re.ASCII,
)
UNIT = re.compile(r"^1?[ij] ?\*? ?(?=[\d.,])| ?\*? ?[ij]$")

# What tells a row of values from a title.
PRINTED_COMPLEX = re.compile(r"\d[.,]\d++ ?[+-] ?[ij]?\d++[.,]\d")
VALUE = re.compile(r"(?<![^\W\dij])(?<![\d_])(?:\d++[.,]\d|\d++[ij]\b|\d++[+-]\d)")
WORD = re.compile(r"(?<![\w\\{])(?![ij](?![^\W\d]))[^\W\d]++(?!\d++[.,]\d)")
DATE = re.compile(r"(?<!\d)\d{1,4}([-./])\d\d?\1\d{1,4}(?:[ T][\d:.]++)?")


class Row(NamedTuple):
    line: int
    cells: list[str]
    values: list[complex | None]

    @property
    def numeric(self) -> bool:
        """Whether this is data, sound or not, rather than a title or a header."""
        pairs = [pair for pair in zip(self.cells, self.values, strict=True) if pair[0]]
        # A bare i or j may head a column, but among nothing but numbers it is one of them.
        if len(pairs) > 1 and all(value is not None for _, value in pairs):
            return {cell.lower() for cell, _ in pairs} != {"i", "j"}
        count = sum(value is not None and cell not in "ijIJ" for cell, value in pairs)
        if pairs and pairs[0][1] is not None and pairs[0][0] not in "ijIJ":
            return 2 * count >= len(pairs)
        return count > 1 and 2 * count > len(pairs)

    def number(self, column: int) -> complex:
        value = self.values[column] if column < len(self.values) else None
        if value is None or not cmath.isfinite(value):
            cell = self.cells[column] if column < len(self.cells) else ""
            cause = f"'{excerpt(cell)}' isn't a finite number" if cell else "a number is missing"
            raise ValueError(f"line {self.line}, cell {column + 1}: {cause}")
        return value


def number(cell: str) -> complex | None:
    """Reads 0.5, 0,5, 1-2i, (1-2j), 1 - j2 and 1-1j*2. Real cells give floats."""
    if not cell or len(cell) > 100 or "_" in cell:
        return None
    try:
        return float(cell)
    except ValueError:
        match = COMPLEX.fullmatch(" ".join(cell.lower().strip("()'").split()))
    if not match or not match[0]:
        return None
    real = float((match["real"] or "0").replace(" ", "").replace(",", "."))
    if not match["imag"]:
        # To a spreadsheet (0.5) is negative, and to MATLAB it isn't.
        return cmath.nan if cell[0] == "(" and real > 0 else real
    imaginary = float(UNIT.sub("", match["imag"]).replace(",", ".") or 1)
    return complex(real, -imaginary if "-" in match["sign"] else imaginary)


def rows(text: str) -> list[Row]:
    """The lines that hold something, split at the separator that yields the most numbers."""
    if text.count("\n") > MAX_LINES:
        raise ValueError(f"a table may have at most {MAX_LINES} lines")
    if max(map(text.count, SEPARATORS[:-1])) > MAX_CELLS or text.count(" ") > 8 * MAX_CELLS:
        raise ValueError(f"a table may have at most {MAX_CELLS} cells")
    for decoration in ("[", "]", "$", "\\hline"):
        text = text.replace(decoration, " ")
    lines = [
        (index, row)
        for index, line in enumerate(text.split("\n"), 1)
        if not line.lstrip().startswith(("%", "//"))
        for row in line.split("\\\\")  # LaTeX's end of a row
        if row.strip()
    ]
    if len(lines) > MAX_LINES:
        raise ValueError(f"a table may have at most {MAX_LINES} lines")
    sample = [line[:500] for _, line in lines[:: len(lines) // 40 + 1]]

    def yield_of(separator: str) -> int:
        split = (filter(None, _split(line, separator)) for line in sample)
        return sum(max(sum(-1 if number(c) is None else 2 for c in cells), 0) for cells in split)

    separator = max((s for s in SEPARATORS if s == " " or s in text), key=yield_of)
    result, count = [], 0
    for index, line in lines:
        cells = _split(line, separator)
        if (count := count + len(cells)) > MAX_CELLS:
            raise ValueError(f"a table may have at most {MAX_CELLS} cells")
        if cells:
            result.append(Row(index, cells, [number(cell) for cell in cells]))
    _require_understood(result)
    _require_one_decimal_mark(result)
    return result


def _split(line: str, separator: str) -> list[str]:
    line = line.rstrip().rstrip(";")
    if separator == " ":
        line = " ".join(line.split()).replace(" + ", "+").replace(" - ", "-")
        line = re.sub(r"(?i)\b(user|resource|codeword|codebook) (?=\d)", r"\1", line)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator, MAX_CELLS)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def looks_numeric(text: str) -> bool:
    """Whether this is more like values, however garbled, than like a title or a label."""
    text = DATE.sub("", text[:1000])
    return bool(PRINTED_COMPLEX.search(text)) or len(VALUE.findall(text)) > len(WORD.findall(text))


def _require_understood(table: list[Row]) -> None:
    """Rows that aren't numeric are passed over, which only a title or a header may be."""
    for row in table:
        if not row.numeric and row.cells[0][:1] != "#" and looks_numeric(" ".join(row.cells)):
            unread = [c for c, v in zip(row.cells, row.values, strict=True) if c and v is None]
            cell = next(filter(looks_numeric, unread), unread[0] if unread else row.cells[0])
            raise ValueError(
                f"line {row.line} seems to hold values, but '{excerpt(cell)}' isn't a number. "
                "Write numbers like 0.5-0.25i. If the line is a remark, start it with %"
            )


def _require_one_decimal_mark(table: list[Row]) -> None:
    """Beside 0.5, the comma in 1,234 might group thousands."""
    first: dict[str, int] = {}
    for row in table:
        numbers = "".join(c for c, v in zip(row.cells, row.values, strict=True) if v is not None)
        for mark in ".,":
            if mark in numbers and mark not in first and row.numeric:
                first[mark] = row.line
    if len(first) == 2:
        raise ValueError(
            f"line {first[',']} has a decimal comma and line {first['.']} a decimal point. "
            "Use one of them throughout"
        )
