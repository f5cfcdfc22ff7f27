"""Parsers for option values."""

import math
import re
from argparse import ArgumentTypeError
from fractions import Fraction

from .._util.spelling import warn

MOST_INDICES = 10**6  # more than any matrix has columns
MOST_POINTS = 1000
ROUNDING = 1e-9  # so that 0:0.1:0.3 reaches its end


def whole_number(text: str) -> int:
    """Also reads `1e6` and `1_000_000`."""
    try:
        return int(text) if text.isdigit() else _whole(float(text))
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a whole number") from None


def _whole(value: float) -> int:
    if not value.is_integer():
        raise ValueError(value)
    return int(value)


def number(text: str) -> float:
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a number") from None


def switch(text: str) -> bool:
    for value, words in ((True, ("on", "yes", "true", "1")), (False, ("off", "no", "false", "0"))):
        if text.lower() in words:
            return value
    raise ArgumentTypeError(f"cannot read {text!r}: write on or off")


def fraction(text: str) -> float:
    try:
        return float(Fraction(text))
    except (ValueError, ZeroDivisionError, OverflowError):
        raise ArgumentTypeError(f"cannot read {text!r}: write 1/2 or 0.5") from None


def _items(text: str) -> list[str]:
    tight = re.sub(r"\s*:\s*", ":", text.replace("−", "-"))
    return re.split(r"[,\s]+", tight.strip("[], \t"))


def _steps(start: float, step: float, stop: float) -> float:
    """From start to stop, or -1 if the step leads away."""
    return max((stop - start) / step + ROUNDING, -1) if step else -1


def _check_order(item: str, start: float, step: float, stop: float) -> None:
    """Catches Python's start:stop:step."""
    steps, swapped = _steps(start, step, stop), _steps(start, stop, step)
    advice = f"the order is start:step:stop. Did you mean {start:g}:{stop:g}:{step:g}?"
    if swapped >= 1 and steps < 1:
        raise ArgumentTypeError(f"{item} {'is empty' if steps < 0 else 'is one point'}: {advice}")
    misses_stop, would_hit = steps % 1 > 2 * ROUNDING, swapped % 1 < 2 * ROUNDING
    if swapped > steps and misses_stop and would_hit:
        warn(f"{item} is {int(steps) + 1} points: {advice}")


def number_list(text: str) -> list[float]:
    """MATLAB's `start:step:stop` and `start:stop`, plain numbers, or a list of these."""
    values: list[float] = []
    for item in _items(text):
        try:
            parts = [float(part) for part in item.split(":")]
        except ValueError:
            parts = []
        if not 1 <= len(parts) <= 3 or not all(map(math.isfinite, parts)):
            raise ArgumentTypeError(f"cannot read {text!r}: write 0:2:12 or 0,2,4")
        start, step, stop = parts[0], parts[1] if len(parts) == 3 else 1, parts[-1]
        if len(parts) == 3:
            _check_order(item, start, step, stop)
        if (steps := _steps(start, step, stop)) < 0:
            raise ArgumentTypeError(f"{item} is empty: the order is start:step:stop")
        if len(values) + steps >= MOST_POINTS:
            raise ArgumentTypeError(f"{text} has more than {MOST_POINTS} values")
        values += [round(start + index * step, 10) for index in range(int(steps) + 1)]
    return values


def index_list(text: str) -> list[int]:
    """Whole numbers from 0, and ranges that include their ends: `0:15`, `0-15` or `0:2:14`."""
    indices: list[int] = []
    for item in _items(text):
        if not (match := re.fullmatch(r"(\d{1,6})(?:(?::([1-9]\d{0,5}))?[:-](\d{1,6}))?", item)):
            raise ArgumentTypeError(f"cannot read {text!r}: write 0,5,9 or 0:15")
        start, step, stop = int(match[1]), int(match[2] or 1), int(match[3] or match[1])
        if match[2]:
            _check_order(item, start, step, stop)
        if stop < start:
            raise ArgumentTypeError(f"{item} is empty: the order is start:step:stop")
        indices += range(start, stop + 1, step)
        if len(indices) > MOST_INDICES:
            raise ArgumentTypeError(f"{text} has more than {MOST_INDICES} values")
    return indices


def gain_list(text: str) -> list[complex] | str:
    """Numbers such as `1,0.5-0.2i,1j`, where semicolons may separate rows; or `dong`."""
    if text == "dong":
        return text
    try:
        return [complex(item.replace("i", "j")) for item in _items(text.replace(";", ","))]
    except ValueError:
        raise ArgumentTypeError(f"cannot read {text!r}: write numbers like 1,0.5-0.2j") from None
