"""Our results file: JSON that holds counts, settings and codebooks, and never any code."""

import dataclasses
import json
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .. import formats
from .._util import checks
from ..codebook import Codebook
from ..formats import native, text
from ..link.baselines.table import BASELINES
from ..link.building import checked_value
from ..link.link import Baseline, Link
from ..link.settings import SETTINGS
from ..phy.channels.profiles import PROFILES, OwnProfile
from ..phy.counting import ErrorCounts
from ..phy.statistics import Ratio
from ..plugins.part import Part
from .bound import Bound
from .counts import CurveCounts
from .crossing import Point
from .merging import Kind
from .migration import migrate
from .table import point_json, settings_json

FORMAT, VERSION = "gr-scma results", 3


def _sums(point: Point) -> dict[str, Any]:
    sums = {"counts": dataclasses.asdict(point.counts)}
    ratios = {name: dataclasses.asdict(ratio) for name, ratio in point.ratios.items()}
    return sums | {"ratios": ratios} if ratios else sums


def write(curves: Sequence[CurveCounts]) -> bytes:
    def stored(curve: CurveCounts) -> dict[str, Any]:
        book = curve.link.codebook
        return {
            "codebook": book.name,
            "settings": settings_json(curve.link),
            "outdated": curve.outdated,
            "bound": dataclasses.asdict(curve.bound) if curve.bound else None,
            "tried": {name: db if math.isfinite(db) else None for name, db in curve._tried.items()},
            "points": [point_json(curve.link, point) | _sums(point) for point in curve.points],
            "codebook_file": json.loads(
                native.write(formats.Stored(book.codewords, book.name, book.origin))
            ),
        }

    document = {"format": FORMAT, "version": VERSION, "curves": [*map(stored, curves)]}
    return json.dumps(document, indent=1).encode() + b"\n"


def _counts(link: Link, fields: dict[str, Any]) -> ErrorCounts:
    def whole(name: str, value: Any) -> Any:
        if not name.startswith("user_"):
            return checks.integer(name, value, int(name in ("blocks", "frame", "bits_per_user")))
        if len(value) != link.codebook.users:
            raise ValueError(f"{name} needs a number for each user")
        return tuple(checks.integer(name, each) for each in value)

    numbers = {name: whole(name, value) for name, value in fields.items() if name != "coded"}
    counts = ErrorCounts(**numbers, coded=link.coded)
    too_many = counts.bit_errors > counts.bits or counts.frame_errors > counts.frames
    if too_many or counts.blocks % counts.frame:
        raise ValueError("a point's counts contradict each other")
    return counts


def _ratio(fields: dict[str, Any]) -> Ratio:
    sums = {name: checks.finite(name, value) for name, value in fields.items() if name != "trials"}
    return Ratio(checks.integer("trials", fields["trials"], 1), **sums)


def _baseline(stored: dict[str, Any]) -> Baseline:
    checks.choose("baseline", stored["kind"], BASELINES)
    shape = (checks.integer(name, stored[name], 1) for name in ("users", "resources"))
    edges, hopping = tuple(map(int, stored["edges"])), bool(stored.get("hopping", True))
    return Baseline(stored["kind"], next(shape), next(shape), edges, hopping)


def _bound(stored: dict[str, Any]) -> Bound:
    levels = checks.shaped("a bound's ebn0_db", stored["ebn0_db"], float, ("points",))
    outage = checks.shaped("a bound's outage", stored["outage"], float, (0,), levels.shape)
    if not len(levels) or not (outage > 0).all() or (not len(outage) and len(levels) > 1):
        raise ValueError("a bound needs one Eb/N0, or several with an outage above 0")
    fades = checks.integer("fades", stored["fades"], min(len(outage), 1))
    return Bound(tuple(levels.tolist()), tuple(outage.tolist()), fades)


def _setting(name: str, value: Any) -> Any:
    if name == "baseline":
        return _baseline(value)
    if name not in SETTINGS:
        raise ValueError(f"it has a setting {name!r} that this gr-scma lacks. Upgrade gr-scma")
    kind = SETTINGS[name].kind
    if kind in ("part", "graph") and isinstance(value, dict):
        return Part.from_json(value)
    if name == "profile":
        if isinstance(value, dict):
            return OwnProfile.from_json(value)
        checks.choose(name, value, PROFILES)  # a results file never leads to another file
    if kind == "gains" and isinstance(value, list):
        return np.array(value, float) @ np.array([1, 1j])
    if kind in ("part", "graph", "name") and not isinstance(value, str):
        raise ValueError(f"{name} must be a name, not {value!r}")
    return checked_value(name, value)


def _link(stored: dict[str, Any]) -> Link:
    words, name, origin = native.read(json.dumps(stored["codebook_file"]), stored["codebook"])
    given = {
        key: _setting(key, value) for key, value in stored["settings"].items() if value is not None
    }
    kind = BASELINES[given["baseline"].kind] if "baseline" in given else Link
    link = kind(Codebook(words, name=name, origin=origin), **given)
    if (
        link.tiers < 1
        or link.codebook.users % link.tiers
        or link.rate <= 0
        or link.frame_blocks < 1
    ):
        raise ValueError("a curve's settings contradict each other")
    return dataclasses.replace(
        link, **{key: SETTINGS[key].default for key in SETTINGS.keys() - link.used}
    )


def _curve(stored: dict[str, Any], kind: type[Kind]) -> Kind:
    curve = kind(_link(stored), outdated=str(stored.get("outdated", "")))
    if stored.get("bound"):
        curve.bound = _bound(stored["bound"])
    for name, level in stored.get("tried", {}).items():
        curve._tried[name] = math.inf if level is None else checks.finite(name, level)
    for point in stored["points"]:
        ebn0_db, seconds = (checks.finite(key, point[key]) for key in ("ebn0_db", "seconds"))
        ratios = {name: _ratio(fields) for name, fields in point.get("ratios", {}).items()}
        counts = _counts(curve.link, point["counts"])
        curve.measured[ebn0_db] = Point(ebn0_db, counts, max(seconds, 1e-9), ratios)
    return curve


def read(path: str | os.PathLike[str], kind: type[Kind]) -> list[Kind]:
    """Returns the file's curves, as objects of this class."""
    try:
        document = json.loads(text.decode(Path(path).expanduser().read_bytes(), 2**30))
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise ValueError(f'it is not a results file: it lacks "format": "{FORMAT}"')
        if document["version"] not in range(1, VERSION + 1):
            raise ValueError(
                f"it has format version {document['version']!r}, and this gr-scma reads up to "
                f"{VERSION}. Upgrade gr-scma"
            )
        curves = [_curve(stored, kind) for stored in document["curves"]]
        migrate(curves, document["version"])
        return curves
    except json.JSONDecodeError as error:
        raise ValueError(f"{path}: line {error.lineno}: the JSON is damaged or cut short") from None
    except (KeyError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError(f"{path}: the results are damaged ({error!r})") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
