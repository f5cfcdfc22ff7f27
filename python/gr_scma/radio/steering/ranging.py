"""The signal of a transmitter that isn't yet in step, and the search for it.

It is spread over a long period, so that it can be found some 25 dB below the other users' frames
and does them no harm. Each user's is the sum of three parts:

1. A few *tones*. One FFT finds them, which gives the carrier and spares a search over both
   frequency and time.
2. The *mark*, a noise-like sequence. Correlation with it gives the channel's impulse response, and
   so the timing within a period and the power.
3. The *stamp*, another such sequence, rotated by the period's number. It tells the transmitter
   which of its periods was measured.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from ..._util.checks import Array
from ...phy.sequences import known_bits, known_qpsk
from ..grid import USED_SHARE
from ..samples import TINY, shifted
from ..spectrum import decibels
from ..transmitter import RMS

PERIOD = 2**15
"""Samples. It gives 45 dB of gain, and 50 ppm smears it by under two samples."""
STAMP_STEP = 8
STAMPS = PERIOD // STAMP_STEP
SEQUENCE_SEED, TONE_SEED = 100_000, 200_000
"""User 0's. The others' follow them."""
TONE_SHARE, MARK_SHARE, STAMP_SHARE = 0.25, 0.5, 0.25
"""Of the power. With these, the three parts fade into the noise at about the same level."""
TONES, TONE_PART_BITS = 6, 10
"""Each tone has its own 1024 bins of the period's spectrum, with as many empty ones between. So
they fade apart, yet are near enough to the centre that a clock's error hardly moves them."""
WIDEST_SEARCH = 0.25
"""Of the sample rate, to each side."""
PADDING = 2
"""Of the tones' FFT, so that a tone between two bins loses under 1 dB."""
LEVEL_BINS = 512
"""The tones are compared with the mean of this many bins around them."""
MAGNITUDE_LIMIT = 4
"""Times the spectrum's upper quartile. It keeps a narrow interferer from hiding the mark."""
PATH_MARGIN = 8
"""Delays beyond a prefix's length, for the tails of fractional ones."""
FALSE_ALARM = 1e-10
"""At each delay, so about once in 300,000 looks."""
WANTED_MARGIN = 2.5
"""The mark's energy is steered to this many times what is just found."""


class Sighting(NamedTuple):
    stamp: int
    start: float
    """Of the period, at the paths' mean delay, among the samples that were searched."""
    carrier: float
    """In cycles a sample."""
    power: float
    excess_db: float
    """How much stronger it is than it need be."""


class RangingSignal:
    def __init__(self, user: int) -> None:
        bins = fft.fftfreq(PERIOD, 1 / PERIOD)
        is_used = (abs(bins) <= USED_SHARE * PERIOD / 2) & (bins != 0)
        self.spectra = known_qpsk(SEQUENCE_SEED + user, 2, PERIOD) * is_used
        """Of the mark and the stamp."""
        places = known_bits(TONE_SEED + user, TONES, TONE_PART_BITS) @ 2 ** np.arange(
            TONE_PART_BITS
        )
        self.tones = (2 * np.arange(TONES) - TONES) * 2**TONE_PART_BITS + places
        """In cycles a period."""
        lines = np.zeros(PERIOD, np.complex64)
        lines[self.tones] = math.sqrt(TONE_SHARE / TONES)
        mark, stamp = self.spectra / math.sqrt(is_used.sum())
        steady = lines + math.sqrt(MARK_SHARE) * mark
        self._steady = fft.ifft(RMS * steady, norm="forward")
        self._stamp = fft.ifft(RMS * math.sqrt(STAMP_SHARE) * stamp, norm="forward")

    def period(self, number: int) -> Array:
        """As strong as a frame."""
        return self._steady + np.roll(self._stamp, number % STAMPS * STAMP_STEP)


def _power(values: Array) -> Array:
    return np.square(abs(values), dtype=float)


class Search:
    """One look at two periods' worth of samples, for any number of users."""

    def __init__(self, samples: Array, prefix: int) -> None:
        centred = samples - samples.mean()
        self._scale = math.sqrt(_power(centred).mean()) + TINY
        self._samples = centred / np.float32(self._scale)
        self._width = prefix + PATH_MARGIN
        powers = _power(fft.fft(self._samples[PERIOD:], PADDING * PERIOD)).reshape(-1, LEVEL_BINS)
        self._lines = (powers / (powers.mean(1, keepdims=True) + TINY)).ravel()
        # In noise, the energy of this many independent delays has a gamma distribution.
        terms = USED_SHARE * self._width
        self._threshold = (special.gammainccinv(terms, FALSE_ALARM) - terms) / USED_SHARE

    def find(self, signal: RangingSignal) -> Sighting | None:
        carrier = self._carrier(signal)
        samples = shifted(self._samples, -carrier)
        mark = fft.ifft(self._spectrum(samples[PERIOD:]) * signal.spectra[0].conj())
        if (paths := self._paths(mark)) is None:
            return None
        # The stamp changes from one period to the next, so it needs a whole one.
        first = int(paths[0][self._width // 2])
        spectrum = self._spectrum(samples[first : first + PERIOD])
        mark, stamp = fft.ifft(spectrum * signal.spectra.conj())
        if (paths := self._paths(mark)) is None:
            return None
        delays, powers, noise = paths
        rotations = np.arange(STAMPS)[:, None] * STAMP_STEP
        matches = stamp.take(rotations + delays, mode="wrap") @ mark[delays].conj()
        signed = (delays + PERIOD // 2) % PERIOD - PERIOD // 2
        energy = powers.sum()
        return Sighting(
            stamp=int(matches.real.argmax()),
            start=first + float(signed @ powers / energy),
            carrier=carrier,
            power=energy / PERIOD / MARK_SHARE * self._scale**2,
            excess_db=float(decibels(energy / (noise * self._threshold * WANTED_MARGIN))),
        )

    def _carrier(self, signal: RangingSignal) -> float:
        reach = round(WIDEST_SEARCH * PADDING * PERIOD)
        shifts = np.arange(-reach, reach + 1)
        lines = self._lines.take(PADDING * signal.tones[:, None] + shifts, mode="wrap")
        # Leaving out the strongest keeps a lone tone, such as a radio's carrier, from winning.
        best = int((lines.sum(0) - lines.max(0))[1:-1].argmax()) + 1
        before, peak, after = np.sqrt(lines[:, best - 1 : best + 2].sum(0))
        vertex = (after - before) / (2 * max(2 * peak - before - after, TINY))
        return float(shifts[best] + np.clip(vertex, -1, 1)) / (PADDING * PERIOD)

    def _spectrum(self, samples: Array) -> Array:
        spectrum = fft.fft(samples)
        magnitudes = abs(spectrum)
        limit = np.float32(MAGNITUDE_LIMIT * np.quantile(magnitudes[::16], 0.75) + TINY)
        return spectrum * (limit / np.maximum(magnitudes, limit))

    def _paths(self, response: Array) -> tuple[Array, Array, float] | None:
        """The delays that hold the most power, their powers without the noise, and that noise."""
        powers = _power(response)
        # The median of an exponential distribution is ln 2 of its mean.
        noise = float(np.median(powers[::16])) / math.log(2) + TINY
        sums = np.concatenate([[0], powers, powers[: self._width - 1]]).cumsum()
        energies = sums[self._width :] - sums[:PERIOD]
        first = int(energies.argmax())
        if energies[first] < noise * (self._width + self._threshold):
            return None
        # A short response fits anywhere in the window. In its middle, noise biases it least.
        steps = np.arange(self._width)
        own = np.maximum(powers.take(first + steps, mode="wrap") - noise, 0)
        delays = (first + round(steps @ own / own.sum()) - self._width // 2 + steps) % PERIOD
        own = powers[delays] - noise
        return (delays, own, noise) if own.sum() > noise * self._threshold / 2 else None
