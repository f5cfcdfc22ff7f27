"""Picks a writer by the file's extension."""

from pathlib import Path

from .._util.atomic import replacing, require_writable
from . import aff3ct, native, numpy_files, table
from .matlab import mat
from .reading import holds_error_rates
from .stored import MAX_TEXT_BYTES, Stored, oversized

WRITERS = {
    ".json": native.write,
    ".mat": mat.write,
    ".npy": numpy_files.write_npy,
    ".cb": aff3ct.write,
    ".csv": table.write,
}
CARRY_STOKES = (".json", ".mat", ".npy")


def check_destination(path: Path, stokes: bool) -> None:
    suffix = path.suffix.lower()
    if suffix not in WRITERS:
        raise ValueError(
            f"cannot write {path}: the extension picks the format, and must be one of "
            + ", ".join(WRITERS)
        )
    if stokes and suffix not in CARRY_STOKES:
        raise ValueError(
            f"cannot write {path}: {suffix} can't hold a Stokes codebook. Use one of "
            + ", ".join(CARRY_STOKES)
        )
    require_writable(path)
    if path.expanduser().is_file() and holds_error_rates(path.expanduser()):
        raise ValueError(f"{path} holds error rates, which would be lost. Choose another file")


def write(path: Path, stored: Stored) -> None:
    """Writes a codebook file, whole or not at all, that `read` gives back bit for bit.

    Args:
        path: a `pathlib.Path`. Its extension picks the format: .json, .mat, .npy, .cb or .csv.
        stored: the codebook, as `Stored`.
    """
    check_destination(path, stokes=stored.codewords.ndim == 4)
    if unread := oversized(stored.codewords.shape):
        raise ValueError(f"cannot write {path}: {unread.reason}")
    content = WRITERS[path.suffix.lower()](stored)
    if len(content) > MAX_TEXT_BYTES:
        raise ValueError(f"cannot write {path}: it would be over {MAX_TEXT_BYTES >> 20} MiB")
    with replacing(path) as file:
        file.write(content)
