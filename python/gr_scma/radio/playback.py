"""Reads the samples of any file or pipe, and says when they may have been read wrongly."""

import re
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from .._util.checks import Array
from .._util.spelling import one_line, option
from . import encoding_guess, encodings
from .encodings import ENCODINGS, Encoding
from .readers import file_meta, npy, sdriq, sigmf, wav
from .readers.dataset import Dataset

CHUNK = 2**16
"""Samples that are read at a time."""
HEAD_BYTES = 64
"""Enough to tell one kind of file from another."""
PACKED_SUFFIXES = (".gz", ".xz", ".bz2", ".zip", ".zst", ".7z", ".tar")
UNREAD_KINDS = {
    rb"\x1f\x8b\x08[\x00-\x1f]|\xfd7zXZ|BZh.1AY|\x28\xb5\x2f\xfd": "is packed: unpack it first",
    rb"PK\x03\x04": "is a ZIP or .npz archive: unpack it first",
    rb"MATLAB \d|\x89HDF\r\n": "is a MATLAB or HDF5 file: save its samples as .npy, or raw",
    rb"fLaC|OggS\x00": "is compressed sound: convert it to WAV",
}
"""By the signatures that they begin with."""


def _head(file: Path) -> bytes:
    """Empty for a pipe, whose bytes can be read only once."""
    if not file.is_file():
        return b""
    with file.open("rb") as content:
        return content.read(HEAD_BYTES)


def _reader(file: Path, name: str | None) -> tuple[str, Callable[[Path], Dataset]] | None:
    """The kind of file and its reader, unless it is raw."""
    head = _head(file)
    if wav.SIGNATURE.match(head) or file.suffix.lower() == ".wav":
        return "WAV", wav.describe
    if npy.SIGNATURE.match(head):
        return "a NumPy array", npy.describe
    if file_meta.SIGNATURE.match(head):
        return "a File Meta Sink's", file_meta.describe
    if sdriq.matches(file, head):
        return "SDRangel's", sdriq.describe
    if name is None and head and file_meta.has_detached_header(file):
        return "a File Meta Sink's", file_meta.describe_detached
    if file.suffix.lower() in PACKED_SUFFIXES:
        raise ValueError(f"{file} is packed: unpack it first")
    for signature, cause in UNREAD_KINDS.items():
        if name is None and re.match(signature, head):
            raise ValueError(f"{file} {cause}")
    return None


def _described(path: str, name: str | None) -> Dataset | None:
    """None for raw samples."""
    if sigmf.is_sigmf(path):
        return sigmf.describe(path)
    file = Path(path).expanduser()
    if path == "-" or not (found := _reader(file, name)):
        return None
    kind, describe = found
    try:
        return describe(file)
    except ValueError as error:
        cause = one_line(error)
        raise ValueError(f"{path}: cannot read it as {kind}: {cause}") from None


def _raw_contents(path: str, piece_bytes: int) -> Iterator[bytes]:
    # Python aborts at its exit if a thread is still reading `sys.stdin` itself.
    source = sys.stdin.fileno() if path == "-" else Path(path).expanduser()
    with open(source, "rb", closefd=path != "-") as file:
        while content := file.read(piece_bytes):
            yield content


class Playback:
    """`name` is the encoding of a file that doesn't state one."""

    def __init__(self, path: str, name: str | None = None) -> None:
        self.path = path
        self._title = "the input" if path == "-" else path
        described = _described(path, name)
        self.dataset = described or Dataset(
            encodings.of_file(path, name), None, partial(_raw_contents, path)
        )
        self._is_raw = described is None
        self._is_default = self._is_raw and not name and self.dataset.encoding == ENCODINGS["cf32"]
        self._specimen = b""
        """The first piece that isn't all zeros, which are the same in most encodings."""

    def pieces(self, channels: int) -> Iterator[Array]:
        """(count, channels)"""
        dataset = self.dataset
        if dataset.channels not in (None, channels):
            raise ValueError(
                f"{self._title} has {dataset.channels} channels, and this mode needs {channels}"
            )
        for content in dataset.contents(CHUNK * channels * dataset.encoding.sample_bytes):
            if not self._specimen and np.frombuffer(content, np.uint8).any():
                self._specimen = content
                if self._is_default:
                    self._check_default()
            yield dataset.encoding.decode(content, channels)

    def notes(self) -> list[str]:
        return [f"{self._title}: {note}" for note in self.dataset.notes]

    def _check_default(self) -> None:
        if encoding_guess.is_text(self._specimen):
            raise ValueError(f"{self._title} is text: save its samples as .npy, or raw")
        if encoding_guess.is_impossible(self._specimen, self.dataset.encoding):
            raise ValueError(self.doubt())

    def doubt(self) -> str | None:
        """Why the encoding may be wrong. It is worth asking only when nothing was decoded."""
        used, likeliest = self.dataset.encoding, encoding_guess.likeliest(self._specimen)
        if likeliest and likeliest.kind == used.kind:
            return None
        read_as = f"{self._title} was read as {used.name}"
        if encoding_guess.is_impossible(self._specimen, used):
            return f"{read_as}, but its bytes can't be that. {self._advice(likeliest)}"
        # A header that a program wrote with the samples is better evidence than a guess.
        is_labelled_by_user = self._is_raw or sigmf.is_sigmf(self.path)
        if likeliest and is_labelled_by_user:
            return f"{read_as}, which may be wrong. {self._advice(likeliest)}"
        is_featureless = encoding_guess.is_featureless(self._specimen)
        is_named_by_suffix = Path(self.path).suffix.lower() in encodings.SUFFIXES
        if self._is_default and not (is_featureless or is_named_by_suffix):
            return f"{read_as}, which may be wrong. {self._advice(None)}"
        return None

    def _advice(self, likeliest: Encoding | None) -> str:
        is_sigmf = sigmf.is_sigmf(self.path)
        if likeliest is None:
            setting = f"{option('format')} ({', '.join(ENCODINGS)})"
            cure = "core:datatype" if is_sigmf else setting if self._is_raw else "its header"
            return f"The bytes don't show what they are: check {cure} against the recorder's manual"
        guess = f"The bytes look most like {likeliest.name}, though that is a guess"
        if is_sigmf:
            return f'{guess}: try "core:datatype": "{likeliest.sigmf}"'
        if not self._is_raw:
            return f"{guess}: check its header"
        if likeliest.name in ENCODINGS:
            return f"{guess}: try {option('format', likeliest.name)}"
        return f"{guess}: a SigMF metadata file can say so"
