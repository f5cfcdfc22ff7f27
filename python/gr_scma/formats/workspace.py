"""Finds the codebook among a file's variables.

A workspace maps names to arrays, strings, lists (cell arrays), dictionaries (structures) and
`Unread`.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .._util.checks import Array
from .inference import Verdict, interpret, judge
from .layout import Reading, nonzero
from .stored import MAX_VALUES, MAX_VARIABLES, Options, Unread, excerpt, from_parts, require_size

Workspace = dict[str, Any]

ONE_USER_EACH = ("J,K,M",)
OPTION = "--variable (variable= in Python and GRC)"
MAX_CANDIDATES = 64
PARTS = (("real", "imag"), ("re", "im"), ("r", "i"))


class Variable(NamedTuple):
    array: Array
    habits: Sequence[str]
    axes: str | None
    members: Sequence[str]


def find_codebook(
    workspace: Workspace,
    habits: Sequence[str],
    options: Options,
    *,
    marked: Mapping[str, str] | None = None,
    doubts: Mapping[str, str] | None = None,
) -> Array:
    """`marked` gives the axes that the file states. `doubts` says why a value may be wrong."""
    marked, doubts = marked or {}, dict(doubts or {})
    named = dict(leaves("", workspace))
    if len(named) > MAX_VARIABLES:
        raise ValueError(f"it holds more than {MAX_VARIABLES} variables")
    doubts |= {name: leaf.reason for name, leaf in named.items() if isinstance(leaf, Unread)}
    variables = {
        name: Variable(leaf, habits, marked.get(name, options.axes), [name])
        for name, leaf in named.items()
        if isinstance(leaf, np.ndarray) and leaf.ndim > 1 and (leaf.size > 1 or name in marked)
    }
    variables = _with_parts_joined(variables, doubts)
    families = dict(_families(variables, options.axes))
    grouped = {member for family in families.values() for member in family.members}
    whole = {name: v for name, v in variables.items() if name not in grouped} | families

    if (name := options.variable) is not None:
        if name not in (variables := variables | families):
            _require_trusted([name], doubts)
            raise ValueError(
                f"there is no matrix named {name!r}. Choose with {OPTION} from: {_listed(whole)}"
            )
        _require_trusted(variables[name].members, doubts)
        return _spread(_interpret(name, variables[name]), named, doubts)

    verdicts = _candidates(whole, marked)
    for name in verdicts or whole:
        _require_trusted(whole[name].members, doubts)
    names = _without_copies(verdicts)
    if not names and len(whole) == 1 and not doubts:
        names = [*whole]
    if len(names) == 1:
        return _spread(_interpret(names[0], whole[names[0]]), named, doubts)
    if names:
        raise ValueError(
            f"it holds more than one codebook. Choose with {OPTION} from: "
            + _listed({name: whole[name] for name in names})
        )
    causes = [f"{excerpt(name)}: {reason}" for name, reason in doubts.items()][:3]
    if whole:
        causes.append(f"If one of these is, name it with {OPTION}: {_listed(whole)}")
    raise ValueError(". ".join(["no variable looks like a codebook", *causes]))


def leaves(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """What structures and cells hold, each under the name that MATLAB would use for it."""
    if isinstance(value, dict):
        for field, inner in value.items():
            yield from leaves(f"{name}.{field}" if name else field, inner)
    elif isinstance(value, list):
        for index, inner in enumerate(value, 1):
            yield from leaves(f"{name}{{{index}}}", inner)
    else:
        yield name, value


def _with_parts_joined(
    variables: dict[str, Variable], doubts: Mapping[str, str]
) -> dict[str, Variable]:
    """Turns pairs such as CB_re and CB_im into CB_re+im."""
    joined, lower = dict(variables), {name.lower(): name for name in variables}
    for (name, real), (first, second) in product(variables.items(), PARTS):
        ends = rf"^{first}(?=[^a-z]|$)|{first}$" if len(first) > 1 else rf"(?<=.){first}$"
        if not (match := re.search(ends, name.lower())):
            continue
        before, after = name[: match.start()], name[match.end() :]
        other = lower.get(f"{before}{second}{after}".lower(), "")
        if {name, other} <= joined.keys() and not {name, other} & doubts.keys():
            arrays = real.array, variables[other].array
            if arrays[0].shape == arrays[1].shape and not any(map(np.iscomplexobj, arrays)):
                del joined[name], joined[other]
                both = real._replace(array=from_parts(*arrays), members=[name, other])
                joined[f"{before}{first}+{second}{after}"] = both
    return joined


def _spread(codewords: Array, named: Mapping[str, Any], doubts: Mapping[str, str]) -> Array:
    """Some files hold only each user's non-zero rows, and the factor graph beside them."""
    users, rows = codewords.shape[:2]
    graphs = {
        graph.tobytes(): (name, graph)
        for name, leaf in named.items()
        if isinstance(leaf, np.ndarray) and leaf.ndim == 2 and np.isin(leaf, (0, 1)).all()
        for graph in ([leaf.T == 1] if leaf.shape[1] == users else [leaf == 1])
        if len(graph) == users and graph.shape[1] > rows and (graph.sum(1) == rows).all()
    }
    if not graphs or not codewords.reshape(users, rows, -1).any(2).all():
        return codewords
    (name, graph), *others = graphs.values()
    if others:
        raise ValueError("the codebook has no zero rows, and several factor graphs fit it")
    _require_trusted([name], doubts)
    require_size(shape := (*graph.shape, *codewords.shape[2:]))
    spread = np.zeros(shape, codewords.dtype)
    spread[graph] = codewords.reshape(-1, *shape[2:])
    return spread


def _numbered(name: str) -> tuple[str, int]:
    """Splits C12 into C# and 12."""
    match = re.fullmatch(r"(.*\D)(\d{1,9})(\D*)", name[:200])
    return (f"{match[1]}#{match[3]}", int(match[2])) if match else (name, -1)


def _families(
    variables: Mapping[str, Variable], axes: str | None
) -> Iterator[tuple[str, Variable]]:
    """Stacks C1, C2, ... and the cells of a cell array, where each is one user's matrix."""
    numbered: dict[str, dict[int, str]] = defaultdict(dict)
    for name in variables:
        pattern, number = _numbered(name)
        numbered[pattern][number] = name
    for pattern, members in numbered.items():
        names = [members[number] for number in sorted(members)]
        arrays = [variables[name].array for name in names]
        if (
            len(names) > 1
            and min(members) in (0, 1)
            and max(members) - min(members) == len(names) - 1
            and all(a.ndim == 2 and a.shape == arrays[0].shape for a in arrays)
            and min(arrays[0].shape) > 1
            and len(names) * arrays[0].size <= MAX_VALUES
            and not _holds_many_users(arrays[0])
        ):
            cells = pattern.endswith("{#}")
            name = pattern.removesuffix("{#}") if cells else f"{names[0]}..{names[-1]}"
            yield name, Variable(np.stack(arrays), ONE_USER_EACH, axes, names)


def _holds_many_users(matrix: Array) -> bool:
    """One user's zeros fill whole rows. A codebook's are as many, but in none."""
    used = nonzero(matrix)
    return bool(used.any(0).all() and used.any(1).all() and used.mean() < 0.7 and used.size > 32)


def _candidates(variables: Mapping[str, Variable], marked: Mapping[str, str]) -> dict[str, Verdict]:
    """Leaves out what else a simulation saves: factor graphs, error rates, gains and samples."""
    promising = {
        name: variable
        for name, variable in variables.items()
        if name in marked
        or (
            (np.iscomplexobj(array := variable.array) or (array < 0).any())
            and (array.ndim > 2 or (min(array.shape) > 1 and not nonzero(array).all()))
        )
    }
    matrix_values = sum(v.array.size for v in promising.values() if v.array.ndim == 2)
    values = sum(v.array.size for v in promising.values())
    if len(promising) > MAX_CANDIDATES or matrix_values > MAX_VALUES or values > 8 * MAX_VALUES:
        raise ValueError(
            f"it holds too much to search. Choose with {OPTION} from: {_listed(promising)}"
        )
    verdicts = {name: judge(v.array, v.habits, v.axes) for name, v in promising.items()}
    return {
        name: verdict
        for name, verdict in verdicts.items()
        if name in marked or any(map(_plausible, verdict.choices))
    }


def _plausible(reading: Reading) -> bool:
    if reading.array.ndim == 2:
        return reading.users > 1 and reading.sparse
    with np.errstate(all="ignore"):
        return reading.occupied.size <= 64 or reading.sparse or reading.balanced


def _without_copies(verdicts: Mapping[str, Verdict]) -> list[str]:
    """A variable is a copy if it can be read as a codebook that another certainly holds."""
    names: list[str] = []
    for name in sorted(verdicts, key=lambda name: not verdicts[name].certain):
        certain = [verdicts[other].choices[0] for other in names if verdicts[other].certain]
        if not any(a.agrees(b) for a in verdicts[name].choices for b in certain):
            names.append(name)
    return names


def _require_trusted(names: Sequence[str], doubts: Mapping[str, str]) -> None:
    """Doubt about a structure covers its fields, and doubt about C6 covers C1..C5."""
    first = names[0]
    for doubted, reason in doubts.items():
        if (
            doubted in names
            or first.startswith((f"{doubted}.", f"{doubted}{{"))
            or (len(names) > 1 and _numbered(doubted)[0] == _numbered(first)[0])
        ):
            raise ValueError(f"{excerpt(doubted)}: {reason}")


def _interpret(name: str, variable: Variable) -> Array:
    try:
        return interpret(variable.array, variable.habits, variable.axes)
    except ValueError as error:
        raise ValueError(f"{excerpt(name)}: {error}") from None


def _listed(variables: Mapping[str, Variable]) -> str:
    entries: Iterable[str] = (f"{excerpt(name)} {v.array.shape}" for name, v in variables.items())
    return excerpt(", ".join(entries), 500) or "(none)"
