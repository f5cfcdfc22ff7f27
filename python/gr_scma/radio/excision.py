"""Takes strong narrow interferers out of a stretch of samples, (channels, count).

This is frequency-domain excision (Milstein, "Interference rejection techniques in spread spectrum
communications", Proc. IEEE 76(6), 1988). The signal fills three quarters of the band, and noise all
of it, so the spectrum's upper quartile is the level of what we want, even between multipath's
nulls. Whatever stands far above it is turned down, inside the signal's band or outside. A fixed
low-pass filter wouldn't do, since a carrier offset may put the signal at either edge.
"""

import numpy as np
from scipy import fft

from .. import _native
from .._util.checks import Array
from .grid import FrameGrid, ofdm_transform
from .samples import TINY, centred
from .spectrum import hann

PEAK_RATIO = 12
"""Over that level. Multipath seldom lifts a subcarrier so far, and a tone that stays below it has
about a tenth of the signal's power."""
GLANCES = 10
"""Periods that are looked at. Noise passes `PEAK_RATIO` in their mean less than once in 1e30."""
MARGIN_PERIODS = 2
"""At each end of a stretch. They are faded, so that an interferer's ends don't splatter."""
KEPT_RATIO = 4
"""The filter leaves alone what is below this many times that level."""


def _upper_quartile(values: Array) -> float:
    rank = 3 * len(values) // 4
    return float(np.partition(values, rank)[rank])


class Excisor:
    def __init__(self, grid: FrameGrid) -> None:
        self._period = grid.fft_size
        self._transform = ofdm_transform(grid)
        self.margin = MARGIN_PERIODS * grid.fft_size
        """Samples at each end that `cleaned` spoils."""
        self._fade = hann(2 * self.margin)[: self.margin].astype(np.float32)

    def is_needed(self, samples: Array) -> bool:
        """A quick look at a few periods. A DC offset doesn't count."""
        step = max(samples.shape[1] // self._period // GLANCES, 1)
        powers, full_periods = self._transform.glance(samples, step)
        # The mean of a few periods, or of many that are mostly silent, has peaks of its own.
        ratio = PEAK_RATIO * max(GLANCES / (full_periods + TINY), 1)
        return bool(powers.max() > ratio * _upper_quartile(powers))

    def cleaned(self, samples: Array) -> Array:
        count = samples.shape[1]
        faded = centred(samples)
        faded[:, : self.margin] *= self._fade
        faded[:, -self.margin :] *= self._fade[::-1]
        spectrum = fft.fft(faded, fft.next_fast_len(count))
        subcarrier = round(spectrum.shape[1] / self._period)
        _native.notch_peaks(spectrum, subcarrier, KEPT_RATIO)
        return fft.ifft(spectrum, overwrite_x=True)[:, :count]
