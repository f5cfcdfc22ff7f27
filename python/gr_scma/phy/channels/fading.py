"""The kinds of fading. Each is a small class, whose fields are its own arguments of `Channel`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar, NamedTuple, Self

from ... import _native
from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook
from ...codebook.gains import GainsLike, fixed_gains


class Setup(NamedTuple):
    """What a kind of fading needs to know about the channel that uses it."""

    name: str
    """The model's name, for messages."""
    codebook: Codebook
    gain_shape: tuple[int, ...] | None
    """The shape of one block's gains, or None if there are none."""
    coherence: int


@dataclass(frozen=True)
class Fading:
    """How a channel's gains come about. A subclass overrides `fill`, and whatever else differs."""

    shared_settings: ClassVar[tuple[str, ...]] = ("fading", "estimation_error")
    """The link settings that it uses, besides its fields, the antennas and the seed."""
    always_slow: ClassVar[bool] = False
    """Whether a fade lasts a frame in every link."""
    polarized: ClassVar[bool] = False
    """Whether it carries Jones vectors to one dual-polarized antenna."""
    required_stokes_mapping: ClassVar[str | None] = None
    """The only Stokes mapping that it works with, or None if any will do."""

    def __post_init__(self) -> None:
        for field in fields(self):
            if field.type is float:
                value = checks.finite(field.name, getattr(self, field.name))
                object.__setattr__(self, field.name, value)

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        """Returns the default of each field, by name."""
        return {field.name: field.default for field in fields(cls)}

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> Self:
        """Makes one from those of a channel's arguments that are its fields."""
        return cls(**{name: arguments[name] for name in cls.defaults() if name in arguments})

    @property
    def arguments(self) -> dict[str, Any]:
        """These are the values of its fields, by name."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __getstate__(self) -> dict[str, Any]:
        """Leaves out what is cached, so that using a part doesn't change its fingerprint."""
        return self.arguments

    def fill(self, options: _native.ChannelOptions, setup: Setup) -> None:
        """Sets its own C++ options. Those that all channels have are already set."""
        raise NotImplementedError

    def period(self, setup: Setup) -> int:
        """Returns the number of blocks after which the gains of one fade repeat."""
        return 1

    def caution(self, setup: Setup, n0: float) -> str | None:
        """Says what the model leaves out, if that would matter beside this noise variance."""
        return None

    def subcarrier_numbers(self, setup: Setup) -> Array | None:
        """Returns the subcarriers of one OFDM symbol, (blocks, K), or None if it has no grid."""
        return None

    @property
    def line_of_sight(self) -> float:
        """A direct path has this share of the power."""
        return 0.0

    @property
    def leakage_gain_db(self) -> float:
        """Leakage between polarizations raises the received energy by this many dB."""
        return 0.0


@dataclass(frozen=True)
class NoFading(Fading):
    """There are no gains, so the channel only adds noise."""

    shared_settings = ()

    def fill(self, options: _native.ChannelOptions, setup: Setup) -> None:
        options.kind = _native.Fading.none


@dataclass(frozen=True)
class FixedGains(Fading):
    """The gains are given, and never change."""

    gains: GainsLike = None

    shared_settings = ("estimation_error",)

    def fill(self, options: _native.ChannelOptions, setup: Setup) -> None:
        if self.gains is None:
            raise ValueError(f"the {setup.name} channel needs gains, of shape {setup.gain_shape}")
        options.kind = _native.Fading.fixed
        options.gains = fixed_gains(self.gains, setup.gain_shape or ()).ravel().tolist()


@dataclass(frozen=True)
class Rayleigh(Fading):
    """The gains are complex Gaussian."""

    def fill(self, options: _native.ChannelOptions, setup: Setup) -> None:
        options.kind = _native.Fading.rayleigh


@dataclass(frozen=True)
class Rician(Fading):
    """A line of sight has K times the power of the Rayleigh gain that it is added to."""

    k_factor_db: float = 6.0

    def fill(self, options: _native.ChannelOptions, setup: Setup) -> None:
        options.kind = _native.Fading.rician
        options.line_of_sight = self.line_of_sight

    @property
    def line_of_sight(self) -> float:
        """This is K / (K + 1), in a form that cannot overflow."""
        return (1 + math.tanh(self.k_factor_db * math.log(10) / 20)) / 2


@dataclass(frozen=True)
class Nakagami(Fading):
    """A gain's power is gamma distributed with shape m. The C++ refuses an m below 0.5."""

    nakagami_m: float = 2.0

    def fill(self, options: _native.ChannelOptions, setup: Setup) -> None:
        options.kind = _native.Fading.nakagami
        options.nakagami_m = self.nakagami_m
