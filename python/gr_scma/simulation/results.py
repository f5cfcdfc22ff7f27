"""Results files: our JSON, which can be resumed, and CSV and .mat for export."""

import csv
import dataclasses
import io
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .. import formats
from .._util import checks
from .._util.atomic import replacing, require_writable
from ..codebook import Codebook
from ..formats import native, text
from ..formats.reading import holds_error_rates
from ..phy.counting import ErrorCounts
from .curve import Curve, Point
from .link import Link

FORMAT, VERSION = "gr-scma results", 1
RATES = ("bits", "bit_errors", "ber", "ber_interval", "symbol_errors", "ser")
FRAME_RATES = ("frames", "frame_errors", "fer")


def settings(link: Link) -> dict[str, Any]:
    """Every field but the codebook, as JSON values."""
    values = {field.name: getattr(link, field.name) for field in dataclasses.fields(link)[1:]}
    if not isinstance(link.gains, str | None):
        values["gains"] = np.array(link.gains, complex).reshape(-1, 1).view(float)
    return {name: np.asarray(value).tolist() for name, value in values.items()}


def point_json(link: Link, point: Point) -> dict[str, Any]:
    counts = point.counts
    names = (*RATES, *FRAME_RATES, "user_ber", "user_ser")
    return {
        "ebn0_db": point.ebn0_db,
        "blocks": counts.trials * link.frame_blocks,
        **{name: getattr(counts, name) for name in names},
        "tier_ber": np.reshape(counts.user_ber, (link.tiers, -1)).mean(1).tolist(),
        "seconds": point.seconds,
        "mbit_per_s": counts.bits / point.seconds / 1e6,
    }


def _json(curves: Sequence[Curve]) -> bytes:
    def stored(curve: Curve) -> dict[str, Any]:
        book = curve.link.codebook
        return {
            "codebook": book.name,
            "settings": settings(curve.link),
            "points": [
                point_json(curve.link, point)
                | {"counts": dict([*dataclasses.asdict(point.counts).items()][:7])}
                for point in curve.points
            ],
            "codebook_file": json.loads(
                native.write(formats.Stored(book.codewords, book.name, book.origin))
            ),
        }

    document = {"format": FORMAT, "version": VERSION, "curves": [*map(stored, curves)]}
    return json.dumps(document, indent=1).encode() + b"\n"


def _columns(curve: Curve) -> dict[str, list[Any]]:
    rows = [point_json(curve.link, point) for point in curve.points]
    return {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}


def _csv(curves: Sequence[Curve]) -> bytes:
    rows = []
    for curve in curves:
        # A spreadsheet would run a name that starts like a formula.
        name = "'" * curve.name.startswith((*"=+-@\t\r",)) + curve.name
        for point in curve.points:
            row = {"codebook": name}
            for key, value in point_json(curve.link, point).items():
                if key == "ber_interval":
                    row |= {"ber_low": value[0], "ber_high": value[1]}
                elif isinstance(value, list | tuple):
                    row |= {f"{key}_{index}": each for index, each in enumerate(value)}
                else:
                    row[key] = value
            rows.append(row | settings(curve.link))
    writer = csv.DictWriter(
        file := io.StringIO(),
        [*{key: 0 for row in rows for key in row}] or ["codebook", "ebn0_db", ""],
    )
    writer.writeheader()
    writer.writerows(rows)
    return file.getvalue().encode()


def _mat(curves: Sequence[Curve]) -> bytes:
    from scipy.io import savemat

    cells = np.empty(len(curves), object)
    cells[:] = [
        {"codebook": curve.name, "settings": json.dumps(settings(curve.link))}
        | {name: np.array(column, float) for name, column in _columns(curve).items()}
        for curve in curves
    ]
    savemat(file := io.BytesIO(), {"curves": cells}, oned_as="column")
    return file.getvalue()


WRITERS = {".json": _json, ".csv": _csv, ".mat": _mat}


def check_destination(path: Path) -> None:
    if path.suffix.lower() not in WRITERS:
        raise ValueError(f"cannot write results to {path}: use one of {', '.join(WRITERS)}")
    require_writable(path)
    file = path.expanduser()
    if file.is_file() and file.stat().st_size and not holds_error_rates(file):
        raise ValueError(f"{path} is not a results file, and would be lost. Choose another file")


def save(curves: Sequence[Curve], path: Path) -> None:
    content = WRITERS[path.suffix.lower()](curves)
    with replacing(path) as file:
        file.write(content)


def _counts(link: Link, fields: dict[str, Any]) -> ErrorCounts:
    def whole(name: str, value: Any) -> Any:
        if not name.startswith("user_"):
            return checks.integer(name, value, int(name in ("blocks", "frame", "bits_per_user")))
        if len(value) != link.codebook.users:
            raise ValueError(f"{name} needs a number for each user")
        return tuple(checks.integer(name, each) for each in value)

    counts = ErrorCounts(**{name: whole(name, value) for name, value in fields.items()})
    if counts.bit_errors > counts.bits or counts.blocks % counts.frame:
        raise ValueError("a point's counts contradict each other")
    return counts


def _curve(stored: dict[str, Any]) -> Curve:
    words, name, origin = native.read(json.dumps(stored["codebook_file"]), stored["codebook"])
    given = stored["settings"]
    if isinstance(given.get("gains"), list):
        given["gains"] = np.array(given["gains"], float) @ np.array([1, 1j])
    curve = Curve(Link(Codebook(words, name=name, origin=origin), **given))
    for point in stored["points"]:
        ebn0_db, seconds = (checks.finite(key, point[key]) for key in ("ebn0_db", "seconds"))
        curve.measured[ebn0_db] = Point(
            ebn0_db, _counts(curve.link, point["counts"]), max(seconds, 1e-9)
        )
    return curve


def load_results(path: str | os.PathLike[str]) -> list[Curve]:
    """The curves in a .json file that `scma ber --out` or `simulate` wrote."""
    try:
        document = json.loads(text.decode(Path(path).expanduser().read_bytes(), 2**30))
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise ValueError(f'it is not a results file: it lacks "format": "{FORMAT}"')
        if document["version"] != VERSION:
            raise ValueError(
                f"it has format version {document['version']!r}, and this gr-scma reads up to "
                f"{VERSION}. Upgrade gr-scma"
            )
        return [_curve(curve) for curve in document["curves"]]
    except json.JSONDecodeError as error:
        raise ValueError(f"{path}: line {error.lineno}: the JSON is damaged or cut short") from None
    except (KeyError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError(f"{path}: the results are damaged ({error!r})") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def resume(links: Sequence[Link], path: Path) -> list[Curve]:
    """The curves that `path` holds, if they were made with these links' settings."""
    check_destination(path)
    file = path.expanduser()
    if path.suffix.lower() != ".json" or not file.exists() or not file.stat().st_size:
        return []
    curves = load_results(path)
    theirs, ours = (
        {each.codebook.name: each for each in side} for side in ([c.link for c in curves], links)
    )
    differences = {
        f"{name.replace('_', '-')} is {value} there, and {settings(link)[name]} here": None
        for link in links
        for curve in curves
        for name, value in settings(curve.link).items()
        if value != settings(link)[name]
    }
    for name in theirs.keys() & ours.keys():
        if theirs[name].codebook != ours[name].codebook:
            differences[f"the codebook {name} has other codewords there"] = None
    if theirs and not theirs.keys() & ours.keys():
        differences[
            f"its codebooks are {', '.join(theirs)} (list one of them too, to add yours)"
        ] = None
    if differences:
        raise ValueError(
            f"cannot resume {path}: {'; '.join(differences)}. Match them, or choose another file"
        )
    return curves
