"""The least powers at which SIC with decoding works. Chege leaves them to other papers."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._util import checks
from ..._util.checks import Array
from ..._util.spelling import option
from ...codebook import Codebook, CodebookLike, load_codebook
from ...codebook.tiers import MOST_SPAN_DB, power_domain, tier_count
from ...phy.channels.channel import MODELS, Channel
from ...phy.codes.framed import FramedCode
from ...phy.codes.table import CODES
from ...phy.detectors.detector import Detector
from ...phy.transmitter import encode
from ..record import Progress

# A tier's mean power on a resource over all that it counts as noise is sought between these.
LEAST_SINR_DB, MOST_SINR_DB = -22.0, 42.0
HALVINGS = 8  # of that range, to 0.25 dB
MOST_MARGIN_DB = 20
# A rate that rests on fewer failed words than this is too rough to steer by.
LEAST_FAILURES = 3
CHANNELS = {name: MODELS[name] for name in ("awgn", "rayleigh-uplink", "rayleigh-downlink")}


class OutOfReach(ValueError):
    """No power is enough for some tier."""


class Floor(NamedTuple):
    """What a tier counts as noise: the weaker tiers, and noise of variance 1. Both (blocks, K)."""

    samples: Array
    variance: Array


class Tier:
    """Some frames of one tier. They are the same at every power, so that bisection is steady."""

    def __init__(
        self, code: FramedCode, detector: Detector, outer: int, channel: Channel, bits: Array
    ) -> None:
        self._code, self._detector, self._outer, self._bits = code, detector, outer, bits
        book = detector.codebook
        sent = encode(book, code.encode(bits))
        _, gains = channel.apply(sent, 1, first_block=0)
        if gains is None:
            gains = np.ones(sent.shape, np.complex64)
        self._gains = np.broadcast_to(gains.reshape(len(sent), -1, book.resources), sent.shape)
        self._samples = (self._gains * sent).sum(1)
        self._mean = (self._gains * book.codewords.mean(2)).sum(1)
        self._variance = (abs(self._gains) ** 2 * book.codewords.var(2)).sum(1)

    def _fer(self, floor: Floor, power: float) -> float:
        amplitude, whitening = math.sqrt(power), floor.variance**-0.5
        samples = (floor.samples + amplitude * self._samples) * whitening
        gains = amplitude * self._gains * whitening[:, None]
        llrs = self._code.receive(self._detector, samples, 1, gains, outer_iterations=self._outer)
        return float(((llrs < 0) != self._bits).any(2).mean())

    def least_power(
        self, floor: Floor, target_fer: float, report: Callable[[float], None]
    ) -> float | None:
        level = floor.variance.mean() / self._variance.mean()
        low, high = LEAST_SINR_DB, MOST_SINR_DB
        for done in range(HALVINGS):
            report(done / HALVINGS)
            middle = (low + high) / 2
            if self._fer(floor, level * 10 ** (middle / 10)) <= target_fer:
                high = middle
            else:
                low = middle
        return float(level * 10 ** (high / 10)) if high < MOST_SINR_DB else None

    def added_to(self, floor: Floor, power: float) -> Floor:
        samples = floor.samples + math.sqrt(power) * (self._samples - self._mean)
        return Floor(samples, floor.variance + power * self._variance)


def tier_powers(
    codebook: CodebookLike,
    tiers: int = 2,
    *,
    channel: str = "rayleigh-uplink",
    slow: bool = False,
    code: str = "turbo",
    rate: float = 1 / 3,
    frame_bits: int = 128,
    detector: str = "mpa",
    iterations: int = 6,
    outer_iterations: int = 1,
    target_fer: float = 0.02,
    margin_db: float = 1.0,
    words: int = 500,
    seed: int = 0,
    progress: Progress = None,
) -> Codebook:
    """Puts several users on each set of codewords, at the least powers that still decode.

    The receiver decodes the strongest tier of users and subtracts it, so each tier sees only the
    weaker ones and the noise. The search finds the weakest tier's power by bisection on the coded
    link, then the next one's above it, and so on.

    Args:
        codebook: a built-in name or a file, without tiers.
        tiers: the users that share each set of codewords.
        channel: `awgn`, `rayleigh-uplink` or `rayleigh-downlink`.
        slow: whether a fade lasts a frame.
        code: the channel code, `turbo` or `ldpc`.
        rate: the code's information bits over its transmitted bits.
        frame_bits: information bits in a word of the code.
        detector: `mpa`, `max-log`, `max-log-16` or `epa`.
        iterations: how many the detector makes.
        outer_iterations: rounds of detecting and decoding within a tier, of which 1 is no feedback.
        target_fer: the share of a tier's words that may fail.
        margin_db: dB to add to each tier's least power, since a word that fails also harms the
            tiers below it.
        words: how many to try at each step.
        seed: decides the bits, the fading and the noise.
        progress: called now and then with the fraction done and a few words.

    Returns:
        A `Codebook` as `power_domain` makes it. Its `origin["ebn0_db"]` is the Eb/N0 in dB that
        those powers add up to.
    """
    book, rng = load_codebook(codebook), np.random.default_rng(checks.integer("seed", seed))
    if tier_count(book) > 1:
        raise ValueError(f"{book.name} has tiers already: give the codebook that it was made of")
    even = power_domain(book, tiers, powers_db=[0] * checks.integer("tiers", tiers, 1, 16))
    is_uplink = checks.choose("channel", channel, CHANNELS).gain_layout == "per-user"
    if slow and channel == "awgn":
        raise ValueError(f"{option('slow')} needs a fading channel")
    if not 0 < checks.finite("target_fer", target_fer) < 1:
        raise ValueError(f"{option('target_fer')} must be above 0 and below 1, not {target_fer:g}")
    if checks.integer("words", words, 1, 10**6) * target_fer < LEAST_FAILURES:
        raise ValueError(
            f"a FER of {target_fer:g} can't be seen in {words} words: raise {option('words')} to "
            f"{math.ceil(LEAST_FAILURES / target_fer)}"
        )
    if not 0 <= checks.finite("margin_db", margin_db) <= MOST_MARGIN_DB:
        raise ValueError(f"{option('margin_db')} must be from 0 to {MOST_MARGIN_DB}")
    coder: Any = checks.choose("code", code, CODES).make(book, frame_bits=frame_bits, rate=rate)
    shape = (math.ceil(words / book.users), book.users, frame_bits)

    noise = rng.standard_normal((shape[0] * coder.frame_blocks, book.resources, 2)) @ [1, 1j]
    floor = Floor(noise / math.sqrt(2), np.ones(noise.shape))
    coherence, powers = coder.frame_blocks if slow else 1, list[float]()

    def report(fraction: float) -> None:
        if progress:
            progress((len(powers) + fraction) / tiers, f"tier {tiers - 1 - len(powers)}")

    for codewords in np.split(even.codewords, tiers)[::-1]:
        own = Codebook(codewords)
        # A downlink's tiers share their gains.
        fading_seed = int(rng.integers(2**32)) if is_uplink else seed
        tier = Tier(
            coder,
            Detector(own, detector, iterations),
            outer_iterations,
            Channel(own, channel, coherence=coherence, seed=fading_seed),
            rng.integers(2, size=shape, dtype=np.uint8),
        )
        power = tier.least_power(floor, target_fer, report)
        if power is None or (powers and power / powers[-1] > 10 ** (MOST_SPAN_DB / 10)):
            raise OutOfReach(
                f"no power brings tier {tiers - 1 - len(powers)} to a FER of {target_fer:g}: "
                f"lower {option('rate')} or {option('tiers')}, or raise {option('target_fer')}"
            )
        powers.insert(0, power * 10 ** (margin_db / 10))
        floor = tier.added_to(floor, powers[0])

    made = power_domain(book, tiers, powers_db=(10 * np.log10(powers / np.max(powers))).round(2))
    ebn0_db = 10 * math.log10(np.mean(powers) * book.noise_variance(0, coder.rate))
    search = {
        "channel": channel,
        "slow": bool(slow),
        "code": code,
        "rate": rate,
        "frame_bits": frame_bits,
        "detector": detector,
        "iterations": iterations,
        "outer_iterations": outer_iterations,
        "target_fer": target_fer,
        "margin_db": margin_db,
        "words": words,
        "seed": seed,
    }
    origin = made.origin | {"search": search, "ebn0_db": round(ebn0_db, 2)}
    return Codebook(made.codewords, name=made.name, origin=origin)
