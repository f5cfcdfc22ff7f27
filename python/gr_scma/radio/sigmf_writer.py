"""Writes a SigMF recording, as a pair of files or as an archive."""

import hashlib
import tarfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO

from .._util.atomic import replacing
from .readers.sigmf import DATA, META


def _record(
    file: BinaryIO, contents: Iterable[bytes], facts: dict[str, Any], capture: dict[str, Any]
) -> bytes:
    """Writes the samples, and returns their metadata."""
    from sigmf import SigMFFile

    digest = hashlib.sha512()
    for content in contents:
        file.write(content)
        digest.update(content)
    recording = SigMFFile(global_info=facts | {"core:sha512": digest.hexdigest()})
    recording.add_capture(0, capture)
    return recording.dumps().encode()


def write_pair(
    path: Path, contents: Iterable[bytes], facts: dict[str, Any], capture: dict[str, Any]
) -> None:
    with replacing(path.with_suffix(DATA)) as file:
        metadata = _record(file, contents, facts, capture)
    with replacing(path.with_suffix(META)) as file:
        file.write(metadata)


def _tar_header(name: str, size: int) -> bytes:
    """Its length doesn't depend on `size`, which always goes into a POSIX.1-2001 record."""
    member = tarfile.TarInfo(name)
    member.size, member.mtime = size, int(time.time())
    member.pax_headers = {"size": f"{size:020}"}
    return member.tobuf(tarfile.PAX_FORMAT)


def write_archive(
    path: Path, contents: Iterable[bytes], facts: dict[str, Any], capture: dict[str, Any]
) -> None:
    """`tarfile` must know a member's size first, which would take a second copy of the samples
    on the disk. So they go straight into the archive, and their header is filled in afterwards."""
    name = f"{path.stem}/{path.stem}"
    with replacing(path) as file:
        start = file.write(_tar_header(name + DATA, 0))
        metadata = _record(file, contents, facts, capture)
        size = file.tell() - start
        file.write(bytes(-size % tarfile.BLOCKSIZE))
        file.write(_tar_header(name + META, len(metadata)) + metadata)
        # Two empty blocks end an archive.
        file.write(bytes(-len(metadata) % tarfile.BLOCKSIZE + 2 * tarfile.BLOCKSIZE))
        file.seek(0)
        file.write(_tar_header(name + DATA, size))
