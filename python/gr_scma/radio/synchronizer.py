"""Finds a frame's preamble, its carrier offset and its timing. Samples are (channels, count)."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from .._util.checks import Array
from .estimator import phasors
from .format import PREAMBLE_PERIODS, FrameFormat

HOPS = 16
"""Steps of the search in one period."""
LARGEST_OFFSET = 0.04
"""Of the sample rate."""
# Noise passes the first test once in e^18 tries, and the second is this many deviations.
REPEAT_LEVEL, MATCH_LEVEL = 18, 6


class Lock(NamedTuple):
    start: int
    """Where the frame begins, placed so that the paths lie in the middle of the prefix."""
    offset: float
    """Of the carrier, in cycles a sample."""


def centre(profile: Array, prefix: int) -> int:
    """Of the stretch of a prefix's length that holds the most power. Delays wrap around."""
    reach = np.arange(-(prefix // 2), prefix // 2 + 1)
    # The taper breaks ties toward the middle.
    taper = 1 - 0.05 * (2 * reach / prefix) ** 4 - 0.01 * (2 * reach / prefix) ** 2
    wrapped = np.concatenate([profile[reach[0] :], profile, profile[: reach[-1]]])
    return int(np.convolve(wrapped, taper, "valid").argmax())


class Synchronizer:
    def __init__(self, format: FrameFormat) -> None:
        self._format, self._period = format, format.fft_size
        self._hop, self._window = self._period // HOPS, (PREAMBLE_PERIODS - 1) * HOPS
        widest = int(np.ceil(LARGEST_OFFSET * self._period))
        self._shifts = np.arange(-widest, widest + 1)
        self._shifted = (np.arange(self._period) + self._shifts[:, None]) % self._period
        self._references = np.zeros((format._ports, self._period), np.complex64)
        self._references[:, format._carriers] = format._preambles.conj()
        self.history = self._window * self._hop + self._period
        """Samples before a start that `candidates` looks at."""
        self.future = (self._window + PREAMBLE_PERIODS * HOPS + HOPS // 2 + 1) * self._hop
        """And after it."""
        # A frame must be found before its end, since no more samples may come.
        room = (format.length - self.future - 2 * format.prefix) // self._hop
        self.short_step, self.long_step = (min(room, n * HOPS) * self._hop for n in (2, 32))

    def candidates(self, samples: Array) -> list[int]:
        """Where a stretch repeats itself, and didn't just before, as a steady tone would."""
        count = samples.shape[1] // self._hop
        hops = samples[:, : count * self._hop]
        hops = (hops - hops.mean(1, keepdims=True)).reshape(len(samples), count, self._hop)

        def windowed(values: Array) -> Array:
            return np.convolve(values, np.ones(self._window), "valid")

        length = self._window * self._hop
        parts = hops.view(np.float32)
        means = np.array([windowed(row) for row in np.einsum("chs->ch", hops)]) / length
        total = windowed(np.einsum("chs,chs->h", parts, parts))
        # Rounding leaves a little of a DC offset behind, which mustn't pass for a signal.
        energy = np.maximum(total - length * (abs(means) ** 2).sum(0), 1e-4 * total) + 1e-36
        repeat = windowed(np.einsum("chs,chs->h", hops[:, HOPS:], hops[:, :-HOPS].conj()))
        repeat -= length * (means[:, HOPS:] * means[:, :-HOPS].conj()).sum(0)
        back = self.history // self._hop
        fresh = np.minimum(abs(repeat[back:]), abs(repeat[back:] - repeat[:-back]))
        level = length * (2 * fresh / (energy[back + HOPS :] + energy[back:-HOPS])) ** 2
        found, end = [], 0
        for first in np.flatnonzero(level[: -self._window] > REPEAT_LEVEL):
            if first >= end:
                peak = first + int(level[first : first + self._window].argmax())
                if peak < first + self._window - HOPS:
                    found.append(int(back + peak) * self._hop)
                    end = peak + HOPS
        return found

    def _first_period(self, samples: Array, guess: int) -> int:
        """`guess` may be a period off either way. The period after it is in the preamble in any
        case, so this looks for the earliest that resembles that one."""
        periods = samples[:, guess - self._period : guess + 3 * self._period]
        periods = (periods - periods.mean(1, keepdims=True)).reshape(len(samples), 4, -1)
        before, at, _, after = abs(np.einsum("cps,cs->p", periods, periods[:, 2].conj()))
        # The prefix makes up to a quarter of the period before look like the preamble.
        if at < 0.62 * after:
            return guess + self._period
        return guess - self._period * bool(before > 0.62 * at and before > after)

    def lock(self, samples: Array, near: int) -> Lock | None:
        """None if what lies there isn't our preamble."""
        form, period = self._format, self._period
        seen = samples[:, near : near + PREAMBLE_PERIODS * period]
        seen = seen - seen.mean(1, keepdims=True)
        fraction = float(np.angle(np.vdot(seen[:, :-period], seen[:, period:]))) / (2 * np.pi)
        # The middle periods lie within the preamble even if `near` is half a period off.
        times = np.arange(period // 2, period // 2 + (PREAMBLE_PERIODS - 1) * period)
        turned = seen[:, times] * phasors(-2 * np.pi * fraction / period * times)
        spectrum = fft.fft(turned.reshape(len(seen), -1, period).sum(1))
        spectrum /= abs(spectrum).max() + 1e-30
        shifted = spectrum.take(self._shifted, 1)
        responses = fft.ifft(shifted[:, :, None] * self._references, overwrite_x=True)
        profiles = (responses.real**2 + responses.imag**2).sum(0)
        profiles /= profiles.mean((1, 2), keepdims=True) + 1e-30

        total = profiles.mean(1)
        sums = np.concatenate([total, total[:, : form.prefix]], 1).cumsum(1)
        excess = (sums[:, form.prefix :] - sums[:, :period]).max(1) / form.prefix - 1
        whole = int(excess.argmax())
        independent = form.prefix * len(form._carriers) / period * form._ports * len(seen)
        if excess[whole] < min(
            MATCH_LEVEL / np.sqrt(independent), 0.4 * (period / form.prefix - 1) / form._ports
        ):
            return None
        paths = np.maximum(
            profiles[whole] - 4 * np.sort(profiles[whole], None)[profiles[whole].size // 2], 0
        ).sum(0)
        # The middle path's preamble began half a period before `times`, give or take a period.
        delay = centre(paths, form.prefix)
        first_period = self._first_period(samples, near + delay - period // 2)
        return Lock(
            first_period - form.prefix - form.prefix // 2, (self._shifts[whole] + fraction) / period
        )
