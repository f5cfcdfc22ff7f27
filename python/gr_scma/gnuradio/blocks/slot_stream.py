"""What the slot's blocks share: whole slots in and out, and the tags that change them."""

import inspect
import math
import mmap
import threading
import traceback
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import gr

from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook
from ...phy.slot.layout import BLOCK_SUBCARRIERS, Slot
from .following import CODEBOOK_KEY, announced
from .log import error

PILOTS_KEY, CHANNEL_KEY = "scma_pilot_boost_db", "scma_slot_channel"
WORK_DONE = -1
MOST_WINDOW_SLOTS = 100_000  # the view adds them up for each picture
BUFFER_SLOTS = 8  # enough to share the cost of a Python call, and few enough for a wide band


class Port(NamedTuple):
    shape: tuple[int, ...]
    """The shape of one item."""
    dtype: type = np.complex64

    @property
    def bytes(self) -> int:
        return math.prod(self.shape) * np.dtype(self.dtype).itemsize


NOISE_PORT = Port((), np.float32)


def received_port(slot: Slot, antennas: int) -> Port:
    return Port((antennas, slot.symbols, slot.subcarriers))


def gains_port(slot: Slot, antennas: int) -> Port:
    return Port((slot.ports, antennas, slot.symbols, slot.subcarriers))


def buffer_items(port: Port, least: int) -> int:
    """A buffer is whole pages of memory, and GNU Radio warns if it must round one up to that."""
    step = mmap.PAGESIZE // math.gcd(port.bytes, mmap.PAGESIZE)
    return math.ceil(least / step) * step


def checked_slot(slot: object) -> Slot:
    if not isinstance(slot, Slot):
        raise ValueError(f"the slot must be a Slot, such as an SCMA Slot's ID, not {slot!r}")
    return slot


def checked_view(slot: Slot, user: int, window: int) -> tuple[int, int]:
    """Checks the view's settings, also for the editor, which can't make a Qt widget."""
    user = checks.integer("user", user, 0, slot.codebook.users - 1)
    return user, checks.integer("window", window, 1, MOST_WINDOW_SLOTS)


def layout_arguments(slot: Slot) -> dict[str, Any]:
    """Those of a `Slot`'s arguments that stay as they are while a flowgraph runs."""
    return {
        "size": f"{slot._band // BLOCK_SUBCARRIERS}x{slot.symbols}",
        "uplink": slot.uplink,
        "pilot_symbols": len(slot._pilot_symbols),
        "mapping": slot._grid.mapping,
        "hopping": slot._grid.hopping,
    }


def pilot_boost_db(slot: Slot) -> float:
    return round(10 * math.log10(slot._boost), 12)  # the rounding undoes the logarithm's own


def remade(slot: Slot, book: Codebook, boost_db: float) -> Slot:
    if book == slot.codebook and boost_db == pilot_boost_db(slot):
        return slot
    return Slot(book, pilot_boost_db=boost_db, **layout_arguments(slot))


def keep_with_flowgraph(block: object) -> None:
    """Makes the flowgraph whose `connect` is running hold on to the block.

    GNU Radio holds only the C++ half of a Python block. It would crash on one that was made inside
    the call, as in `connect(source, slot_mapper(slot), sink)`.
    """
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        is_gnuradio = frame.f_globals.get("__name__", "").startswith("gnuradio.gr.")
        if is_gnuradio and isinstance(owner := frame.f_locals.get("self"), gr.hier_block2):
            vars(owner).setdefault("_scma_blocks", {})[id(block)] = block
            return


def _signature(ports: Sequence[Port], optional: int = 0) -> Any:
    types = [(port.dtype, (math.prod(port.shape),)) for port in ports]
    return gr.py_io_signature(len(ports) - optional, len(ports), types)


class SlotBlock(gr.basic_block):
    """A subclass has `_process`, which gets whole slots, during which no setting changes.

    A slot is `items_in` items of each input, and `items_out` of each output. The first input's tags
    go to their slot's first item on every output.
    """

    def __init__(
        self,
        name: str,
        slot: Slot,
        inputs: Sequence[Port],
        outputs: Sequence[Port],
        *,
        optional_outputs: int = 0,
        items_in: int = 1,
        items_out: int = 1,
    ) -> None:
        super().__init__(name, _signature(inputs), _signature(outputs, optional_outputs))
        self._slot, self._first_book, self._inputs = slot, slot.codebook, inputs
        self._items_in, self._items_out = items_in, items_out
        self._lock = threading.Lock()
        self._unsent_tags: dict[str, Any] = {}
        self._standing_tags: dict[str, Any] = {}
        self.set_relative_rate(items_out, items_in)
        self.set_output_multiple(items_out)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        for number, port in enumerate(outputs):
            self.set_min_output_buffer(number, buffer_items(port, BUFFER_SLOTS * items_out))

    def _process(self, inputs: list[Array], outputs: int) -> Sequence[Array]:
        """Returns an array for each of the first `outputs` outputs, which are those with a wire."""
        raise NotImplementedError

    def _set_slot(self, slot: Slot) -> None:
        self._slot = slot

    def _follow(self, key: str, value: Any) -> None:
        slot = self._slot
        if key == PILOTS_KEY:
            self._set_slot(remade(slot, slot.codebook, pmt.to_double(value)))
        elif key == CODEBOOK_KEY:
            self._set_slot(remade(slot, announced(value, self._first_book), pilot_boost_db(slot)))

    def _announce(self, key: str, value: Any) -> None:
        """Tags the next slot."""
        self._unsent_tags[key] = self._standing_tags[key] = value

    def to_basic_block(self) -> Any:
        keep_with_flowgraph(self)
        return super().to_basic_block()

    def start(self) -> bool:
        with self._lock:  # a restart empties the buffers, and a tag may have been in them
            self._unsent_tags = dict(self._standing_tags)
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [self._items_in] * ninputs

    def _take_tags(self, slots: int, outputs: int) -> int:
        """Follows and passes on the first slot's tags. Returns the slots that they hold for."""
        first, passed = self.nitems_read(0), []
        tags = self.get_tags_in_window(0, 0, slots * self._items_in)
        for tag in sorted(tags, key=lambda tag: tag.offset):
            if later := (tag.offset - first) // self._items_in:
                slots = later
                break
            self._follow(str(tag.key), tag.value)
            passed.append((tag.key, tag.value, tag.srcid))
        passed += [(pmt.intern(key), value, pmt.PMT_F) for key, value in self._unsent_tags.items()]
        self._unsent_tags = {}
        for port in range(outputs):
            for content in passed:
                self.add_item_tag(port, self.nitems_written(port), *content)
        return slots

    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        slots = min(
            *(len(items) // self._items_in for items in input_items),
            *(len(items) // self._items_out for items in output_items),
            BUFFER_SLOTS,
        )
        if not slots:
            return 0
        try:
            with self._lock:
                slots = self._take_tags(slots, len(output_items))
                inputs = [
                    items[: slots * self._items_in].reshape(-1, *port.shape)
                    for items, port in zip(input_items, self._inputs, strict=True)
                ]
                results = self._process(inputs, len(output_items))
        except Exception:  # GNU Radio would end only this thread, and the flowgraph would hang
            error(f"{self.name()} has ended its stream:\n{traceback.format_exc()}")
            return WORK_DONE
        produced = slots * self._items_out
        for items, result in zip(output_items, results, strict=False):
            items[:produced] = result.reshape(items[:produced].shape)
        self.consume_each(slots * self._items_in)
        return produced
