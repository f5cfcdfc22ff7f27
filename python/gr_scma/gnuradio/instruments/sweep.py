"""The block that steps a flowgraph through Eb/N0.

The source tags each point's first block, and the channel changes on that block. What was on its
way before is dropped. Both then start their random numbers again, and a point ends where a unit
of the simulator's work would, so the counts are those of `scma ber`.
"""

import math
import os
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ... import _native
from ..._util import checks
from ..._util.checks import Array
from ...link.link import Link
from ...phy.counting import from_native
from ...results.crossing import Point
from ...results.curves import Curve, Curves
from ...sweep.stopping import Limits
from ...sweep.units import units
from .. import blocks
from ..blocks.following import POINT_KEY
from ..blocks.items import frame_items, item_shape
from ..blocks.log import warn
from .keeping import results_file
from .rivals import handicaps
from .wired import Decoder, Wired

WORK_DONE = -1


class _Measurement:
    """One point's count."""

    def __init__(self, link: Link, ebn0_db: float, limits: Limits) -> None:
        self._ebn0_db, self._coded = ebn0_db, link.coded
        self._frame = link.frame_bits if link.coded else link.frame_blocks
        self._shape = link.codebook.users, 1 if link.coded else link.codebook.bits_per_codeword
        self._tally = _native.ErrorTally(*self._shape, 0, self._frame)
        self._units = units(link, 0, limits.frames(link))
        self._started = time.perf_counter()
        self._left = 0

    def add(self, sent: Array, decoded: Array) -> tuple[int, Point | None]:
        """Returns how many items it took, and the point so far if they ended a unit."""
        if not self._left:
            self._left = next(self._units)[1] * self._frame
        taken = min(len(sent), self._left)
        self._left -= taken
        counts = self._tally.add(*(a[:taken].reshape(-1, *self._shape) for a in (sent, decoded)))
        if self._left:
            return taken, None
        errors = from_native(counts, self._shape[1], self._frame, self._coded)
        return taken, Point(self._ebn0_db, errors, time.perf_counter() - self._started)


class ber_sweep(gr.sync_block):
    """Steps a flowgraph through Eb/N0, measures the error rates, and then ends its chain.

    It takes the `error_counter`'s place, and its counts are those of `simulate`. If the channel,
    the detector or the codebook changes on the way, it starts another curve.

    Ports:
        sent, decoded: two inputs of (J, log2 M) bytes, or with a code (J,).

    Args:
        source, channel, decoder: the chain's blocks. Each sweep needs a `bit_source` of its own,
            and the decoder must take N0 from the channel.
        ebn0_db: each point's Eb/N0 in dB, in order.
        errors, frame_errors: a point ends once it has both, as in `simulate`.
        max_blocks, max_seconds: or after so many blocks, or so many seconds.
        label: for the legend and the printed lines. The default is the codebook's name.
        path: a .json results file. Sweeps may share one, and its other curves stay.
    """

    def __init__(
        self,
        source: blocks.bit_source,
        channel: blocks.channel,
        decoder: Decoder,
        ebn0_db: Iterable[float],
        *,
        errors: int = Limits.errors,
        frame_errors: int = Limits.frame_errors,
        max_blocks: int = Limits.blocks,
        max_seconds: float | None = None,
        label: str = "",
        path: str | os.PathLike[str] | None = None,
    ) -> None:
        self._chain = source, channel, decoder
        self._wired = Wired.of(*self._chain)
        self._codebook_or_code = source.code or self._wired.channel.codebook
        item = (np.uint8, (math.prod(item_shape(self._codebook_or_code)),))
        super().__init__("scma_ber_sweep", [item, item], None)

        self.ebn0_db = [checks.finite("Eb/N0", value) for value in np.ravel(list(ebn0_db))]
        if not self.ebn0_db:
            raise ValueError("ebn0_db needs at least one value")
        for value in self.ebn0_db:
            self._wired.channel.codebook.noise_variance(value)
        if decoder.detection.has_fixed_noise:
            raise ValueError(
                "the decoder's noise variance is fixed, and a sweep changes it. Leave it as None, "
                "and connect the channel's N0"
            )
        if decoder.detection.gains != self._wired.channel.gain_layout:
            layout = self._wired.channel.gain_layout
            raise ValueError(f"on this channel a sweep needs a decoder whose gains are {layout}")
        self.label, self.finished = label, False
        seconds = math.inf if max_seconds is None else max_seconds
        self._limits = Limits(errors, max_blocks, seconds, frame_errors)
        self._destination = results_file(Path(path)) if path else None
        self._curves = [Curve(self._wired.link())]
        self._index = 0
        self._measurement: _Measurement | None = None
        self._begin_point()

    def curves(self) -> Curves:
        """The `Curves` so far, with the point in hand. It is safe while the flowgraph runs."""
        return Curves(Curve(own.link, dict(own.measured)) for own in self._curves if own.measured)

    def _begin_point(self) -> None:
        self._measurement = None
        self._chain[0]._begin_point(self.ebn0_db[self._index], frame_items(self._codebook_or_code))

    def start(self) -> bool:
        # GNU Radio empties its buffers at unlock(), perhaps with the tag that we wait for.
        if self.nitems_read(0) == 0 and not self.finished:
            self._begin_point()
        return True

    def stop(self) -> bool:
        self._save()
        return True

    def _save(self) -> None:
        if self._destination and self._curves[-1].measured:
            try:
                self._destination.add(self._curves[-1])
            except (ValueError, OSError) as error:
                warn(f"the sweep could not save, and will try again after a point: {error}")

    def work(self, inputs: list[Array], outputs: Any) -> int:
        if self.finished:
            return WORK_DONE
        try:
            return self._count(*inputs)
        except ValueError as error:
            warn(f"the sweep has stopped: {error}")
            return WORK_DONE

    def _count(self, sent: Array, decoded: Array) -> int:
        if self._measurement is None:
            tags = self.get_tags_in_window(0, 0, len(sent), pmt.intern(POINT_KEY))
            if not tags:
                return len(sent)
            if early := tags[0].offset - self.nitems_read(0):
                return early
        # These items have passed the other blocks, so any change that they met shows by now.
        if (wired := Wired.of(*self._chain)) != self._wired:
            self._start_again(wired)
            return 1
        curve, ebn0_db = self._curves[-1], self.ebn0_db[self._index]
        if self._measurement is None:
            if self._chain[1].conditions().ebn0_db != ebn0_db:
                raise ValueError("the source's tags don't reach the channel")
            if self._index == 0:
                self._warn_if_handicapped(curve)
            self._measurement = _Measurement(curve.link, ebn0_db, self._limits)
        taken, point = self._measurement.add(sent, decoded)
        if point:
            curve.measured[ebn0_db] = point
            if self._limits.progress(curve.link, point) >= 1:
                self._end_point(curve, point)
        return taken

    def _warn_if_handicapped(self, curve: Curve) -> None:
        if reasons := handicaps(self._wired.code, self._wired.channel):
            warn(
                f"{self.label or curve.name} is a handicapped rival: {'; '.join(reasons)}. "
                "`scma ber --baseline ofdma` measures OFDMA at its best"
            )

    def _start_again(self, wired: Wired) -> None:
        self._save()
        self._wired, self._index = wired, 0
        self._curves.append(Curve(wired.link()))
        self._begin_point()

    def _end_point(self, curve: Curve, point: Point) -> None:
        counts = point.counts
        line = (
            f"{self.label or curve.name} at {point.ebn0_db:g} dB: BER {counts.ber:.3g}, "
            f"{counts.bit_errors} errors in {counts.bits} bits\n"
        )
        print(line, end="", flush=True)  # in one piece, since other sweeps print too
        self._save()
        if self._index + 1 == len(self.ebn0_db):
            self.finished = True
        else:
            self._index += 1
            self._begin_point()
