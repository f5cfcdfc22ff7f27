"""The settings of a simulated link, and its flowgraph."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from gnuradio import gr

from .. import blocks
from .._util import checks
from ..codebook import Codebook
from ..codebook.gains import GainsLike
from ..phy.channels.channel import MODELS
from ..phy.codes.turbo import TurboCode
from ..phy.counting import ErrorCounts
from ..phy.detectors.detector import Detector

# Chege's modes: whether a user's resources share one gain, and whether it lasts a frame. The
# paper's F and FF differ only in coding.
FADING_MODES = {
    "fic": (False, False),
    "fsc": (True, False),
    "ffic": (False, False),
    "ffsc": (True, False),
    "sfic": (False, True),
    "sfsc": (True, True),
}


@dataclass(frozen=True, eq=False)
class Link:
    """Everything that decides a curve. Bad settings are refused at construction.

    The fields are `scma ber`'s options of the same names.
    """

    codebook: Codebook
    channel: str = "awgn"
    gains: GainsLike = None
    antennas: int = 1
    fading: str = "fic"
    xpd_db: float | None = None
    stokes_mapping: str = "root"
    estimation_error: float = 0.0
    detector: str = "mpa"
    iterations: int = 6
    schedule: str = "flooding"
    early_stopping: bool = False
    tiers: int = 1
    sic: str = "soft"
    passes: int = 1
    code: str = "none"
    rate: float = 0.5
    frame_bits: int = 1024
    across_users: bool = False
    turbo_decoder: str = "max-log"
    turbo_iterations: int = 6
    outer_iterations: int = 1
    seed: int = 0

    def __post_init__(self) -> None:
        if self.codebook.users % checks.integer("tiers", self.tiers, 1):
            raise ValueError(f"{self.codebook.users} users don't divide into {self.tiers} tiers")
        if self.tiers == 1 and (self.sic, self.passes) != (Link.sic, Link.passes):
            raise ValueError("--sic and --passes need --tiers 2 or more")
        if self.stokes_mapping != Link.stokes_mapping and not self.codebook.stokes:
            raise ValueError("--stokes-mapping needs a Stokes codebook")
        if self.frame_bits != Link.frame_bits and self.code == "none" and self.fading[:1] != "s":
            raise ValueError("--frame-bits needs --code turbo, or slow fading")
        Chain(self, ebn0_db=0, first_frame=0, frames=0)

    def __str__(self) -> str:
        steps = f"{self.iterations} {self.schedule} iterations"
        words = {
            self.channel + f" ({self.fading})" * (self.fading != Link.fading): True,
            f"{self.antennas} antennas": self.antennas > 1,
            f"estimation error {self.estimation_error:g}": self.estimation_error > 0,
            self.detector: True,
            steps: self.detector != "ml",
            "joint detection" if self.sic == "joint" else f"{self.sic} SIC": self.tiers > 1,
            f"turbo {self.frame_bits} at rate {self.rate:.3g}": self.code != "none",
            "across users": self.across_users,
            f"{self.outer_iterations} outer iterations": self.outer_iterations > 1,
        }
        return ", ".join(text for text, shown in words.items() if shown)

    @property
    def powers_db(self) -> list[float]:
        """Of each user, beside the strongest."""
        powers = (abs(self.codebook.codewords) ** 2).reshape(self.codebook.users, -1).sum(1)
        return (10 * np.log10(powers / powers.max())).round(6).tolist()

    def turbo_code(self) -> TurboCode | None:
        if checks.choose("code", self.code, {"none": False, "turbo": True}):
            return TurboCode(
                self.codebook,
                self.frame_bits,
                self.rate,
                across_users=self.across_users,
                algorithm=self.turbo_decoder,
                iterations=self.turbo_iterations,
            )
        for name in (
            "rate",
            "across_users",
            "turbo_decoder",
            "turbo_iterations",
            "outer_iterations",
        ):
            if getattr(self, name) != getattr(Link, name):
                raise ValueError(f"--{name.replace('_', '-')} needs --code turbo")
        return None

    def detector_options(self) -> dict[str, Any]:
        joint = checks.choose("SIC", self.sic, {"soft": False, "hard": False, "joint": True})
        names = ("iterations", "schedule", "early_stopping", "antennas", "stokes_mapping", "passes")
        sic = {} if joint else {"tiers": self.tiers, "cancellation": self.sic}
        return {"algorithm": self.detector, **sic, **{name: getattr(self, name) for name in names}}

    @cached_property
    def frame_blocks(self) -> int:
        """Blocks that share a turbo word or a fade. Frames are independent of each other."""
        if code := self.turbo_code():
            return code.frame_blocks
        slow = checks.choose("fading mode", self.fading, FADING_MODES)[1]
        bits = checks.integer("frame_bits", self.frame_bits, 1, 2**24)
        return math.ceil(bits / self.codebook.bits_per_codeword) if slow else 1

    @cached_property
    def batch_frames(self) -> int:
        """Frames that fill the SIMD lanes."""
        code = self.turbo_code()
        return code._native.batch_frames if code else math.ceil(16 / self.frame_blocks)

    @cached_property
    def cost(self) -> int:
        """Roughly the work in one frame, in hypothesis updates."""
        detecting = Detector(self.codebook, **self.detector_options())._native.cost + 256
        steps = self.codebook.users * self.frame_bits * self.turbo_iterations
        decoding = steps * (30 if self.turbo_decoder == "max-log" else 200) * (self.code != "none")
        return (detecting * self.frame_blocks + decoding) * self.outer_iterations


class Chain:
    """One unit of work: source to error counter, over some frames."""

    def __init__(self, link: Link, ebn0_db: float, first_frame: int, frames: int) -> None:
        book, code, length = link.codebook, link.turbo_code(), link.frame_blocks
        flat, slow = checks.choose("fading mode", link.fading, FADING_MODES)
        self.channel = blocks.channel(
            book,
            link.channel,
            ebn0_db,
            rate=code.rate if code else 1,
            stokes_mapping=link.stokes_mapping,
            first_block=first_frame * length,
            gains=link.gains,
            antennas=link.antennas,
            flat=flat,
            coherence=length if slow else 1,
            xpd_db=link.xpd_db,
            estimation_error=link.estimation_error,
            seed=link.seed,
        )
        items = code.frame_bits if code else length
        self.source = blocks.bit_source(
            code or book, seed=link.seed, blocks=frames * items, first_block=first_frame * items
        )
        self.counter = blocks.error_counter(code or book, frame=items)
        self.frames = frames

        layout, n0 = MODELS[link.channel].gain_layout, self.channel.noise_variance()
        options = {"gains": layout, **link.detector_options()}
        self.decoder: Any = (
            blocks.turbo_receiver(code, n0, outer_iterations=link.outer_iterations, **options)
            if code
            else blocks.decoder(book, n0, **options)
        )
        self.stages = [
            self.source,
            *([blocks.turbo_encoder(code)] if code else []),
            blocks.encoder(book),
            *([] if layout == "per-user" else [blocks.superposition(book)]),
            *([blocks.stokes_to_jones(book, link.stokes_mapping)] if book.stokes else []),
            self.channel,
            self.decoder,
        ]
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
