"""The baseline without interference: each SCMA user with the channel to itself."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import add
from typing import Self

import numpy as np

from ..._util.spelling import option
from ...codebook import Codebook
from ...codebook.gains import checked_gains
from ...phy.protocols import ChannelLike
from ...phy.records import Decoded, Truth
from ...phy.statistics import Statistics
from ..chain import Chain, Runnable
from ..link import Baseline, Link
from ..settings import SETTINGS
from ..slot_chain import slot_chain
from ..stages import Counter, ErrorCounter
from .base import ScheduledLink, graph_edges
from .schedule import Schedule, in_turns


@dataclass(frozen=True)
class _Keeping:
    """A counter that also keeps what it is shown."""

    counter: Counter
    truths: list[Truth] = field(default_factory=list)
    decoded: list[Decoded] = field(default_factory=list)

    def count(self, truth: Truth, decoded: Decoded) -> Statistics:
        self.truths.append(Truth(truth.bits))
        self.decoded.append(Decoded(decoded.llrs, decoded.passed))
        return self.counter.count(truth, decoded)


@dataclass(frozen=True)
class SideBySide:
    """Runs a chain for each user, and counts their frames as those of one link."""

    chains: Sequence[Chain]

    def run(self, first_frame: int, frames: int) -> Statistics:
        kept, each_alone = [_Keeping(chain.counter) for chain in self.chains], []
        for chain, own in zip(self.chains, kept, strict=True):
            each_alone.append(dataclasses.replace(chain, counter=own).run(first_frame, frames))
        bits = np.concatenate([np.vstack([each.bits for each in own.truths]) for own in kept], 2)
        llrs = np.concatenate([np.vstack([each.llrs for each in own.decoded]) for own in kept], 2)
        checks = [[each.passed for each in own.decoded if each.passed is not None] for own in kept]
        passed = np.hstack([np.vstack(own) for own in checks]) if checks[0] else None
        errors = ErrorCounter(coded=True).count(Truth(bits), Decoded(llrs, passed)).errors
        return Statistics(errors, reduce(add, each_alone).ratios)


@dataclass(frozen=True, eq=False)
class SingleUser(ScheduledLink):
    help = "each SCMA user with the channel to itself"

    @classmethod
    def candidates(cls, link: Link) -> list[Self]:
        if link.slot and ("code" in link.parts or link.across_users):
            raise ValueError(
                "in a slot, single-user makes the code again for each user alone. So it needs one "
                f"of our codes, by name, and no {option('across_users')}"
            )
        book, edges = link.codebook, graph_edges(link.codebook)
        words = np.zeros((book.users, len(edges), book.size), complex)
        users, resources = np.divmod(edges, book.resources)
        words[users, np.arange(len(edges))] = book.codewords[users, resources]
        own = Codebook(words, name=f"{book.name}, single user", origin=book.origin)
        return [cls._derived(link, own, Baseline("single-user", book.users, book.resources, edges))]

    def _schedule(self, channel: ChannelLike | None, coherence: int) -> Schedule:
        users, resources = np.divmod(self.baseline.edges, self.baseline.resources)
        return in_turns(users, users, resources, self._period, coherence)

    def _alone(self, user: int) -> Link:
        """The link of one user on its own resources of a slot, with random numbers of its own."""
        book, shape = self.codebook, (self.baseline.users, self.baseline.resources)
        users, resources = np.divmod(self.baseline.edges, shape[1])
        words = np.zeros((1, shape[1], book.size), complex)
        words[0, resources[users == user]] = book.codewords[user, users == user]
        settings = {name: getattr(self, name) for name in SETTINGS}
        settings |= {"iterations": 1, "seed": (self.seed * book.users + user) % 2**63}
        if self.channel == "fixed-uplink":
            settings["gains"] = checked_gains(self.gains, *shape)[[user]]
        return Link(Codebook(words, name=book.name, origin=book.origin), **settings)

    def fastest_chain(self, ebn0_db: float) -> Runnable:
        if not self.slot:
            return super().fastest_chain(ebn0_db)
        n0, users = self.noise_variance(ebn0_db), range(self.codebook.users)
        return SideBySide([slot_chain(self._alone(user), n0) for user in users])

    def require_runnable(self) -> None:
        if self.slot:
            self.fastest_chain(0)
        else:
            super().require_runnable()
