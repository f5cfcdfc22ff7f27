"""The one list of link settings. Arguments, flags, help, legends and files all come from it."""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._util import checks
from ..codebook import Codebook
from ..codebook.gains import GainsLike
from ..phy.channels.channel import DEFAULTS, leakage_gain_db
from ..phy.channels.profiles import PROFILES, OwnProfile
from ..phy.channels.table import CHANNELS
from ..phy.codes.ldpc.table import GRAPHS
from ..phy.codes.table import CODES
from ..phy.detectors.detector import ALGORITHMS
from ..phy.slot.estimator import ESTIMATORS
from ..phy.slot.layout import parsed_size, pilot_overhead
from ..plugins.part import Part

ROLES = ("channel", "detector", "code", "estimator")
IMPAIRMENTS = ("cfo", "timing_offset", "phase_noise", "clip_db")
DETECTOR_SETTINGS = ("iterations", "schedule", "early_stopping")
NUMERIC_KINDS = ("count", "number", "fraction")
FEW_FADES = 16  # with more in a word, its fades average out about as well as its noise does


class FadingMode(NamedTuple):
    flat: bool
    """Whether a user's resources share one gain."""
    slow: bool
    """Whether a gain lasts a frame."""


# Chege's names. His F and FF differ only in coding.
FADING_MODES = {
    "fic": FadingMode(flat=False, slow=False),
    "fsc": FadingMode(flat=True, slow=False),
    "ffic": FadingMode(flat=False, slow=False),
    "ffsc": FadingMode(flat=True, slow=False),
    "sfic": FadingMode(flat=False, slow=True),
    "sfsc": FadingMode(flat=True, slow=True),
}


class Setting(NamedTuple):
    default: Any
    group: str
    kind: str
    """name, part, count, number, fraction, switch, gains or graph."""
    help: str
    words: Callable[[Any], str]
    """Puts a value into a legend."""


def _setting(
    default: Any, group: str, kind: str, words: str | Callable[[Any], str], help: str
) -> Any:
    described = Setting(
        default, group, kind, help, words.format if isinstance(words, str) else words
    )
    return dataclasses.field(default=default, metadata={"setting": described})


def _counted(noun: str, plural: str = "") -> Callable[[int], str]:
    return lambda count: f"1 {noun}" if count == 1 else f"{count} {plural or noun + 's'}"


def _either(on: str, off: str) -> Callable[[bool], str]:
    return lambda value: on if value else off


def _special(value: Any, words: str, otherwise: str) -> Callable[[Any], str]:
    return lambda own: words if own == value else otherwise.format(own)


OWN = "or your own"


@dataclass(frozen=True, eq=False)
class Settings:
    """Everything that decides a curve. A new setting's default must keep old results the same."""

    codebook: Codebook

    channel: str | Part = _setting("awgn", "channel", "part", "{}", f"{', '.join(CHANNELS)}, {OWN}")
    gains: GainsLike = _setting(
        None,
        "channel",
        "gains",
        "fixed gains",
        "a fixed channel's complex gains: K for fixed-downlink; for fixed-uplink K for each user, "
        "or dong, a built-in set for 4x6",
    )
    antennas: int = _setting(
        1, "channel", "count", _counted("antenna"), "how many the receiver has"
    )
    fading: str = _setting(
        "fic",
        "channel",
        "name",
        "{} fading",
        "fic draws new gains for each block and resource, and fsc the same on all resources; sfic "
        "and sfsc are slow, and keep those for a frame; ffic and ffsc are fic and fsc",
    )
    k_factor_db: float = _setting(
        DEFAULTS["k_factor_db"],
        "channel",
        "number",
        "K-factor {:g} dB",
        "in Rician fading, the direct path's power over the scattered power, in dB",
    )
    nakagami_m: float = _setting(
        DEFAULTS["nakagami_m"],
        "channel",
        "number",
        "m = {:g}",
        "the depth of Nakagami fading: 1 is Rayleigh fading, and more is milder",
    )
    profile: str | OwnProfile = _setting(
        DEFAULTS["profile"],
        "channel",
        "name",
        lambda profile: profile.upper() if isinstance(profile, str) else profile.name,
        f"the echoes of a tapped-delay-line (TDL) channel: {', '.join(PROFILES)}, or a text file "
        "with a delay in seconds and a power in dB in each row",
    )
    delay_spread: float = _setting(
        DEFAULTS["delay_spread"],
        "channel",
        "number",
        lambda seconds: f"delay spread {seconds * 1e9:g} ns",
        "the root-mean-square spread of the delays of tdl-a to tdl-e, in seconds",
    )
    spacing: float = _setting(
        DEFAULTS["spacing"],
        "channel",
        "number",
        lambda hertz: f"{hertz / 1e3:g} kHz spacing",
        "between the subcarriers of a TDL channel or a slot, in Hz",
    )
    subcarriers: int | None = _setting(
        None,
        "channel",
        "count",
        _special(None, "default band", "{} subcarriers"),
        "how many a TDL channel has: a multiple of K. Left out, it is 72, rounded up to one",
    )
    mapping: str = _setting(
        DEFAULTS["mapping"],
        "channel",
        "name",
        "{} resources",
        "spread or adjacent: where a block's resources lie among the subcarriers",
    )
    doppler: float = _setting(
        DEFAULTS["doppler"],
        "channel",
        "number",
        _special(0, "no Doppler", "Doppler {:g} Hz"),
        "the largest Doppler shift in a TDL channel, in Hz",
    )
    xpd_db: float | None = _setting(
        None,
        "channel",
        "number",
        _special(None, "default XPD", "XPD {:g} dB"),
        "cross-polar discrimination (XPD): the power that stays on its polarization over the power "
        "that leaks to the other, in dB",
    )
    equal_energy: bool = _setting(
        False,
        "channel",
        "switch",
        _either("equal energy", "leakage adds energy"),
        "scale polarized fading so that it delivers the energy sent, whatever the XPD",
    )
    stokes_mapping: str = _setting(
        "root",
        "channel",
        "name",
        "{} mapping",
        "how a Stokes vector S is sent: root, at energy |S|; printed, at |S|²; or direct, as its "
        "own coordinates",
    )
    estimation_error: float = _setting(
        0.0,
        "channel",
        "number",
        _special(0, "known gains", "estimation error {:g}"),
        "variance of the error on the gains that the detector is told; it counts as noise",
    )

    detector: str | Part = _setting(
        "mpa",
        "detector",
        "part",
        "{}",
        f"what finds the users' bits: {', '.join(ALGORITHMS)}, {OWN}",
    )
    iterations: int = _setting(
        6, "detector", "count", _counted("iteration"), "how many the detector makes"
    )
    schedule: str = _setting(
        "flooding",
        "detector",
        "name",
        "{} schedule",
        "flooding updates all resources at once, and serial one by one, which converges sooner",
    )
    early_stopping: bool = _setting(
        False,
        "detector",
        "switch",
        _either("early stopping", "no early stopping"),
        "stop a block once it is sure of every bit",
    )

    tiers: int = _setting(
        1,
        "power domain",
        "count",
        _counted("tier"),
        "users that share each set of codewords, at different powers",
    )
    sic: str = _setting(
        "soft",
        "power domain",
        "name",
        _special("joint", "joint detection", "{} SIC"),
        "what successive interference cancellation (SIC) subtracts of a stronger tier: its soft "
        "estimate, its hard decisions or its decoded words; or joint, to detect all tiers at once",
    )
    passes: int = _setting(
        1, "power domain", "count", _counted("pass", "passes"), "how often SIC goes over the tiers"
    )

    code: str | Part = _setting(
        "none",
        "channel code",
        "part",
        _special("none", "uncoded", "{}"),
        f"the error-correcting code: none, {', '.join(CODES)}, {OWN}",
    )
    rate: float = _setting(
        0.5,
        "channel code",
        "fraction",
        "rate {:.3g}",
        "information bits over transmitted bits, such as 1/3 or 0.75",
    )
    frame_bits: int = _setting(
        1024,
        "channel code",
        "count",
        "{}-bit frames",
        "a user's information bits in a word of the code, a slow fade or a slot",
    )
    across_users: bool = _setting(
        False,
        "channel code",
        "switch",
        _either("across users", "a word for each user"),
        "deal each word out to all users, so that the weakest doesn't set the error rate",
    )
    ordered_bits: bool = _setting(
        False,
        "channel code",
        "switch",
        _either("ordered bits", "bits at random"),
        "put the information on each codeword's first bit, as 5G does for QAM",
    )
    turbo_decoder: str = _setting(
        "max-log", "channel code", "name", "{} decoder", "max-log, or the exact and slower log-map"
    )
    turbo_iterations: int = _setting(
        6,
        "channel code",
        "count",
        _counted("turbo iteration"),
        "the most that the turbo decoder makes",
    )
    ldpc_graph: str | Part = _setting(
        "nr",
        "channel code",
        "graph",
        "{} graph",
        f"which low-density parity-check code: {', '.join(GRAPHS)}, or a matrix's file, which "
        "brings its own frame bits and rate. nr is 5G's, matched is made for the codebook, and "
        "matched-v1 is its plain lifting, which older results have",
    )
    ldpc_decoder: str = _setting(
        "sum-product",
        "channel code",
        "name",
        "{} decoder",
        "sum-product, or the approximate and faster min-sum",
    )
    ldpc_iterations: int | None = _setting(
        None,
        "channel code",
        "count",
        _counted("LDPC iteration"),
        "the most that the LDPC decoder makes, shared among the outer iterations (default: the "
        "graph's; 64 for nr)",
    )
    base_graph: int | None = _setting(
        None,
        "channel code",
        "count",
        _special(None, "usual base graph", "base graph {}"),
        "which of 5G's two codes, 1 or 2 (default: as 5G chooses)",
    )
    redundancy_version: int = _setting(
        0,
        "channel code",
        "count",
        "redundancy version {}",
        "where in a word of 5G's code the sent bits start, 0 to 3",
    )
    outer_iterations: int = _setting(
        1,
        "channel code",
        "count",
        _special(1, "no feedback", "{} outer iterations"),
        "rounds of detecting and decoding; 1 is no feedback. Some codes have a higher default",
    )

    slot: str | None = _setting(
        None,
        "slot",
        "name",
        _special(None, "no slot", "slot {}"),
        "resource blocks of 12 subcarriers by OFDM symbols, such as 6x14. Each user then sends one "
        "packet of the frame bits, with pilots and a CRC, and the code rate follows. The defaults "
        "are then the code ldpc, the fading sfic and the mapping adjacent",
    )
    pilot_symbols: int = _setting(
        2, "slot", "count", _counted("pilot symbol"), "how many of a slot's symbols carry pilots"
    )
    pilot_boost_db: float = _setting(
        0.0,
        "slot",
        "number",
        "pilots at {:+g} dB",
        "a transmitter's energy in a pilot symbol over that in a data symbol, in dB",
    )
    crc: int = _setting(
        16,
        "slot",
        "count",
        _special(0, "no CRC", "CRC-{}"),
        "bits of each packet's checksum: 0, 16 or 24",
    )
    estimator: str | Part = _setting(
        "lmmse",
        "slot",
        "part",
        "{} estimate",
        "what finds the gains. "
        + "; ".join(f"{name} {words}" for name, words in ESTIMATORS.items())
        + f"; {OWN}",
    )
    waveform: bool = _setting(
        False,
        "slot",
        "switch",
        _either("OFDM waveform", "no leakage"),
        "run the true OFDM waveform, as each of the four impairments below does too",
    )
    cfo: float = _setting(
        0.0,
        "slot",
        "number",
        "carrier offset {:g} Hz",
        "the carrier frequency offset in Hz. Each uplink user draws its own, within ± this",
    )
    timing_offset: float = _setting(
        0.0,
        "slot",
        "number",
        lambda seconds: f"timing offset {seconds * 1e6:g} µs",
        "how late a signal arrives, in seconds. Each uplink user draws its own, from 0 to this",
    )
    phase_noise: float = _setting(
        0.0,
        "slot",
        "number",
        "linewidth {:g} Hz",
        "the linewidth of each transmitter's oscillator, in Hz",
    )
    clip_db: float | None = _setting(
        None,
        "slot",
        "number",
        _special(None, "no clipping", "clipped at {:g} dB"),
        "how far a transmitter's peak power may exceed its mean, in dB (default: no limit)",
    )

    seed: int = _setting(
        0, "channel", "count", "seed {}", "decides the bits, the gains and the noise"
    )

    @property
    def parts(self) -> dict[str, Part]:
        """The user's own channel, detector, code and estimator, as far as there are any."""
        given = {role: getattr(self, role) for role in ROLES}
        return {role: each for role, each in given.items() if isinstance(each, Part)}

    @property
    def coded(self) -> bool:
        """Whether users send words. In a slot they do so even without a channel code."""
        return self.code != "none" or self.slot is not None

    @property
    def word_bits(self) -> int:
        """What the code encodes: the information, and in a slot its CRC."""
        return self.frame_bits + (self.crc if self.slot else 0)

    @property
    def fading_mode(self) -> FadingMode:
        return checks.choose("fading mode", self.fading, FADING_MODES)

    @property
    def fades_slowly(self) -> bool:
        """Whether the settings make a fade last a frame."""
        kind = None if "channel" in self.parts else CHANNELS.get(str(self.channel))
        return self.fading_mode.slow or (kind is not None and kind.always_slow)

    @property
    def coherence(self) -> int:
        """The blocks in a fade of the user's own channel, and for any other 1."""
        return self.parts["channel"].coherence if "channel" in self.parts else 1

    @property
    def frame_blocks(self) -> int:
        """Blocks that share a code word or a fade. Such runs are independent of each other."""
        bits = self.codebook.bits_per_codeword
        if self.coded:
            return math.floor(self.word_bits / self.rate / bits + 0.5)
        return math.ceil(self.frame_bits / bits) if self.fades_slowly else self.coherence

    @property
    def shares_fades(self) -> bool:
        """Whether a frame sees only a few fades."""
        if self.coherence > 1:
            return self.frame_blocks <= FEW_FADES * self.coherence
        return self.fades_slowly

    @property
    def sent_rate(self) -> float:
        """The code rate after rounding to whole blocks, or 1 without a code."""
        if not self.coded:
            return 1.0
        return self.word_bits / (self.frame_blocks * self.codebook.bits_per_codeword)

    @property
    def energy_rate(self) -> float:
        """The information for each bit's worth of energy sent, which pilots and a CRC lower."""
        if not self.slot:
            return self.sent_rate
        symbols, boost = parsed_size(self.slot)[1], 10 ** (self.pilot_boost_db / 10)
        overhead = pilot_overhead(symbols, self.pilot_symbols, boost)
        return self.sent_rate * self.frame_bits / self.word_bits / (1 + overhead)

    @property
    def powers_db(self) -> list[float]:
        """Each user's power, beside the strongest's."""
        powers = (abs(self.codebook.codewords) ** 2).reshape(self.codebook.users, -1).sum(1)
        return (10 * np.log10(powers / powers.max())).round(6).tolist()

    @property
    def received_energy_db(self) -> float | None:
        """On a polarized channel, the energy that arrives beside the energy sent."""
        if "channel" in self.parts or "xpd_db" not in CHANNELS[str(self.channel)].settings:
            return None
        return leakage_gain_db(str(self.channel), self.xpd_db, self.equal_energy)

    def noise_variance(self, ebn0_db: float) -> float:
        return self.codebook.noise_variance(ebn0_db, self.energy_rate, self.stokes_mapping)


SETTINGS: dict[str, Setting] = {
    field.name: field.metadata["setting"]
    for field in dataclasses.fields(Settings)
    if field.metadata
}
