"""Finds a frame's preamble, its carrier offset and its timing. Samples are (channels, count).

The method is Schmidl and Cox's (IEEE Trans. Commun. 45(12), 1997). The preamble repeats after a
period of N samples, whatever the channel. Over a window of L samples, let P be the sum of
r[n + N] conj(r[n]), and R the energy. Then:

1. The timing metric |P|^2 / R^2 peaks at a preamble.
2. The angle of P is the carrier offset, apart from whole subcarriers.
3. Correlation with the known preambles, at each whole offset, gives a power delay profile. The
   right offset gathers it within a prefix's length, and where it gathers is the fine timing.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from .._util.checks import Array
from .estimator import phasors
from .grid import PREAMBLE_PERIODS, ResourceGrid
from .kernels import TINY

HOPS = 16
"""Steps of the search in one period."""
SHORT_STEP, LONG_STEP = 2, 32
"""Periods searched at a time: few after a frame, when another is likely, and then many."""
LARGEST_OFFSET = 0.04
"""Of the sample rate."""
METRIC_THRESHOLD = 18
"""In noise, L times the timing metric is exponential with mean 1: it passes once in e^18 tries."""
MATCH_DEVIATIONS = 6
"""How far above a flat delay profile ours must stand, in the noise's standard deviations."""
MATCH_SHARE = 0.4
"""Or else this share of what one port alone gives, since a small format may not reach that."""
PATH_THRESHOLD = 4
"""Times the delay profile's median, which is noise. Noise passes it at one delay in 16."""
SAME_PERIOD = 0.62
"""Of a whole period's correlation. The prefix makes up to a quarter of the period before look like
the preamble, and this lies midway between that and 1."""
DC_ROUNDING = 1e-4
"""Rounding leaves a little of a DC offset's energy behind, which mustn't pass for a signal."""
LEAST_ENERGY = 1e-36
"""Near the least that float32 holds. It keeps silence from dividing by zero."""


class Lock(NamedTuple):
    start: int
    """Where the frame begins, placed so that the paths lie in the middle of the prefix."""
    offset: float
    """Of the carrier, in cycles a sample."""


def delay_centre(profile: Array, prefix: int) -> int:
    """Of the stretch of a prefix's length that holds the most power. Delays wrap around."""
    reach = np.arange(-(prefix // 2), prefix // 2 + 1)
    # The taper is a few percent at its ends: enough to break ties toward the middle, and too
    # little to give up a path.
    taper = 1 - 0.05 * (2 * reach / prefix) ** 4 - 0.01 * (2 * reach / prefix) ** 2
    wrapped = np.concatenate([profile[reach[0] :], profile, profile[: reach[-1]]])
    return int(np.convolve(wrapped, taper, "valid").argmax())


class Synchronizer:
    def __init__(self, grid: ResourceGrid) -> None:
        self._grid, self._period = grid, grid.fft_size
        self._hop = self._period // HOPS
        self._window_hops = (PREAMBLE_PERIODS - 1) * HOPS
        widest = int(np.ceil(LARGEST_OFFSET * self._period))
        self._whole_offsets = np.arange(-widest, widest + 1)
        self._shifted_bins = (np.arange(self._period) + self._whole_offsets[:, None]) % self._period
        self._references = np.zeros((grid.ports, self._period), np.complex64)
        self._references[:, grid.subcarriers] = grid.preambles.conj()
        self.history = self._window_hops * self._hop + self._period
        """Samples before a start that `candidates` looks at."""
        self.future = (self._window_hops + PREAMBLE_PERIODS * HOPS + HOPS // 2 + 1) * self._hop
        """And after it."""
        # A frame must be found before its end, since no more samples may come.
        room = (grid.frame_samples - self.future - 2 * grid.prefix) // self._hop
        self.short_step = min(room, SHORT_STEP * HOPS) * self._hop
        self.long_step = min(room, LONG_STEP * HOPS) * self._hop

    def candidates(self, samples: Array) -> list[int]:
        """The samples at which the timing metric peaks."""
        metric, window = self._timing_metric(samples), self._window_hops
        found, end = [], 0
        for first in np.flatnonzero(metric[:-window] > METRIC_THRESHOLD):
            if first >= end:
                peak = first + int(metric[first : first + window].argmax())
                # One near the window's end may still be rising.
                if peak < first + window - HOPS:
                    found.append(self.history + int(peak) * self._hop)
                    end = peak + HOPS
        return found

    def _timing_metric(self, samples: Array) -> Array:
        """L |P|^2 / R^2 at each hop from `history` on, without each window's DC offset."""
        count = samples.shape[1] // self._hop
        hops = samples[:, : count * self._hop]
        hops = (hops - hops.mean(1, keepdims=True)).reshape(len(samples), count, self._hop)

        def windowed(values: Array) -> Array:
            return np.convolve(values, np.ones(self._window_hops), "valid")

        length = self._window_hops * self._hop
        parts = hops.view(np.float32)
        means = np.array([windowed(row) for row in np.einsum("chs->ch", hops)]) / length
        total = windowed(np.einsum("chs,chs->h", parts, parts))
        energy = total - length * (abs(means) ** 2).sum(0)
        energy = np.maximum(energy, DC_ROUNDING * total) + LEAST_ENERGY
        correlation = windowed(np.einsum("chs,chs->h", hops[:, HOPS:], hops[:, :-HOPS].conj()))
        correlation -= length * (means[:, HOPS:] * means[:, :-HOPS].conj()).sum(0)
        # A steady tone repeats too, so only what wasn't there just before counts.
        back = self.history // self._hop
        now, before = correlation[back:], correlation[:-back]
        fresh = np.minimum(abs(now), abs(now - before))
        return length * (2 * fresh / (energy[back + HOPS :] + energy[back:-HOPS])) ** 2

    def _first_period(self, samples: Array, guess: int) -> int:
        """`guess` may be a period off either way. The period after it is in the preamble in any
        case, so this looks for the earliest that resembles that one."""
        periods = samples[:, guess - self._period : guess + 3 * self._period]
        periods = (periods - periods.mean(1, keepdims=True)).reshape(len(samples), 4, -1)
        before, at, _, after = abs(np.einsum("cps,cs->p", periods, periods[:, 2].conj()))
        if at < SAME_PERIOD * after:
            return guess + self._period
        if before > SAME_PERIOD * at and before > after:
            return guess - self._period
        return guess

    def lock(self, samples: Array, near: int) -> Lock | None:
        """None if what lies there isn't our preamble."""
        prefix, period = self._grid.prefix, self._period
        seen = samples[:, near : near + PREAMBLE_PERIODS * period]
        seen = seen - seen.mean(1, keepdims=True)
        fraction = float(np.angle(np.vdot(seen[:, :-period], seen[:, period:]))) / (2 * np.pi)
        profiles = self._delay_profiles(seen, fraction)
        best = self._best_match(profiles)
        if best is None:
            return None
        median = np.sort(profiles[best], None)[profiles[best].size // 2]
        paths = np.maximum(profiles[best] - PATH_THRESHOLD * median, 0).sum(0)
        # The profiles' delay 0 is half a period after `near`, give or take a period.
        first_period = self._first_period(samples, near + delay_centre(paths, prefix) - period // 2)
        return Lock(
            start=first_period - prefix - prefix // 2,
            offset=(self._whole_offsets[best] + fraction) / period,
        )

    def _delay_profiles(self, preamble: Array, fraction: float) -> Array:
        """(whole offsets, ports, delays), each offset's at a mean of 1. `fraction` is the rest of
        the carrier offset, in subcarriers."""
        period = self._period
        # The middle periods lie within the preamble even if its timing is half a period off.
        times = np.arange(period // 2, period // 2 + (PREAMBLE_PERIODS - 1) * period)
        turned = preamble[:, times] * phasors(-2 * np.pi * fraction / period * times)
        spectrum = fft.fft(turned.reshape(len(preamble), -1, period).sum(1))
        spectrum /= abs(spectrum).max() + TINY
        shifted = spectrum.take(self._shifted_bins, 1)
        responses = fft.ifft(shifted[:, :, None] * self._references, overwrite_x=True)
        profiles = (responses.real**2 + responses.imag**2).sum(0)
        profiles /= profiles.mean((1, 2), keepdims=True) + TINY
        return profiles

    def _best_match(self, profiles: Array) -> int | None:
        """Which profile has the most power within a prefix's length, unless noise could have."""
        grid, period, prefix = self._grid, self._period, self._grid.prefix
        total = profiles.mean(1)
        sums = np.concatenate([total, total[:, :prefix]], 1).cumsum(1)
        excess = (sums[:, prefix:] - sums[:, :period]).max(1) / prefix - 1
        independent_terms = prefix * len(grid.subcarriers) / period * grid.ports * grid.channels
        threshold = min(
            MATCH_DEVIATIONS / np.sqrt(independent_terms),
            MATCH_SHARE * (period / prefix - 1) / grid.ports,
        )
        best = int(excess.argmax())
        return None if excess[best] < threshold else best
