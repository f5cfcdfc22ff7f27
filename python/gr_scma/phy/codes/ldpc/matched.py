"""LDPC codes that were designed for a codebook, which keeps them in its origin."""

import math
import warnings
from fractions import Fraction
from typing import Any

from ....codebook import Codebook, load_codebook
from .graph import LdpcGraph
from .lengths import LONGEST_PLAIN_BITS, graph_for_length
from .nr import nr_graph
from .protograph import Protograph

KEY = "matched_codes"
USUAL_CODEBOOK = "opt-coded"
# So that 0.33 finds 1/3, and a rate that was rounded to whole blocks finds its own.
RATE_TOLERANCE = 0.011


def _protograph(entry: dict[str, Any]) -> Protograph:
    return Protograph(tuple(entry["rows"]), entry["punctured"])


def protographs(book: Codebook) -> list[Protograph]:
    try:
        return [_protograph(entry) for entry in book.origin.get(KEY, [])]
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"{book.name}'s {KEY} are damaged: {error}") from None


def own_protograph(book: Codebook, rate: float) -> Protograph | None:
    fitting = (p for p in protographs(book) if math.isclose(p.rate, rate, rel_tol=RATE_TOLERANCE))
    return next(fitting, None)


def with_protograph(book: Codebook, protograph: Protograph, **notes: Any) -> Codebook:
    """A copy that has this code, in place of any of its rate."""
    others = [e for e in book.origin.get(KEY, []) if _protograph(e).rate != protograph.rate]
    entry = {"rows": protograph.rows, "punctured": protograph.punctured, **notes}
    return Codebook(book.codewords, name=book.name, origin=book.origin | {KEY: [*others, entry]})


def rates(book: Codebook) -> list[Fraction]:
    """Those of its own matched codes and of `opt-coded`'s, rising."""
    owned = [*protographs(book), *protographs(load_codebook(USUAL_CODEBOOK))]
    return sorted({Fraction(each.rate).limit_denominator() for each in owned})


def _protograph_for(book: Codebook, rate: float) -> Protograph:
    """The codebook's own protograph, or else `opt-coded`'s."""
    owners = (book, load_codebook(USUAL_CODEBOOK))
    for owner in owners:
        if protograph := own_protograph(owner, rate):
            return protograph
    raise ValueError(
        f"matched codes have the rates {', '.join(map(str, rates(book)))}, not {rate:.3g}. "
        "`scma design code`, or design.matched_code, makes one for any rate"
    )


def matched_graph(book: Codebook, frame_bits: int, rate: float) -> LdpcGraph:
    """The matched code for this length, or 5G's where words are too short to have a good one."""
    if graph := graph_for_length(_protograph_for(book, rate), frame_bits):
        return graph
    warnings.warn(
        f"a matched code of {frame_bits} bits at rate {rate:.3g} would have a high error floor, so "
        "5G's code takes its place. Use longer words, or ask for the graph nr",
        stacklevel=2,
    )
    return nr_graph(frame_bits, rate)


def matched_v1_graph(book: Codebook, frame_bits: int, rate: float) -> LdpcGraph:
    """The protograph's plain lifting, whatever its error floor. Stored results name this code."""
    return _protograph_for(book, rate).lift(frame_bits)


def is_as_first_released(book: Codebook, frame_bits: int, rate: float) -> bool:
    """Whether `matched` and `matched-v1` are the same code. It is false if either has none."""
    if frame_bits > LONGEST_PLAIN_BITS:  # known without lifting, which is slow for long words
        return False
    try:
        protograph = _protograph_for(book, rate)
        return graph_for_length(protograph, frame_bits) == protograph.lift(frame_bits)
    except ValueError:
        return False
