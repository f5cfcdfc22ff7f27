"""The usual rival: each user on resources of its own, at the same bits on a resource."""

import dataclasses
import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from ...codebook import Codebook
from ...phy.channels.channel import Channel
from ...phy.codes.adapter import native_code
from ...phy.protocols import ChannelLike, CodeLike
from ...phy.slot.layout import BLOCK_SUBCARRIERS, Slot, parsed_size
from ...plugins.other_codebook import for_other_codebook
from ...plugins.part import Part
from ..link import Baseline, Link
from ..settings import SETTINGS
from ..slot_settings import HIGHEST_RATE
from . import schedule
from .base import BaselineLink, ScheduledLink
from .qam import CODED_QAM_BITS, QAM_NAMES, ofdma_codebook


def _at_the_links_power(link: Link, bits: int | None) -> Codebook:
    """Our channels follow a codebook's scale. A user's was made for that of the SCMA link."""
    book, own = link.codebook, ofdma_codebook(link.codebook, bits)
    if "channel" not in link.parts:
        return own
    # Rounded, so that another machine makes the very same codebook.
    energy = float(f"{book.energy * book.users / book.resources:.6g}")
    return Codebook(own.codewords * math.sqrt(energy), name=own.name)


def _may_stay(link: Link) -> bool:
    """Whether staying on one resource could differ from hopping.

    Hopping meets more fades. A code can average over them, and an uncoded frame is lost to any. In
    a slot, staying also means fewer gains to estimate, and fewer neighbours that leak.
    """
    return link.slot is not None or (link.shares_fades and not link.fading_mode.flat)


def _code_rate(link: Link, bits: int) -> float:
    """The rate at which QAM of so many bits carries the link's words on as many resources."""
    book = link.codebook
    if not link.slot:
        return round(book.bits_per_block * link.sent_rate / book.resources / bits, 12)
    shape = schedule.shape_only((book.users, book.users), 1)
    slot = Slot(shape, link.slot, pilot_symbols=link.pilot_symbols)
    return link.word_bits / (slot.blocks * bits)


def _unequal_bands(slot: str | None, baseline: Baseline) -> str | None:
    """Of a slot's subcarriers, OFDMA fills a multiple of its users, and SCMA of its resources."""
    if not slot:
        return None
    band = parsed_size(slot)[0] * BLOCK_SUBCARRIERS
    own, scma = (band - band % width for width in (baseline.users, baseline.resources))
    if own == scma:
        return None
    step = math.lcm(baseline.users, baseline.resources, BLOCK_SUBCARRIERS) // BLOCK_SUBCARRIERS
    return (
        f"in the slot {slot}, OFDMA fills {own} subcarriers and SCMA {scma}, which favours the one "
        f"with more. They fill the same with a multiple of {step} resource blocks"
    )


def _coded_bits_on_a_resource(link: Link) -> float:
    return link.codebook.bits_per_block / link.codebook.resources


@dataclass(frozen=True, eq=False)
class Ofdma(ScheduledLink):
    help = "each user on resources of its own, with Gray QAM and the standard's code, or yours"

    own_code: Part | None = None
    """The user's code, made again for this QAM. `code` stays the SCMA link's, which files keep."""

    @classmethod
    def _each_qam(cls, link: Link) -> Iterator[Self]:
        """At the code rate that carries the link's bits. A user's code isn't made yet."""
        book, changes = link.codebook, dict[str, Any]()
        if not link.fades_slowly:  # a user has one resource at a time
            changes["fading"] = SETTINGS["fading"].default
        if link.code != "none":
            changes["ordered_bits"] = True
        if link.code == "ldpc":
            changes |= {"ldpc_graph": "nr", "base_graph": None, "redundancy_version": 0}
        # A user's code keeps its rate on the QAM that has as many bits on a resource as SCMA.
        same = _coded_bits_on_a_resource(link)
        own_order = [bits for bits in QAM_NAMES if bits == same and "code" in link.parts]
        for hopping in (True, False) if _may_stay(link) else (True,):
            baseline = Baseline("ofdma", book.users, book.resources, hopping=hopping)
            if link.code == "none":
                if words := _unequal_bands(link.slot, baseline):  # no code rate can make up for it
                    raise ValueError(words)
                yield cls._derived(link, _at_the_links_power(link, None), baseline, **changes)
                continue
            for bits in sorted({*CODED_QAM_BITS, *own_order}):
                if (rate := _code_rate(link, bits)) <= HIGHEST_RATE or bits in own_order:
                    own = _at_the_links_power(link, bits)
                    yield cls._derived(link, own, baseline, rate=rate, **changes)

    def _with_own_code(self, link: Link) -> Self | None:
        """None if the user's code can't have this rate."""
        code = for_other_codebook(link.parts["code"], link.codebook, self.codebook, self.rate)
        if code is None:
            return None
        native = native_code(code.make(), self.codebook)
        rate = native.frame_bits / (native.frame_blocks * self.codebook.bits_per_codeword)
        payload = native.frame_bits - (self.word_bits - self.frame_bits)
        return dataclasses.replace(self, own_code=code, frame_bits=payload, rate=rate)

    @classmethod
    def candidates(cls, link: Link) -> list[Self]:
        found = list(cls._each_qam(link))
        if not found:
            load = _coded_bits_on_a_resource(link) * link.sent_rate
            raise ValueError(f"OFDMA can't carry {load:.3g} bits a resource with up to 64-QAM")
        if "code" not in link.parts:
            return found
        if fitted := [own for each in found if (own := each._with_own_code(link))]:
            return fitted
        raise ValueError(
            f"OFDMA can't use {link.code} as it is. Give its class as the code, with the "
            "arguments codebook and rate"
        )

    def is_baseline_of(self, link: Link) -> bool:
        if "code" not in link.parts or type(link) is not Link:
            return super().is_baseline_of(link)
        # A code from a file can't be made again, to see how it rounds the rate.
        sizes: dict[str, Any] = {"rate": self.rate, "frame_bits": self.frame_bits}
        return any(self.same_as(dataclasses.replace(c, **sizes)) for c in self._each_qam(link))

    @property
    def family(self) -> Hashable:
        """An odd number of bits makes a poor QAM, which says nothing of the next."""
        return self.baseline, self.codebook.bits_per_codeword in CODED_QAM_BITS

    def name_among(self, candidates: Sequence[BaselineLink]) -> str:
        """Such as "16-QAM", or where that was a choice too, "16-QAM staying"."""
        qam = QAM_NAMES[self.codebook.bits_per_codeword]
        if all(other.baseline == self.baseline for other in candidates):
            return qam
        return f"{qam} {'hopping' if self.baseline.hopping else 'staying'}"

    @property
    def _resources(self) -> int:
        return self.codebook.resources

    def make_code(self) -> CodeLike | None:
        return self.own_code.make() if self.own_code else super().make_code()

    def _schedule(self, channel: ChannelLike | None, coherence: int) -> schedule.Schedule:
        shape = self.baseline.users, self.baseline.resources
        if self.baseline.hopping:
            return schedule.hopping(shape, self._period, coherence)
        if isinstance(channel, Channel) and channel._subcarriers is not None:
            return schedule.in_subbands(shape, self._period, channel._subcarriers)
        return schedule.on_one_resource(shape, self._period, coherence)

    def slot_layout(self) -> dict[str, Any]:
        if self.baseline.hopping:
            return {"mapping": "adjacent", "hopping": True}
        return {"mapping": "spread", "hopping": False}

    def _code_words(self) -> str:
        if self.code == "none":
            return "uncoded, with Gray labels"
        rate = Fraction(self.rate).limit_denominator(64)
        shown = rate if math.isclose(rate, self.rate, rel_tol=1e-6) else f"{self.rate:.3g}"
        if self.own_code:
            return f"Gray labels, and {self.own_code} at rate {shown}"
        family = "the 5G LDPC code" if self.code == "ldpc" else f"the {self.code} code"
        return f"Gray labels, and {family} at rate {shown} with its information on the safest bits"

    def notes(self) -> list[str]:
        if not _may_stay(self):
            return [self._code_words()]
        if self.slot:
            place = "the whole band" if self.baseline.hopping else "resource blocks of its own"
            return [*super().notes(), f"{self._code_words()}; each user is on {place}"]
        if self.baseline.hopping:
            return [f"{self._code_words()}; each user hops over all resources"]
        place = "its own part of the band" if "subcarriers" in self.used else "one resource"
        return [f"{self._code_words()}; each user stays on {place} for a frame"]

    def cautions(self, ebn0_db: float) -> list[str]:
        found = super().cautions(ebn0_db)
        if words := _unequal_bands(self.slot, self.baseline):
            found.append(words)
        # A curve from a file has no `own_code`, and doesn't know if its code could be made again.
        if self.own_code and not self.parts["code"].remake:
            found.append(
                f"{self.code} has one rate, so OFDMA could try only {self.name_among([self])}, and "
                "may do better with another QAM. Give its class, with the arguments codebook and "
                "rate"
            )
        return found
