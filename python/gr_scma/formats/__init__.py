"""Codebook files."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..atomic import replacing
from ..checks import Array


class Stored(NamedTuple):
    codewords: Array
    name: str
    origin: dict[str, Any]


def read(path: Path) -> Stored:
    return Stored(np.load(path, allow_pickle=False), path.stem, {})


def write(path: Path, stored: Stored) -> None:
    with replacing(path) as file:
        np.save(file, stored.codewords)
