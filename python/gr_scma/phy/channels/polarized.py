"""The kinds of fading for two polarizations, in which a resource's gain is a 2×2 matrix."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ... import _native
from .fading import Fading, Setup

# The leakage is then 1e10 times the direct power, which is far beyond any real antenna.
LEAST_XPD_DB = -100


def _fill_coupling(options: _native.ChannelOptions, cross_power: float) -> None:
    """Gives each resource the same real matrix, in which each polarization keeps its energy."""
    coupling = np.sqrt(np.array([[1, cross_power], [cross_power, 1]]) / (1 + cross_power))
    options.kind = _native.Fading.fixed
    options.gains = coupling.ravel().tolist() * options.resources


@dataclass(frozen=True)
class Polarized(Fading):
    """Some of each polarization's power leaks to the other."""

    xpd_db: float | None = None
    equal_energy: bool = False

    polarized = True
    default_cross_power: ClassVar[float]
    """This is the `cross_power` where no `xpd_db` is given."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.xpd_db is not None and not float(self.xpd_db) >= LEAST_XPD_DB:
            raise ValueError(
                f"the cross-polar discrimination must be {LEAST_XPD_DB} dB or more, "
                f"not {self.xpd_db}"
            )

    @property
    def cross_power(self) -> float:
        """This is the power that leaks, over the power that stays on its polarization."""
        if self.xpd_db is None:
            return self.default_cross_power
        return 10 ** (-float(self.xpd_db) / 10)


@dataclass(frozen=True)
class PolarizedAwgn(Polarized):
    """The leakage is constant. It adds no energy, so `equal_energy` changes nothing."""

    shared_settings = ("stokes_mapping", "estimation_error")
    default_cross_power = 0.0

    def fill(self, options: _native.ChannelOptions, setup: Setup) -> None:
        _fill_coupling(options, self.cross_power)


@dataclass(frozen=True)
class PolarizedRayleigh(Polarized):
    """The four gains of a matrix are independent and complex Gaussian."""

    shared_settings = ("fading", "stokes_mapping", "estimation_error")
    default_cross_power = 1.0

    def fill(self, options: _native.ChannelOptions, setup: Setup) -> None:
        options.kind = _native.Fading.rayleigh
        options.cross_variance = self.cross_power
        options.equal_energy = self.equal_energy

    @property
    def leakage_gain_db(self) -> float:
        return 0.0 if self.equal_energy else 10 * math.log10(1 + self.cross_power)


@dataclass(frozen=True)
class StokesAwgn(Fading):
    """Nothing leaks, and the `direct` mapping puts the noise on the Stokes vector itself."""

    shared_settings = ("stokes_mapping", "estimation_error")
    polarized = True
    required_stokes_mapping = "direct"

    def fill(self, options: _native.ChannelOptions, setup: Setup) -> None:
        _fill_coupling(options, cross_power=0.0)
