"""Losses that sum over a list of error events, with their gradients.

An event picks one of each user's differences. Only the few thousand that matter are listed.
"""

import math
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.optimize import brentq
from scipy.special import erfc

from ..._util.checks import Array
from ..metrics.distances import HASTY
from ..metrics.search import Search
from .family import Family


class Events:
    def __init__(self, family: Family, rows: Array) -> None:
        self.family, self.rows = family, rows
        event, user = np.nonzero(rows)
        count = len(family.template)
        places = (event, user * count + rows[event, user])
        self._picks = sparse.csr_array(
            (np.ones(len(event)), places), (len(rows), rows.shape[1] * count)
        )

    @cached_property
    def weights(self) -> Array:
        """What each event's probability adds to the BER, with its negative's."""
        template, bits = self.family.template, self.rows.shape[1] * math.log2(self.family.size)
        return (
            2 * template.weights[self.rows].prod(1) * template.bit_errors[self.rows].sum(1) / bits
        )

    def _table(self, words: Array) -> Array:
        table = (words @ self.family.subtraction).swapaxes(1, 2)
        return np.ascontiguousarray(table).reshape(-1, words.shape[1])

    def energies(self, words: Array, uplink: bool = False) -> tuple[Array, Array]:
        """(events, K) squared distances, and what `slope` needs."""
        table = self._table(words)
        if uplink:
            return self._picks @ abs(table) ** 2, table
        sums = (self._picks @ table.view(float)).view(complex)
        return sums.real**2 + sums.imag**2, sums

    def slope(self, by_energy: Array, saved: Array, uplink: bool = False) -> Array:
        """The gradient by the codewords, from the one by the energies."""
        if uplink:
            by_table = 2 * saved * (self._picks.T @ by_energy)
        else:
            by_table = (self._picks.T @ (2 * by_energy * saved).view(float)).view(complex)
        by_table = by_table.reshape(self.rows.shape[1], -1, saved.shape[1]).swapaxes(1, 2)
        return by_table @ self.family.subtraction.T

    def only(self, scores: Array, count: int) -> "Events":
        """The events with the lowest scores."""
        if len(scores) <= count:
            return self
        return Events(self.family, self.rows[np.argpartition(scores, count)[:count]])

    def soft_minimum(self, words: Array, sharpness: float) -> tuple[float, Array]:
        """About -ln MED², more nearly as `sharpness` grows."""
        energies, saved = self.energies(words)
        distances = energies.sum(1) + 1e-12
        terms = np.exp(np.maximum(-sharpness * np.log(distances / distances.min()), -60))
        by_distance = -terms / terms.sum() / distances
        value = math.log(terms.sum()) / sharpness - math.log(distances.min())
        return value, self.slope(by_distance[:, None], saved)

    def terms(self, energies: Array, channel: str, ebn0_db: float) -> tuple[Array, Array]:
        """Each event's share of the union bound, and its derivatives by the energies."""
        scale = math.log2(self.family.size) * 10 ** (ebn0_db / 10) / 4
        if channel == "awgn":
            x = np.clip(scale * energies.sum(1), 1e-9, 600)
            slopes = -scale * self.weights * np.exp(-x) / np.sqrt(4 * np.pi * x)
            return self.weights * erfc(np.sqrt(x)) / 2, slopes[:, None]
        # Craig's integral at one angle, which is exact for diversity 2 at high SNR.
        factors = 1 / (1 + scale * 4 / 3 * energies)
        terms = self.weights / 3 * factors.prod(1)
        return terms, -scale * 4 / 3 * terms[:, None] * factors

    def log_bound(self, words: Array, channel: str, ebn0_db: float) -> tuple[float, Array]:
        energies, saved = self.energies(words, uplink := channel.endswith("uplink"))
        terms, slopes = self.terms(energies, channel, ebn0_db)
        return math.log(terms.sum()), self.slope(slopes / terms.sum(), saved, uplink)

    def required_db(self, words: Array, channel: str, ber: float) -> float:
        """Where the bound falls to `ber`, or 60 dB if it never does."""
        energies, _ = self.energies(words, channel.endswith("uplink"))

        def excess(ebn0_db: float) -> float:
            return math.log(self.terms(energies, channel, ebn0_db)[0].sum() / ber)

        return (
            60 if excess(60) > 0 else -20 if excess(-20) < 0 else brentq(excess, -20, 60, xtol=1e-4)
        )


def joined(*lists: Array) -> Array:
    rows = np.ascontiguousarray(np.concatenate(lists))
    return np.unique(rows.view(f"V{rows.strides[0]}")).view(rows.dtype).reshape(-1, rows.shape[1])


def nearest(family: Family, words: Array, count: int, radius2: float) -> tuple[Events, float]:
    """About `count` of the nearest events, and a squared radius to start from next time."""
    search, found = Search(family.users(words)), []
    for _ in range(12):
        result = search.within(radius2, HASTY, 6 * count)
        found.append(result.events)
        if result.complete and (len(result.events) >= count / 2 or radius2 > 50):
            found = found[-1:]
            break
        # The count grows about as the radius to the power of the real dimensions.
        ratio = count / max(len(result.events), count / 30) if result.complete else 0.1
        radius2 *= ratio ** (1 / max(len(family.graph), 3))
    if not len(rows := joined(*found)):
        rows = search.within(np.inf, room=count, most_users=1).events
    events = Events(family, rows)
    return events.only(events.energies(words)[0].sum(1), count), radius2


def fewest_users(family: Family, most: int = 300_000) -> Events:
    """All events of so many users that there are at most `most`. In fading, these lead."""
    generic = family.words(
        np.random.default_rng(0).standard_normal(family.graph.sum() * 2 * len(family.basis))
    )
    search = Search(family.users(generic))
    rows = search.within(np.inf, room=most, most_users=1).events
    for users in range(2, len(search.users) + 1):
        if not (found := search.within(np.inf, room=most, most_users=users)).complete:
            break
        rows = found.events
    return Events(family, rows)
