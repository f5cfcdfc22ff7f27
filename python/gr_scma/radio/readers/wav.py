"""WAV files, and their forms for more than 4 GiB, RF64 and Wave64.

libsndfile reads the header. It would also stop where the header says, so the samples' end is found
here: a recorder writes their size only when it closes the file, and in 32 bits.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Literal

import numpy as np

from .. import encodings
from .dataset import Dataset, contents_between

SIGNATURE = re.compile(rb"(RIFF|RIFX|RF64)....WAVE|riff\x2e\x91\xcf\x11", re.DOTALL)
SUBTYPES = {
    "PCM_U8": ("u", 1),
    "PCM_16": ("i", 2),
    "PCM_24": ("i", 3),
    "PCM_32": ("i", 4),
    "FLOAT": ("f", 4),
    "DOUBLE": ("f", 8),
}
"""NumPy's kind of number, and its bytes in the file."""
CHUNK_NAME = re.compile(rb"[ -~]{4}")
CHUNK_HEADER_BYTES = 8

ByteOrder = Literal["little", "big"]


def _only_chunks_follow(file: IO[bytes], position: int, size: int, order: ByteOrder) -> bool:
    """Whether the rest of the file is chunks, such as a title, rather than more samples."""
    while position + CHUNK_HEADER_BYTES <= size:
        file.seek(position)
        name, length = file.read(4), int.from_bytes(file.read(4), order)
        end = position + CHUNK_HEADER_BYTES + length
        if not CHUNK_NAME.fullmatch(name) or end > size:
            return False
        position = end + length % 2
    return True


def _widened(content: bytes, order: ByteOrder) -> bytes:
    """From 24 bits to 32, with a low byte of zero."""
    values = np.frombuffer(content, np.uint8, len(content) // 3 * 3).reshape(-1, 3)
    return np.pad(values, ((0, 0), (1, 0) if order == "little" else (0, 1))).tobytes()


def describe(path: Path) -> Dataset:
    import soundfile

    size = path.stat().st_size
    # This second file has no name, from which soundfile would guess a format.
    with path.open("rb") as named, open(named.fileno(), "rb", closefd=False) as file:
        if not SIGNATURE.match(file.read(12)):
            raise ValueError("it lacks the header. If it holds raw samples, rename it")
        file.seek(0)
        try:
            with soundfile.SoundFile(file) as sound:
                start = file.tell()
        except soundfile.LibsndfileError as error:
            raise ValueError(error.error_string) from None
        if sound.channels % 2:
            raise ValueError("it holds sound, and not I and Q: record the baseband, in stereo")
        if sound.subtype not in SUBTYPES:
            raise ValueError(f"it is compressed, as {sound.subtype}: record it as PCM or floats")
        kind, width = SUBTYPES[sound.subtype]
        order: ByteOrder = "big" if sound.endian == "BIG" else "little"
        sample_bytes = width * sound.channels
        end, notes = start + sound.frames * sample_bytes, []
        if sound.format != "W64" and not _only_chunks_follow(file, end, size, order):
            end = size
            notes.append(
                f"its header counts {sound.frames:,} samples, as if it was never closed or passed "
                f"4 GiB. It is read to its end, {(end - start) // sample_bytes:,} samples"
            )

    def contents(piece_bytes: int) -> Iterator[bytes]:
        if width != 3:
            return contents_between(path, start, end, piece_bytes)
        pieces = contents_between(path, start, end, piece_bytes // 4 * 3)
        return (_widened(piece, order) for piece in pieces)

    dtype = np.dtype(f"{'>' if order == 'big' else '<'}{kind}{4 if width == 3 else width}")
    return Dataset(
        encodings.of_dtype(dtype), sound.channels // 2, contents, sound.samplerate, notes=notes
    )
