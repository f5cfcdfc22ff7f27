"""From a power delay profile and an OFDM grid to each tap's gains on the subcarriers."""

import math
from typing import NamedTuple

import numpy as np

from ... import _native
from ..._util import checks
from ..._util.checks import Array
from ..grid import Cells, place_blocks
from .profiles import PROFILES, Profile

USUAL_SUBCARRIERS = 72  # six resource blocks, LTE's narrowest band
MOST_SUBCARRIERS = 2**15  # ten times NR's widest
# With the normal cyclic prefix, 14 symbols last as long as 15 without one.
SYMBOL_LENGTH = 15 / 14
# How many periods of the largest Doppler shift lib/channel/tapped_delay_line.cc follows.
CLARKE_PERIODS = 75
# Lets a singular covariance be factored, and is far below float32's rounding.
DIAGONAL_LOADING = 1e-12


def _fewest_taps(responses: Array) -> Array:
    """K taps that give a block's K gains the same covariance, which is the same at any place."""
    first = responses[:, 0]
    covariance = first.T @ first.conj() + DIAGONAL_LOADING * np.eye(first.shape[1])
    return np.linalg.cholesky(covariance).T[:, None]


class DelayLine(NamedTuple):
    """The arguments of a TDL `Channel`, which describes them."""

    profile: str = "tdl-c"
    delay_spread: float = 300e-9
    spacing: float = 15e3
    subcarriers: int | None = None
    mapping: str = "spread"
    doppler: float = 0.0

    @property
    def _table(self) -> Profile:
        return checks.choose("profile", self.profile, PROFILES)

    @property
    def _powers(self) -> Array:
        """The line of sight's and then the other taps'. They add up to 1."""
        powers = 10 ** (np.array([self._table.line_of_sight_db, *self._table.powers_db]) / 10)
        return powers / powers.sum()

    @property
    def line_of_sight(self) -> float:
        """Its share of the power."""
        return float(self._powers[0])

    def _check(self) -> None:
        if self.spacing <= 0:
            raise ValueError(f"spacing is in Hz, and must be positive, not {self.spacing:g}")
        if not 0 <= self.doppler < self.spacing:
            raise ValueError(
                f"doppler must be at least 0 and below the spacing of {self.spacing:g} Hz, "
                f"not {self.doppler:g}"
            )
        if not self._table.scalable:
            if self.delay_spread != DelayLine().delay_spread:
                raise ValueError(f"{self.profile} has fixed delays: leave the delay spread out")
        elif not 0 <= self.delay_spread * self.spacing < 1:
            raise ValueError(
                "the delay spread is in seconds, such as 300e-9, and must be at least 0 and "
                f"below a symbol's {1 / self.spacing:.3g}, not {self.delay_spread:g}"
            )

    def symbol(self, resources: int) -> Cells:
        """Where the blocks of one OFDM symbol lie."""
        if self.subcarriers is None:
            count = math.ceil(USUAL_SUBCARRIERS / resources) * resources
        else:
            count = checks.integer("subcarriers", self.subcarriers, 1, MOST_SUBCARRIERS)
        return place_blocks(count // resources, resources, count, self.mapping)

    @property
    def _delays(self) -> Array:
        """Of the Rayleigh taps, in seconds."""
        return np.multiply(self._table.delays, self.delay_spread if self._table.scalable else 1e-9)

    @property
    def doppler_leakage(self) -> float:
        """The share of a subcarrier's power that moving taps would spill onto the others."""
        shift = self.doppler / self.spacing
        # A path at angle a keeps sinc²(shift · cos a) of its power, and all angles are alike.
        angles = (np.arange(64) + 0.5) * np.pi / 64
        return float(1 - np.mean(np.sinc(shift * np.cos(angles)) ** 2))

    @property
    def echo_leakage(self) -> float:
        """The share of the power that echoes beyond the cyclic prefix would turn into noise."""
        late = np.clip(self._delays * self.spacing - (SYMBOL_LENGTH - 1), 0, 1)
        return float(self._powers[1:] @ (1 - (1 - late) ** 2))

    def outlasts_clarke(self, resources: int, coherence: int) -> bool:
        symbols = coherence / len(self.symbol(resources).symbols)
        return symbols * SYMBOL_LENGTH / self.spacing * self.doppler > CLARKE_PERIODS

    def _responses(self, resources: int) -> Array:
        """Of the Rayleigh taps: (taps, places in a symbol, K)."""
        cells = self.symbol(resources)
        unit = self.delay_spread if self._table.scalable else 1e-9
        cycles = np.multiply.outer(self._table.delays, cells.subcarriers) * unit * self.spacing
        return np.sqrt(self._powers[1:, None, None]) * np.exp(-2j * np.pi * cycles)

    def native(self, resources: int, coherence: int) -> _native.TdlOptions:
        self._check()
        responses = self._responses(resources)
        if coherence == 1:
            responses = _fewest_taps(responses)
        doppler = self.doppler * SYMBOL_LENGTH / self.spacing
        return _native.TdlOptions(responses.shape[1], responses.ravel().tolist(), doppler)
