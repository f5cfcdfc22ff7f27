"""Recognises a file's format, and hands it to that format's reader."""

import re
from pathlib import Path

import numpy as np

from .._util.checks import Array
from . import aff3ct, cells, foreign, layout, native, numpy_files, pasted, table
from .matlab import mat, mat5, mat73, octave, script
from .stored import MAX_FILE_BYTES, Options, Stored
from .text import decode_leniently, tidy

HDF5 = b"\x89HDF\r\n\x1a\n"
# How our CSV and .mat files of error rates begin.
EXPORT = re.compile(rb"codebook,ebn0_db,|MATLAB 5.{168}curves\0", re.DOTALL)


def content_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read it: {error.strerror}") from None
    if len(content) > MAX_FILE_BYTES:
        raise ValueError(f"the file may be at most {MAX_FILE_BYTES >> 20} MiB")
    return content


def read(path: Path, *, variable: str | None = None, axes: str | None = None) -> Stored:
    """Reads a codebook file, whatever its extension, and returns it as `Stored`.

    Args:
        path: a `pathlib.Path` to a file in one of the formats of docs/formats.md.
        variable, axes: as `load_codebook` takes them, for a file that can be read in several ways.

    Raises:
        ValueError: with the place and the cause, but without the file's name.
    """
    if variable is not None and not isinstance(variable, str):
        raise ValueError(f"variable must be a name, not {variable!r}")
    if axes is not None:
        layout.parse(axes)
    content = content_of(path)
    if EXPORT.match(content):
        raise ValueError("it is an export of error rates. Only .json results can be read back")
    try:
        # Overflow and NaN are reported by place, once the codebook is known.
        with np.errstate(all="ignore"):
            found = _binary(content, path, Options(variable, axes))
    except RecursionError:
        raise ValueError("its values are nested too deeply") from None
    return found if isinstance(found, Stored) else Stored(found, path.stem, {})


def _binary(content: bytes, path: Path, options: Options) -> Stored | Array:
    foreign.refuse_binary(content)
    if content.startswith(b"\x93NUMPY"):
        return numpy_files.read_npy(content, options)
    if content.startswith((b"PK\3\4", b"PK\5\6")):
        return numpy_files.read_npz(content, options)
    if HDF5 in (content[:8], content[512:520]):
        return mat.read(mat73.variables(content), path.stem, options)
    if content[124:128] in (b"\0\1IM", b"\1\0MI"):
        return mat.read(mat5.variables(content), path.stem, options)
    if content.startswith((b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")):
        raise ValueError("the MAT-file's header is damaged or cut short")
    return _text(decode_leniently(content), path, options)


def _text(text: str, path: Path, options: Options) -> Stored | Array:
    suffix = path.suffix.lower()
    if not text.strip():
        raise ValueError("the file is empty")
    foreign.refuse_text(text, path)
    if suffix == ".json" or text.lstrip().startswith("{"):
        return native.read(text, path.stem)
    if octave.START.search(text):
        return mat.read(octave.variables(text), path.stem, options)
    text = pasted.with_brackets(tidy(text))
    if suffix == ".m" or script.recognises(text):
        return script.read(pasted.as_matlab(text, is_code=suffix == ".m"), options)
    rows = cells.rows(pasted.as_table(text))
    if suffix == ".cb" or aff3ct.recognises(rows):
        return aff3ct.read(rows)
    return table.read(rows, options)


def holds_results(source: str) -> bool:
    """Whether `source` is the path of a .json file of error rates, rather than a codebook."""
    try:
        with Path(source).expanduser().open("rb") as file:
            return b'"gr-scma results"' in file.read(MAX_FILE_BYTES).replace(b"\0", b"")
    except (OSError, RuntimeError):
        return False


def holds_error_rates(path: Path) -> bool:
    """Whether this is a file of results, or an export of them."""
    with path.open("rb") as file:
        return bool(EXPORT.match(file.read(256))) or holds_results(str(path))
