"""From text to lines of whole numbers, at NumPy's speed: a file may hold tens of millions."""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._util.checks import Array
from ..stored import MIB, excerpt
from ..text import tidy

NUMBER = re.compile(r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?", re.ASCII)
# Such as `H = [` or `H = np.array([`.
ASSIGNMENT = re.compile(r"(?m)^[ \t]*+[\w.]++ *+= *+(?:[\w.]++\()?(?=\[)")
DECIMAL_COMMAS = re.compile(r"\d,\d++[ \t;]++-?\d++,\d")
# A spreadsheet's #DIV/0! or #N/A is a cell, and no comment.
COMMENTS = {"#": r"#(?!N/A|[A-Z/0]{3,}+[!?]).*", "%": "%.*", "//": "//.*"}
SEPARATORS = ",;\t"
NUMBERED_NAME = re.compile(r"([A-Za-z_]++)(\d{1,9})")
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
    empty_cell: int = 0
    """The place of a line that has an empty cell, or 0 if none has."""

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
        return Lines(
            self.values[self.lengths[0] :], self.lengths[1:], self.places[1:], self.empty_cell
        )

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
    if not text.isascii():
        text = tidy(text)
    for mark, comment in COMMENTS.items():
        if mark in text:
            text = re.sub(comment, "", text)
    _require_ordered_header(text)
    empty_cell = _line_with_empty_cell(text)
    text = _without_titles(_spaced(text))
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
    return Lines(
        np.concatenate(values), np.concatenate(lengths), np.concatenate(places), empty_cell
    )


def _require_ordered_header(text: str) -> None:
    """Columns count by their place, so names such as `b3,b2,b1` leave their order in doubt."""
    for place, line in enumerate(text[:PIECE].split("\n", MOST_TITLES)[:MOST_TITLES], 1):
        names = [NUMBERED_NAME.fullmatch(word) for word in re.findall(r'[^\s,;"]+', line)]
        numbered = [name for name in names if name]
        is_header = len(numbered) == len(names) > 2 and len({name[1] for name in numbered}) == 1
        if is_header and any(int(left[2]) > int(right[2]) for left, right in pairwise(numbered)):
            raise ValueError(
                f"line {place} numbers the columns out of order. Sort them, or delete that line "
                "to take them as they stand"
            )


def _line_with_empty_cell(text: str) -> int:
    """The first that has one between two numbers, or at the end under a heading; or else 0."""
    for mark in SEPARATORS:
        if 2 * mark in text and (hole := re.search(rf"(?<=\d){mark}{{2,}}+\d", text)):
            return text.count("\n", 0, hole.start()) + 1
    top = text[:PIECE].split("\n", MOST_TITLES)[:MOST_TITLES]
    for place, (heading, row) in enumerate(pairwise(top), 2):
        for mark in SEPARATORS:
            names, cells = heading.split(mark), row.split(mark)
            is_named = len(names) == len(cells) > 1 and names[-1][:1].isalpha()
            if is_named and NUMBER.fullmatch(cells[-2]) and not cells[-1]:
                return place
    return 0


def _spaced(text: str) -> str:
    """Leaves spaces between numbers, and ends each row with a line feed or `ROW_END`."""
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
    if "-" in text:
        text = re.sub(r"(?m)^[- ]++$", "", text)  # a rule under a header
        text = re.sub(r"(?<!\S)-(?!\S)", "-1", text)  # as standards print a block of zeros
    return text


def _has_decimal_commas(text: str) -> bool:
    """A comma is no separator in a row that has another, as in `1,0;0,0`."""
    return "[" not in text and bool(DECIMAL_COMMAS.search(text, 0, PIECE))


def _looks_numeric(word: str) -> bool:
    """Whether it is a number, or a run of bits with a few slips in it."""
    return bool(NUMBER.fullmatch(word)) or word.count("0") + word.count("1") >= 0.75 * len(word)


def _is_title(line: str) -> bool:
    """A row with a mistyped number is no title, since at least half its words are numbers."""
    words = line[:1000].split()
    return not words or 2 * sum(map(_looks_numeric, words)) < len(words)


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
