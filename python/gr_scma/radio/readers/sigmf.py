"""Reads SigMF recordings and archives as streams.

The sigmf package loads a compressed archive whole, and takes the header bytes of later captures
for samples.
"""

import json
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ..._util import checks
from ..._util.spelling import one_line
from .. import encodings
from .dataset import Dataset, between

META, DATA, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"
ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.bz2", ".sigmf.zip")
DAMAGE = (
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    EOFError,
    OSError,
    RuntimeError,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)
"""What JSON of the wrong shape and the archives' readers raise."""

Opener = Callable[[str], tuple[IO[bytes], int]]
"""Gives a file of the recording, and its size."""


def is_sigmf(path: str) -> bool:
    name = Path(path).name.lower()
    return name.endswith(ARCHIVES) or Path(name).suffix.startswith(".sigmf")


def _only_recording(names: list[str]) -> str:
    # macOS adds a ._ twin of each file to an archive.
    found = [n for n in names if n.endswith(META) and not PurePosixPath(n).name.startswith("._")]
    if len(found) != 1:
        raise ValueError(f"it holds {len(found)} recordings: unpack it, and name one {META} file")
    return found[0]


def _folder_or_archive(file: Path, stack: ExitStack) -> tuple[str, Opener]:
    """The name of the metadata, and how to open it and its neighbours."""
    if not file.name.lower().endswith(ARCHIVES):
        return str(file.with_suffix(META)), lambda name: (
            stack.enter_context(Path(name).open("rb")),
            Path(name).stat().st_size,
        )
    if file.suffix.lower() == ".zip":
        zipped = stack.enter_context(zipfile.ZipFile(file))
        return _only_recording(zipped.namelist()), lambda name: (
            stack.enter_context(zipped.open(name)),
            zipped.getinfo(name).file_size,
        )
    tar = stack.enter_context(tarfile.open(file))  # noqa: SIM115
    members = {str(PurePosixPath(each.name)): each for each in tar if each.isfile()}

    def extract(name: str) -> tuple[IO[bytes], int]:
        content = tar.extractfile(members[name])
        assert content is not None
        return content, members[name].size

    return _only_recording([*members]), extract


class _Recording:
    def __init__(self, file: Path, stack: ExitStack) -> None:
        name, open_file = _folder_or_archive(file, stack)
        meta = json.load(open_file(name)[0])
        self.facts: dict[str, Any] = meta["global"]
        self.channels = checks.integer(
            "core:num_channels", self.facts.get("core:num_channels", 1), 1
        )
        self._captures = meta.get("captures") or []
        self.encoding = encodings.of_sigmf(self.facts["core:datatype"])
        data = PurePosixPath(name).with_suffix(DATA)
        if "core:dataset" in self.facts:
            data = data.with_name(PurePosixPath(self.facts["core:dataset"]).name)
        try:
            self._data, self._size = open_file(str(data))
        except (FileNotFoundError, KeyError):
            raise ValueError(f"its samples, {data.name}, are missing") from None

    def _runs(self) -> Iterator[tuple[int, int]]:
        """Where the bytes of samples begin and end, between the captures' headers."""
        sample_bytes = self.encoding.sample_bytes * self.channels
        first_sample = checks.integer("core:offset", self.facts.get("core:offset", 0))
        trailer = checks.integer("core:trailing_bytes", self.facts.get("core:trailing_bytes", 0))
        start = headers = 0
        for capture in self._captures:
            if header := checks.integer("core:header_bytes", capture.get("core:header_bytes", 0)):
                sample = checks.integer("core:sample_start", capture.get("core:sample_start", 0))
                end = max(headers + (sample - first_sample) * sample_bytes, start)
                yield start, min(end, self._size - trailer)
                start, headers = end + header, headers + header
        yield start, self._size - trailer

    def contents(self, piece_bytes: int) -> Iterator[bytes]:
        for start, end in self._runs():
            yield from between(self._data, start, end, piece_bytes)


@contextmanager
def _opened(path: str) -> Iterator[_Recording]:
    file = Path(path).expanduser()
    # A pair and an archive of the same name stand in for each other.
    names = (file, file.with_suffix(META), file.with_suffix(ARCHIVE))
    if not (found := next(filter(Path.exists, names), None)):
        raise ValueError(f"{path}: there is no such recording")
    try:
        with ExitStack() as stack:
            yield _Recording(found, stack)
    except DAMAGE as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else one_line(error)
        raise ValueError(f"{path}: cannot read it as SigMF: {cause}") from None


def describe(path: str) -> Dataset:
    def contents(piece_bytes: int) -> Iterator[bytes]:
        with _opened(path) as recording:
            yield from recording.contents(piece_bytes)

    with _opened(path) as recording:
        facts = recording.facts
    rate = facts.get("core:sample_rate")
    return Dataset(recording.encoding, recording.channels, contents, rate, facts)
