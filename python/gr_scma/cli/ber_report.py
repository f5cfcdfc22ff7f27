"""What `scma ber` prints: tables as the points come in, or one JSON object at the end."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from ..link import labels
from ..link.exit_chart import feedback_hint
from ..link.link import Link
from ..results.comparison import Gain
from ..results.crossing import Point, Target
from ..results.curves import Curve
from ..results.table import (
    Table,
    bound_json,
    bound_words,
    finite_or_null,
    point_json,
    settings_json,
)
from ..sweep.search import Found
from ..sweep.study import Study
from .terminal import print_json, printable

ROW = "{:>8}  {:>8}  {:^21}  {:>8}  {:>14}  {:>9}  {:>6}"
COLUMNS = ROW.count("{")


def _varies_network(arguments: Namespace) -> bool:
    return any(name == "network_seed" for name, _ in arguments.vary)


def network_seed(link: Link, arguments: Namespace) -> int | None:
    if not arguments.network or _varies_network(arguments):
        return None
    return link.seed if arguments.network_seed is None else arguments.network_seed


def _notes(curve: Curve, arguments: Namespace, is_principal: bool) -> list[str]:
    """What a reader could not tell from the settings."""
    notes = curve.link.notes()
    if len(curve._tried) > 1:
        tried = (f"{name} {level:.1f} dB" for name, level in curve._tried.items())
        notes[-1] += f"; chosen by short runs, which needed: {', '.join(tried)}"
    seed_places_users = arguments.network_seed is None and not _varies_network(arguments)
    if is_principal and arguments.network and seed_places_users:
        notes.append(
            f"--seed {curve.link.seed} also places the network's users; --network-seed fixes them"
        )
    return [printable(note) for note in notes]


def _verdict(target: Target, found: Found) -> str:
    if not found.crossing:
        return f"{target} was not reached: {found.shortfall}"
    words = "{} at {:.2f} dB (95%: {:.2f} to {:.2f})".format(target, *found.crossing)
    return f"{words}; {found.shortfall}" if found.shortfall else words


class TextReport:
    """A table for each codebook, or with `--vary` one table, whose first column names the curve."""

    def __init__(self, study: Study, arguments: Namespace) -> None:
        self._study, self._arguments = study, arguments
        self._links = links = study.curves.links
        self._joined = bool(labels.differing(links) or arguments.baseline)
        self._labels = [printable(label) for label in labels.legend(links)]
        self._width = max(map(len, self._labels)) + 2 if self._joined else 0

    def _print(self, label: str, cells: Sequence[str]) -> None:
        extras = "".join(f"{cell:>10}" for cell in cells[COLUMNS:])
        print(label.ljust(self._width) + ROW.format(*cells[:COLUMNS]) + extras, flush=True)

    def _open_table(self, curves: Sequence[Curve], names: Sequence[str]) -> None:
        links = [curve.link for curve in curves]
        heading, book, principal = (
            labels.describe(links),
            links[0].codebook,
            labels.principal(links),
        )
        if len({link.codebook.name for link in principal}) == 1:
            shape = f"{book.users} users on {book.resources} resources, M = {book.size}"
            heading = f"{book.name} ({shape}): {heading}"
        print(printable(heading))
        notes = [_notes(curve, self._arguments, curve.link in principal) for curve in curves]
        shared = [note for note in notes[0] if all(note in own for own in notes)]
        for name, own in zip(names, notes, strict=True):
            for note in own:
                if note not in shared:
                    print(f"{name}: {note}")
        for note in shared:
            print(note)
        self._table = Table(
            links,
            "fer" if self._arguments.metric == "fer" else "ber",
            snr=self._arguments.snr is not None,
            per_user=self._arguments.per_user,
        )
        self._print("", self._table.header())

    def begin(self, index: int) -> None:
        self._link, self._label = self._links[index], self._labels[index] if self._joined else ""
        if self._joined and index == 0:
            self._open_table(self._study.curves, self._labels)
        elif not self._joined:
            if index > 0:
                print()
            self._open_table([self._study.curves[index]], [""])

    def point(self, point: Point) -> None:
        self._print(self._label, self._table.row(self._link, point))

    def found(self, target: Target, found: Found) -> None:
        bound = self._study.curves[self._links.index(self._link)].bound
        if bound and not bound.outage:
            words = bound_words(bound, [])
        elif bound and not found.crossing:
            words = "outage bounds the FER alone, and only as far as it was measured"
        else:
            words = _verdict(target, found)
        print(self._label.ljust(self._width) + words, flush=True)

    def bound(self, curve: Curve, levels: Sequence[float]) -> None:
        assert curve.bound
        offset = None if self._arguments.snr is None else curve.link.snr_offset_db
        print(self._label.ljust(self._width) + bound_words(curve.bound, levels, offset), flush=True)

    def gain(self, own: int, other: int, gain: Gain | None) -> None:
        words = "{:+.2f} dB (95%: {:+.2f} to {:+.2f})".format(*gain) if gain else "unknown"
        if gain and gain.low > 0 and self._study.curves[other].bound:
            words += ". Capacity bounds only long words, and where it is ergodic, no errors at all"
        print(f"gain of {self._labels[own]} over {self._labels[other]}: {words}")

    def finish(self) -> None:
        """Ends with the hint, so that it is seen. A sweep over feedback needs none."""
        principal = labels.principal(self._links)
        if all(link.outer_iterations == 1 for link in principal):
            for link, label in zip(principal, self._labels, strict=False):
                if hint := feedback_hint(link):
                    print(f"{label}: {hint}" if len(principal) > 1 else hint)


class JsonReport:
    def __init__(self, study: Study, arguments: Namespace, sources: Sequence[str]) -> None:
        self._study, self._arguments, self._sources = study, arguments, sources
        self._links = links = study.curves.links
        self._labels = labels.legend(links)
        self._curves: list[dict[str, Any]] = []

    def begin(self, index: int) -> None:
        self._link = link = self._links[index]
        was_named = index < len(self._sources)  # the baselines follow those
        self._curves.append(
            {
                "codebook": self._sources[index] if was_named else link.codebook.name,
                "label": self._labels[index],
                **settings_json(link),
                "sent_rate": link.sent_rate,
                "powers_db": link.powers_db,
                "network_seed": network_seed(link, self._arguments),
                "received_energy_db": link.received_energy_db,
                "points": bound_json(self._study.curves[index]),
            }
        )

    def point(self, point: Point) -> None:
        self._curves[-1]["points"].append(point_json(self._link, point))

    def found(self, target: Target, found: Found) -> None:
        crossing = found.crossing
        self._curves[-1] |= {
            "shortfall": found.shortfall or None,
            f"target_{target.metric}": target.rate,
            "required_ebn0_db": crossing and crossing.ebn0_db,
            "required_ebn0_interval": crossing and finite_or_null(crossing[1:]),
        }

    def bound(self, curve: Curve, levels: Sequence[float]) -> None:
        """`begin` has listed its points."""

    def gain(self, own: int, other: int, gain: Gain | None) -> None:
        found = {"over": self._labels[other], "gain_db": gain and gain.db}
        interval = {"interval": gain and finite_or_null(gain[1:])}
        self._curves[own].setdefault("gains_db", []).append(found | interval)

    def finish(self) -> None:
        for shown, curve in zip(self._curves, self._study.curves, strict=True):
            shown["warnings"] = self._study.cautions.get(curve, [])
        print_json({"curves": self._curves})
