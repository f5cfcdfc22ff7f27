"""Writing results without losing any: what may be resumed, replaced, or must be set aside."""

import itertools
import shutil
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._util.atomic import exclusive, replacing, require_writable
from .._util.spelling import option, warn
from ..formats.reading import holds_error_rates
from . import exports, results
from .curve import Curve
from .link import Link
from .parts import Part
from .settings import SETTINGS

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


def _differences(stored: Link, link: Link, varied: Collection[str]) -> list[str]:
    def shown(value: Any) -> Any:
        return f"{value.name}{value.parameters or ''}" if isinstance(value, Part) else value

    return [
        f"{option(name).lstrip('-')} is {shown(getattr(stored, name))} there, "
        f"and {shown(getattr(link, name))} here"
        for name in SETTINGS
        if name in stored.used & link.used and name not in varied
        if stored.identity[name] != link.identity[name]
    ]


def _is_edited(stored: Link, link: Link) -> str | None:
    """The name of a user's part that looks the same in both links, and isn't."""
    for name in link.used & stored.used:
        theirs, ours = getattr(stored, name), getattr(link, name)
        if isinstance(theirs, Part) and isinstance(ours, Part):
            if (theirs.name, theirs.parameters) != (ours.name, ours.parameters):
                return None
        elif stored.identity[name] != link.identity[name]:
            return None
    edited = [name for name in link.used if stored.identity.get(name) != link.identity[name]]
    return str(getattr(link, edited[0])) if edited else None


def _obstacle(
    curves: Sequence[Curve], links: Sequence[Link], varied: Collection[str]
) -> str | None:
    pairs = [(c, link) for link in links for c in curves if c.name == link.codebook.name]
    if not pairs:
        names = ", ".join(dict.fromkeys(curve.name for curve in curves))
        return f"its codebooks are {names} (list one of them too, to add yours)"
    for curve, link in pairs:
        if curve.link.same_as(link):
            if not curve.link.same_codebook(link):
                return (
                    f"the codebook {curve.name} has other codewords, or another matched code, there"
                )
            if curve.outdated:
                return f"an earlier release made it, and {curve.outdated}"
    for curve, link in pairs:
        is_listed = any(curve.link.same_as(other) for other in links)
        if not is_listed and (part := _is_edited(curve.link, link)):
            return f"the code or the state of {part} has changed since"
    nearest = min((_differences(curve.link, link, varied) for curve, link in pairs), key=len)
    return "; ".join(nearest) if nearest else None


def resume(destination: Destination, links: Sequence[Link], varied: Collection[str]) -> list[Curve]:
    """The file's curves, if one of them has a link's settings, but for those that are varied."""
    curves = destination.stored()
    if curves and (obstacle := _obstacle(curves, links, varied)):
        raise ValueError(f"cannot resume {destination.path}: {obstacle}. Choose another file")
    return curves
