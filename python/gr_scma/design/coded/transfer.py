"""How a detector and a decoder each turn information in into information out, and their loop."""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_ndtr, logsumexp, ndtri

from ..._util.checks import Array
from ...codebook import Codebook
from ...phy.codes.adapter import native_code
from ...phy.detectors.adapter import native_detector
from ...phy.observation import native_observation, observe, told_noise
from ...phy.protocols import ChannelLike, CodeLike, DetectorLike, NativePart
from ...phy.transmitter import encode, random_bits
from .information import MOST_LLR, deviation_of, gaussian_llrs, information

QUANTILES = 256
COARSE_LEVELS = np.linspace(0.02, 0.98, 13)
FINE_LEVELS = 12
FRAMES = 2000  # in a prediction
SEARCHED_DB = (-20.0, 60.0)


@dataclass(frozen=True, eq=False)
class DecoderTransfer:
    """A decoder, measured on Gaussian LLRs at its real word length."""

    levels: Array
    """The information in each LLR that goes in."""
    word_extrinsic: Array
    """(levels, words): the information in each that comes out."""
    word_fails: Array
    """(levels, words). A word has the same luck at every level."""
    quantiles: Array
    """(levels, QUANTILES), of the aligned extrinsic LLRs, which are far from Gaussian."""
    median: float
    """The level at which half of the words fail."""
    spread: float
    """The standard deviation of the level that a word needs."""
    across_users: bool = False
    """Whether each word is dealt out to all users."""

    @property
    def extrinsic(self) -> Array:
        return self.word_extrinsic.mean(1)

    def word_levels(self, user_levels: Array) -> Array:
        """The information that each word gets, from each user's in the last axis."""
        if not self.across_users:
            return user_levels
        return np.broadcast_to(user_levels.mean(-1, keepdims=True), user_levels.shape)

    def predicted_fer(self, priors: Array, detected: Array, rounds: int) -> float:
        """Plays the loop on frames of the measured words, with a detector's `curve` at `priors`.

        The mean curves would predict too little: they let one lucky word help every frame.
        """
        users, detected = detected.shape[1], self.word_levels(detected)
        words = np.random.default_rng(0).integers(self.word_fails.shape[1], size=(FRAMES, users))

        def read(table: Array, levels: Array) -> Array:
            below, share = self._place(levels)
            return (1 - share) * table[below, words] + share * table[below + 1, words]

        levels = np.broadcast_to(detected[0], words.shape)
        for _ in range(rounds - 1):
            fed = read(self.word_extrinsic, levels)
            fed = self.word_levels(fed)  # each user carries a part of every word
            others = (fed.sum(1, keepdims=True) - fed) / (users - 1) if users > 1 else fed
            levels = np.transpose(
                [
                    np.interp(own, priors, curve)
                    for own, curve in zip(others.T, detected.T, strict=True)
                ]
            )
        return float(read(self.word_fails, levels).mean())

    def _place(self, levels: Array) -> tuple[Array, Array]:
        """The measured level below each, and the share of the way to the next."""
        place = np.interp(levels, self.levels, np.arange(len(self.levels)))
        below = np.minimum(place.astype(int), len(self.levels) - 2)
        return below, (place - below).astype(np.float32)

    def log_fer(self, levels: Array) -> float:
        """The mean over users, whose words get these levels."""
        return float(
            logsumexp(log_ndtr((self.median - levels) / self.spread)) - math.log(len(levels))
        )

    def feedback(self, levels: Array) -> Array:
        """(users, QUANTILES)"""
        below, share = self._place(self.word_levels(levels)[:, None])
        return (1 - share) * self.quantiles[below[:, 0]] + share * self.quantiles[below[:, 0] + 1]


def measure_decoder(code: CodeLike, book: Codebook, words: int, seed: int = 0) -> DecoderTransfer:
    """At coarse levels, and then at fine ones where words begin to decode."""
    native, rng = native_code(code, book), np.random.default_rng(seed)
    frames, can_feed_back = math.ceil(words / book.users), hasattr(code, "extrinsic")
    bits = rng.integers(2, size=(frames, book.users * native.frame_bits), dtype=np.uint8)
    signs = 1 - 2 * native.encode(bits).astype(np.float32)
    normal = rng.standard_normal(signs.shape, np.float32)
    centres = (np.arange(QUANTILES) + 0.5) / QUANTILES

    def measure(level: float) -> tuple[Array, Array, Array]:
        llrs = signs * gaussian_llrs(deviation_of(level), normal)
        decoded, extrinsic = native.decode(llrs, can_feed_back)
        failed = ((decoded < 0) != bits).reshape(-1, native.frame_bits).any(1)
        aligned = np.clip(signs * extrinsic, -MOST_LLR, MOST_LLR) if can_feed_back else 0 * signs
        ordered = np.sort(aligned.ravel())
        by_user = aligned.reshape(frames, -1, book.users, book.bits_per_codeword)
        return (
            failed,
            information(by_user, (1, 3)).ravel(),
            ordered[(centres * len(ordered)).astype(int)],
        )

    found = {level: measure(level) for level in COARSE_LEVELS}
    failing = [level for level, (failed, *_) in found.items() if failed.mean() >= 0.5]
    edge, step = max(failing, default=0.0), COARSE_LEVELS[1] - COARSE_LEVELS[0]
    for level in np.linspace(edge - 0.7 * step, edge + 1.3 * step, FINE_LEVELS).clip(0.005, 0.995):
        found[level] = measure(level)
    levels = np.array(sorted(found))
    fails, extrinsic, quantiles = map(
        np.array, zip(*(found[level] for level in levels), strict=True)
    )
    # The FER is one less the distribution of the level that a word needs.
    shares, middles = (
        -np.diff([1, *fails.mean(1), 0]),
        np.convolve([0, *levels, 1], [0.5, 0.5], "valid"),
    )
    mean = float(shares @ middles)
    spread = math.sqrt(max(shares @ (middles - mean) ** 2, 1e-5))
    across_users = isinstance(code, NativePart) and code.arguments.get("across_users", False)
    return DecoderTransfer(levels, extrinsic, fails, quantiles, mean, spread, across_users)


class DetectorTransfer:
    """A detector on some blocks. One seed gives any codebook the same bits, gains and noise."""

    def __init__(
        self,
        book: Codebook,
        channel: ChannelLike,
        detector: DetectorLike,
        antennas: int,
        blocks: int,
        seed: int,
    ) -> None:
        self._book, self._channel, self._antennas, self._seed = book, channel, antennas, seed
        self._detector = detector
        bits = random_bits(book, blocks, seed=seed)
        self._sent, self._signs = encode(book, bits), 1 - 2 * bits.astype(np.float32)
        draws = np.random.default_rng(seed).integers(QUANTILES, size=bits.shape, dtype=np.int32)
        self._places = draws + QUANTILES * np.arange(book.users, dtype=np.int32)[:, None]

    def at(self, n0: float) -> Callable[[Array | None], Array]:
        """From the quantiles of each user's aligned priors, to the information in its LLRs."""
        rng = np.random.default_rng([self._seed, 1])
        book, antennas = self._book, self._antennas
        seen = observe(self._channel, self._sent, n0, rng, book, antennas)
        seen = dataclasses.replace(seen, n0=told_noise(self._channel, seen.n0))
        coherence = getattr(self._channel, "coherence", 1)
        detector = native_detector(self._detector, book, antennas, seen, coherence)
        *given, _ = native_observation(seen, book, antennas)

        def extrinsic(quantiles: Array | None) -> Array:
            priors = None if quantiles is None else quantiles.take(self._places) * self._signs
            inputs: Any = (*given, priors)
            aligned = detector.detect(inputs) * self._signs.reshape(len(seen), -1)
            return information(aligned, 0).reshape(self._book.users, -1).mean(1)

        return extrinsic

    def curve(self, n0: float, levels: Array) -> Array:
        """(levels, users): the information out, when all users have Gaussian priors of a level."""
        normal = ndtri((np.arange(QUANTILES) + 0.5) / QUANTILES).astype(np.float32)
        extrinsic, shape = self.at(n0), (self._book.users, 1)
        return np.array(
            [
                extrinsic(np.tile(gaussian_llrs(each, normal), shape))
                for each in deviation_of(levels)
            ]
        )

    def trajectory(self, n0: float, decoder: DecoderTransfer, rounds: int) -> Array:
        """(rounds, users): the information that each word's decoder gets in each round."""
        extrinsic = self.at(n0)
        levels = [extrinsic(None)]
        while len(levels) < rounds:
            levels.append(extrinsic(decoder.feedback(levels[-1])))
        return decoder.word_levels(np.array(levels))


def threshold(
    excess: Callable[[float], float],
    guess: float = 3.0,
    step: float = 2.0,
    tolerance: float = 0.002,
) -> float:
    """The Eb/N0 in dB at which a falling function is 0, or infinity if it never is."""
    known: dict[float, float] = {}

    def remembered(ebn0_db: float) -> float:
        if ebn0_db not in known:
            known[ebn0_db] = excess(ebn0_db)
        return known[ebn0_db]

    is_low = remembered(guess) > 0
    while SEARCHED_DB[0] <= (other := guess + (step if is_low else -step)) <= SEARCHED_DB[1]:
        if (remembered(other) > 0) != is_low:
            return float(brentq(remembered, guess, other, xtol=tolerance))
        guess, step = other, 1.5 * step
    return math.inf if is_low else -math.inf
