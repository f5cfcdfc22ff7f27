"""A frame's resource grid: what each subcarrier of each OFDM symbol carries.

docs/frame-format.md defines it. Any change here changes the signal on the air.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from .. import _native
from .._util.checks import Array
from ..phy.grid import Cells, place_blocks

USED_SHARE = 3 / 4
"""Of the subcarriers. The band's edges are left to the radios' filters."""
PREAMBLE_PERIODS = 3
DATA_RUN = 8
"""The most data symbols between pilots."""
WIDEST_PILOT_SPACING = 8
DELAY_MARGIN = 4
"""Delays that are estimated on each side of the prefix, for the tails of fractional ones."""
PILOT_SEED, PREAMBLE_SEED, CELL_PHASE_SEED = 1, 2, 3


def known_bits(seed: int, *shape: int) -> Array:
    return _native.random_bits(seed, 0, math.prod(shape)).reshape(shape)


def known_qpsk(seed: int, *shape: int) -> Array:
    signs = 1.0 - 2 * known_bits(seed, *shape, 2)
    return (signs @ np.array([1, 1j]) / math.sqrt(2)).astype(np.complex64)


@dataclass(frozen=True, eq=False, kw_only=True)
class ResourceGrid:
    """Symbols count from the first after the preamble. A *cell* is one subcarrier of one symbol,
    and an array's subcarrier axis runs over the used ones alone."""

    fft_size: int
    prefix: int
    resources: int
    blocks: int
    """The SCMA blocks that a frame's words fill."""
    ports: int
    """Signals that each have their own channel, and so their own pilots."""
    channels: int
    """Sample streams: one for each polarization."""
    data_scale: float
    """Gives a data cell energy 1, with all users sending."""

    @cached_property
    def preamble_samples(self) -> int:
        """With its prefix."""
        return self.prefix + PREAMBLE_PERIODS * self.fft_size

    @cached_property
    def symbol_samples(self) -> int:
        """With its prefix."""
        return self.prefix + self.fft_size

    @cached_property
    def frame_samples(self) -> int:
        """With a prefix's worth of silence at the end."""
        return self.preamble_samples + self.symbols * self.symbol_samples + self.prefix

    @cached_property
    def symbols(self) -> int:
        """How many, of data and of pilots."""
        return int(self.data_symbols[-1]) + 1 + self.pilot_group_symbols

    @cached_property
    def subcarriers(self) -> Array:
        """The used ones' numbers, rising. Number 0 is left to the radios' DC offset."""
        count = int(self.fft_size * USED_SHARE) // self.resources * self.resources
        numbers = np.arange(count) - count // 2
        return np.where(numbers < 0, numbers, numbers + 1)

    @cached_property
    def delays(self) -> Array:
        """Those that the pilots must tell apart, in samples."""
        return np.arange(-DELAY_MARGIN, self.prefix + DELAY_MARGIN + 1)

    @cached_property
    def pilot_group_symbols(self) -> int:
        """How many symbols it takes to send every port's pilots once."""
        # By the sampling theorem, pilots S apart resolve fft_size / S delays.
        widest = min(self.fft_size // len(self.delays), WIDEST_PILOT_SPACING)
        return math.ceil(self.ports / widest)

    @property
    def pilot_spacing(self) -> int:
        """Of one port's pilots, in subcarriers. That many ports share a symbol."""
        return math.ceil(self.ports / self.pilot_group_symbols)

    @cached_property
    def data_symbols(self) -> Array:
        """Their numbers. They come in even runs, with a group of pilots on each side."""
        count = math.ceil(self.blocks * self.resources / len(self.subcarriers))
        run = np.arange(count) * math.ceil(count / DATA_RUN) // count
        return np.arange(count) + (run + 1) * self.pilot_group_symbols

    @cached_property
    def pilot_symbols(self) -> Array:
        """Their numbers, (ports, groups)."""
        numbers = np.setdiff1d(np.arange(self.symbols), self.data_symbols)
        groups = numbers.reshape(-1, self.pilot_group_symbols)
        return groups.T[np.arange(self.ports) // self.pilot_spacing]

    @cached_property
    def pilot_mask(self) -> Array:
        """(ports, subcarriers)"""
        ports = np.arange(self.ports)[:, None]
        return self.subcarriers % self.pilot_spacing == ports % self.pilot_spacing

    @cached_property
    def pilots(self) -> Array:
        """(ports, groups, subcarriers), with zeros where a port has none."""
        groups = self.pilot_symbols.shape[1]
        return known_qpsk(PILOT_SEED, groups, len(self.subcarriers)) * self.pilot_mask[:, None]

    @cached_property
    def preambles(self) -> Array:
        """(ports, subcarriers). Users' differ, so that they can't cancel each other."""
        values = known_qpsk(PREAMBLE_SEED, self.ports, len(self.subcarriers))
        return values / np.float32(math.sqrt(self.ports))

    @cached_property
    def data_cells(self) -> Cells:
        """Of each block's resources, and then of the spare blocks that fill the last symbol."""
        width = len(self.subcarriers)
        blocks = len(self.data_symbols) * width // self.resources
        cells = place_blocks(blocks, self.resources, width, "spread", hopping=True)
        return Cells(self.data_symbols[cells.symbols], cells.subcarriers)

    @cached_property
    def cell_phases(self) -> Array:
        """A known phasor for each data cell. Without them, points with a mean, as Jones vectors
        have, would add up to one peak."""
        return known_qpsk(CELL_PHASE_SEED, *self.data_cells.symbols.shape)


@lru_cache(1)  # A receiver's parts each ask for it.
def native_grid(grid: ResourceGrid) -> _native.ResourceGrid:
    symbols, places = (index[: grid.blocks] for index in grid.data_cells)
    return _native.ResourceGrid(
        grid.fft_size,
        grid.prefix,
        grid.symbols,
        grid.channels,
        grid.resources,
        grid.subcarriers.tolist(),
        grid.delays.tolist(),
        grid.preambles.ravel().tolist(),
        [np.flatnonzero(own).tolist() for own in grid.pilot_mask],
        grid.pilot_symbols.tolist(),
        grid.pilot_spacing,
        places.ravel().tolist(),
        grid.cell_phases[: grid.blocks].ravel().tolist(),
        symbols[:, 0].tolist(),
        grid.data_scale,
    )
