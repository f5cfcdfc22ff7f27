"""Where a slot has its pilots and its SCMA blocks."""

import math
import re
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..._util import checks
from ..._util.checks import Array
from ..._util.spelling import option
from ...codebook import CodebookLike, load_codebook
from ..grid import MAPPINGS, ResourceGrid

BLOCK_SUBCARRIERS = 12  # in a resource block of 4G and 5G
MOST_RESOURCE_BLOCKS = 275  # 5G's widest band
MOST_SYMBOLS = 140  # ten of its slots
MOST_BOOST_DB = 30


def parsed_size(size: str) -> tuple[int, int]:
    """Returns the resource blocks and the OFDM symbols.

    >>> parsed_size("6x14")
    (6, 14)
    """
    if not (found := re.fullmatch(r"\s*(\d+)\s*[x×]\s*(\d+)\s*", str(size), re.IGNORECASE)):
        raise ValueError(
            f"cannot read the slot {size!r}: write resource blocks by OFDM symbols, such as 6x14"
        )
    return (
        checks.integer("a slot's resource blocks", int(found[1]), 1, MOST_RESOURCE_BLOCKS),
        checks.integer("a slot's symbols", int(found[2]), 2, MOST_SYMBOLS),
    )


def pilot_overhead(symbols: int, pilot_symbols: int, boost: float) -> float:
    """The pilots' energy over the data's. `boost` is linear, and not in dB."""
    return boost * pilot_symbols / (symbols - pilot_symbols)


class Slot:
    """A grid of subcarriers and OFDM symbols, which carries pilots and one packet of each user.

    A *cell* is one subcarrier of one symbol. A *port* is a signal with a channel of its own: each
    user on an uplink, and the base station on a downlink. Pilots are known values, from which the
    receiver estimates that channel. They fill whole symbols, which are spread evenly over the slot,
    and the ports take turns on their subcarriers. docs/slots.md has a picture.

    Args:
        codebook: a `Codebook`, a built-in name or a file. It has J users and K resources.
        size: resource blocks of 12 subcarriers, by OFDM symbols. Subcarriers beyond a multiple of K
            stay empty.
        uplink: whether each user transmits for itself.
        pilot_symbols: how many symbols carry pilots.
        pilot_boost_db: a port's energy in a pilot symbol over that in a data symbol, in dB.
        mapping: `spread` gives resource k the k-th part of the band, and `adjacent` keeps a block's
            resources side by side.
        hopping: move the resources round in each symbol, so that every user meets the whole band.
            A user that has a part of the band to itself sends its pilots only there.

    >>> slot = Slot("huawei", "6x14")
    >>> slot.blocks, slot.pilots.shape
    (216, (6, 14, 72))
    """

    def __init__(
        self,
        codebook: CodebookLike,
        size: str = "6x14",
        *,
        uplink: bool = True,
        pilot_symbols: int = 2,
        pilot_boost_db: float = 0.0,
        mapping: str = "spread",
        hopping: bool = True,
    ) -> None:
        self.codebook = book = load_codebook(codebook)
        """The `Codebook` of its users."""
        if book.stokes:
            raise ValueError("a slot has one polarization, so it can't carry a Stokes codebook")
        checks.choose("mapping", mapping, dict.fromkeys(MAPPINGS))
        resource_blocks, symbols = parsed_size(size)
        self._band = resource_blocks * BLOCK_SUBCARRIERS
        self.uplink = bool(uplink)
        """Whether each user has a port of its own."""
        count = checks.integer(option("pilot_symbols"), pilot_symbols, 1)
        if not abs(checks.finite(option("pilot_boost_db"), pilot_boost_db)) <= MOST_BOOST_DB:
            raise ValueError(f"{option('pilot_boost_db')} must be within ±{MOST_BOOST_DB} dB")
        self._boost = 10 ** (float(pilot_boost_db) / 10)
        subcarriers = self._band // book.resources * book.resources
        ports = book.users if uplink else 1
        if count >= symbols:
            raise ValueError(
                f"a slot of {symbols} symbols has no room for data beside {count} pilot symbols: "
                f"lower {option('pilot_symbols')}, or use more symbols"
            )
        if subcarriers < max(ports, book.resources):
            needed = math.ceil(max(ports, book.resources) / book.resources) * book.resources
            raise ValueError(
                f"a slot of {self._band} subcarriers can't hold a block of {book.resources} "
                f"resources, and a pilot for each of {ports} transmitters: use "
                f"{math.ceil(needed / BLOCK_SUBCARRIERS)} resource blocks or more"
            )
        self._grid = ResourceGrid(
            fft_size=subcarriers,
            subcarriers=np.arange(subcarriers),
            symbols=symbols,
            pilot_groups=((2 * np.arange(count) + 1) * symbols // (2 * count))[:, None],
            delays=np.arange(1),  # the channel warns of those that the pilots can't tell apart
            resources=book.resources,
            blocks=(symbols - count) * subcarriers // book.resources,
            ports=ports,
            mapping=mapping,
            hopping=bool(hopping),
        )

    def __str__(self) -> str:
        return f"{self._band // BLOCK_SUBCARRIERS}x{self.symbols}, {self.blocks} blocks"

    def __repr__(self) -> str:
        return f"<Slot {self}, {len(self._pilot_symbols)} pilot symbols>"

    @property
    def symbols(self) -> int:
        """The number of OFDM symbols, of data and of pilots."""
        return self._grid.symbols

    @property
    def subcarriers(self) -> int:
        """The number of subcarriers that are used."""
        return len(self._grid.subcarriers)

    @property
    def ports(self) -> int:
        """The number of transmitters: J on an uplink, and 1 on a downlink."""
        return self._grid.ports

    @property
    def blocks(self) -> int:
        """The number of SCMA blocks that it holds. A code's `frame_blocks` must equal it."""
        return self._grid.blocks

    @property
    def _pilot_symbols(self) -> Array:
        return self._grid.pilot_groups[:, 0]

    def noise_variance(self, ebn0_db: float, payload_bits: int) -> float:
        """Returns the noise variance N0 on one cell, where Eb counts the pilots' energy too.

        Args:
            ebn0_db: Eb/N0 in dB.
            payload_bits: the bits in a user's packet, without its CRC.
        """
        sent_bits = self.blocks * self.codebook.bits_per_codeword
        bits = checks.integer("payload_bits", payload_bits, 1)
        if bits > sent_bits:
            raise ValueError(
                f"the slot carries {sent_bits} bits of each user, so it can't hold a packet of "
                f"{bits}: use a larger slot, fewer pilot symbols or a shorter packet"
            )
        overhead = pilot_overhead(self.symbols, len(self._pilot_symbols), self._boost)
        return self.codebook.noise_variance(ebn0_db, bits / sent_bits / (1 + overhead))

    def _scatter(self, values: Array) -> Array:
        """From (slots·blocks, J, K) to the ports' cells, with zeros in the pilot symbols."""
        own = values.reshape(-1, self.blocks, *values.shape[1:]).swapaxes(1, 2)
        if not self.uplink:
            own = own.sum(1, keepdims=True)
        cells = np.zeros((len(own), self.ports, self.symbols * self.subcarriers), values.dtype)
        cells[:, :, self._grid._data_indices] = own
        return cells.reshape(len(own), self.ports, self.symbols, self.subcarriers)

    def _gather(self, cells: Array) -> Array:
        """From (slots, ..., symbols, subcarriers) to (slots·blocks, ..., K)."""
        flat = cells.reshape(*cells.shape[:-2], -1)
        values = np.moveaxis(flat.take(self._grid._data_indices, axis=-1), -2, 1)
        return values.reshape(-1, *values.shape[2:])

    @cached_property
    def _data_energy(self) -> Array:
        """The mean energy that each port sends on each cell, (ports, symbols, subcarriers)."""
        energies = (abs(self.codebook.codewords) ** 2).mean(2).astype(np.float32)
        return self._scatter(np.broadcast_to(energies, (self.blocks, *energies.shape)))[0]

    @cached_property
    def _has_own_bands(self) -> bool:
        """Whether each user of an uplink has a part of the band to itself, as in OFDMA."""
        is_shared = self._data_energy.any(1).sum(0).max() > 1
        return self.uplink and self._grid.mapping == "spread" and not is_shared

    @cached_property
    def _pilot_mask(self) -> Array:
        """Whether a port has pilots on a subcarrier, (ports, subcarriers)."""
        return self._data_energy.any(1) if self._has_own_bands else self._grid.pilot_mask

    @cached_property
    def pilots(self) -> Array:
        """Each port's pilots, and zeros elsewhere: complex64, (ports, symbols, subcarriers)."""
        in_a_symbol = self._data_energy.sum((1, 2)) / len(self._grid.data_symbols)
        amplitudes = np.sqrt(self._boost * in_a_symbol / self._pilot_mask.sum(1))
        pilots = np.zeros(self._data_energy.shape, np.complex64)
        values = self._grid.pilots.sum(0)  # one QPSK value for each cell of the pilot symbols
        pilots[:, self._pilot_symbols] = values * (amplitudes[:, None] * self._pilot_mask)[:, None]
        pilots.flags.writeable = False
        return pilots

    def fill(self, codewords: ArrayLike) -> Array:
        """Lays codewords on the grid, and adds the pilots.

        Args:
            codewords: those of whole slots, (slots·blocks, J, K), as `encode` gives them.

        Returns:
            What each port sends: complex64, (slots, ports, symbols, subcarriers).
        """
        shape = ("blocks", self.codebook.users, self.codebook.resources)
        words = checks.shaped("codewords", codewords, np.complex64, shape)
        if over := len(words) % self.blocks:
            raise ValueError(f"a slot has {self.blocks} blocks, so {len(words)} leave {over} over")
        return self._scatter(words) + self.pilots

    def _block_samples(self, y: Array) -> Array:
        """From (slots, antennas, symbols, subcarriers) to a detector's shape."""
        samples = self._gather(y).swapaxes(1, 2)
        return samples if samples.shape[2] > 1 else samples[..., 0]

    def _block_gains(self, gains: Array) -> Array:
        """From (slots, ports, antennas, symbols, subcarriers) to a detector's shape."""
        own = self._gather(gains).swapaxes(2, 3)
        own = own if self.uplink else own[:, 0]
        return own if own.shape[-1] > 1 else own[..., 0]


def require_filled(slot: Slot, frame_blocks: int) -> None:
    """Refuses a code whose frame is not exactly one slot."""
    if frame_blocks != slot.blocks:
        bits = slot.blocks * slot.codebook.bits_per_codeword
        raise ValueError(
            f"the slot holds {slot.blocks} blocks, and the code's frame has {frame_blocks}: give "
            f"the code the rate at which a word sends {bits} bits"
        )
