"""A simulated link: which of its settings count, and the parts that they make."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._util import checks
from ..phy.channels.profiles import PROFILES
from ..phy.channels.table import CHANNELS
from ..phy.channels.tdl import DelayLine
from ..phy.codes.adapter import is_native, native_code
from ..phy.codes.ldpc.matched import own_protograph
from ..phy.codes.table import CODES
from ..phy.detectors.detector import ALGORITHMS, CANCELLATIONS, Detector
from ..phy.protocols import ChannelLike, CodeLike, DetectorLike
from .parts import Part
from .schedule import Baseline, Schedule, ScheduledChannel, shape_only
from .settings import FADING_MODES, SETTINGS, FadingMode, Settings

ROLES = ("channel", "detector", "code")
ALWAYS_USED = (*ROLES, "antennas", "tiers", "seed")
DETECTOR_SETTINGS = ("iterations", "schedule", "early_stopping")

FEW_FADES = 16  # with more in a word, its fades average out about as well as its noise does
WIDEST_VECTOR = 16
# Costs are in a detector's hypothesis updates. A user's part is taken to be in NumPy, about
# a hundred times slower than ours, so that its units of work stay short.
BLOCK_COST = 256
OWN_BLOCK_COSTS = {"channel": 2**12, "detector": 2**18, "code": 2**16}


@dataclass(frozen=True, eq=False)
class Link(Settings):
    """`making.make_link` checks one. Nothing is built until a `make_` method is called."""

    baseline: Baseline | None = None

    def __str__(self) -> str:
        from .describing import describe

        return describe([self])

    @property
    def coded(self) -> bool:
        return self.code != "none"

    @property
    def fading_mode(self) -> FadingMode:
        return checks.choose("fading mode", self.fading, FADING_MODES)

    @property
    def fades_slowly(self) -> bool:
        """Whether a fade lasts a frame."""
        kind = CHANNELS.get(self.channel) if isinstance(self.channel, str) else None
        return self.fading_mode.slow or (kind is not None and kind.always_slow)

    @cached_property
    def used(self) -> frozenset[str]:
        """The settings that make a difference to this link."""
        names = set(ALWAYS_USED)
        for part in (self.channel, self.detector, self.code):
            if isinstance(part, Part):
                names.update(part.takes)
        if isinstance(self.channel, str):
            names.update(checks.choose("channel", self.channel, CHANNELS).settings)
            if "profile" in names and not checks.choose("profile", self.profile, PROFILES).scalable:
                names.discard("delay_spread")
        if isinstance(self.detector, str):
            traits = checks.choose("detector", self.detector, ALGORITHMS)
            if traits.iterates:
                names.add("iterations")
            if traits.scheduled:
                names.update(("schedule", "early_stopping"))
            if self.tiers > 1:
                names.update(("sic", "passes"))
        if self.coded:
            names.update(("rate", "frame_bits", "outer_iterations"))
            if isinstance(self.code, str):
                checks.choose("code", self.code, {"none": None, **CODES})
                names.update(CODES[self.code].arguments)
        if self.fades_slowly:
            names.add("frame_bits")
        if self.codebook.stokes:
            names.add("stokes_mapping")
        if self.baseline:  # its users don't overlap, so every detector is exact
            names -= {"detector", *DETECTOR_SETTINGS}
        return frozenset(names)

    @cached_property
    def identity(self) -> dict[str, Any]:
        """The used settings, as JSON values. With the codebook, they decide the counts."""
        values = {name: getattr(self, name) for name in SETTINGS if name in self.used}
        if not isinstance(values.get("gains"), str | None):
            values["gains"] = np.array(self.gains, complex).reshape(-1, 1).view(float)
        plain = {
            name: value.to_json() if isinstance(value, Part) else np.asarray(value).tolist()
            for name, value in values.items()
        }
        return plain | {"baseline": self.baseline._asdict()} if self.baseline else plain

    def same_as(self, other: "Link") -> bool:
        """Whether they are one curve. A user's codewords may still differ, by mistake."""
        if self.baseline and self.codebook != other.codebook:  # one name serves all sizes
            return False
        return (self.codebook.name, self.identity) == (other.codebook.name, other.identity)

    def same_codebook(self, other: "Link") -> bool:
        """A matched code is part of its codebook."""
        if self.codebook != other.codebook:
            return False
        is_matched = self.ldpc_graph in ("matched", "matched-v1")
        if not is_matched or (self.baseline and self.baseline.is_capacity):
            return True
        return own_protograph(self.codebook, self.rate) == own_protograph(other.codebook, self.rate)

    @property
    def powers_db(self) -> list[float]:
        """Of each user, beside the strongest."""
        powers = (abs(self.codebook.codewords) ** 2).reshape(self.codebook.users, -1).sum(1)
        return (10 * np.log10(powers / powers.max())).round(6).tolist()

    @property
    def frame_blocks(self) -> int:
        """Blocks that share a code word or a fade. Such runs are independent of each other."""
        bits = self.codebook.bits_per_codeword
        if self.coded:
            return math.floor(self.frame_bits / self.rate / bits + 0.5)
        if self.fades_slowly:
            return math.ceil(self.frame_bits / bits)
        return self.channel.coherence if isinstance(self.channel, Part) else 1

    @property
    def shares_fades(self) -> bool:
        """Whether a frame sees only a few fades."""
        if isinstance(self.channel, Part) and self.channel.coherence > 1:
            return self.frame_blocks <= FEW_FADES * self.channel.coherence
        return self.fades_slowly

    @property
    def sent_rate(self) -> float:
        """The code rate after rounding to whole blocks, or 1 without a code."""
        if not self.coded:
            return 1.0
        return self.frame_bits / (self.frame_blocks * self.codebook.bits_per_codeword)

    @property
    def snr_offset_db(self) -> float:
        """The SNR on a resource, less Eb/N0."""
        book, resources = self.codebook, self.codebook.resources
        if self.baseline and not self.baseline.is_ofdma:
            resources = self.baseline.resources
        return 10 * math.log10(book.bits_per_block * self.sent_rate / resources)

    def noise_variance(self, ebn0_db: float) -> float:
        return self.codebook.noise_variance(ebn0_db, self.sent_rate, self.stokes_mapping)

    def channel_options(self) -> dict[str, Any]:
        """For a channel that has a name."""
        kind = CHANNELS[str(self.channel)]
        options = {name: getattr(self, name) for name in kind.settings}
        if kind.always_slow:
            options["coherence"] = self.frame_blocks
        if options.pop("fading", None):
            flat, slow = self.fading_mode
            options |= {"flat": flat, "coherence": self.frame_blocks if slow else 1}
        return options

    @property
    def is_scheduled(self) -> bool:
        """Whether it is a baseline whose users take turns on the channel."""
        return self.baseline is not None and not self.baseline.is_capacity

    def _scheduled_channel(self, baseline: Baseline) -> ChannelLike:
        book, channel = self.codebook, self.channel
        energy = book.energy * book.users / book.resources
        if isinstance(channel, Part):
            schedule = Schedule(baseline, self.frame_blocks, channel.coherence)
            return ScheduledChannel(channel.make(), baseline, schedule, energy)
        options, subcarriers = self.channel_options(), None
        if "subcarriers" in options:
            line = DelayLine(*(options[name] for name in DelayLine._fields))
            subcarriers = line.symbol(baseline.resources).subcarriers
        schedule = Schedule(baseline, self.frame_blocks, subcarriers=subcarriers)
        if self.shares_fades:
            options["coherence"] = schedule.fade
        real = CHANNELS[channel].make(shape_only(baseline, energy), **options)
        return ScheduledChannel(real, baseline, schedule, energy)

    def make_channel(self) -> ChannelLike:
        if self.baseline and self.is_scheduled:
            return self._scheduled_channel(self.baseline)
        if isinstance(self.channel, Part):
            return self.channel.make()
        return CHANNELS[self.channel].make(self.codebook, **self.channel_options())

    def make_detector(self) -> DetectorLike:
        if isinstance(self.detector, Part):
            return self.detector.make()
        names = (*DETECTOR_SETTINGS, "antennas", "stokes_mapping", "passes")
        options = {name: getattr(self, name) for name in names}
        if checks.choose("SIC", self.sic, dict.fromkeys(CANCELLATIONS, True) | {"joint": False}):
            options |= {"tiers": self.tiers, "cancellation": self.sic}
        if self.baseline:  # without cycles, one iteration is exact
            options["iterations"] = 1
        return Detector(self.codebook, self.detector, **options)

    def make_code(self) -> CodeLike | None:
        if isinstance(self.code, Part):
            return self.code.make()
        if not self.coded:
            return None
        make, arguments = CODES[self.code]
        options = {own: getattr(self, name) for name, own in arguments.items()}
        if isinstance(self.ldpc_graph, Part) and "ldpc_graph" in arguments:
            options[arguments["ldpc_graph"]] = self.ldpc_graph.make()
        return make(self.codebook, **options)

    @property
    def has_own_parts(self) -> bool:
        return any(isinstance(getattr(self, role), Part) for role in ROLES)

    @cached_property
    def batch_frames(self) -> int:
        """Frames that fill the SIMD lanes."""
        if (code := self.make_code()) is not None:
            return native_code(code, self.codebook).batch_frames
        return math.ceil(WIDEST_VECTOR / self.frame_blocks)

    @cached_property
    def cost(self) -> int:
        """Roughly the work in one frame, in hypothesis updates."""
        block_cost, decoding = BLOCK_COST, 0
        if isinstance(self.channel, Part) or self.baseline:
            block_cost += OWN_BLOCK_COSTS["channel"]
        if type(detector := self.make_detector()) is Detector:
            block_cost += detector._native.cost
        else:
            block_cost += OWN_BLOCK_COSTS["detector"]
        code: Any = self.make_code()
        if code is not None and is_native(code):
            decoding = code._cost(self.outer_iterations)
        elif code is not None:
            block_cost += OWN_BLOCK_COSTS["code"]
        return block_cost * self.frame_blocks * self.outer_iterations + decoding
