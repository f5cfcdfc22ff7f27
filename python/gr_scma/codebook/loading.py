"""From a name or a path to a Codebook."""

import os
from difflib import get_close_matches
from pathlib import Path

from .. import formats
from .builtin import NAMES, builtin
from .model import Codebook

CodebookLike = Codebook | str | os.PathLike[str]


def load_codebook(source: CodebookLike) -> Codebook:
    """The built-in codebook of this name, or the one in this file.

    >>> load_codebook("huawei")
    <Codebook 'huawei': 6 users, 4 resources, M = 4>
    """
    if isinstance(source, Codebook):
        return source
    if not isinstance(source, str | os.PathLike):
        raise ValueError(
            f"a codebook is a Codebook, a built-in name or a path, not {type(source).__name__}. "
            "For an array, use Codebook(array)"
        )
    if source in NAMES:
        return builtin(source)
    path = Path(source).expanduser()
    if not path.exists() or not os.fspath(source):
        close = get_close_matches(os.fspath(source).lower(), NAMES, n=1)
        hint = f" (did you mean {close[0]}?)" if close else ""
        raise ValueError(
            f"{os.fspath(source)!r} is neither a file nor a built-in codebook{hint}. "
            f"The built-in ones are: {', '.join(NAMES)}"
        )
    try:
        stored = formats.read(path)
        return Codebook(stored.codewords, name=stored.name, origin=stored.origin)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
