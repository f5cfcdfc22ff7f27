"""Reads a power delay profile from a table with a row for each tap."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._util.checks import Array
from .._util.spelling import warn
from . import cells
from .reading import content_of
from .stored import excerpt
from .text import decode, tidy

# A spreadsheet's errors, such as #N/A and #DIV/0!, stand for a value and start no comment.
COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|//|(?<!\S)%|```")
DELAY = re.compile(r"delay|tau|τ|time|\btoa\b")
POWER = re.compile(r"power|pwr|gain|level|amplitude|magnitude|\bpdp\b|\bdb[mw]?\b")
TITLE = re.compile(r"power delay profile|delay profile|delay line|delay spread")
# The words for each unit of delay, and its length in seconds.
DELAY_UNITS = {
    r"ps|psecs?|picosec\w*": 1e-12,
    r"ns|nsecs?|nanosec\w*": 1e-9,
    r"[uμ]s|[uμ]secs?|mu ?s|microsec\w*": 1e-6,
    r"ms|msecs?|millisec\w*": 1e-3,
    r"s|secs?|seconds?": 1.0,
}
DECIBELS = r"db[mwcr]?|decibels?"
LINEAR = r"lin|linear|[muμn]?w|watts?"
UNIT = re.compile("|".join([*DELAY_UNITS, DECIBELS, LINEAR]))
NAME_THE_COLUMNS = "Put a line such as delay_ns,power_dB above the rows"


class Header(NamedTuple):
    """Which columns count, and the words above them."""

    delay_column: int
    power_column: int
    delay_words: str = ""
    power_words: str = ""


def _words(text: str) -> str:
    """Turns `PathDelay_[ns]` into `path delay ns`."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.sub(r"dB", " db", text))
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def _has(unit: str, words: str) -> bool:
    return bool(re.search(rf"\b(?:{unit})\b", words))


def _splittings(line: str, width: int) -> list[list[str]]:
    """Returns the ways to cut a line of words into headings for so many columns."""
    marked = (line.split(mark) for mark in cells.SEPARATORS if mark != " " and mark in line)
    found = [[*map(_words, each)] for each in marked if len(each) >= width]
    spaced: list[str] = []
    for word in filter(None, map(_words, line.split())):
        if spaced and (word == "in" or UNIT.fullmatch(word)):
            spaced[-1] += f" {word}"
        else:
            spaced.append(word)
    aligned = [*filter(None, map(_words, re.split(r"\s{2,}", line)))]
    found += [each for each in (aligned, spaced) if len(each) == width]
    words = TITLE.sub("", _words(line))
    delay, power = DELAY.search(words), POWER.search(words)
    if width == 2 and delay and power:
        second = max(delay.start(), power.start())
        found.append([words[:second], words[second:]])
    return found


def _header_in(line: str, width: int) -> Header | None:
    for headings in _splittings(line, width):
        headings = [TITLE.sub("", each) for each in headings[:width]]
        delays = [index for index, each in enumerate(headings) if DELAY.search(each)]
        powers = [index for index, each in enumerate(headings) if POWER.search(each)]
        if len(delays) == len(powers) == 1 and delays != powers:
            return Header(delays[0], powers[0], headings[delays[0]], headings[powers[0]])
    return None


def _with_units(header: Header, below: str) -> Header:
    """Some tables have their units in a row of their own."""
    units = _words(below).split()
    if len(units) != 2 or not all(map(UNIT.fullmatch, units)):
        return header
    delay, power = units if header.delay_column < header.power_column else units[::-1]
    return header._replace(
        delay_words=f"{header.delay_words} {delay}", power_words=f"{header.power_words} {power}"
    )


def _require_no_lost_tap(below_header: list[cells.Row], header: Header) -> None:
    """A first tap with a damaged cell must not pass for a title."""
    for row in below_header:
        if any(value is not None for value in row.values):
            row.number(header.delay_column)
            row.number(header.power_column)


def _header(lines: list[str], titles: list[cells.Row], taps: list[cells.Row]) -> Header:
    """The header is the last line above the taps that names both columns, even in a comment."""
    width, above = max(len(row.cells) for row in taps), lines[: taps[0].line - 1]
    for index in reversed(range(len(above))):
        if header := _header_in(above[index], width):
            _require_no_lost_tap([row for row in titles if row.line > index + 1], header)
            return _with_units(header, lines[index + 1])
    filled = sorted({index for row in taps for index, cell in enumerate(row.cells) if cell})
    if titles and len(titles[-1].cells) == width:
        raise ValueError(
            f"line {titles[-1].line} doesn't name one column of delays and one of powers. Write "
            "it as delay_ns,power_dB, with your units, or start it with # if it is a remark"
        )
    if len(filled) != 2:
        raise ValueError(
            f"each row needs a delay and a power, but the table is {len(filled)} wide. If it has "
            "further columns, name them all in a line such as tap,delay_ns,power_dB"
        )
    return Header(filled[0], filled[1])


def _column(taps: list[cells.Row], column: int) -> Array:
    for row in taps:
        if isinstance(row.number(column), complex):
            raise ValueError(f"line {row.line}, cell {column + 1}: the number must be real")
    return np.array([row.number(column) for row in taps], float)


def _in_decibels(values: Array, words: str, path: Path) -> Array:
    if _has(DECIBELS, words):
        return values
    is_amplitude = _has("amplitudes?|magnitudes?", words)
    if not is_amplitude and not _has(LINEAR, words):
        if len(values) > 1 and values.min() > 0 and values.max() <= 1:
            warn(
                f"{path}: the powers are taken to be in dB, though all lie between 0 and 1. Head "
                "their column power_linear if they are linear, and otherwise power_dB"
            )
        return values
    if _has("gains?", words) and not is_amplitude and not _has("powers?", words):
        raise ValueError("a linear gain is ambiguous: head its column power_linear or amplitude")
    if values.min() < 0:
        raise ValueError(
            f"'{excerpt(words)}' is linear, so it can't be {values.min():g}. For decibels, head "
            "the column power_dB"
        )
    with np.errstate(divide="ignore"):
        return (20 if is_amplitude else 10) * np.log10(values)


def read(path: Path) -> Array:
    """Returns rows of a delay in seconds and a power in dB, which is -inf for no power.

    Raises:
        ValueError: with the place and the cause, but without the file's name.
    """
    content = content_of(path)
    try:
        lines = tidy(decode(content)).split("\n")
    except ValueError:
        raise ValueError("it isn't a small text file. Save the delays and powers as CSV") from None
    table = cells.rows("\n".join(COMMENT.split(line)[0] for line in lines))
    first = next((index for index, row in enumerate(table) if row.numeric), None)
    if first is None:
        raise ValueError(
            f"it has no rows of two plain numbers, such as 30,-1.5. {NAME_THE_COLUMNS}"
        )
    taps = table[first:]
    header = _header(lines, table[:first], taps)
    seconds = next((s for unit, s in DELAY_UNITS.items() if _has(unit, header.delay_words)), 1.0)
    powers_db = _in_decibels(_column(taps, header.power_column), header.power_words, path)
    return np.column_stack([_column(taps, header.delay_column) * seconds, powers_db])
