"""What all baselines share."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from ...codebook import Codebook
from ...phy.channels.table import CHANNELS
from ...phy.detectors.detector import Detector
from ...phy.protocols import ChannelLike, DetectorLike
from ..link import EB_IN_A_SLOT, Baseline, Link
from ..recipes import NamedChannel
from ..settings import DETECTOR_SETTINGS, SETTINGS
from .schedule import Schedule, ScheduledChannel, shape_only

SCMA_SETTINGS = (*DETECTOR_SETTINGS, "detector", "tiers", "sic", "passes")


def graph_edges(book: Codebook) -> tuple[int, ...]:
    """As `Baseline.edges` has them."""
    return tuple(np.flatnonzero(book.graph.T).tolist())


@dataclass(frozen=True, eq=False)
class BaselineLink(Link, ABC):
    """A link that follows from an SCMA link, with the same channel, antennas and seed."""

    baseline: Baseline = dataclasses.field(kw_only=True)
    help: ClassVar[str]

    @classmethod
    @abstractmethod
    def candidates(cls, link: Link) -> list[Self]:
        """Each way in which this baseline could serve an SCMA link. Short runs choose the best."""

    @classmethod
    def _derived(cls, link: Link, book: Codebook, baseline: Baseline, **changes: Any) -> Self:
        settings = {name: getattr(link, name) for name in SETTINGS}
        settings |= {name: SETTINGS[name].default for name in SCMA_SETTINGS}
        return cls(book, baseline=baseline, **settings | changes)

    @property
    def family(self) -> Hashable:
        """Candidates of one family come in an order in which they get better, and then worse."""
        return self.baseline

    def name_among(self, candidates: Sequence["BaselineLink"]) -> str:
        return self.codebook.name

    def is_baseline_of(self, link: Link) -> bool:
        try:
            return type(link) is Link and any(map(self.same_as, self.candidates(link)))
        except ValueError:  # that link can have no such baseline
            return False

    def _used(self) -> set[str]:
        """Its users don't overlap, so every detector is exact."""
        return super()._used() - {"detector", *DETECTOR_SETTINGS}

    def _identity(self) -> dict[str, Any]:
        return super()._identity() | {"baseline": self.baseline._asdict()}

    def same_as(self, other: Link) -> bool:
        """One name serves codebooks of all sizes and powers."""
        return super().same_as(other) and self.codebook == other.codebook

    @property
    def _resources(self) -> int:
        return self.baseline.resources

    @property
    def bands(self) -> int:
        return self.baseline.resources

    def make_detector(self) -> DetectorLike:
        """Without cycles in the graph, one iteration is exact."""
        return Detector(self.codebook, iterations=1, antennas=self.antennas)

    def notes(self) -> list[str]:
        return [EB_IN_A_SLOT] if self.slot else []

    def cautions(self, ebn0_db: float) -> list[str]:
        """Those of the channel have been said of the SCMA link."""
        channel = self.parts.get("channel")
        if not channel or not channel.extras:
            return []
        return [
            f"baselines know only the gains and the noise that {channel} reports, and not its "
            f"{' or '.join(channel.extras)}. A detector that uses more has an advantage"
        ]


@dataclass(frozen=True, eq=False)
class ScheduledLink(BaselineLink):
    """Its users take turns on the channel that the SCMA users share."""

    @property
    def _period(self) -> int:
        """The blocks after which the schedule repeats: a frame, or enough to use all resources."""
        return self.frame_blocks if self.frame_blocks > 1 else self.baseline.resources

    @abstractmethod
    def _schedule(self, channel: ChannelLike | None, coherence: int) -> Schedule:
        """`channel` is ours, before its fades are fitted to the schedule, or None for a user's."""

    def make_channel(self) -> ChannelLike:
        if self.slot:  # its layout does the scheduling
            return super().make_channel()
        book, recipe = self.codebook, self.recipe("channel")
        energy = book.energy * book.users / book.resources
        shape = self.baseline.users, self.baseline.resources
        if not isinstance(recipe, NamedChannel):
            schedule = self._schedule(None, self.coherence)
            return ScheduledChannel(recipe.make(), shape, schedule, energy)
        make, options = CHANNELS[recipe.name].make, recipe.options()
        schedule = self._schedule(make(shape_only(shape, energy), **options), 1)
        if self.shares_fades:
            options["coherence"] = schedule.fade
        return ScheduledChannel(make(shape_only(shape, energy), **options), shape, schedule, energy)
