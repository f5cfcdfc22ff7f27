"""Codebooks in MATLAB workspaces: `CB` as (K, M, J), and a note that describes it."""

import io
import json
import zlib
from contextlib import suppress
from typing import Any

import numpy as np

from ..._util.checks import Array
from ..inference import MATLAB
from ..stored import MAX_VALUES, Options, Stored
from ..workspace import Workspace, find_codebook

NOTE = "gr_scma"


def read(workspace: Workspace, name: str, options: Options) -> Stored:
    note = _note(workspace)
    if note is None:
        return Stored(find_codebook(workspace, MATLAB, options), name, {})
    ours = workspace["CB"].reshape(note["shape"])
    marked = {"CB": "KMJS"[: ours.ndim]}
    codewords = find_codebook(workspace | {"CB": ours}, MATLAB, options, marked=marked)
    if np.array_equal(codewords, np.moveaxis(ours, 2, 0)):
        return Stored(codewords, note["name"], note["origin"])
    return Stored(codewords, name, {})


def write(stored: Stored) -> bytes:
    from scipy.io import savemat

    array = np.moveaxis(stored.codewords, 0, 2)
    note = json.dumps(
        {"name": stored.name, "origin": stored.origin, "shape": array.shape, "crc": _crc(array)}
    )
    if len(note) > MAX_VALUES:
        raise ValueError("the codebook's origin is too long for .mat. Use .json")
    savemat(file := io.BytesIO(), {"CB": array, NOTE: note})
    return file.getvalue()


def _crc(array: Array) -> int:
    """Of the values alone, since a pass through MATLAB can change types and signs of zeros."""
    return zlib.crc32((array + 0j).astype("<c16").tobytes())


def _note(workspace: Workspace) -> dict[str, Any] | None:
    """Our note, unless someone has since changed `CB` and saved the two together."""
    with suppress(KeyError, TypeError, ValueError, AttributeError):
        note: dict[str, Any] = json.loads(workspace[NOTE])
        array = workspace["CB"].reshape(note["shape"])
        if (
            array.ndim in (3, 4)
            and array.squeeze().shape == workspace["CB"].squeeze().shape
            and _crc(array) == note["crc"]
            and isinstance(note["name"], str)
            and isinstance(note["origin"], dict)
        ):
            return note
    return None
