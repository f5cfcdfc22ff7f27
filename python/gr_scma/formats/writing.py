"""Picks a writer by the file's extension."""

from pathlib import Path

from ..atomic import replacing
from . import aff3ct, mat, native, numpy_files, table
from .stored import MAX_TEXT_BYTES, Stored, oversized

WRITERS = {
    ".json": native.write,
    ".mat": mat.write,
    ".npy": numpy_files.write_npy,
    ".cb": aff3ct.write,
    ".csv": table.write,
}
CARRY_STOKES = (".json", ".mat", ".npy")


def write(path: Path, stored: Stored) -> None:
    """Writes atomically, and only what `read` gives back bit for bit."""
    suffix = path.suffix.lower()
    if suffix not in WRITERS:
        raise ValueError(
            f"cannot write {path}: the extension picks the format, and must be one of "
            + ", ".join(WRITERS)
        )
    if stored.codewords.ndim == 4 and suffix not in CARRY_STOKES:
        raise ValueError(
            f"cannot write {path}: {suffix} can't hold a Stokes codebook. Use one of "
            + ", ".join(CARRY_STOKES)
        )
    if unread := oversized(stored.codewords.shape):
        raise ValueError(f"cannot write {path}: {unread.reason}")
    content = WRITERS[suffix](stored)
    if len(content) > MAX_TEXT_BYTES:
        raise ValueError(f"cannot write {path}: it would be over {MAX_TEXT_BYTES >> 20} MiB")
    with replacing(path) as file:
        file.write(content)
