"""The stages of a simulated link. Any object with the same method can take one's place."""

import dataclasses
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from .. import _native
from .._util.checks import Array
from ..codebook import Codebook
from ..phy import protocols
from ..phy.channels.channel import Channel
from ..phy.codes.crc import Crc
from ..phy.counting import count_frames
from ..phy.detectors.adapter import native_detector
from ..phy.observation import native_observation, observe, told_noise
from ..phy.protocols import ChannelLike, CodeLike, DetectorLike
from ..phy.records import Decoded, Observation, Truth
from ..phy.statistics import Ratio, Statistics
from ..phy.transmitter import encode, seeded_bits


class Source(Protocol):
    def draw(self, first_frame: int, frames: int) -> Truth: ...


class Transmitter(Protocol):
    def send(self, truth: Truth) -> Array:
        """Returns the users' codewords, (blocks, J, K)."""


class Propagation(Protocol):
    @property
    def is_addressable(self) -> bool:
        """Whether a frame meets the same noise and fading wherever a call begins."""

    def carry(self, sent: Array, truth: Truth, first_frame: int) -> tuple[Observation, Truth]:
        """The truth comes back with what the channel adds to it."""


class Estimator(Protocol):
    def estimate(self, observation: Observation, truth: Truth) -> Observation:
        """Returns the observation with the gains and the noise that the receiver is to assume."""


class Receiver(Protocol):
    def decode(self, observation: Observation) -> Decoded: ...


class Counter(Protocol):
    def count(self, truth: Truth, decoded: Decoded) -> Statistics: ...


def _as_items(words: Array) -> Array:
    """From a code's (frames, J, frame_bits) to the shape of `Truth.bits`."""
    return words.swapaxes(1, 2)[..., None]


@dataclass(frozen=True)
class RandomBits:
    """All users send the bits that the `bit_source` block would."""

    seed: int
    frame: tuple[int, int, int]
    """The shape of one frame's bits, (items, J, bits)."""

    def draw(self, first_frame: int, frames: int) -> Truth:
        return Truth(seeded_bits(self.seed, first_frame, frames, self.frame))


@dataclass(frozen=True)
class Encoder:
    """Any CRC and channel code, and then the codebook. A silent user sends zeros."""

    codebook: Codebook
    code: _native.FrameCode | None
    crc: Crc | None = None

    def send(self, truth: Truth) -> Array:
        book, bits = self.codebook, truth.bits
        coded = bits
        if self.code:
            words = bits[..., 0].swapaxes(1, 2)
            coded = self.code.encode(self.crc.attach(words) if self.crc else words)
        sent = encode(book, coded.reshape(-1, book.users, book.bits_per_codeword))
        if truth.active is not None:
            sent[~truth.active.repeat(len(sent) // len(bits), axis=0)] = 0
        return sent


def _with_true_gains(truth: Truth, channel: ChannelLike, observation: Observation) -> Truth:
    """A channel that imitates an estimation error keeps its true gains to itself."""
    if getattr(channel, "estimation_noise", 0):
        return truth
    return dataclasses.replace(truth, gains=observation.gains)


@dataclass(frozen=True)
class SeededChannel:
    """One of our channels, whose random numbers follow from its seed and each block's index."""

    channel: Channel
    n0: float
    frame_blocks: int
    is_addressable = True

    def carry(self, sent: Array, truth: Truth, first_frame: int) -> tuple[Observation, Truth]:
        y, gains = self.channel.apply(sent, self.n0, first_block=first_frame * self.frame_blocks)
        observation = Observation(y, gains, self.n0)
        return observation, _with_true_gains(truth, self.channel, observation)


@dataclass(frozen=True)
class GeneratorChannel:
    """Any channel. Each call gets a generator that follows from the seed and its first frame."""

    channel: ChannelLike
    n0: float
    codebook: Codebook
    antennas: int
    seed: int
    is_addressable = False

    def carry(self, sent: Array, truth: Truth, first_frame: int) -> tuple[Observation, Truth]:
        rng = np.random.default_rng([self.seed, first_frame])
        observation = observe(self.channel, sent, self.n0, rng, self.codebook, self.antennas)
        return observation, _with_true_gains(truth, self.channel, observation)


@dataclass(frozen=True)
class ReportedGains:
    """Without pilots, the receiver takes the reported gains, and their error as noise."""

    channel: ChannelLike

    def estimate(self, observation: Observation, truth: Truth) -> Observation:
        return dataclasses.replace(observation, n0=told_noise(self.channel, observation.n0))


@dataclass(frozen=True)
class Detection:
    """The receiver of an uncoded link."""

    codebook: Codebook
    detector: DetectorLike
    antennas: int
    frame_blocks: int

    def decode(self, observation: Observation) -> Decoded:
        book, antennas = self.codebook, self.antennas
        detector = native_detector(self.detector, book, antennas, observation, self.frame_blocks)
        llrs = detector.detect(native_observation(observation, book, antennas))
        return Decoded(llrs.reshape(-1, self.frame_blocks, book.users, book.bits_per_codeword))


@dataclass(frozen=True)
class Feedback:
    """A detector and a decoder that take turns, in the loop that the blocks and the modem have."""

    codebook: Codebook
    detector: DetectorLike
    antennas: int
    code: _native.FrameCode
    outer_iterations: int
    crc: Crc | None = None
    """With one, each word stops as soon as it passes."""

    def decode(self, observation: Observation) -> Decoded:
        book, code, antennas = self.codebook, self.code, self.antennas
        detector = native_detector(self.detector, book, antennas, observation, code.frame_blocks)
        loop = _native.IterativeReceiver(detector, code, self.outer_iterations)
        given = native_observation(observation, book, antennas)
        if self.crc is not None:
            llrs, passed = loop.receive_checked(given, self.crc._native, None)
            return Decoded(_as_items(llrs[..., : -self.crc.bits]), passed, observation.gains)
        llrs = loop.receive(given, None).reshape(-1, book.users, code.frame_bits)
        return Decoded(_as_items(llrs), None, observation.gains)


@dataclass(frozen=True)
class CodesOwnLoop:
    """A user's code that has a `receive` method runs the detector itself."""

    codebook: Codebook
    detector: DetectorLike
    code: CodeLike
    frame_blocks: int
    outer_iterations: int
    crc: Crc | None = None

    def decode(self, observation: Observation) -> Decoded:
        named: dict[str, Any] = protocols.named_by(self.code, "receive", observation.extras)
        given = self.detector, observation.y, observation.n0, observation.gains
        found = protocols.call(
            self.code, "receive", *given, outer_iterations=self.outer_iterations, **named
        )
        shape = (len(observation) // self.frame_blocks, self.codebook.users, self.code.frame_bits)
        llrs = protocols.returned_llrs(self.code, "receive", found, shape)
        if self.crc is None:
            return Decoded(_as_items(llrs), None, observation.gains)
        passed = self.crc.passes(llrs < 0)
        return Decoded(_as_items(llrs[..., : -self.crc.bits]), passed, observation.gains)


@dataclass(frozen=True)
class ErrorCounter:
    """Counts wrong bits, symbols and frames, of which a silent user has none.

    A frame that fails its CRC is lost even if its payload is right, and `undetected` is the share
    of sent frames that pass it wrongly. The counts take every user and frame alike. Where some are
    silent or weighted, `lost` is the share of sent frames that is right for that.
    """

    coded: bool

    def count(self, truth: Truth, decoded: Decoded) -> Statistics:
        bits, decided = truth.bits, decoded.llrs < 0
        if truth.active is not None:
            decided = np.where(truth.active[:, None, :, None], decided, bits)
        sent, found = (each.reshape(-1, *bits.shape[2:]) for each in (bits, decided))
        errors = count_frames(sent, found, bits.shape[1], self.coded)
        is_plain = truth.active is None and truth.weights is None
        if is_plain and decoded.passed is None:
            return Statistics(errors)

        is_lost = is_wrong = (decided != bits).any((1, 3))
        active = np.ones_like(is_wrong) if truth.active is None else truth.active
        weights, ratios = 1.0 if truth.weights is None else truth.weights, {}

        def share(frames: Array) -> Ratio:
            return Ratio.of(weights * (frames & active).sum(1), active.sum(1))

        if decoded.passed is not None:
            is_lost = (is_wrong | ~decoded.passed) & active
            ratios["undetected"] = share(is_wrong & decoded.passed)
            errors = dataclasses.replace(
                errors,
                user_frame_errors=tuple(is_lost.sum(0).tolist()),
                squared_frame_errors=int((is_lost.sum(1) ** 2).sum()),
            )
        if not is_plain:
            ratios["lost"] = share(is_lost)
        return Statistics(errors, ratios)
