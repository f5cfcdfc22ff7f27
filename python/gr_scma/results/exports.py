"""Results as CSV and .mat, for other programs."""

import csv
import io
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..link.settings import SETTINGS
from ..phy.codes.ldpc import matched
from ..plugins.fingerprint import data_digest
from .counts import CurveCounts
from .table import rows_json, settings_json

EXTRAS = ("powers_db", "codebook_digest", "outdated")
FORMULA_STARTS = tuple("=+-@\t\r")


def _csv_cell(value: Any) -> Any:
    if isinstance(value, dict):
        return json.dumps(value)
    # A spreadsheet would run a name that starts like a formula.
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def _description(curve: CurveCounts) -> dict[str, Any]:
    """The settings, and what else tells one link's results from another's."""
    book = curve.link.codebook
    digest = data_digest([book.codewords, book.origin.get(matched.KEY)])
    return settings_json(curve.link) | dict(
        zip(EXTRAS, (curve.link.powers_db, digest, curve.outdated), strict=True)
    )


def write_csv(curves: Sequence[CurveCounts]) -> bytes:
    rows = []
    for curve in curves:
        for point in rows_json(curve):
            row = {"codebook": curve.name}
            for key, value in point.items():
                if key.endswith("_interval"):
                    metric = key.removesuffix("_interval")
                    row |= {f"{metric}_low": value[0], f"{metric}_high": value[1]}
                elif isinstance(value, list | tuple):
                    row |= {f"{key}_{index}": each for index, each in enumerate(value)}
                else:
                    row[key] = value
            rows.append({k: _csv_cell(v) for k, v in (row | _description(curve)).items()})
    columns = list(dict.fromkeys(key for row in rows for key in row))
    writer = csv.DictWriter(file := io.StringIO(), columns or ["codebook", "ebn0_db", ""])
    writer.writeheader()
    writer.writerows(rows)
    return file.getvalue().encode()


def write_mat(curves: Sequence[CurveCounts]) -> bytes:
    from scipy.io import savemat

    cells = np.empty(len(curves), object)
    for index, curve in enumerate(curves):
        rows = rows_json(curve)
        cells[index] = {"codebook": curve.name, "settings": json.dumps(_description(curve))}
        for name in rows[0] if rows else ():
            cells[index][name] = np.array([row[name] for row in rows], float)
    savemat(file := io.BytesIO(), {"curves": cells}, oned_as="column")
    return file.getvalue()


WRITERS = {".csv": write_csv, ".mat": write_mat}


def _canonical(value: Any) -> Any:
    """A description without unused settings, which an earlier release may not have had."""
    if isinstance(value, str) and value.startswith("{"):
        value = json.loads(value)
    if not isinstance(value, dict):
        return value if isinstance(value, str) else json.dumps(value)
    if "edges" in value:  # a baseline, which always hopped in the first releases
        value = {"hopping": True} | value
    return frozenset(
        (name, _canonical(each)) for name, each in value.items() if each not in (None, "")
    )


def _csv_rows(path: Path) -> list[tuple[Any, ...]]:
    lines = path.read_text(errors="replace").splitlines(keepends=True)
    names = ("codebook", "ebn0_db", *SETTINGS, *EXTRAS, "baseline")
    return [
        (_canonical({name: row.get(name) for name in names}), row["bits"], row["bit_errors"])
        for row in csv.DictReader(lines)
    ]


def _mat_rows(path: Path) -> list[tuple[Any, ...]]:
    from scipy.io import loadmat

    stored = loadmat(path, simplify_cells=True)["curves"]
    return [
        (curve["codebook"], _canonical(curve["settings"]), *point)
        for curve in ([stored] if isinstance(stored, dict) else stored)
        for point in zip(
            *(np.atleast_1d(curve[name]) for name in ("ebn0_db", "bits", "bit_errors")), strict=True
        )
    ]


def covers(new: Path, old: Path) -> bool:
    """Whether one export has each of another's points, with its counts or larger ones."""
    read = _csv_rows if new.suffix.lower() == ".csv" else _mat_rows
    try:
        kept = {row[:-2]: (float(row[-2]), float(row[-1])) for row in read(new)}
        for *point, bits, errors in read(old):
            own_bits, own_errors = kept[tuple(point)]
            if own_bits <= float(bits) and (own_bits, own_errors) != (float(bits), float(errors)):
                return False
    except Exception:  # an export that can't be read is worth keeping
        return False
    return True
