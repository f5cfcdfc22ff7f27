"""Takes strong narrow interferers out of a stretch of samples, (channels, count).

This is frequency-domain excision (Milstein, "Interference rejection techniques in spread spectrum
communications", Proc. IEEE 76(6), 1988). The signal fills three quarters of the band, and noise all
of it, so the spectrum's upper quartile is the level of what we want, even between multipath's
nulls. Whatever stands far above it is turned down, inside the signal's band or outside. A fixed
low-pass filter wouldn't do, since a carrier offset may put the signal at either edge.
"""

import numpy as np
from scipy import fft, ndimage

from .._util.checks import Array
from .kernels import TINY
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
    def __init__(self, fft_size: int) -> None:
        self._period = fft_size
        self.margin = MARGIN_PERIODS * fft_size
        """Samples at each end that `cleaned` spoils."""
        # Its scale keeps the largest samples' powers within float32.
        self._window = (hann(fft_size) / fft_size).astype(np.float32)
        self._fade = hann(2 * self.margin)[: self.margin].astype(np.float32)

    def is_needed(self, samples: Array) -> bool:
        """A quick look at a few periods. A DC offset doesn't count."""
        count = samples.shape[1] // self._period
        periods = samples[:, : count * self._period].reshape(len(samples), count, -1)
        glances = periods[:, :: max(count // GLANCES, 1)]
        windowed = (glances - glances.mean(2, keepdims=True)) * self._window
        spectra = fft.fft(windowed, overwrite_x=True).reshape(-1, self._period)
        powers = (spectra.real**2 + spectra.imag**2).sum(0)
        threshold = PEAK_RATIO * _upper_quartile(powers)
        if powers.max() <= threshold:
            return False
        # The mean of a few periods, or of many that are mostly silent, has peaks of its own.
        energies = np.square(abs(spectra), dtype=float).sum(1)
        full_periods = energies.sum() ** 2 / (energies**2).sum()
        return bool(powers.max() > threshold * max(GLANCES / full_periods, 1))

    def cleaned(self, samples: Array) -> Array:
        count = samples.shape[1]
        faded = samples - samples.mean(1, keepdims=True)
        faded[:, : self.margin] *= self._fade
        faded[:, -self.margin :] *= self._fade[::-1]
        spectrum = fft.fft(faded, fft.next_fast_len(count))
        subcarrier = round(spectrum.shape[1] / self._period)
        powers = np.square(abs(spectrum), dtype=float).sum(0)
        # Twice, so that the notches have no corners to ring.
        for _ in range(2):
            powers = ndimage.uniform_filter1d(powers, subcarrier | 1, mode="wrap")
        kept = KEPT_RATIO * _upper_quartile(powers[::subcarrier]) + TINY
        # A Wiener filter's gain: the stronger the interferer, the less of it is left.
        spectrum *= (kept / np.maximum(powers, kept)).astype(np.float32)
        return np.ascontiguousarray(fft.ifft(spectrum, overwrite_x=True)[:, :count])
