"""The baseline without interference: each SCMA user with the channel to itself."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...codebook import Codebook
from ...phy.protocols import ChannelLike
from ..link import Baseline, Link
from .base import ScheduledLink, graph_edges
from .schedule import Schedule, in_turns


@dataclass(frozen=True, eq=False)
class SingleUser(ScheduledLink):
    help = "each SCMA user with the channel to itself"

    @classmethod
    def candidates(cls, link: Link) -> list[Self]:
        if link.slot:
            raise ValueError("a slot has the baselines ofdma and capacity, and no single-user")
        book, edges = link.codebook, graph_edges(link.codebook)
        words = np.zeros((book.users, len(edges), book.size), complex)
        users, resources = np.divmod(edges, book.resources)
        words[users, np.arange(len(edges))] = book.codewords[users, resources]
        own = Codebook(words, name=f"{book.name}, single user", origin=book.origin)
        return [cls._derived(link, own, Baseline("single-user", book.users, book.resources, edges))]

    def _schedule(self, channel: ChannelLike | None, coherence: int) -> Schedule:
        users, resources = np.divmod(self.baseline.edges, self.baseline.resources)
        return in_turns(users, users, resources, self._period, coherence)
