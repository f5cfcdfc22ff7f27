"""From text to lines of whole numbers, at NumPy's speed: a file may hold tens of millions."""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..._util.checks import Array
from ..stored import MIB, excerpt
from ..text import tidy

NUMBER = re.compile(r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?", re.ASCII)
# Such as `H = [` or `H = np.array([`.
ASSIGNMENT = re.compile(r"(?m)^[ \t]*+[\w.]++ *+= *+(?:[\w.]++\()?(?=\[)")
DECIMAL_COMMAS = re.compile(r"\d,\d++[ \t;]++-?\d++,\d")
TRUTH_VALUES = {"True": "1", "TRUE": "1", "true": "1", "False": "0", "FALSE": "0", "false": "0"}
# Stands for a line's end inside a row, so that messages can still count the file's lines.
WRAP = "\v"
# Stands for the end of a row inside a line.
ROW_END = "\f"
# So many lines at each end may be a title, a header or a footer.
MOST_TITLES = 50
# No count or index is this large, and the product of two fits 64 bits.
TOO_LARGE = 10**9
PIECE = MIB


class Lines(NamedTuple):
    """The lines that hold numbers."""

    values: Array
    """All their numbers, in order."""
    lengths: Array
    """How many numbers each line has."""
    places: Array
    """Where each line is in the file, from 1."""

    @property
    def first(self) -> list[int]:
        """The numbers of the first line."""
        return self.values[: self.lengths[0]].tolist()

    @property
    def owners(self) -> Array:
        """For each number, the index of its line."""
        return np.repeat(np.arange(len(self.lengths)), self.lengths)

    def rest(self) -> "Lines":
        """All lines but the first."""
        return Lines(self.values[self.lengths[0] :], self.lengths[1:], self.places[1:])

    def table(self, width: int) -> Array:
        """The numbers as (lines, width)."""
        if len(odd := np.flatnonzero(self.lengths != width)):
            raise ValueError(
                f"line {self.places[odd[0]]} has {self.lengths[odd[0]]} numbers, where a row of "
                f"this matrix needs {width}"
            )
        return self.values.reshape(-1, width)


def parse(text: str) -> Lines:
    """Passes over comments, titles, brackets and separators. Any other word is an error."""
    text = _without_titles(_spaced(text if text.isascii() else tidy(text)))
    if not text or text.isspace():
        raise ValueError("it holds no rows of numbers")
    if re.fullmatch(r"\s*+(?:[01]{3,}+ *+(?:\n\s*+|$))++", text):  # rows such as 1101100
        text = text.replace("0", "0 ").replace("1", "1 ")
    values, lengths, places, line = [], [], [], 1
    for piece in _pieces(text):
        content = piece.encode()
        characters = np.frombuffer(b" " + content, np.uint8)
        is_space = characters <= ord(" ")
        word_starts = np.flatnonzero(is_space[:-1] & ~is_space[1:])
        row_ends = np.flatnonzero((characters == ord("\n")) | (characters == ord(ROW_END)))
        line_ends = np.flatnonzero((characters == ord("\n")) | (characters == ord(WRAP)))
        if len(word_starts):
            values.append(_numbers(content, len(word_starts), line))
        counts = np.diff(np.searchsorted(word_starts, row_ends), prepend=0)
        lengths.append(counts[counts > 0])
        places.append(line + np.searchsorted(line_ends, row_ends[counts > 0]))
        line += len(line_ends)
    return Lines(*map(np.concatenate, (values, lengths, places)))


def _spaced(text: str) -> str:
    """Leaves spaces between numbers, and ends each row with a line feed or `ROW_END`."""
    for mark in ("#", "%", "//"):
        if mark in text:
            text = re.sub(f"{mark}.*", "", text)
    if "..." in text:
        text = re.sub(r"\.\.\. *+\n", WRAP, text)
    if re.search(r"\[\s*+\[", text):  # NumPy wraps long rows, and only a bracket ends one.
        text = re.sub(r"\[[^\[\]]*+\]", lambda row: row[0].replace("\n", WRAP) + ROW_END, text)
    semicolon_ends_row = "[" in text or "\n" not in text.strip()
    if "[" in text:
        text = ASSIGNMENT.sub("", text, count=1)
    if '"' in text:  # Inside quotes, a comma before nothing but zeros is a decimal one.
        text = re.sub(r'"(-?\d++),(0++(?:[eE][+-]?\d++)?)"', r"\1.\2", text)
    if "," in text and _has_decimal_commas(text):
        text = text.replace(",", ".")
    text = text.replace(";", ROW_END if semicolon_ends_row else " ")
    for mark in "\t,|\"'[]()":
        text = text.replace(mark, " ")
    for word, digit in TRUTH_VALUES.items():
        text = text.replace(word, digit)
    # Standards print a dash for a block of zeros.
    return re.sub(r"(?<!\S)-(?!\S)", "-1", text) if "-" in text else text


def _has_decimal_commas(text: str) -> bool:
    """A comma is no separator in a row that has another, as in `1,0;0,0`."""
    return "[" not in text and bool(DECIMAL_COMMAS.search(text, 0, PIECE))


def _is_title(line: str) -> bool:
    """A row with a mistyped number is no title, since most of its words are numbers."""
    words = line[:1000].split()
    return 2 * sum(bool(NUMBER.fullmatch(word)) for word in words) <= len(words)


def _without_titles(text: str) -> str:
    """Blanks the titles before the numbers, and drops those after them."""
    start, end = 0, len(text)
    for _ in range(MOST_TITLES):
        stop = text.find("\n", start) + 1 or end
        if _is_title(text[start:stop]):
            start = stop
    for _ in range(MOST_TITLES):
        stop = max(text.rfind("\n", start, end), start)
        if _is_title(text[stop:end]):
            end = stop
    return "\n" * text.count("\n", 0, start) + text[start:end]


def _pieces(text: str) -> Iterator[str]:
    """Runs of whole lines, which keep the working memory small and an error quick to place."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + PIECE)
        end = len(text) if end < 0 else end
        yield text[start:end] + "\n"
        start = end + 1


def _numbers(content: bytes, count: int, first_line: int) -> Array:
    """The `count` words of a piece, as integers."""
    kind = float if content.translate(None, b"0123456789 \n\v\f") else np.int64
    # NumPy warns of a word that is no number, and from version 2.3 raises.
    with suppress(ValueError, DeprecationWarning), warnings.catch_warnings(action="error"):
        values = np.fromstring(content, kind, sep=" ")
        if len(values) == count and (abs(values) < TOO_LARGE).all():
            integers = values.astype(np.int32)
            if (integers == values).all():
                return integers
    for place, line in enumerate(re.split(f"[\n{WRAP}]", content.decode()), first_line):
        for word in re.findall(r"\S+", line, re.ASCII):
            if not (NUMBER.fullmatch(word) and float(word).is_integer()):
                raise ValueError(
                    f"line {place} has '{excerpt(word, 20)}' in place of a whole number. "
                    "If the line is a remark, start it with #"
                )
            if abs(float(word)) >= TOO_LARGE:
                raise ValueError(f"line {place} has '{excerpt(word, 20)}', which is too large")
    raise ValueError(f"the numbers from line {first_line} on are damaged")
