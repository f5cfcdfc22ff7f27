"""The baseline that no code can beat. It has no chain: `sweep/capacity.py` works its bound out."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ...codebook import Codebook
from ..link import Baseline, Link
from ..settings import IMPAIRMENTS, SETTINGS
from .base import BaselineLink, graph_edges
from .qam import gray_qam


def _codebook(link: Link) -> Codebook:
    """Links share one bound where equal powers are the best, and otherwise it knows their own."""
    book = link.codebook
    degrees = book.graph.sum(0), book.graph.sum(1)
    is_regular = all(len(set(each.tolist())) == 1 for each in degrees)
    treats_all_alike = "channel" not in link.parts and "gains" not in link.used
    amplitudes = book.graph.T.astype(float)
    if link.shares_fades or not is_regular or not treats_all_alike:
        amplitudes = np.sqrt((abs(book.codewords) ** 2).mean(2) / book.energy).round(6)
    return Codebook(amplitudes[..., None] * gray_qam(book.bits_per_codeword), name="capacity")


@dataclass(frozen=True, eq=False)
class Capacity(BaselineLink):
    help = "the least Eb/N0 for any code, or in slow fading the least frame error rate"

    @classmethod
    def candidates(cls, link: Link) -> list[Self]:
        book = link.codebook
        baseline = Baseline("capacity", book.users, book.resources, graph_edges(book))
        # It is for a receiver that knows the gains, whichever estimator the link has.
        known: dict[str, Any] = {"estimation_error": 0.0}
        if link.slot:
            # An impairment takes energy out of the gains, which a better link could keep.
            known |= {name: SETTINGS[name].default for name in ("waveform", *IMPAIRMENTS)}
            known["estimator"] = "perfect"
        graph = "matched" if link.ldpc_graph == "matched-v1" else link.ldpc_graph  # one bound
        return [cls._derived(link, _codebook(link), baseline, ldpc_graph=graph, **known)]

    def require_runnable(self) -> None:
        self.make_channel()

    def same_codebook(self, other: Link) -> bool:
        """It holds for any matched code."""
        return self.codebook == other.codebook
