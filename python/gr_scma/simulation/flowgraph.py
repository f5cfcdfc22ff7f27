"""A unit of work on a link of built-in parts: the same blocks that GRC wires."""

import threading
from typing import Any

from gnuradio import gr

from .. import blocks
from ..blocks.channels import skip_unused_gains
from ..blocks.coding import code_encoder, code_receiver
from ..phy.channels.channel import MODELS
from ..phy.counting import ErrorCounts
from .link import Link

_starting = threading.Lock()


class Chain:
    """Source to error counter, over some frames."""

    def __init__(self, link: Link, ebn0_db: float, first_frame: int, frames: int) -> None:
        book, model, length = link.codebook, str(link.channel), link.frame_blocks
        code: Any = link.make_code()
        self.channel = blocks.channel(
            book,
            model,
            ebn0_db,
            rate=link.sent_rate,
            first_block=first_frame * length,
            **link.channel_options(),
        )
        items = code.frame_bits if code else length
        self.source = blocks.bit_source(
            code or book, seed=link.seed, blocks=frames * items, first_block=first_frame * items
        )
        self.counter = blocks.error_counter(code or book, frame=items)
        self.frames = frames

        layout, n0 = MODELS[model].gain_layout, self.channel.noise_variance()
        options: dict[str, Any] = {"gains": layout, "detector": link.make_detector()}
        self.stages: list[Any] = [self.source]
        self.decoder: Any
        if code:
            self.stages.append(code_encoder(code))
            self.decoder = code_receiver(
                code, n0, outer_iterations=link.outer_iterations, **options
            )
        else:
            self.decoder = blocks.decoder(book, n0, **options)
        self.stages.append(blocks.encoder(book))
        if layout == "per-user":
            skip_unused_gains(self.channel)
        else:
            self.stages.append(blocks.superposition(book))
        if book.stokes:
            self.stages.append(blocks.stokes_to_jones(book, link.stokes_mapping))
        self.stages += [self.channel, self.decoder]

        self.flowgraph = gr.top_block("scma_ber")
        self.flowgraph.connect(*self.stages, (self.counter, 1))
        self.flowgraph.connect(self.source, (self.counter, 0))
        if layout != "none":
            self.flowgraph.connect((self.channel, 1), (self.decoder, 1))

    def run(self) -> ErrorCounts:
        self.flowgraph.start()
        return self.finish()

    def finish(self) -> ErrorCounts:
        self.flowgraph.wait()
        counts = self.counter.counts()
        if counts.blocks != self.frames * counts.frame:
            raise RuntimeError(
                f"the flowgraph stopped after {counts.trials} of {self.frames} frames"
            )
        return counts


def run_flowgraph(link: Link, ebn0_db: float, first_frame: int, frames: int) -> ErrorCounts:
    # Starting maps each buffer twice at neighbouring addresses, which another thread of a Dask
    # worker can spoil by mapping memory in between.
    with _starting:
        for attempts_left in (2, 1, 0):
            chain = Chain(link, ebn0_db, first_frame, frames)
            try:
                chain.flowgraph.start()
                break
            except (RuntimeError, MemoryError):
                if not attempts_left:
                    raise
    return chain.finish()
