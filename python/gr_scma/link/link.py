"""A simulated link: which of its settings count, and the chain that they make."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._util.spelling import option
from ..phy.channels.channel import Channel, thinned
from ..phy.channels.profiles import OwnProfile
from ..phy.codes.adapter import is_native, native_code
from ..phy.codes.crc import Crc
from ..phy.codes.framed import has_own_receive
from ..phy.codes.ldpc.matched import own_protograph
from ..phy.detectors.detector import Detector
from ..phy.protocols import ChannelLike, CodeLike, DetectorLike
from ..plugins.part import Part
from . import labels, stages
from .cautions import detector_caution
from .chain import Chain, Runnable
from .recipes import Recipe, recipe
from .settings import NUMERIC_KINDS, ROLES, SETTINGS, Settings
from .slot_chain import slot_chain, slot_channel, slots_in_a_stretch
from .slot_stages import DataCells
from .uncoded import UncodedLoop

ALWAYS_USED = ("channel", "detector", "code", "antennas", "tiers", "seed")
USED_IN_A_SLOT = ("slot", "pilot_symbols", "pilot_boost_db", "crc", "estimator", "waveform")
EB_IN_A_SLOT = "Eb counts all energy sent, the pilots' too, for each bit of payload"

WIDEST_VECTOR = 16
# A channel gets about so many blocks in a call. For one that draws from a generator, this is part
# of what a seed means.
STRETCH_BLOCKS = 2048
# Our channels may get any number, and these hide Python's share of the time.
SEEDED_STRETCH_BLOCKS = 16_384
# Costs are in a detector's hypothesis updates. A user's part is taken to be in NumPy, about
# a hundred times slower than ours, so that its units of work stay short.
BLOCK_COST = 256
OWN_BLOCK_COSTS = {"channel": 2**12, "detector": 2**18, "code": 2**16}


class Baseline(NamedTuple):
    """What a results file keeps of how a baseline follows from an SCMA link."""

    kind: str
    users: int
    resources: int
    """Of the SCMA link. The baseline's own codebook gives each user resources to itself."""
    edges: tuple[int, ...] = ()
    """user · resources + resource for each edge of the SCMA graph, where that matters."""
    hopping: bool = True
    """Whether an OFDMA user hops over all resources within a frame, or stays where it is."""


@dataclass(frozen=True, eq=False)
class Link(Settings):
    """An SCMA link, which `building.make_link` checks. Each kind of baseline is a subclass."""

    baseline: Baseline | None = None

    def __str__(self) -> str:
        return labels.describe([self])

    def recipe(self, role: str) -> Recipe:
        return recipe(self, role)

    @cached_property
    def used(self) -> frozenset[str]:
        """The settings that make a difference to this link."""
        return frozenset(self._used())

    def _used(self) -> set[str]:
        names = set(ALWAYS_USED).union(*(self.recipe(role).settings() for role in ROLES))
        if self.coded:
            names.update(("rate", "frame_bits", "outer_iterations"))
        if self.slot:
            names.update(USED_IN_A_SLOT)
        if self.fades_slowly:
            names.add("frame_bits")
        if self.codebook.stokes:
            names.add("stokes_mapping")
        return names

    @cached_property
    def identity(self) -> dict[str, Any]:
        """The used settings, as JSON values. With the codebook, they decide the counts."""
        return self._identity()

    def _identity(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in SETTINGS if name in self.used}
        if not isinstance(values.get("gains"), str | None):
            values["gains"] = np.array(self.gains, complex).reshape(-1, 1).view(float)
        return {
            name: value.to_json()
            if isinstance(value, Part | OwnProfile)
            else np.asarray(value).tolist()
            for name, value in values.items()
        }

    @property
    def numbers(self) -> dict[str, Any]:
        """The used settings that could be a plot's x axis, with those of the user's parts."""
        ours = (name for name in SETTINGS if SETTINGS[name].kind in NUMERIC_KINDS)
        found = {name: getattr(self, name) for name in ours if name in self.used}
        for part in self.parts.values():
            values = {name: part.parameters.get(name) for name in part.settings}
            found |= {name: each for name, each in values.items() if type(each) in (int, float)}
        return found

    def same_as(self, other: "Link") -> bool:
        """Whether they are one curve. Their codewords may still differ, by mistake."""
        return (self.codebook.name, self.identity) == (other.codebook.name, other.identity)

    def same_codebook(self, other: "Link") -> bool:
        """A matched code is part of its codebook."""
        if self.codebook != other.codebook:
            return False
        if self.ldpc_graph not in ("matched", "matched-v1"):
            return True
        return own_protograph(self.codebook, self.rate) == own_protograph(other.codebook, self.rate)

    def is_baseline_of(self, link: "Link") -> bool:
        return False

    @property
    def snr_offset_db(self) -> float:
        """The SNR on a resource, less Eb/N0."""
        return 10 * math.log10(self.codebook.bits_per_block * self.energy_rate / self._resources)

    @property
    def _resources(self) -> int:
        """Those over which the energy of a block is spread."""
        return self.codebook.resources

    def make_channel(self) -> ChannelLike:
        """A slot's is the one that its blocks meet, without the grid around them."""
        if self.slot:
            return DataCells(slot_channel(self))
        return self.recipe("channel").make()

    def slot_layout(self) -> dict[str, Any]:
        """Where a channel knows frequencies, users hop over the band. Elsewhere resources stay."""
        if "mapping" in self.used:
            return {"mapping": self.mapping, "hopping": True}
        return {"mapping": "spread", "hopping": False}

    @property
    def bands(self) -> int:
        """The parts of a slot's band that fade apart."""
        return self.codebook.resources

    def make_detector(self) -> DetectorLike:
        return self.recipe("detector").make()

    def make_code(self) -> CodeLike | None:
        return self.recipe("code").make()

    @property
    def has_own_parts(self) -> bool:
        return any(self.recipe(role).is_users for role in ROLES)

    def _is_seeded(self, channel: ChannelLike) -> bool:
        """Whether the channel's random numbers follow from each block's index."""
        return type(channel) is Channel and not self.recipe("channel").is_users

    def receiver(self, code: CodeLike | None, crc: Crc | None = None) -> stages.Receiver:
        book, detector, turns = self.codebook, self.make_detector(), self.outer_iterations
        if code is None:
            return stages.Detection(book, detector, self.antennas, self.frame_blocks)
        if has_own_receive(code):
            return stages.CodesOwnLoop(book, detector, code, self.frame_blocks, turns, crc)
        return stages.Feedback(book, detector, self.antennas, native_code(code, book), turns, crc)

    def chain(self, ebn0_db: float) -> Chain:
        """The link's stages, with fresh parts."""
        if self.slot:
            return slot_chain(self, self.noise_variance(ebn0_db))
        book, n0, length = self.codebook, self.noise_variance(ebn0_db), self.frame_blocks
        channel: Any = self.make_channel()
        code = self.make_code()
        frame = (length, book.users, book.bits_per_codeword)
        if code is not None:
            frame = (self.frame_bits, book.users, 1)
        propagation: stages.Propagation
        stretch_blocks = STRETCH_BLOCKS
        if not self._is_seeded(channel):
            propagation = stages.GeneratorChannel(channel, n0, book, self.antennas, self.seed)
        elif self.has_own_parts:
            propagation = stages.SeededChannel(channel, n0, length)
        else:  # our detectors never look at the gains where a user sends nothing
            propagation = stages.SeededChannel(thinned(channel), n0, length)
            stretch_blocks = SEEDED_STRETCH_BLOCKS
        return Chain(
            source=stages.RandomBits(self.seed, frame),
            transmitter=stages.Encoder(book, None if code is None else native_code(code, book)),
            channel=propagation,
            estimator=stages.ReportedGains(channel),
            receiver=self.receiver(code),
            counter=stages.ErrorCounter(self.coded),
            stretch=math.ceil(stretch_blocks / length / self.batch_frames) * self.batch_frames,
        )

    def require_runnable(self) -> None:
        """Makes what could refuse the settings, before any work is done."""
        if self.slot:
            slot_channel(self)  # first, since the noise variance relies on its checks
            self.chain(0)
        else:
            self.make_channel()

    def fastest_chain(self, ebn0_db: float) -> Runnable:
        """It counts what `chain` does."""
        if self.coded or self.has_own_parts:
            return self.chain(ebn0_db)
        channel: Any = self.make_channel()
        if not self._is_seeded(channel):
            return self.chain(ebn0_db)
        n0 = self.noise_variance(ebn0_db)
        return UncodedLoop(channel, self.make_detector(), n0, self.frame_blocks)

    @cached_property
    def batch_frames(self) -> int:
        """Frames that fill the SIMD lanes, or a stretch of slots."""
        if self.slot:
            return slots_in_a_stretch(self.slot)
        if (code := self.make_code()) is not None:
            return native_code(code, self.codebook).batch_frames
        return math.ceil(WIDEST_VECTOR / self.frame_blocks)

    @cached_property
    def cost(self) -> int:
        """Roughly the work in one frame, in hypothesis updates."""
        block_cost, decoding = BLOCK_COST, 0
        if not self.slot and not self._is_seeded(self.make_channel()):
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

    def notes(self) -> list[str]:
        """What a reader could not tell from the settings."""
        notes = []
        if self.slot:
            notes.append(EB_IN_A_SLOT)
        if isinstance(self.ldpc_graph, Part) and self.ldpc_graph.pickled:
            notes.append(f"{self.ldpc_graph.name}: {self.ldpc_graph.make()}")
        if self.tiers > 1:
            tiers = np.reshape(self.powers_db, (self.tiers, -1))
            ends = ((f"{tier.min():z.1f}", f"{tier.max():z.1f}") for tier in tiers)
            spans = "; ".join(low if low == high else f"{low} to {high}" for low, high in ends)
            notes.append(f"users' powers in dB, by tier: {spans}")
        if energy_db := self.received_energy_db:
            notes.append(
                f"leakage adds {energy_db:.1f} dB to the received energy, as co-polar gains have "
                f"power 1; {option('equal_energy')} takes that out"
            )
        elif energy_db is not None:
            notes.append("the received energy equals the energy sent, whatever the XPD")
        return notes

    def cautions(self, ebn0_db: float) -> list[str]:
        """Where the link's models stop being true, at this point."""
        found, n0 = [detector_caution(self)], self.noise_variance(ebn0_db)
        part = self.parts.get("channel")
        if self.slot:
            on_the_grid = slot_channel(self)
            found += on_the_grid._cautions(n0)
            found += [] if self.estimator == "perfect" else on_the_grid._pilot_cautions()
        elif isinstance(channel := part.original if part else self.make_channel(), Channel):
            found.append(channel._caution(n0))
        return [words for words in found if words]
