"""Finds a frame's preamble, its carrier offset and its timing. Samples are (channels, count).

The method is Schmidl and Cox's (IEEE Trans. Commun. 45(12), 1997). The preamble repeats after a
period of N samples, whatever the channel. Over a window of L samples, let P be the sum of
r[n + N] conj(r[n]), and R the energy. Then:

1. The timing metric |P|^2 / R^2 peaks at a preamble.
2. The angle of P is the carrier offset, apart from whole subcarriers.
3. Correlation with the known preambles, at each whole offset, gives a power delay profile. The
   right offset gathers it within a prefix's length, and where it gathers is the fine timing.

Swapping I and Q mirrors the spectrum. The preamble still repeats, so step 3 is tried both ways.
"""

import cmath
import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from .. import _native
from .._util.checks import Array
from . import impulses
from .grid import PREAMBLE_PERIODS, FrameGrid, ofdm_transform
from .samples import TINY, centred, shifted

HOPS = 16
"""Steps of the search in one period."""
SHORT_STEP, LONG_STEP = 2, 32
"""Periods searched at a time: few after a frame, when another is likely, and then many."""
LARGEST_OFFSET = 0.125
"""Of the sample rate. It brings the outermost subcarrier to the band's edge."""
LIKELY_OFFSET = 0.04
"""Of the sample rate. Offsets up to this are tried first, and the rest only if none is certain."""
CERTAIN_DEVIATIONS = 8
"""A delay profile so far above a flat one, in the noise's standard deviations, is ours."""
METRIC_THRESHOLD = 18
"""In noise, L times the timing metric is exponential with mean 1: it passes once in e^18 tries."""
MATCH_DEVIATIONS = 6
"""How far above a flat delay profile ours must stand, in the noise's standard deviations."""
MATCH_SHARE = 0.4
"""Or else this share of what one port alone gives, since a small format may not reach that."""
WIDE_MATCH_SHARE = 0.6
"""The same beyond the likely offsets, where noise has six times as many tries."""
MAGNITUDE_LIMIT = 3
"""Times the median. A few strong subcarriers would otherwise match some offset by chance."""
PATH_THRESHOLD = 4
"""Times the delay profile's median, which is noise. Noise passes it at one delay in 16."""
SAME_PERIOD = 0.62
"""Of a whole period's correlation. The prefix makes up to a quarter of the period before look like
the preamble, and this lies midway between that and 1."""
COPY_THRESHOLD = 4
"""Times the median of a correlation's magnitude. Noise passes it at one lag in 65,000."""
IMPULSE_HOPS = 16
"""Where no more hops than this stand out, the search looks for impulses. A preamble has 48."""


class Lock(NamedTuple):
    start: int
    """Where the frame begins, placed so that the paths lie in the middle of the prefix."""
    offset: float
    """Of the carrier, in cycles a sample, once any mirroring is undone."""
    mirrored: bool = False
    """Whether I and Q are swapped."""
    filtered: bool = False
    """Whether interferers are to be taken out of the frame."""


class _Match(NamedTuple):
    excess: float
    """By how much the power within a prefix's length passes a flat delay profile's."""
    profile: Array
    """(ports, delays)"""
    offset: float
    mirrored: bool


def _median(values: Array) -> float:
    """The upper one, which is quicker to find than NumPy's."""
    return float(np.partition(values, values.size // 2, None)[values.size // 2])


@cache
def prefix_window(prefix: int) -> Array:
    """Sums the powers of a prefix's length of delays. It tapers by a few percent at its ends:
    enough to break ties toward the middle, and too little to give up a path."""
    reach = 2 * np.arange(-(prefix // 2), prefix // 2 + 1) / prefix
    return 1 - 0.05 * reach**4 - 0.01 * reach**2


def _delay_centre(profile: Array, prefix: int) -> int:
    """Of the stretch of a prefix's length that holds the most power. Delays wrap around."""
    wrapped = np.concatenate([profile[-(prefix // 2) :], profile, profile[: prefix // 2]])
    return int(np.correlate(wrapped, prefix_window(prefix)).argmax())


class Synchronizer:
    def __init__(self, grid: FrameGrid) -> None:
        self._grid, self._period = grid, grid.fft_size
        self._hop = self._period // HOPS
        self._window_hops = (PREAMBLE_PERIODS - 1) * HOPS
        self._transform = ofdm_transform(grid)
        self._widest_reach, self._likely_reach = (
            math.ceil(share * self._period) for share in (LARGEST_OFFSET, LIKELY_OFFSET)
        )
        independent_terms = grid.prefix * len(grid.subcarriers) / self._period
        deviation = 1 / math.sqrt(independent_terms * grid.ports * grid.antennas)
        self._certain_excess = CERTAIN_DEVIATIONS * deviation
        clean_excess = (self._period / grid.prefix - 1) / grid.ports
        self._least_excess, self._least_wide_excess = (
            min(MATCH_DEVIATIONS * deviation, share * clean_excess)
            for share in (MATCH_SHARE, WIDE_MATCH_SHARE)
        )
        self.history = self._window_hops * self._hop + self._period
        """Samples before a start that `search` looks at."""
        self.future = (self._window_hops + PREAMBLE_PERIODS * HOPS + HOPS // 2 + 1) * self._hop
        """And after it."""
        # A frame must be found before its end, since no more samples may come.
        room = (grid.frame_samples - self.future - 2 * grid.prefix) // self._hop
        self.short_step = min(room, SHORT_STEP * HOPS) * self._hop
        self.long_step = min(room, LONG_STEP * HOPS) * self._hop

    def search(self, samples: Array) -> Lock | None:
        """The first preamble that begins between `history` and `future`."""
        metric, strong_hops = self._timing_metric(samples)
        may_have_impulse = 0 < strong_hops <= IMPULSE_HOPS
        if may_have_impulse and (cleaned := impulses.blanked(samples)) is not samples:
            samples = cleaned
            metric, _ = self._timing_metric(samples)
        locks = (self._lock(samples, near) for near in self._candidates(metric))
        return next(filter(None, locks), None)

    def _timing_metric(self, samples: Array) -> tuple[Array, int]:
        return _native.timing_metric(samples, self._hop, HOPS, self._window_hops)

    def _candidates(self, metric: Array) -> list[int]:
        """The samples at which the timing metric peaks."""
        window = self._window_hops
        found, end = [], 0
        for first in np.flatnonzero(metric[:-window] > METRIC_THRESHOLD):
            if first >= end:
                peak = first + int(metric[first : first + window].argmax())
                # One near the window's end may still be rising.
                if peak < first + window - HOPS:
                    found.append(self.history + int(peak) * self._hop)
                    end = peak + HOPS
        return found

    def _first_period(self, samples: Array, guess: int) -> int:
        """`guess` may be a period off either way. The period after it is in the preamble in any
        case, so this looks for the earliest that resembles that one."""
        periods = samples[:, guess - self._period : guess + 3 * self._period]
        periods = centred(periods).reshape(len(samples), 4, -1)
        before, at, _, after = abs((periods * periods[:, 2:3].conj()).sum((0, 2))).tolist()
        if at < SAME_PERIOD * after:
            return guess + self._period
        if before > SAME_PERIOD * at and before > after:
            return guess - self._period
        return guess

    def _lock(self, samples: Array, near: int) -> Lock | None:
        """None if what lies there isn't our preamble."""
        prefix, period = self._grid.prefix, self._period
        seen = samples[:, near : near + PREAMBLE_PERIODS * period]
        if (seen == seen[:, :1]).all():  # Only rounding made this a candidate.
            return None
        seen = centred(seen)
        fraction = cmath.phase(np.vdot(seen[:, :-period], seen[:, period:])) / (2 * math.pi)
        spectrum = self._spectrum(seen, fraction)
        best = self._best_match(spectrum, self._likely_reach, fraction, False)
        if best.excess < self._certain_excess:
            mirror = self._spectrum(seen.conj(), -fraction)
            widest = max(
                self._best_match(spectrum, self._widest_reach, fraction, False),
                self._best_match(mirror, self._widest_reach, -fraction, True),
                key=lambda match: match.excess,
            )
            if widest.excess >= self._least_wide_excess:
                best = widest
        if best.excess < self._least_excess:
            return None
        median = _median(best.profile)
        paths = np.maximum(best.profile - PATH_THRESHOLD * median, 0).sum(0)
        # The profiles' delay 0 is half a period after `near`, give or take a period.
        first_period = self._first_period(
            samples, near + _delay_centre(paths, prefix) - period // 2
        )
        return Lock(first_period - prefix - prefix // 2, best.offset, best.mirrored)

    def restart(self, samples: Array) -> int | None:
        """`samples` begin at a lock whose frame failed. Returns how much later a whole preamble
        begins, if the lock was on one that a restart had cut short.

        The timing metric misses the second preamble, since it takes the two for a steady tone.
        But the first one's period has the channel and the offset, so it finds its own copies.
        """
        prefix, period = self._grid.prefix, self._period
        seen = samples[:, prefix + prefix // 2 :].astype(complex)
        seen -= seen.mean(1, keepdims=True)
        products = fft.fft(seen) * fft.fft(seen[:, :period], seen.shape[1]).conj()
        likeness = abs(fft.ifft(products.sum(0)))[prefix : seen.shape[1] - period + 1]
        count = len(likeness) - (PREAMBLE_PERIODS - 1) * period
        weakest = np.min([likeness[n * period :][:count] for n in range(PREAMBLE_PERIODS)], 0)
        least = max(SAME_PERIOD * likeness.max(), COPY_THRESHOLD * np.median(likeness))
        if not len(lags := np.flatnonzero(weakest > least)):
            return None
        # If the cut fell on a period's end, earlier lags match as well.
        last = lags[lags > lags[-1] - period // 2]
        return prefix + int(last[weakest[last].argmax()])

    def _spectrum(self, preamble: Array, fraction: float) -> Array:
        """Of one period, without `fraction`: the carrier offset's part of a subcarrier."""
        period = self._period
        # The middle periods lie within the preamble even if its timing is half a period off.
        middle = preamble[:, period // 2 :][:, : (PREAMBLE_PERIODS - 1) * period]
        turned = np.array([shifted(own, -fraction / period) for own in middle])
        spectrum = fft.fft(turned.reshape(len(preamble), -1, period).sum(1))
        magnitudes = abs(spectrum)
        limit = MAGNITUDE_LIMIT * _median(magnitudes)
        return spectrum / np.maximum(magnitudes, limit + TINY, dtype=np.float32)

    def _best_match(self, spectrum: Array, reach: int, fraction: float, mirrored: bool) -> _Match:
        """Among the whole offsets up to `reach` subcarriers to each side."""
        whole, excess, profile = self._transform.best_match(spectrum, reach)
        return _Match(excess, profile, (whole + fraction) / self._period, mirrored)
