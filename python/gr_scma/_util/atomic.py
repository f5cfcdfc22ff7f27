"""Writing a file so that a failure leaves the old one whole."""

import fcntl
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


def require_writable(path: Path) -> None:
    """Lets a long job fail before it starts, rather than when it saves."""
    folder = path.expanduser().resolve().parent
    if not folder.is_dir():
        raise ValueError(f"cannot write {path}: the folder {folder} doesn't exist")
    if path.is_dir():
        raise ValueError(f"cannot write {path}: it is a folder")
    if not os.access(folder, os.W_OK):
        raise ValueError(f"cannot write {path}: no permission to write in {folder}")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Yields a temporary file that takes `path`'s place if the block succeeds."""
    require_writable(path)
    target = path.expanduser().resolve()
    temporary = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
    try:
        with temporary.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            temporary.chmod(target.stat().st_mode)
        temporary.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def exclusive(path: Path) -> Iterator[None]:
    """Refuses a second process that wants `path`. Replacing would shed a lock on the file."""
    require_writable(path)
    target = path.expanduser().resolve()
    lock = target.with_name(f".{target.name[:100]}.lock")
    with lock.open("ab") as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise ValueError(
                f"another run is writing {path}. Wait, or choose another file"
            ) from None
        except OSError:
            pass  # some network file systems have no locks
        try:
            yield
        finally:
            lock.unlink(missing_ok=True)
