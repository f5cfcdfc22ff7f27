"""The blocks that fill a slot, and that carry it to the receiver."""

import os
from typing import Any

import numpy as np
import pmt

from ..._util import checks
from ..._util.checks import Array
from ...phy.slot.channel import SlotChannel
from ...phy.slot.layout import Slot
from .slot_stream import (
    CHANNEL_KEY,
    NOISE_PORT,
    PILOTS_KEY,
    Port,
    SlotBlock,
    checked_slot,
    gains_port,
    layout_arguments,
    pilot_boost_db,
    received_port,
    remade,
)


class slot_mapper(SlotBlock):
    """Lays the `encoder`'s codewords on a slot's cells and adds the pilots, as `Slot.fill` does.

    Blocks that don't fill a slot at the end of a stream are dropped.

    Ports:
        in: the codewords, complex (J, K). It takes `slot.blocks` items for each slot.
        cells: a whole slot in each item, complex (ports, symbols, subcarriers).

    Args:
        slot: the `Slot`.
    """

    def __init__(self, slot: Slot) -> None:
        book = checked_slot(slot).codebook
        words, cells = Port((book.users, book.resources)), Port(slot.pilots.shape)
        super().__init__("scma_slot_mapper", slot, [words], [cells], items_in=slot.blocks)
        self.change(slot=slot)

    def change(self, *, slot: Slot) -> None:
        """Changes the pilots' power, also while the flowgraph runs.

        A tag makes the channel and the estimator follow on the same slot.

        Args:
            slot: a `Slot` with another `pilot_boost_db`. The codebook stays the encoder's.
        """
        wanted, boost_db = layout_arguments(checked_slot(slot)), pilot_boost_db(slot)
        with self._lock:
            for name, value in layout_arguments(self._slot).items():
                if wanted[name] != value:
                    raise ValueError(f"a running slot can change its pilots' power, not its {name}")
            self._set_slot(remade(self._slot, self._slot.codebook, boost_db))
            self._announce(PILOTS_KEY, pmt.from_double(boost_db))

    def _process(self, inputs: list[Array], outputs: int) -> list[Array]:
        return [self._slot.fill(inputs[0])]


def _plain(value: Any) -> Any:
    """Returns the value in the types that a tag can hold."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


class slot_channel(SlotBlock):
    """A `SlotChannel` on a stream of slots, with the noise of a given Eb/N0.

    Eb counts the pilots' energy, so stronger pilots leave less for the data. A tag tells the
    estimator the channel's statistics. Only the first output needs a wire.

    Ports:
        cells: the `slot_mapper`'s, complex (ports, symbols, subcarriers).
        y: the received cells, complex (antennas, symbols, subcarriers).
        N0: the variance of the complex noise on one cell, a float for each slot.
        gains: the true ones, complex (ports, antennas, symbols, subcarriers).

    Args:
        slot: the mapper's `Slot`.
        model: such as `tdl-uplink`: see `SlotChannel`.
        ebn0_db: Eb/N0 in dB.
        payload_bits: a user's information bits in a slot, such as a code's `frame_bits`. The
            default is for a link without a code.
        seed: slot number n, counted from 0, draws from `numpy.random.default_rng([seed, n])`.
        options: for the `SlotChannel`, such as `antennas`, `doppler` and `cfo`.
    """

    def __init__(
        self,
        slot: Slot,
        model: str = "tdl-uplink",
        ebn0_db: float = 10.0,
        *,
        payload_bits: int | None = None,
        seed: int = 0,
        **options: Any,
    ) -> None:
        self._antennas = SlotChannel(checked_slot(slot), model, **options).antennas
        outputs = received_port(slot, self._antennas), NOISE_PORT, gains_port(slot, self._antennas)
        cells = Port(slot.pilots.shape)
        super().__init__("scma_slot_channel", slot, [cells], outputs, optional_outputs=2)
        self._slots_sent = 0
        self._settings: dict[str, Any] = {}
        self.change(model=model, ebn0_db=ebn0_db, payload_bits=payload_bits, seed=seed, **options)

    def _install(self, slot: Slot, settings: dict[str, Any]) -> None:
        """Changes nothing if a setting is refused."""
        statistics = dict(settings)
        ebn0_db, bits = statistics.pop("ebn0_db"), statistics.pop("payload_bits")
        seed = checks.integer("seed", statistics.pop("seed"))
        if bits is None:
            bits = slot.blocks * slot.codebook.bits_per_codeword
        n0, channel = slot.noise_variance(ebn0_db, bits), SlotChannel(slot, **statistics)
        if channel.antennas != self._antennas:
            raise ValueError("a block's ports can't change their sizes, so its antennas must stay")
        self._announce(CHANNEL_KEY, pmt.to_pmt({k: _plain(v) for k, v in statistics.items()}))
        self._slot, self._settings, self._seed = slot, settings, seed
        self._channel, self._n0 = channel, n0

    def _set_slot(self, slot: Slot) -> None:
        if slot is not self._slot:
            self._install(slot, self._settings)

    def change(self, **settings: Any) -> None:
        """Changes the channel from the next slot on, also while the flowgraph runs.

        Args:
            settings: any argument but the slot and the antennas, such as `ebn0_db` or `doppler`.
        """
        with self._lock:
            self._install(self._slot, self._settings | settings)

    def _process(self, inputs: list[Array], outputs: int) -> list[Array]:
        received, gains = [], []
        for cells in inputs[0]:
            rng = np.random.default_rng([self._seed, self._slots_sent])
            own_y, own_gains = self._channel.apply(cells[None], self._n0, rng=rng)
            received.append(own_y)
            gains.append(own_gains)
            self._slots_sent += 1
        return [np.array(received), np.full(len(received), self._n0), np.array(gains)]
