"""Which layout an array has, when its file doesn't say.

There are three kinds of evidence: the zeros should form whole rows, a user's codewords usually
sum to zero, and formats have their habits. Where they disagree, or leave a choice, we refuse.
"""

from collections.abc import Iterable, Sequence
from itertools import islice, permutations
from typing import NamedTuple

import numpy as np

from .._util.checks import Array
from .layout import Reading, parse, readings

MATLAB = ("K,M,J", "J,K,M")
NUMPY = ("J,K,M", "K,M,J")
ORDERS = tuple(",".join(order) for order in permutations("JKM"))
USUAL_MATRICES = ("K,JM", "JK,M", "MK,J", "KM,J", "JM,K")
MATRICES = tuple(f for a, b, c in permutations("JKM") for f in (f"{a},{b}{c}", f"{a}{b},{c}"))
PAIRED = ("K,JMP", "JK,MP", "JM,KP", "K,PJM", "K,JPM", "JK,PM", "JM,PK", "MK,JP", "MK,PJ")

# A matrix can have hundreds of readings, and each costs a pass over it.
MAX_MATRIX_VALUES = 2**14
SHOWN = 8


class Verdict(NamedTuple):
    """The readings that remain, likeliest first."""

    choices: list[Reading]
    certain: bool


def judge(
    array: Array, habits: Sequence[str], axes: str | None = None, blocks: int | None = None
) -> Verdict:
    """`habits` are the format's 3-D layouts, and `blocks` counts a table's groups of rows."""
    if axes is not None:
        layout, lengths = parse(axes)
        if array.ndim == 2 and layout.count(",") == 2 and layout.endswith(",J"):
            array = array[..., None]  # MATLAB drops a last axis of length 1.
        found = [*readings(array, layout)]
        if not found and array.size == max(array.shape, default=0):
            found = [*readings(array.ravel(), layout.replace(",", ""))]
        choices = _distinct(r for r in found if lengths.items() <= r.lengths.items())
        return Verdict(choices, len(choices) == 1)
    with np.errstate(all="ignore"):
        verdict = _judge_matrix(array, blocks) if array.ndim == 2 else _judge_stack(array, habits)
        halves = _stacked_parts(verdict.choices[0]) if verdict.certain else []
    return Verdict([*halves, *verdict.choices], False) if halves else verdict


def _stacked_parts(reading: Reading) -> list[Reading]:
    """Readings in which users or resources with the same zeros are real and imaginary parts."""
    if {"P", "S"} & set(reading.layout) or reading.occupied.all():
        return []
    return [
        other
        for letter in sorted(reading.lengths.keys() & {"J", "K"})
        for pair in (f"P{letter}", f"{letter}P")
        for other in readings(reading.array, reading.layout.replace(letter, pair))
        if all(other.lengths[axis] == n for axis, n in reading.lengths.items() if axis != letter)
        and other.sparsity > 0.8 * reading.sparsity
    ]


def interpret(
    array: Array, habits: Sequence[str], axes: str | None = None, blocks: int | None = None
) -> Array:
    """The (J, K, M) or (J, K, M, 3) codewords in an array, or an error that lists the choices."""
    if len(bad := np.argwhere(~np.isfinite(array))):
        raise ValueError(f"the value at {tuple(bad[0].tolist())}, from 0, is NaN or infinite")
    choices, certain = judge(array, habits, axes, blocks)
    if certain:
        return choices[0].codewords
    if axes is None and array.size == max(array.shape, default=0) > 8:
        raise ValueError(
            f"it is one list of {array.size} numbers. Give their order, slowest first, with "
            "--axes (axes= in Python and GRC), such as J6K4M4"
        )
    if choices:
        listed = "; ".join(map(str, choices[:SHOWN]))
        if len(choices) > SHOWN:
            listed += "; ..."
        raise ValueError(
            f"the layout of this {array.shape} array can't be told from its values. "
            f"Give it with --axes (axes= in Python and GRC): {listed}"
        )
    if axes is not None:
        cause = f"doesn't fit the axes {axes}"
    elif array.ndim == 2 and array.size > MAX_MATRIX_VALUES:
        cause = "is too large to search for its layout, so give --axes (axes= in Python and GRC)"
    else:
        cause = "isn't a codebook"
    raise ValueError(
        f"an array of shape {array.shape} {cause}. A codebook has J users, K resources and M "
        "codewords, all in use, where M is a power of two from 2 to 64"
    )


def _judge_stack(array: Array, habits: Sequence[str]) -> Verdict:
    orders = [*habits, *(order for order in ORDERS if order not in habits)]
    found = [
        reading
        for order in orders
        for last in ("", ",S", ",P")
        for reading in readings(array, order + last)
        # The format's own layout may have an idle resource, or a silent user to be reported.
        if order == habits[0] or reading.connected
    ]
    best, rivals = _weigh(found)
    usual = [r for r in best if r.layout[:5] in habits][:1]
    # A second habit counts for less than a textbook graph, which it would turn on its side.
    if usual and usual[0].layout[:5] != habits[0] and any(r.textbook for r in best):
        usual = [r for r in usual if r.users >= r.resources]
    if usual and usual[0].textbook:
        return Verdict(usual, True)
    choices = _distinct([*(usual or [r for r in best if r.textbook] or best), *rivals])
    return Verdict(choices, len(choices) == 1 and bool(usual or choices[0].sparse))


def _judge_matrix(array: Array, blocks: int | None) -> Verdict:
    if array.size > MAX_MATRIX_VALUES:
        return Verdict([], False)
    layouts = dict.fromkeys([*USUAL_MATRICES, *PAIRED, *MATRICES])
    found = [r for layout in layouts for r in readings(array, layout) if r.connected]
    best, rivals = _weigh(found)
    # Balanced re/im pairs are balanced as plain reals too, but the reverse is a coincidence.
    if any("P" in r.layout and r.balanced and r.size > 2 for r in best):
        best = [r for r in best if "P" in r.layout]
    usual = [r for r in best if r.layout in (*USUAL_MATRICES, *PAIRED)]
    if textbook := [r for r in usual if r.textbook]:
        # Neighbours on the same resources look like one user with more codewords.
        first = textbook[0]
        shared = [
            r
            for r in usual
            if (r.layout, r.resources) == (first.layout, first.resources)
            and r.balanced
            and r.size > 2
        ]
        choices = _distinct([*textbook, *shared])
        return Verdict(choices, len(choices) == 1)
    grouped = [r for r in usual if r.layout[0] == "J" and r.users == blocks]
    likely = sorted(
        grouped or usual or [r for r in best if r.textbook] or best,
        key=lambda r: (r.users < r.resources, abs(r.users - 1.5 * r.resources), -r.size),
    )
    choices = _distinct([*(r for r in rivals if r.textbook), *likely, *rivals])
    if len(choices) == 1:
        only = choices[0]
        typical = only.sparse and only.users > only.resources and only.size > 2
        if grouped or only.textbook or typical:
            return Verdict(choices, True)
    return Verdict(_distinct([*choices, *readings(array, "K,M")]), False)


def _weigh(found: list[Reading]) -> tuple[list[Reading], list[Reading]]:
    """The readings that explain the zeros best, and those that have another claim."""
    most = max((r.sparsity for r in found), default=0)
    best = [r for r in found if r.sparsity == most]
    if balanced := [r for r in best if r.balanced]:
        return balanced, [r for r in found if r.textbook and r.balanced]
    return best, [r for r in found if r.textbook or (r.balanced and r.users > 1)]


def _distinct(found: Iterable[Reading]) -> list[Reading]:
    kept: list[Reading] = []
    fresh = (r for r in found if not any(map(r.agrees, kept)))
    for reading in islice(fresh, 4 * SHOWN):
        kept.append(reading)
    return kept
