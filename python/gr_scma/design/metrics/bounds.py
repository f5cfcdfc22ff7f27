"""Union bounds and cutoff rates, which are sums over all pairs of blocks.

With x = |difference on resource k|² / (4 N0), the Chernoff factor of a pair is a product over
resources: of exp(-x) in AWGN, and of 1 / (1 + x) in Rayleigh fading. On the uplink each user
fades alone, so there x adds the users' squared differences. Craig's form of the Q function,
(1/π) ∫ exp(-x / sin²θ) dθ over (0, π/2), turns that product into the exact pairwise error rate.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook, CodebookLike, load_codebook
from . import contraction
from .differences import Differences, all_differences
from .distances import HASTY
from .search import Search

# The integrand is smooth and periodic, so the midpoint rule converges fast.
SINES2 = np.sin((np.arange(16) + 0.5) * np.pi / 32) ** 2
MOST_WORK, MOST_VALUES, MOST_EVENTS = 2 * 10**10, 2 * 10**7, 500_000


class Fading(NamedTuple):
    factor: Callable[[Array], Array]
    per_user: bool


CHANNELS = {
    "awgn": Fading(lambda x: np.exp(-np.minimum(x, 600)), False),
    "rayleigh-downlink": Fading(lambda x: 1 / (1 + x), False),
    "rayleigh-uplink": Fading(lambda x: 1 / (1 + x), True),
}


@dataclass(frozen=True)
class PairSum:
    value: float
    exact: bool
    """If not, the system is too large, and only its likeliest error events were summed."""


def iq_codebook(codebook: CodebookLike) -> Codebook:
    book = load_codebook(codebook)
    if book.stokes:
        raise ValueError(
            "this figure needs a linear channel, and the mapping of Stokes vectors isn't linear. "
            "Measure the error rate with `scma ber` instead"
        )
    return book


def snr_noise_variance(book: Codebook, snr_db: float) -> float:
    """SNR is the mean energy sent on a resource over N0."""
    spread_db = 10 * math.log10(book.bits_per_block / book.resources)
    return book.noise_variance(checks.finite("the SNR", snr_db) - spread_db)


def _energy(parts: Sequence[Array], fading: Fading) -> Array:
    """From the users' complex differences on a resource."""
    total = sum(abs(part) ** 2 for part in parts) if fading.per_user else np.abs(sum(parts)) ** 2
    return np.asarray(total, float)


def _complex(user: Differences) -> Array:
    return np.asarray(user.vectors[..., 0] + 1j * user.vectors[..., 1])


def _all_events(
    users: list[Differences], graph: Array, fading: Fading, scale: float
) -> tuple[float, float]:
    """Sums of the factor, and of the factor times the bit errors, over all events.

    The second is the derivative of the first if each weight grows with its bit errors, which a
    tiny imaginary part carries through the sum with no cancellation.
    """
    step = 1e-20

    def factors() -> Iterator[Array]:
        for k, scope in enumerate(contraction.scopes(graph)):
            parts = [
                contraction.along(_complex(users[j])[:, k], i, len(scope))
                for i, j in enumerate(scope)
            ]
            factor = fading.factor(scale * _energy(parts, fading))
            for i, j in enumerate(scope):
                if k == graph[:, j].argmax():
                    weights = users[j].weights * (1 + 1j * step * users[j].bit_errors)
                    factor = factor * contraction.along(weights, i, len(scope))
            yield np.asarray(factor)[None]

    total = complex(contraction.contract(graph, factors())[0])
    return total.real, total.imag / step


def _likeliest_events(search: Search, channel: str) -> Array:
    """The nearest events in AWGN. In fading, where diversity decides, those of fewest users."""
    events = search.within(np.inf, room=MOST_EVENTS, most_users=1).events
    if channel == "awgn":
        radius2 = max(search.minimum(HASTY)[0], 1e-6)
        for growth in (1.002, 1.5, 2, 3):
            found = search.within(radius2 * growth, HASTY, MOST_EVENTS)
            events = np.unique(np.concatenate([events, found.events]), axis=0)
            if not found.complete:
                break
        return events
    for most_users in range(2, len(search.users) + 1):
        found = search.within(np.inf, room=MOST_EVENTS, most_users=most_users)
        if not found.complete:
            break
        events = found.events
    return events


def _pair_sums(book: Codebook, channel: str, scales: Array) -> tuple[Array, Array, bool]:
    """For each 1 / (4 N0) in `scales`, the two sums of `_all_events`."""
    fading = checks.choose("channel", channel, CHANNELS)
    users = all_differences(book.codewords)
    work, values = contraction.cost(book.graph, [len(user) for user in users])
    if work * len(scales) <= MOST_WORK and values <= MOST_VALUES:
        sums = np.array([_all_events(users, book.graph, fading, scale) for scale in scales])
        return sums[:, 0], sums[:, 1], True

    events = list(zip(users, _likeliest_events(Search(users), channel).T, strict=True))
    energies = [
        _energy([_complex(events[j][0])[events[j][1], k] for j in scope], fading)
        for k, scope in enumerate(contraction.scopes(book.graph))
    ]
    weights = 2 * math.prod(user.weights[rows] for user, rows in events)
    errors = sum(user.bit_errors[rows] for user, rows in events)
    terms = (weights * math.prod(fading.factor(s * e) for e in energies) for s in scales)
    sums = np.array([(1 + np.sum(term), np.sum(term * errors)) for term in terms])
    return sums[:, 0], sums[:, 1], False


def union_bound(codebook: CodebookLike, ebn0_db: float, channel: str = "awgn") -> PairSum:
    """An upper bound on the best detector's bit error rate, without simulating.

    It adds up the chances of mistaking each block for each other one, so it is close only where
    errors are rare.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        ebn0_db: Eb/N0 in dB.
        channel: `awgn`, `rayleigh-downlink` or `rayleigh-uplink`.

    Returns:
        An object with the bound as `value`. Its `exact` is False for a system so large that only
        the likeliest mistakes were added, and the value is then too low.

    >>> f"{union_bound('li-4x6', 12).value:.0e}"
    '3e-06'
    """
    book = iq_codebook(codebook)
    _, errors, exact = _pair_sums(book, channel, 1 / (4 * book.noise_variance(ebn0_db) * SINES2))
    return PairSum(float(errors.mean() / 2 / book.bits_per_block), exact)


def cutoff_rate(codebook: CodebookLike, snr_db: float, channel: str = "awgn") -> PairSum:
    """The cutoff rate: a cautious figure for the bits that a block can carry with a good code.

    It lies below the mutual information, and needs no random draws. For one user in Rayleigh fading
    it is equation (16) of Chege et al. 2023, https://doi.org/10.1109/ACCESS.2023.3242697.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        snr_db: the signal-to-noise ratio in dB: the mean energy sent on a resource over N0.
        channel: `awgn`, `rayleigh-downlink` or `rayleigh-uplink`.

    Returns:
        An object with the rate as `value`, in bits a block for all users together. Its `exact` is
        False for a system too large to sum in full, and the value is then too high.
    """
    book = iq_codebook(codebook)
    scale = 1 / (4 * snr_noise_variance(book, snr_db))
    pairs, _, exact = _pair_sums(book, channel, np.array([scale]))
    return PairSum(book.bits_per_block - math.log2(pairs[0]), exact)
