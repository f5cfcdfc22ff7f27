"""Writing results without losing any: what may be replaced, and what must be set aside."""

import itertools
import shutil
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from .._util.atomic import exclusive, replacing, require_writable
from .._util.spelling import option, warn
from ..formats.reading import holds_error_rates
from . import exports, json_file, merging
from .counts import CurveCounts

WRITERS = {".json": json_file.write, **exports.WRITERS}

_adding = threading.Lock()  # a file's own lock keeps out only other processes


class Destination:
    """A results file, which nothing touches until the first `write`."""

    def __init__(self, path: Path) -> None:
        if path.suffix.lower() not in WRITERS:
            raise ValueError(f"cannot write results to {path}: use one of {', '.join(WRITERS)}")
        require_writable(path)
        self.path, self._file = path, path.expanduser()
        self._is_export = path.suffix.lower() in exports.WRITERS
        self._written = False
        self._earlier: Path | None = None
        if self._exists() and not holds_error_rates(self._file):
            raise ValueError(
                f"{path} is not a results file, and would be lost. Choose another file"
            )

    def _exists(self) -> bool:
        return self._file.is_file() and self._file.stat().st_size > 0

    def stored(self, kind: type[merging.Kind]) -> list[merging.Kind]:
        """Its curves, as objects of this class. An export can't be read back."""
        return json_file.read(self.path, kind) if self._exists() and not self._is_export else []

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keeps other runs out. An earlier export is renamed, unless the new one covers it."""
        with exclusive(self.path):
            try:
                yield
            finally:
                if self._earlier and exports.covers(self._file, self._earlier):
                    self._earlier.unlink()
                elif self._earlier:
                    warn(f"{self.path} held other results, which are now in {self._earlier}")

    def write(self, curves: Sequence[CurveCounts]) -> None:
        content = WRITERS[self.path.suffix.lower()](curves)
        if self._is_export and not self._written and self._exists():
            names = (self._file.with_stem(f"{self._file.stem}.old{n}") for n in itertools.count(1))
            self._earlier = shutil.copy2(self._file, next(n for n in names if not n.exists()))
        with replacing(self.path) as file:
            file.write(content)
        self._written = True

    def add(self, curve: CurveCounts) -> None:
        """Merges a curve into a file that other sweeps may write too."""
        with _adding, self.held():
            curves = self.stored(CurveCounts)
            merging.merge(curves, curve)
            self.write(curves)


def save(curves: Sequence[CurveCounts], path: Path, overwrite: bool = False) -> None:
    destination = Destination(path)
    with destination.held():
        for old in [] if overwrite else destination.stored(CurveCounts):
            if not merging.holds(curves, old):
                raise ValueError(
                    f"{path} holds counts of {old.name} that would be lost. Choose another file, "
                    f"or give {option('overwrite')}"
                )
        destination.write(curves)
