"""Where SCMA blocks and pilots lie among OFDM subcarriers and symbols.

The modem's frames are such grids, so a change here can change the signal on the air.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from .. import _native
from .._util import checks
from .._util.checks import Array
from .sequences import known_qpsk

MAPPINGS = ("spread", "adjacent")
PILOT_SEED, CELL_PHASE_SEED = 1, 3


class Cells(NamedTuple):
    """The place of each block's resources. Both arrays are (blocks, K), and count from 0."""

    symbols: Array
    subcarriers: Array


def place_blocks(
    blocks: int, resources: int, subcarriers: int, mapping: str = "spread", *, hopping: bool = False
) -> Cells:
    """The OFDM symbol and the subcarrier that carry resource k of block b.

    S subcarriers hold S / K blocks, so block b has place b mod (S / K) in symbol b div (S / K).

    Args:
        mapping: `spread` cuts the band into K parts, and gives a block the same place in each, so
            that its resources fade apart. `adjacent` keeps them side by side.
        hopping: in symbol s, resource k goes where resource (k + s) mod K would. No user then
            stays in a faded part of the band.

    >>> place_blocks(3, resources=2, subcarriers=4).subcarriers.tolist()
    [[0, 2], [1, 3], [0, 2]]
    """
    checks.choose("mapping", mapping, dict.fromkeys(MAPPINGS))
    _require_whole_blocks(resources, subcarriers)
    blocks_per_symbol = subcarriers // resources
    block, resource = np.indices((blocks, resources))
    symbol, place = np.divmod(block, blocks_per_symbol)
    if hopping:
        resource = (resource + symbol) % resources
    if mapping == "spread":
        return Cells(symbol, resource * blocks_per_symbol + place)
    return Cells(symbol, place * resources + resource)


@dataclass(frozen=True, eq=False, kw_only=True)
class ResourceGrid:
    """What each subcarrier of each OFDM symbol carries: pilots, or a resource of an SCMA block.

    A *cell* is one subcarrier of one symbol. An array's subcarrier axis runs over the used ones
    alone. A *port* is a signal with its own channel, and so its own pilots. Pilots have energy 1,
    and come in *groups* of symbols, in each of which every port sends once, on its own comb of
    subcarriers. All other symbols carry data.

    >>> grid = ResourceGrid(
    ...     fft_size=128,
    ...     subcarriers=np.arange(72),
    ...     symbols=14,
    ...     pilot_groups=np.array([[3], [10]]),
    ...     delays=np.arange(-2, 10),
    ...     resources=4,
    ...     blocks=216,
    ...     ports=6,
    ... )
    >>> grid.pilot_spacing, grid.fill(np.ones((216, 4, 1)), ports=[0]).shape
    (6, (1, 14, 72))
    """

    fft_size: int
    """The samples in a symbol without its prefix, which makes a sample the unit of delay."""
    subcarriers: Array
    """The numbers of the used subcarriers, rising. They may be negative, and have gaps."""
    symbols: int
    """The number of symbols, of data and of pilots."""
    pilot_groups: Array
    """The numbers of the pilot symbols, rising: (groups, symbols in a group)."""
    delays: Array
    """The delays that the pilots must tell apart, in samples, rising by one."""
    resources: int
    """The cells in a block, K."""
    blocks: int
    """The number of SCMA blocks that are sent."""
    ports: int = 1
    """An uplink has a port for each user, and a downlink one, or one for each polarization."""
    antennas: int = 1
    """The number of received streams. Each polarization counts as an antenna."""
    data_scale: float = 1.0
    """The factor on the blocks' values, which sets their power beside the pilots'."""
    mapping: str = "spread"
    """This and `hopping` are the arguments of `place_blocks`."""
    hopping: bool = False

    def __post_init__(self) -> None:
        for name in ("fft_size", "symbols", "resources", "blocks", "ports", "antennas"):
            checks.integer(name, getattr(self, name), 1)
        _require_rising("subcarriers", self.subcarriers, axes=1)
        _require_rising("pilot_groups", self.pilot_groups, axes=2)
        _require_rising("delays", self.delays, axes=1)
        if np.ptp(self.delays) >= len(self.delays):
            raise ValueError(f"delays must rise by one, not as {self.delays.tolist()}")
        if np.ptp(self.subcarriers) >= self.fft_size:
            raise ValueError(f"the subcarriers need a larger fft_size than {self.fft_size}")
        if self.pilot_groups.min() < 0 or self.pilot_groups.max() >= self.symbols:
            raise ValueError(
                f"pilot symbols must be from 0 to {self.symbols - 1}, "
                f"not {self.pilot_groups.tolist()}"
            )
        # By the sampling theorem, pilots S apart resolve fft_size / S delays.
        is_aliased = self.pilot_spacing * len(self.delays) > self.fft_size
        if is_aliased or not self.pilot_mask.any(1).all():
            raise ValueError(
                f"with {self.ports} ports, a port's pilots are {self.pilot_spacing} subcarriers "
                f"apart, and can't tell {len(self.delays)} delays apart: put more symbols in each "
                "group of pilots, or ask for fewer delays"
            )
        _require_whole_blocks(self.resources, len(self.subcarriers))
        if self.blocks > (room := self._room):
            raise ValueError(
                f"the grid has room for {room} blocks, not {self.blocks}: "
                "add symbols or subcarriers"
            )

    @property
    def _room(self) -> int:
        """The number of blocks that the data symbols can hold."""
        return len(self.data_symbols) * len(self.subcarriers) // self.resources

    @cached_property
    def data_symbols(self) -> Array:
        """The numbers of the symbols that carry blocks."""
        return np.setdiff1d(np.arange(self.symbols), self.pilot_groups)

    @property
    def pilot_spacing(self) -> int:
        """The subcarriers from one of a port's pilots to its next. So many ports share a symbol."""
        return math.ceil(self.ports / self.pilot_groups.shape[1])

    @cached_property
    def pilot_symbols(self) -> Array:
        """The numbers of the symbols in which each port has its pilots: (ports, groups)."""
        return self.pilot_groups.T[np.arange(self.ports) // self.pilot_spacing]

    @cached_property
    def pilot_mask(self) -> Array:
        """Whether a port has pilots on a subcarrier: (ports, subcarriers)."""
        ports = np.arange(self.ports)[:, None]
        return self.subcarriers % self.pilot_spacing == ports % self.pilot_spacing

    @cached_property
    def pilots(self) -> Array:
        """The pilots' values, with zeros where a port has none: (ports, groups, subcarriers)."""
        values = known_qpsk(PILOT_SEED, len(self.pilot_groups), len(self.subcarriers))
        return values * self.pilot_mask[:, None]

    @cached_property
    def data_cells(self) -> Cells:
        """The cells of the blocks, and then of the spare blocks that fill the data symbols."""
        width = len(self.subcarriers)
        cells = place_blocks(self._room, self.resources, width, self.mapping, hopping=self.hopping)
        return Cells(self.data_symbols[cells.symbols], cells.subcarriers)

    @cached_property
    def _data_indices(self) -> Array:
        """The places of `data_cells` in a flattened grid, which NumPy fills more quickly."""
        return self.data_cells.symbols * len(self.subcarriers) + self.data_cells.subcarriers

    @cached_property
    def cell_phases(self) -> Array:
        """A known phasor for each data cell. Without them, points with a mean, as Jones vectors
        have, would add up to one peak."""
        return known_qpsk(CELL_PHASE_SEED, *self.data_cells.symbols.shape)

    def fill(self, values: Array, ports: Iterable[int]) -> Array:
        """Returns the cells that one transmitter sends: complex64, (streams, symbols, subcarriers).

        Args:
            values: the sum of its users' codewords, (blocks, K, streams). There is one stream, or
                one for each polarization.
            ports: those whose pilots it sends. Port p is on stream p mod streams.
        """
        values = checks.shaped(
            "values", values, np.complex64, (self.blocks, self.resources, "streams")
        )
        streams = values.shape[2]
        cells = np.zeros((streams, self.symbols, len(self.subcarriers)), np.complex64)
        for stream in range(streams):
            scaled = values[..., stream] * np.float32(self.data_scale)
            # Spare blocks repeat the first ones, which keeps the last symbol's power.
            turned = np.resize(scaled, self.cell_phases.shape) * self.cell_phases
            cells[stream].ravel()[self._data_indices] = turned
        for port in ports:
            cells[port % streams, self.pilot_symbols[port]] += self.pilots[port]
        return cells


def _require_whole_blocks(resources: int, subcarriers: int) -> None:
    if subcarriers < resources or subcarriers % resources:
        raise ValueError(
            f"subcarriers must be a multiple of the {resources} resources, not {subcarriers}"
        )


def _require_rising(name: str, values: Array, axes: int) -> None:
    is_integers = isinstance(values, np.ndarray) and values.dtype.kind == "i" and values.size > 0
    if not is_integers or values.ndim != axes or (np.diff(values.ravel()) <= 0).any():
        raise ValueError(
            f"{name} must be a {axes}-dimensional array of rising integers, not {values!r}"
        )


@lru_cache(1)  # A receiver's parts each ask for it.
def native_grid(grid: ResourceGrid) -> _native.ResourceGrid:
    symbols, places = (index[: grid.blocks] for index in grid.data_cells)
    return _native.ResourceGrid(
        grid.fft_size,
        grid.symbols,
        grid.antennas,
        grid.resources,
        grid.subcarriers.tolist(),
        grid.delays.tolist(),
        [np.flatnonzero(port_mask).tolist() for port_mask in grid.pilot_mask],
        grid.pilot_symbols.tolist(),
        grid.pilot_spacing,
        places.ravel().tolist(),
        grid.cell_phases[: grid.blocks].ravel().tolist(),
        symbols[:, 0].tolist(),
        grid.data_scale,
    )
