"""The modem's choice of resource grid, and the preamble and prefixes that make a frame of it.

docs/frame-format.md defines it. Any change here changes the signal on the air.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import _native
from .._util.checks import Array
from ..phy.grid import ResourceGrid, native_grid
from ..phy.sequences import known_qpsk

USED_SHARE = 3 / 4
"""The share of the subcarriers that is used. The band's edges are left to the radios' filters."""
PREAMBLE_PERIODS = 3
DATA_RUN = 8
"""The most data symbols between pilots."""
WIDEST_PILOT_SPACING = 8
DELAY_MARGIN = 4
"""Delays that are estimated on each side of the prefix, for the tails of fractional ones."""
PREAMBLE_SEED = 2


@dataclass(frozen=True, eq=False, kw_only=True)
class FrameGrid(ResourceGrid):
    """A resource grid as it lies in samples. Symbols count from the first after the preamble."""

    prefix: int
    """The samples in each symbol's cyclic prefix."""

    @cached_property
    def preamble_samples(self) -> int:
        """The preamble's length, with its prefix."""
        return self.prefix + PREAMBLE_PERIODS * self.fft_size

    @cached_property
    def symbol_samples(self) -> int:
        """A symbol's length, with its prefix."""
        return self.prefix + self.fft_size

    @cached_property
    def frame_samples(self) -> int:
        """A frame's length, with a prefix's worth of silence at the end."""
        return self.preamble_samples + self.symbols * self.symbol_samples + self.prefix

    @cached_property
    def preambles(self) -> Array:
        """Each port's values, (ports, subcarriers). Users' differ, so that they can't cancel."""
        values = known_qpsk(PREAMBLE_SEED, self.ports, len(self.subcarriers))
        return values / np.float32(math.sqrt(self.ports))


def frame_grid(
    *,
    fft_size: int,
    prefix: int,
    resources: int,
    blocks: int,
    ports: int,
    antennas: int,
    data_scale: float,
) -> FrameGrid:
    """Lays the blocks in even runs of symbols, with a group of pilots on each side of a run."""
    width = int(fft_size * USED_SHARE) // resources * resources
    numbers = np.arange(width) - width // 2
    delays = np.arange(-DELAY_MARGIN, prefix + DELAY_MARGIN + 1)
    widest_spacing = min(fft_size // len(delays), WIDEST_PILOT_SPACING)
    group_symbols = math.ceil(ports / widest_spacing)
    data_count = math.ceil(blocks * resources / width)
    run = np.arange(data_count) * math.ceil(data_count / DATA_RUN) // data_count
    data_symbols = np.arange(data_count) + (run + 1) * group_symbols
    symbols = int(data_symbols[-1]) + 1 + group_symbols
    return FrameGrid(
        fft_size=fft_size,
        prefix=prefix,
        # Subcarrier 0 is left to the radios' DC offset.
        subcarriers=np.where(numbers < 0, numbers, numbers + 1),
        symbols=symbols,
        pilot_groups=np.setdiff1d(np.arange(symbols), data_symbols).reshape(-1, group_symbols),
        delays=delays,
        resources=resources,
        blocks=blocks,
        ports=ports,
        antennas=antennas,
        data_scale=data_scale,
        hopping=True,
    )


def ofdm_transform(grid: FrameGrid) -> _native.OfdmTransform:
    return _native.OfdmTransform(native_grid(grid), grid.prefix, grid.preambles.ravel().tolist())
