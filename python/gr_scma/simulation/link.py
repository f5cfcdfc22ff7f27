"""A link's settings, and the flowgraph that simulates a range of its blocks."""

from dataclasses import dataclass
from functools import cached_property

from gnuradio import gr

from .. import blocks
from ..channels import MODELS
from ..codebook import Codebook
from ..counting import ErrorCounts
from ..detection import Detector
from ..gains import GainsLike


@dataclass(frozen=True, eq=False)
class Link:
    """Everything that decides a curve. Bad settings are refused at construction."""

    codebook: Codebook
    channel: str = "awgn"
    gains: GainsLike = None
    estimation_error: float = 0.0
    detector: str = "mpa"
    iterations: int = 6
    schedule: str = "flooding"
    early_stopping: bool = False
    seed: int = 0

    def __post_init__(self) -> None:
        Chain(self, ebn0_db=0, first_block=0, count=0)

    @cached_property
    def cost(self) -> int:
        """Roughly the work in one block, in hypothesis updates."""
        return Detector(self.codebook, self.detector).hypotheses * (self.iterations + 2) + 256


class Chain:
    """One unit of work: source to error counter, over `count` blocks from `first_block`."""

    def __init__(self, link: Link, ebn0_db: float, first_block: int, count: int) -> None:
        book = link.codebook
        self.source = blocks.bit_source(book, seed=link.seed, blocks=count, first_block=first_block)
        self.channel = blocks.channel(
            book,
            link.channel,
            ebn0_db,
            gains=link.gains,
            estimation_error=link.estimation_error,
            seed=link.seed,
            first_block=first_block,
        )
        layout = MODELS[link.channel].gain_layout
        self.decoder = blocks.decoder(
            book,
            self.channel.noise_variance(),
            gains=layout,
            algorithm=link.detector,
            iterations=link.iterations,
            schedule=link.schedule,
            early_stopping=link.early_stopping,
        )
        self.counter = blocks.error_counter(book)
        self.count = count

        adder = [] if layout == "per-user" else [blocks.superposition(book)]
        self.stages = [self.source, blocks.encoder(book), *adder, self.channel, self.decoder]
        self.flowgraph = gr.top_block("scma_ber")
        self.flowgraph.connect(*self.stages, (self.counter, 1))
        self.flowgraph.connect(self.source, (self.counter, 0))
        if layout != "none":
            self.flowgraph.connect((self.channel, 1), (self.decoder, 1))

    def run(self) -> ErrorCounts:
        self.flowgraph.run()
        counts = self.counter.counts()
        if counts.blocks != self.count:
            raise RuntimeError(
                f"the flowgraph stopped after {counts.blocks} of {self.count} blocks"
            )
        return counts
