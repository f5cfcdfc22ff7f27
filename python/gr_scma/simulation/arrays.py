"""A unit of work on NumPy arrays, for baselines and users' parts. It counts as a flowgraph does."""

import math
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from .._util.checks import Array
from ..phy import protocols
from ..phy.codes.adapter import native_code
from ..phy.codes.feedback import receive
from ..phy.codes.framed import has_own_receive
from ..phy.counting import ErrorCounts, count_frames
from ..phy.detectors.adapter import native_detector
from ..phy.observation import gain_shapes, observed, sample_shape
from ..phy.transmitter import encode, seeded_bits
from .link import Link
from .parts import Part

# A user's channel gets about so many blocks in a call. This is part of what a seed means.
STRETCH_BLOCKS = 2048


class ArrayChain:
    """Frames are sent in fixed stretches, each with its own `rng`, wherever a unit is cut."""

    def __init__(self, link: Link, ebn0_db: float) -> None:
        self._link, self._book, self._n0 = link, link.codebook, link.noise_variance(ebn0_db)
        self._channel: Any = link.make_channel()
        self._detector = link.make_detector()
        self._own_code = code = link.make_code()
        self._code = None if code is None else native_code(code, link.codebook)
        self._native_detector = native_detector(self._detector, link.codebook, link.antennas)
        batch = link.batch_frames
        self._stretch = math.ceil(STRETCH_BLOCKS / link.frame_blocks / batch) * batch

    def _transmit(self, first_frame: int) -> tuple[Array, Array]:
        """A stretch's bits, (frames, items, J, bits in an item), and its codewords."""
        book, link = self._book, self._link
        block = (book.users, book.bits_per_codeword)
        frame = (link.frame_bits, book.users, 1) if self._code else (link.frame_blocks, *block)
        bits = sent = seeded_bits(link.seed, first_frame, self._stretch, frame)
        if self._code:
            sent = self._code.encode(bits.swapaxes(1, 2))
        return bits, encode(book, sent.reshape(-1, *block))

    def _propagate(self, sent: Array, first_frame: int) -> tuple[Array, Array | None]:
        channel, link, blocks = self._channel, self._link, len(sent)
        if not isinstance(link.channel, Part) and not link.is_scheduled:
            return channel.apply(sent, self._n0, first_block=first_frame * link.frame_blocks)
        rng = np.random.default_rng([link.seed, first_frame])
        y, gains = protocols.channel_output(channel, sent, self._n0, rng)
        samples = (blocks, *sample_shape(self._book, link.antennas))
        y = protocols.returned(channel, "apply's y", y, np.complex64, samples)
        if gains is not None:
            shapes = [(blocks, *shape) for shape in gain_shapes(self._book, link.antennas).values()]
            gains = protocols.returned(channel, "apply's gains", gains, np.complex64, *shapes)
        return y, gains

    def _decide(self, y: Array, gains: Array | None) -> Array:
        book, link = self._book, self._link
        n0 = self._n0 + getattr(self._channel, "estimation_noise", 0)
        if not self._code:
            return self._native_detector.detect(observed(book, link.antennas, y, n0, gains)) < 0
        own, outer = self._own_code, link.outer_iterations
        if has_own_receive(own):
            found = protocols.call(
                own, "receive", self._detector, y, n0, gains, outer_iterations=outer
            )
            shape = (len(y) // link.frame_blocks, book.users, link.frame_bits)
            llrs = protocols.returned_llrs(own, "receive", found, shape)
        else:
            llrs = receive(book, self._detector, self._code, y, n0, gains, outer)
        return llrs.swapaxes(1, 2) < 0

    def _count(self, first_frame: int, wanted: slice) -> ErrorCounts:
        """Over the `wanted` frames of the stretch that begins at `first_frame`."""
        bits, sent = self._transmit(first_frame)
        y, gains = self._propagate(sent, first_frame)
        length = self._link.frame_blocks
        blocks = slice(wanted.start * length, wanted.stop * length)
        decided = self._decide(y[blocks], None if gains is None else gains[blocks])
        items = bits[wanted].reshape(-1, *bits.shape[2:])
        return count_frames(items, decided.reshape(items.shape), bits.shape[1], self._link.coded)

    def run(self, first_frame: int, frames: int) -> ErrorCounts:
        end, stretch = first_frame + frames, self._stretch
        starts = range(first_frame // stretch * stretch, end, stretch)
        return reduce(
            add,
            (
                self._count(at, slice(max(first_frame - at, 0), min(end - at, stretch)))
                for at in starts
            ),
        )
