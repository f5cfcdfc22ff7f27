"""Our own format: JSON, with the codebook's name and origin."""

import json
from collections import Counter
from typing import Any

import numpy as np

from .._util.checks import Array
from .stored import MAX_VALUES, Stored, excerpt, from_parts, require_size, to_parts
from .text import tidy

FORMAT = "gr-scma codebook"
VERSION = 1
COORDINATES = {"complex": 2, "stokes": 3}
MAX_ITEMS = 6 * MAX_VALUES


def read(text: str, name: str) -> Stored:
    document = _parse(text)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f'this JSON is not a codebook: it lacks "format": "{FORMAT}"')
    version = document.get("version")
    if type(version) not in (int, float) or version != VERSION:
        if type(version) is int and version > VERSION:
            raise ValueError(
                f"it has format version {version}, and this gr-scma reads up to {VERSION}. "
                "Upgrade gr-scma"
            )
        raise ValueError(f'"version" must be {VERSION}, not {excerpt(json.dumps(version))}')
    name, origin = document.get("name", name), document.get("origin", {})
    if not isinstance(name, str) or not isinstance(origin, dict):
        raise ValueError('"name" must be a string, and "origin" an object')
    if (points := document.get("points")) not in list(COORDINATES):
        raise ValueError('"points" must be "complex" or "stokes"')
    values = _numbers(document.get("codewords"), COORDINATES[points])
    codewords = values if points == "stokes" else from_parts(values[..., 0], values[..., 1])
    require_size(codewords.shape)
    return Stored(codewords, name, origin)


def write(stored: Stored) -> bytes:
    stokes = stored.codewords.ndim == 4
    fields = {
        "format": FORMAT,
        "version": VERSION,
        "name": stored.name,
        "origin": stored.origin,
        "points": "stokes" if stokes else "complex",
    }
    head = json.dumps(fields, indent=2, ensure_ascii=False, allow_nan=False).removesuffix("\n}")
    values = stored.codewords if stokes else to_parts(stored.codewords)
    users = ",\n".join(
        "    [\n" + ",\n".join(f"      {json.dumps(row)}" for row in user) + "\n    ]"
        for user in values.tolist()
    )
    text = f'{head},\n  "codewords": [\n{users}\n  ]\n}}\n'
    return text.encode(errors="backslashreplace")


def _parse(text: str) -> Any:
    if sum(map(text.count, ",[{")) > MAX_ITEMS:
        raise ValueError(f"it holds more than {MAX_ITEMS} JSON values")
    try:
        try:
            return json.loads(text, object_pairs_hook=_object)
        except json.JSONDecodeError:
            # Only now, since tidying also changes names.
            return json.loads(tidy(text), object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise ValueError(
            f"line {error.lineno}, column {error.colno}: the JSON is damaged or cut short "
            f"({error.msg})"
        ) from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(result := dict(pairs)) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueError(f'"{excerpt(key)}" is given twice')
    return result


def _numbers(codewords: Any, coordinates: int) -> Array:
    """Checks the nesting level by level, to name the first place where it is wrong."""
    level: list[Any] = [codewords]
    shape: list[int] = []

    def place(index: int) -> str:
        return '"codewords"' + "".join(f"[{i}]" for i in np.unravel_index(index, shape))

    for what in ("users", "resources", "codewords", "numbers"):
        first = len(level[0]) if isinstance(level[0], list) else 0
        length = coordinates if what == "numbers" else first
        for index, item in enumerate(level):
            if not isinstance(item, list) or len(item) != length or not length:
                raise ValueError(f"{place(index)} must be a list of {length or 'the'} {what}")
        shape.append(length)
        level = [inner for item in level for inner in item]
    for index, item in enumerate(level):
        if type(item) not in (int, float) or not abs(item) < 1e308:
            shown = excerpt(json.dumps(item))
            raise ValueError(f"{place(index)} must be a finite number, not {shown}")
    return np.array(level, float).reshape(shape)
