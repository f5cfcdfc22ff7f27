"""How a link makes its channel, detector, code and estimator, whether they are ours or a user's."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from .._util import checks
from ..phy.channels.profiles import profile_table
from ..phy.channels.table import CHANNELS
from ..phy.codes.table import CODES
from ..phy.codes.uncoded import Uncoded
from ..phy.detectors.detector import ALGORITHMS, CANCELLATIONS, Detector
from ..phy.slot.estimator import ESTIMATORS
from ..plugins.part import Part
from .settings import DETECTOR_SETTINGS, IMPAIRMENTS, Settings

SET_BY_A_SLOT = {"subcarriers", "estimation_error"}


class Recipe(ABC):
    """A part as a link names it. Nothing is built until `make` is called."""

    is_users = False

    @abstractmethod
    def settings(self) -> set[str]:
        """The link's settings that make a difference to the part."""

    @abstractmethod
    def make(self) -> Any:
        """Returns a fresh part, or for the code of an uncoded link None."""


@dataclass(frozen=True)
class UsersPart(Recipe):
    part: Part
    is_users = True

    def settings(self) -> set[str]:
        return set(self.part.takes)

    def make(self) -> Any:
        return self.part.make()


@dataclass(frozen=True)
class NamedChannel(Recipe):
    name: str
    link: Settings

    def settings(self) -> set[str]:
        names = set(checks.choose("channel", self.name, CHANNELS).settings)
        if "profile" in names and not profile_table(self.link.profile).scalable:
            names.discard("delay_spread")
        if self.link.slot:
            names -= SET_BY_A_SLOT
            names |= {"spacing", *IMPAIRMENTS} if self.link.waveform else set()
        return names

    def options(self) -> dict[str, Any]:
        """The channel's arguments after the codebook."""
        kind, link = CHANNELS[self.name], self.link
        options = {name: getattr(link, name) for name in kind.settings}
        if kind.always_slow:
            options["coherence"] = link.frame_blocks
        if options.pop("fading", None):
            flat, slow = link.fading_mode
            options |= {"flat": flat, "coherence": link.frame_blocks if slow else 1}
        return options

    def make(self) -> Any:
        return CHANNELS[self.name].make(self.link.codebook, **self.options())


@dataclass(frozen=True)
class NamedDetector(Recipe):
    name: str
    link: Settings

    def settings(self) -> set[str]:
        traits, names = checks.choose("detector", self.name, ALGORITHMS), set()
        if traits.iterates:
            names.add("iterations")
        if traits.scheduled:
            names.update(("schedule", "early_stopping"))
        if self.link.tiers > 1:
            names.update(("sic", "passes"))
        return names

    def make(self) -> Any:
        link, names = self.link, (*DETECTOR_SETTINGS, "antennas", "stokes_mapping", "passes")
        options = {name: getattr(link, name) for name in names}
        if checks.choose("SIC", link.sic, dict.fromkeys(CANCELLATIONS, True) | {"joint": False}):
            options |= {"tiers": link.tiers, "cancellation": link.sic}
        return Detector(link.codebook, self.name, **options)


@dataclass(frozen=True)
class NamedCode(Recipe):
    name: str
    link: Settings

    def settings(self) -> set[str]:
        kind = checks.choose("code", self.name, {"none": None, **CODES})
        return set(kind.arguments) if kind else set()

    def make(self) -> Any:
        if self.name == "none":
            return Uncoded(self.link.codebook, self.link.word_bits) if self.link.slot else None
        make, arguments = CODES[self.name]
        values = {own: getattr(self.link, name) for name, own in arguments.items()}
        if "frame_bits" in arguments:
            values[arguments["frame_bits"]] = self.link.word_bits
        # A matrix of the user's travels as a part too.
        options = {own: v.make() if isinstance(v, Part) else v for own, v in values.items()}
        return make(self.link.codebook, **options)


@dataclass(frozen=True)
class NamedEstimator(Recipe):
    name: str
    link: Settings

    def settings(self) -> set[str]:
        checks.choose("estimator", self.name, ESTIMATORS)
        return set()

    def make(self) -> Any:
        """Returns the `method` of a `SlotEstimator`."""
        return self.name


NAMED: dict[str, Any] = {
    "channel": NamedChannel,
    "detector": NamedDetector,
    "code": NamedCode,
    "estimator": NamedEstimator,
}


def recipe(link: Settings, role: str) -> Recipe:
    given = getattr(link, role)
    return UsersPart(given) if isinstance(given, Part) else NAMED[role](given, link)
