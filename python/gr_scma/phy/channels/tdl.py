"""The tapped delay line, which turns a power delay profile into gains on OFDM subcarriers."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ... import _native
from ..._util import checks
from ..._util.checks import Array
from ..grid import Cells, place_blocks
from .fading import Fading, Setup
from .profiles import (
    DELAY_UNITS_CURE,
    OwnProfile,
    Profile,
    ProfileLike,
    load_profile,
    profile_table,
)

USUAL_SUBCARRIERS = 72  # six resource blocks, LTE's narrowest band
MOST_SUBCARRIERS = 2**15  # ten times NR's widest
# With the normal cyclic prefix, 14 symbols last as long as 15 without one.
SYMBOL_LENGTH = 15 / 14
# How many periods of the largest Doppler shift lib/channel/tapped_delay_line.cc follows.
CLARKE_PERIODS = 75
# Lets a singular covariance be factored, and is far below float32's rounding.
DIAGONAL_LOADING = 1e-12
# Interference of this share of the noise moves a curve by 0.2 dB.
NOTABLE_LEAKAGE = 0.05


def _fewest_taps(responses: Array) -> Array:
    """Returns K taps that give a block's K gains their covariance, which all places share."""
    first = responses[:, 0]
    covariance = first.T @ first.conj() + DIAGONAL_LOADING * np.eye(first.shape[1])
    return np.linalg.cholesky(covariance).T[:, None]


@dataclass(frozen=True)
class DelayLine(Fading):
    """Each tap is an echo with a Rayleigh gain. `Channel` describes the fields."""

    profile: ProfileLike = "tdl-c"
    delay_spread: float = 300e-9
    spacing: float = 15e3
    subcarriers: int | None = None
    mapping: str = "spread"
    doppler: float = 0.0

    shared_settings = ("estimation_error",)
    always_slow = True

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "profile", load_profile(self.profile))
        if self.spacing <= 0:
            raise ValueError(f"spacing is in Hz, and must be positive, not {self.spacing:g}")
        if not 0 <= self.doppler < self.spacing:
            raise ValueError(
                f"doppler must be at least 0 and below the spacing of {self.spacing:g} Hz, "
                f"not {self.doppler:g}"
            )
        if not self._table.scalable:
            if self.delay_spread != DelayLine.delay_spread:
                raise ValueError(f"{self.profile!s} has fixed delays: leave the delay spread out")
        elif not 0 <= self.delay_spread * self.spacing < 1:
            raise ValueError(
                "the delay spread is in seconds, such as 300e-9, and must be at least 0 and "
                f"below a symbol's {1 / self.spacing:.3g}, not {self.delay_spread:g}"
            )
        if isinstance(self.profile, OwnProfile):
            rms_delay = math.sqrt(self._powers[1:] @ self._delays**2)
            if rms_delay * self.spacing >= 1:
                raise ValueError(
                    f"{self.profile.name} has delays of up to {self._delays.max():g} s, and a "
                    f"symbol lasts only {1 / self.spacing:.3g} s. {DELAY_UNITS_CURE}"
                )

    @property
    def _table(self) -> Profile:
        return profile_table(self.profile)

    @property
    def _powers(self) -> Array:
        """The line of sight's power comes first, and then the other taps'. They add up to 1."""
        powers = 10 ** (np.array([self._table.line_of_sight_db, *self._table.powers_db]) / 10)
        return powers / powers.sum()

    def _subcarrier_count(self, resources: int) -> int:
        if self.subcarriers is None:
            return math.ceil(USUAL_SUBCARRIERS / resources) * resources
        return checks.integer("subcarriers", self.subcarriers, 1, MOST_SUBCARRIERS)

    def _blocks_per_symbol(self, resources: int) -> int:
        return self._subcarrier_count(resources) // resources

    def symbol(self, resources: int) -> Cells:
        """Returns the cells that the blocks of one OFDM symbol take."""
        blocks, subcarriers = self._blocks_per_symbol(resources), self._subcarrier_count(resources)
        return place_blocks(blocks, resources, subcarriers, self.mapping)

    @property
    def _delays(self) -> Array:
        """The Rayleigh taps arrive this many seconds late."""
        return np.multiply(self._table.delays, self.delay_spread if self._table.scalable else 1e-9)

    @cached_property
    def doppler_leakage(self) -> float:
        """Moving taps would spill this share of a subcarrier's power onto the others."""
        shift = self.doppler / self.spacing
        # A path at angle a keeps sinc²(shift · cos a) of its power, and all angles are alike.
        angles = (np.arange(64) + 0.5) * np.pi / 64
        return float(1 - np.mean(np.sinc(shift * np.cos(angles)) ** 2))

    @cached_property
    def echo_leakage(self) -> float:
        """Echoes beyond the cyclic prefix would turn this share of the power into noise."""
        late = np.clip(self._delays * self.spacing - (SYMBOL_LENGTH - 1), 0, 1)
        return float(self._powers[1:] @ (1 - (1 - late) ** 2))

    def _outlasts_clarke(self, resources: int, coherence: int) -> bool:
        symbols = coherence / self._blocks_per_symbol(resources)
        return symbols * SYMBOL_LENGTH / self.spacing * self.doppler > CLARKE_PERIODS

    def _responses(self, resources: int) -> Array:
        """Returns the Rayleigh taps' frequency responses, (taps, places in a symbol, K)."""
        cells = self.symbol(resources)
        unit = self.delay_spread if self._table.scalable else 1e-9
        cycles = np.multiply.outer(self._table.delays, cells.subcarriers) * unit * self.spacing
        return np.sqrt(self._powers[1:, None, None]) * np.exp(-2j * np.pi * cycles)

    def fill(self, options: _native.ChannelOptions, setup: Setup) -> None:
        responses = self._responses(setup.codebook.resources)
        if setup.coherence == 1:
            responses = _fewest_taps(responses)
        options.kind = _native.Fading.tdl
        options.line_of_sight = self.line_of_sight
        options.tdl.places = responses.shape[1]
        options.tdl.responses = responses.ravel().tolist()
        options.tdl.doppler = self.doppler * SYMBOL_LENGTH / self.spacing

    def subcarrier_numbers(self, setup: Setup) -> Array:
        return self.symbol(setup.codebook.resources).subcarriers

    def period(self, setup: Setup) -> int:
        if self.doppler:
            return setup.coherence
        return min(self._blocks_per_symbol(setup.codebook.resources), setup.coherence)

    @property
    def line_of_sight(self) -> float:
        return float(self._powers[0])

    @property
    def taps(self) -> tuple[Array, Array]:
        """The Rayleigh taps' delays in seconds, and their shares of the power."""
        return self._delays, self._powers[1:]

    def leakage_caution(self, model: str, snr: float) -> str | None:
        """Says that a model of the gains alone is too good, if it is so at this SNR."""
        leakage = self.doppler_leakage + self.echo_leakage
        if not leakage or leakage * snr <= NOTABLE_LEAKAGE:
            return None
        cause = f"a Doppler shift of {self.doppler:g} Hz"
        if self.echo_leakage > self.doppler_leakage:
            cause = "echoes that outlast the cyclic prefix"
        return (
            f"{model} leaves out the leakage between subcarriers, which with {cause} is "
            f"{-10 * math.log10(leakage):.0f} dB below the signal. Its error rates are too "
            f"good above an SNR of {10 * math.log10(NOTABLE_LEAKAGE / leakage):z.0f} dB"
        )

    def caution(self, setup: Setup, n0: float) -> str | None:
        book = setup.codebook
        snr = book.energy * book.users / book.resources / n0 if n0 else math.inf
        if caution := self.leakage_caution(setup.name, snr):
            return caution
        if self._outlasts_clarke(book.resources, setup.coherence):
            return (
                f"a fade of {setup.name} lasts more than {CLARKE_PERIODS} periods of the Doppler "
                "shift, so its gains no longer follow Clarke's model. Use shorter frames"
            )
        return None
