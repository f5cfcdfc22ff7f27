"""From a name or a path to a Codebook."""

import os
from pathlib import Path

from .. import formats
from .._util.spelling import suggestion
from .builtin import NAMES, builtin
from .model import Codebook

CodebookLike = Codebook | str | os.PathLike[str]
"""What an argument named `codebook` takes: a `Codebook`, a built-in name or a file's path."""


def load_codebook(
    source: CodebookLike, *, variable: str | None = None, axes: str | None = None
) -> Codebook:
    """Returns the built-in `Codebook` of this name, or the one in this file.

    Args:
        source: a name that `scma list` shows, or the path of a .json, .mat, .npy, .npz, .cb, .m or
            .csv file. A `Codebook` is returned as it is.
        variable: which one to read, from a file that holds several codebooks.
        axes: the order of the file's axes, where its values leave that open. "KMJ" is resources,
            codewords, users.

    Raises:
        ValueError: if the file can't be read, or can be read in several ways. The message then
            lists the values to choose from.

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
    if isinstance(source, str) and source in NAMES:
        return builtin(source)
    # Unlike Path's methods, these raise nothing for an unknown ~user or an overlong name.
    path = Path(os.path.expanduser(source))  # noqa: PTH111
    if not os.path.exists(path) or not os.fspath(source):  # noqa: PTH110
        hint = suggestion(os.fspath(source), NAMES)
        raise ValueError(
            f"{os.fspath(source)!r} is neither a file nor a built-in codebook{hint}. "
            f"The built-in ones are: {', '.join(NAMES)}"
        )
    try:
        stored = formats.read(path, variable=variable or None, axes=axes or None)
        return Codebook(stored.codewords, name=stored.name, origin=stored.origin)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
