"""What `scma ber` prints: tables as the points come in, or one JSON object at the end."""

import math
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..simulation import baselines, describing
from ..simulation.charts import feedback_hint
from ..simulation.comparison import Gain
from ..simulation.crossing import Point, Target
from ..simulation.curve import Curve
from ..simulation.link import Link
from ..simulation.parts import Part
from ..simulation.search import Found
from ..simulation.study import Study
from ..simulation.table import Table, bound_json, bound_words, point_json, settings_json
from .terminal import print_json, printable

ROW = "{:>8}  {:>8}  {:^21}  {:>8}  {:>14}  {:>9}  {:>6}"
COLUMNS = ROW.count("{")


def _varies_network(arguments: Namespace) -> bool:
    return any(name == "network_seed" for name, _ in arguments.vary)


def network_seed(link: Link, arguments: Namespace) -> int | None:
    if not arguments.network or _varies_network(arguments):
        return None
    return link.seed if arguments.network_seed is None else arguments.network_seed


def _ofdma_note(curve: Curve) -> str:
    words = baselines.explanation(curve.link)
    if len(curve._tried) > 1:
        tried = (f"{name} {level:.1f} dB" for name, level in curve._tried.items())
        words += f"; chosen by short runs, which needed: {', '.join(tried)}"
    return words


def _notes(link: Link, arguments: Namespace, study: Study) -> list[str]:
    """What a reader could not tell from the settings."""
    if link.baseline:
        curve = study.curves[study.curves.links.index(link)]
        return [_ofdma_note(curve)] if link.baseline.is_ofdma else []
    notes = []
    if isinstance(link.ldpc_graph, Part) and link.ldpc_graph.pickled:
        notes.append(f"{printable(link.ldpc_graph.name)}: {link.ldpc_graph.make()}")
    if link.tiers > 1:
        tiers = np.reshape(link.powers_db, (link.tiers, -1))
        ends = ((f"{tier.min():z.1f}", f"{tier.max():z.1f}") for tier in tiers)
        spans = "; ".join(low if low == high else f"{low} to {high}" for low, high in ends)
        notes.append(f"users' powers in dB, by tier: {spans}")
    if arguments.network and arguments.network_seed is None and not _varies_network(arguments):
        notes.append(
            f"--seed {link.seed} also places the network's users; --network-seed fixes them"
        )
    if energy_db := describing.received_energy_db(link):
        notes.append(
            f"leakage adds {energy_db:.1f} dB to the received energy, as co-polar gains have "
            "power 1; --equal-energy takes that out"
        )
    elif energy_db is not None:
        notes.append("the received energy equals the energy sent, whatever the XPD")
    return notes


def _ends(interval: tuple[float, ...]) -> list[float | None]:
    """JSON has no infinity."""
    return [end if math.isfinite(end) else None for end in interval]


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
        self._joined = bool(describing.differing(links) or arguments.baseline)
        self._labels = [printable(label) for label in describing.labels(links)]
        self._width = max(map(len, self._labels)) + 2 if self._joined else 0

    def _print(self, label: str, cells: Sequence[str]) -> None:
        extras = "".join(f"{cell:>10}" for cell in cells[COLUMNS:])
        print(label.ljust(self._width) + ROW.format(*cells[:COLUMNS]) + extras, flush=True)

    def _open_table(self, links: Sequence[Link], labels: Sequence[str]) -> None:
        heading, book = describing.describe(links), links[0].codebook
        if len({link.codebook.name for link in links if not link.baseline}) == 1:
            shape = f"{book.users} users on {book.resources} resources, M = {book.size}"
            heading = f"{book.name} ({shape}): {heading}"
        print(printable(heading))
        notes = [_notes(link, self._arguments, self._study) for link in links]
        shared = [note for note in notes[0] if all(note in own for own in notes)]
        for label, own in zip(labels, notes, strict=True):
            for note in own:
                if note not in shared:
                    print(f"{label}: {note}")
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
            self._open_table(self._links, self._labels)
        elif not self._joined:
            if index > 0:
                print()
            self._open_table([self._link], [""])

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
        principal = [link for link in self._links if not link.baseline]
        if all(link.outer_iterations == 1 for link in principal):
            for link, label in zip(principal, self._labels, strict=False):
                if hint := feedback_hint(link):
                    print(f"{label}: {hint}" if len(principal) > 1 else hint)


class JsonReport:
    def __init__(self, study: Study, arguments: Namespace, sources: Sequence[str]) -> None:
        self._study, self._arguments, self._sources = study, arguments, sources
        self._links = links = study.curves.links
        self._labels = describing.labels(links)
        self._curves: list[dict[str, Any]] = []

    def begin(self, index: int) -> None:
        self._link = link = self._links[index]
        self._curves.append(
            {
                "codebook": link.codebook.name if link.baseline else self._sources[index],
                "label": self._labels[index],
                **settings_json(link),
                "sent_rate": link.sent_rate,
                "powers_db": link.powers_db,
                "network_seed": network_seed(link, self._arguments),
                "received_energy_db": describing.received_energy_db(link),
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
            "required_ebn0_interval": crossing and _ends(crossing[1:]),
        }

    def bound(self, curve: Curve, levels: Sequence[float]) -> None:
        """`begin` has listed its points."""

    def gain(self, own: int, other: int, gain: Gain | None) -> None:
        found = {"over": self._labels[other], "gain_db": gain and gain.db}
        interval = {"interval": gain and _ends(gain[1:])}
        self._curves[own].setdefault("gains_db", []).append(found | interval)

    def finish(self) -> None:
        for shown, curve in zip(self._curves, self._study.curves, strict=True):
            shown["warnings"] = self._study.cautions.get(curve, [])
        print_json({"curves": self._curves})
