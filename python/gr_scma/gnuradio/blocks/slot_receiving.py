"""The blocks that estimate a slot's gains."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from ..._util import checks
from ..._util.checks import Array
from ...phy import protocols
from ...phy.codes.feedback import checked_outer_iterations
from ...phy.codes.framed import FramedCode
from ...phy.observation import checked_antennas, observed
from ...phy.protocols import DetectorLike, EstimatorLike
from ...phy.slot.channel import SlotChannel
from ...phy.slot.estimator import ESTIMATORS, SlotEstimator
from ...phy.slot.layout import Slot, require_filled
from .detection import OUTPUTS, Detection
from .items import is_code
from .log import warn
from .slot_stream import (
    BUFFER_SLOTS,
    CHANNEL_KEY,
    NOISE_PORT,
    Port,
    SlotBlock,
    buffer_items,
    checked_slot,
    gains_port,
    keep_with_flowgraph,
    received_port,
)

NO_STATISTICS = (
    "no tag has told the estimator the channel's statistics. Feed it from a slot_channel, through "
    "blocks that pass tags on, or give it those that it should assume"
)


class _Estimating(SlotBlock):
    """It keeps a `SlotEstimator` up to date. A subclass has `_receive`, for slots of one N0."""

    def __init__(
        self,
        name: str,
        slot: Slot,
        method: str | EstimatorLike,
        antennas: int,
        assumed: dict[str, Any] | None,
        outputs: Sequence[Port],
        **options: int,
    ) -> None:
        if isinstance(method, str):
            checks.choose("estimator", method, ESTIMATORS)
        else:
            protocols.require_methods("estimator", method)
        inputs = [received_port(slot, antennas), NOISE_PORT]
        if method == "perfect":
            inputs.append(gains_port(slot, antennas))
        super().__init__(name, slot, inputs, outputs, **options)
        self._method, self._antennas = method, antennas
        self._statistics, self._follows_channel = assumed, assumed is None
        self._estimator: SlotEstimator | None = None
        self._cautions: list[str] = []
        if assumed is not None:
            self._assumed_channel()  # to refuse a mistake now

    def _assumed_channel(self) -> SlotChannel:
        if self._statistics is None:
            raise ValueError(NO_STATISTICS)
        return SlotChannel(self._slot, **{**self._statistics, "antennas": self._antennas})

    def _make_estimator(self) -> SlotEstimator:
        channel = self._assumed_channel()
        cautions = [] if self._method == "perfect" else channel._pilot_cautions()
        for caution in cautions:
            if caution not in self._cautions:
                warn(caution)
        self._cautions = cautions
        return SlotEstimator(channel, self._method)

    def _set_slot(self, slot: Slot) -> None:
        if slot is not self._slot:
            self._slot, self._estimator = slot, None

    def _follow(self, key: str, value: Any) -> None:
        super()._follow(key, value)
        is_news = key == CHANNEL_KEY and self._follows_channel
        if is_news and (statistics := pmt.to_python(value)) != self._statistics:
            self._statistics, self._estimator = statistics, None

    def _receive(
        self, estimator: SlotEstimator, y: Array, n0: float, true_gains: Array | None, outputs: int
    ) -> list[Array]:
        raise NotImplementedError

    def _process(self, inputs: list[Array], outputs: int) -> list[Array]:
        y, n0, *told = inputs
        self._estimator = estimator = self._estimator or self._make_estimator()
        runs = np.split(np.arange(len(y)), np.flatnonzero(np.diff(n0)) + 1)
        results = [
            self._receive(
                estimator, y[run], float(n0[run[0]]), told[0][run] if told else None, outputs
            )
            for run in runs
        ]
        return [np.concatenate(parts) for parts in zip(*results, strict=True)]


class _Observer(_Estimating):
    """The inside of `slot_estimator`. Each of its items is a whole slot."""

    def _receive(
        self, estimator: SlotEstimator, y: Array, n0: float, true_gains: Array | None, outputs: int
    ) -> list[Array]:
        cells = estimator._checked(y, n0)
        estimate = estimator._estimate(cells, n0, true_gains)
        seen = estimator._detector_inputs(cells, n0, estimate)
        samples, common_noise, _, gains, *_ = observed(self._slot.codebook, self._antennas, *seen)
        assert gains is not None
        results = [samples, gains, np.full(len(samples), common_noise)]
        if outputs > len(results):
            results.append(estimate.gains)
        return results


class slot_estimator(gr.hier_block2):
    """Estimates each slot's gains, and takes its SCMA blocks off the grid: a `SlotEstimator`.

    Its first three outputs feed a `decoder`, `ldpc_receiver` or `turbo_receiver`, whose `gains` are
    `per-user` on an uplink and `per-resource` on a downlink. Those take one N0 for a block, so each
    resource is scaled to make its noise 1, with the estimate's error counted as noise.

    It follows the mapper's pilot power and the channel's statistics, on the very slot.

    Ports:
        cells: the `slot_channel`'s received cells, complex (antennas, symbols, subcarriers).
        N0: its noise variance, a float for each slot.
        true gains: only for `perfect`: complex (ports, antennas, symbols, subcarriers).
        y, gains, N0: three outputs with an item for each block: complex (K, antennas); complex
            (J, K, antennas), or on a downlink (K, antennas); and a float.
        estimate: an optional output: each cell's gain, unscaled, shaped as the true gains.

    Args:
        slot: the mapper's `Slot`.
        method: `lmmse`, `robust`, `ls`, `perfect` or your own: see `SlotEstimator`.
        antennas: how many the receiver has.
        assumed: the statistics to assume whatever the channel's tags say, as a dict of
            `SlotChannel`'s arguments, such as `{"model": "tdl-uplink", "doppler": 100}`.
    """

    def __init__(
        self,
        slot: Slot,
        method: str | EstimatorLike = "lmmse",
        *,
        antennas: int = 1,
        assumed: dict[str, Any] | None = None,
    ) -> None:
        if method == "iterative":
            raise ValueError("the iterative estimator needs a channel decoder: use slot_receiver")
        samples = checked_slot(slot).codebook.resources, checked_antennas(antennas)
        by_block = [Port(samples), Port((slot.ports, *samples)), NOISE_PORT]
        by_slot = [Port((slot.blocks, *port.shape), port.dtype) for port in by_block]
        name, grid = "scma_slot_estimator", gains_port(slot, antennas)
        observer = _Observer(
            name, slot, method, antennas, assumed, [*by_slot, grid], optional_outputs=1
        )
        inputs = [port.bytes for port in observer._inputs]
        outputs = [port.bytes for port in (*by_block, grid)]
        super().__init__(
            name,
            gr.io_signaturev(len(inputs), len(inputs), inputs),
            gr.io_signaturev(len(outputs), len(outputs), outputs),  # the last needs no wire
        )
        for number in range(len(inputs)):
            self.connect((self, number), (observer, number))
        for number, port in enumerate(by_block):
            splitter = blocks.vector_to_stream(port.bytes, slot.blocks)
            splitter.set_min_output_buffer(0, buffer_items(port, BUFFER_SLOTS * slot.blocks))
            self.connect((observer, number), splitter, (self, number))
        self.connect((observer, len(by_block)), (self, len(by_block)))

    def to_basic_block(self) -> Any:
        """GNU Radio calls this to connect the block."""
        keep_with_flowgraph(self)
        return self._impl.to_basic_block()


class _SlotDetection(Detection):
    """The receiver reads `detector` for each slot, so there is nothing to install."""

    def install(self, block: Any) -> None:
        pass

    def change(self, block: Any, settings: dict[str, Any]) -> None:
        if settings.get("antennas", self.antennas) != self.antennas:
            raise ValueError("a block's ports can't change their sizes, so its antennas must stay")
        if settings:
            self._remake(block, self.book, settings)


class slot_receiver(_Estimating):
    """Estimates, detects and decodes each slot in turns, as `SlotEstimator.receive` does.

    It takes the place of a `slot_estimator` and a code's receiver, and can also run `iterative`.

    Ports:
        cells, N0, true gains: the inputs of `slot_estimator`: (antennas, symbols, subcarriers),
            and so on.
        out: one information bit of each user, (J,) bytes or floats.

    Args:
        slot: the mapper's `Slot`.
        code: an `LdpcCode` or a `TurboCode` whose frames fill the slot.
        method: `iterative`, or any that `slot_estimator` takes.
        assumed: as `slot_estimator` takes it.
        outer_iterations: the turns. The default is the code's own. `iterative` needs 2 or more.
        output, detector, options: as `decoder` takes them. Among the options is `antennas`.
    """

    def __init__(
        self,
        slot: Slot,
        code: FramedCode,
        method: str | EstimatorLike = "iterative",
        *,
        assumed: dict[str, Any] | None = None,
        outer_iterations: int | None = None,
        output: str = "bits",
        detector: DetectorLike | None = None,
        **options: Any,
    ) -> None:
        book = checked_slot(slot).codebook
        if not is_code(code):
            raise ValueError(f"the code must be such as an LdpcCode, not {type(code).__name__}")
        require_filled(slot, code.frame_blocks)
        checks.choose("output", output, OUTPUTS)
        layout = "per-user" if slot.uplink else "per-resource"
        self._detection = _SlotDetection(book, detector, options, layout, None)
        self._code, self._output = code, output
        super().__init__(
            "scma_slot_receiver",
            slot,
            method,
            self._detection.antennas,
            assumed,
            [Port((book.users,), np.uint8 if output == "bits" else np.float32)],
            items_out=code.frame_bits,
        )
        self._turns = self._checked_turns(outer_iterations)

    def _checked_turns(self, outer_iterations: int | None) -> int:
        if outer_iterations is None:
            outer_iterations = getattr(self._code, "outer_iterations", 1)
        turns = checked_outer_iterations(outer_iterations)
        if turns == 1 and self._method == "iterative":
            raise ValueError("the iterative estimator needs 2 or more outer iterations, and has 1")
        return turns

    def change(self, **settings: Any) -> None:
        """Changes the receiver, also while the flowgraph runs.

        Args:
            settings: `outer_iterations`, or any option that leaves the ports as they are.
        """
        with self._lock:
            turns = self._checked_turns(settings.pop("outer_iterations", self._turns))
            self._detection.change(self, settings)
            self._turns = turns

    def _follow(self, key: str, value: Any) -> None:
        super()._follow(key, value)
        self._detection.follow(self, key, value)

    def _receive(
        self, estimator: SlotEstimator, y: Array, n0: float, true_gains: Array | None, outputs: int
    ) -> list[Array]:
        llrs = estimator.receive(
            self._code, self._detection.detector, y, n0, true_gains, outer_iterations=self._turns
        ).swapaxes(1, 2)
        if self._output == "bits":
            return [llrs < 0]
        return [llrs if self._output == "llrs" else -llrs]
