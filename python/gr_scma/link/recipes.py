"""How a link makes its channel, its detector and its code, whether they are ours or a user's."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from .._util import checks
from ..phy.channels.profiles import PROFILES
from ..phy.channels.table import CHANNELS
from ..phy.codes.table import CODES
from ..phy.detectors.detector import ALGORITHMS, CANCELLATIONS, Detector
from ..plugins.part import Part
from .settings import DETECTOR_SETTINGS, Settings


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
        if (
            "profile" in names
            and not checks.choose("profile", self.link.profile, PROFILES).scalable
        ):
            names.discard("delay_spread")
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
        if not self.link.coded:
            return None
        make, arguments = CODES[self.name]
        values = {own: getattr(self.link, name) for name, own in arguments.items()}
        # A matrix of the user's travels as a part too.
        options = {own: v.make() if isinstance(v, Part) else v for own, v in values.items()}
        return make(self.link.codebook, **options)


NAMED: dict[str, Any] = {"channel": NamedChannel, "detector": NamedDetector, "code": NamedCode}


def recipe(link: Settings, role: str) -> Recipe:
    given = getattr(link, role)
    return UsersPart(given) if isinstance(given, Part) else NAMED[role](given, link)
