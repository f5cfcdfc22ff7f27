"""The links that SCMA is measured against: OFDMA, one user alone, and capacity."""

import dataclasses
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from .._util import checks
from .._util.checks import Array
from ..codebook import Codebook, CodebookLike, load_codebook
from .link import DETECTOR_SETTINGS, Link
from .parts import Part
from .schedule import Baseline
from .settings import SETTINGS

KINDS = {
    "ofdma": "each user on resources of its own, with Gray QAM and the standard's code",
    "single-user": "each SCMA user with the channel to itself",
    "capacity": "the least Eb/N0 for any code, or in slow fading the least frame error rate",
}
QAM_NAMES = {1: "BPSK", 2: "QPSK", 3: "8-QAM", 4: "16-QAM", 5: "32-QAM", 6: "64-QAM"}
CODED_QAM_BITS = (2, 4, 6)  # 5G's orders, up to the largest M
HIGHEST_RATE = 0.93  # 5G's, in TS 38.214
RESET = (*DETECTOR_SETTINGS, "detector", "tiers", "sic", "passes")


def checked_kinds(kinds: str | Iterable[str] | None) -> list[str]:
    listed = kinds.split(",") if isinstance(kinds, str) else list(kinds or ())
    for kind in listed:
        checks.choose("baseline", kind, KINDS)
    return list(dict.fromkeys(listed))


def _gray_levels(bits: int) -> Array:
    """Amplitudes by label, such that neighbours differ in one bit."""
    places = np.arange(2**bits)
    levels = np.empty(2**bits)
    levels[places ^ places >> 1] = 2**bits - 1 - 2 * places
    return levels


def gray_qam(bits: int) -> Array:
    """2^bits points of mean energy 1: a square, or for an odd number a rectangle.

    A label's bits take turns between I and Q, so the first are the safest, as in 5G.
    """
    digits = np.arange(2**bits)[:, None] >> np.arange(bits)[::-1] & 1

    def axis(own: Array) -> Array:
        return _gray_levels(own.shape[1])[own @ (1 << np.arange(own.shape[1])[::-1])]

    points = axis(digits[:, ::2]) + 1j * axis(digits[:, 1::2])
    return points / np.sqrt(np.mean(abs(points) ** 2))


def ofdma_codebook(codebook: CodebookLike, bits_per_symbol: int | None = None) -> Codebook:
    """Makes the usual rival of SCMA as a `Codebook`: each user alone on a resource of its own.

    That is orthogonal frequency-division multiple access (OFDMA), here with Gray-labelled
    quadrature amplitude modulation (QAM). J users take J resources.

    Args:
        codebook: the SCMA codebook to compare with.
        bits_per_symbol: from 1 to 6. By default a resource carries as many bits as in `codebook`.

    >>> ofdma_codebook("huawei")
    <Codebook 'OFDMA 8-QAM': 6 users, 6 resources, M = 8>
    """
    book = load_codebook(codebook)
    bits = book.bits_per_block / book.resources if bits_per_symbol is None else bits_per_symbol
    if bits not in QAM_NAMES:
        raise ValueError(
            f"uncoded OFDMA can't carry {bits:.3g} bits a resource, as QAM has 1 to 6: add a code"
        )
    words = np.eye(book.users)[..., None] * gray_qam(int(bits))
    return Codebook(words, name=f"OFDMA {QAM_NAMES[int(bits)]}")


def _derived(link: Link, book: Codebook, baseline: Baseline, **changes: Any) -> Link:
    changes = {name: SETTINGS[name].default for name in RESET} | changes
    return dataclasses.replace(link, codebook=book, baseline=baseline, **changes)


def _at_the_links_power(link: Link, bits: int | None) -> Codebook:
    """Our channels follow a codebook's scale. A user's was made for that of the SCMA link."""
    book, own = link.codebook, ofdma_codebook(link.codebook, bits)
    if not isinstance(link.channel, Part):
        return own
    # Rounded, so that another machine makes the very same codebook.
    energy = float(f"{book.energy * book.users / book.resources:.6g}")
    return Codebook(own.codewords * math.sqrt(energy), name=own.name)


def _ofdma(link: Link, hopping: bool) -> list[Link]:
    book = link.codebook
    baseline = Baseline("ofdma", book.users, book.resources, hopping=hopping)
    changes: dict[str, Any] = {}
    if not link.fades_slowly:  # a user has one resource at a time
        changes["fading"] = SETTINGS["fading"].default
    if not link.coded:
        return [_derived(link, _at_the_links_power(link, None), baseline, **changes)]
    changes["ordered_bits"] = True
    if link.code == "ldpc":
        changes |= {"ldpc_graph": "nr", "base_graph": None, "redundancy_version": 0}
    load, links = book.bits_per_block * link.sent_rate / book.resources, []
    for bits in CODED_QAM_BITS:
        if (rate := round(load / bits, 12)) <= HIGHEST_RATE:
            own = _at_the_links_power(link, bits)
            links.append(_derived(link, own, baseline, rate=rate, **changes))
    if not links:
        raise ValueError(f"OFDMA can't carry {load:.3g} bits a resource with up to 64-QAM")
    return links


def _may_stay(link: Link) -> bool:
    """Whether staying on one resource could differ from hopping.

    Hopping meets more fades. A code can average over them, and an uncoded frame is lost to any.
    """
    return link.shares_fades and not link.fading_mode.flat


def _capacity_codebook(link: Link) -> Codebook:
    """Links share one bound where equal powers are the best, and otherwise it knows their own."""
    book = link.codebook
    degrees = book.graph.sum(0), book.graph.sum(1)
    is_regular = all(len(set(each.tolist())) == 1 for each in degrees)
    treats_all_alike = isinstance(link.channel, str) and "gains" not in link.used
    amplitudes = book.graph.T.astype(float)
    if link.shares_fades or not is_regular or not treats_all_alike:
        amplitudes = np.sqrt((abs(book.codewords) ** 2).mean(2) / book.energy).round(6)
    return Codebook(amplitudes[..., None] * gray_qam(book.bits_per_codeword), name="capacity")


def _alone(link: Link, edges: Array) -> Link:
    book = link.codebook
    words = np.zeros((book.users, len(edges), book.size), complex)
    users, resources = np.divmod(edges, book.resources)
    words[users, np.arange(len(edges))] = book.codewords[users, resources]
    own = Codebook(words, name=f"{book.name}, single user", origin=book.origin)
    baseline = Baseline("single-user", book.users, book.resources, (*edges.tolist(),))
    return _derived(link, own, baseline)


def candidates(link: Link, kind: str) -> list[Link]:
    """The baseline of this kind for an SCMA link: for OFDMA, one for each way that could serve."""
    book, edges = link.codebook, np.flatnonzero(link.codebook.graph.T)
    if book.stokes:
        raise ValueError("a Stokes codebook has no baselines")
    if kind == "capacity":
        baseline = Baseline(kind, book.users, book.resources, (*edges.tolist(),))
        graph = "matched" if link.ldpc_graph == "matched-v1" else link.ldpc_graph  # one bound
        changes: dict[str, Any] = {"estimation_error": 0.0, "ldpc_graph": graph}
        return [_derived(link, _capacity_codebook(link), baseline, **changes)]
    if isinstance(link.code, Part):
        raise ValueError(f"the {kind} baseline needs a built-in code, which it can make again")
    if kind == "single-user":
        return [_alone(link, edges)]
    return _ofdma(link, hopping=True) + (_ofdma(link, hopping=False) if _may_stay(link) else [])


def candidate_name(link: Link, among: Sequence[Link]) -> str:
    """Such as "16-QAM", or where that was a choice too, "16-QAM staying"."""
    assert link.baseline
    qam = link.codebook.name.removeprefix("OFDMA ")
    if all(other.baseline == link.baseline for other in among):
        return qam
    return f"{qam} {'hopping' if link.baseline.hopping else 'staying'}"


def explanation(link: Link) -> str:
    """What an OFDMA baseline is, in a few words."""
    assert link.baseline
    words = "uncoded, with Gray labels"
    if link.coded:
        rate = Fraction(link.rate).limit_denominator(64)
        shown = rate if math.isclose(rate, link.rate, rel_tol=1e-6) else f"{link.rate:.3g}"
        family = "the 5G LDPC code" if link.code == "ldpc" else f"the {link.code} code"
        words = f"Gray labels, and {family} at rate {shown} with its information on the safest bits"
    if not _may_stay(link):
        return words
    if link.baseline.hopping:
        return f"{words}; each user hops over all resources"
    place = "its own part of the band" if "subcarriers" in link.used else "one resource"
    return f"{words}; each user stays on {place} for a frame"
