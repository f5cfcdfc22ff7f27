"""Writing results without losing any: what may be replaced, and what must be set aside."""

import itertools
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from .._util.atomic import exclusive, replacing, require_writable
from .._util.spelling import option, warn
from ..formats.reading import holds_error_rates
from . import exports, results
from .curve import Curve

WRITERS = {".json": results.write, **exports.WRITERS}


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

    def stored(self) -> list[Curve]:
        """An export can't be read back."""
        return results.load_results(self.path) if self._exists() and not self._is_export else []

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

    def write(self, curves: Sequence[Curve]) -> None:
        content = WRITERS[self.path.suffix.lower()](curves)
        if self._is_export and not self._written and self._exists():
            names = (self._file.with_stem(f"{self._file.stem}.old{n}") for n in itertools.count(1))
            self._earlier = shutil.copy2(self._file, next(n for n in names if not n.exists()))
        with replacing(self.path) as file:
            file.write(content)
        self._written = True


def _holds(curve: Curve, old: Curve) -> bool:
    """Whether `curve` has each of the old one's points, with its counts or larger ones."""
    if not curve.link.same_as(old.link) or not curve.link.same_codebook(old.link):
        return False
    pairs = ((curve.measured.get(point.ebn0_db), point.counts) for point in old.points)
    return curve.outdated == old.outdated and all(
        own and (own.counts == counts or own.counts.blocks > counts.blocks) for own, counts in pairs
    )


def save(curves: Sequence[Curve], path: Path, overwrite: bool = False) -> None:
    destination = Destination(path)
    with destination.held():
        for old in [] if overwrite else destination.stored():
            if (old.measured or old.bound) and not any(_holds(curve, old) for curve in curves):
                raise ValueError(
                    f"{path} holds counts of {old.name} that would be lost. Choose another file, "
                    f"or give {option('overwrite')}"
                )
        destination.write(curves)
