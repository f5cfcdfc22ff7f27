"""Keeps a little of what a receiver heard, to draw the link and to say why nothing decoded.

Its memory is bounded, however long the reception.
"""

import numpy as np
from scipy import fft

from .._util.checks import Array
from .._util.spelling import option
from . import impulses, spectrum
from .demodulator import Frame, is_whole
from .format import FrameFormat
from .grid import USED_SHARE
from .samples import centred, without_bad_samples
from .synchronizer import LARGEST_OFFSET
from .units import short, with_unit

STRETCH = 2**16
"""Samples. The strongest stretch is kept."""
LEVEL_STRIDE = 61
"""A stretch's strength is judged from one sample in this many."""
BINS = 512
MOST_HISTORY = 4000
"""Frames. Past this, every other one is forgotten."""
CLIPPED_SHARE = 0.02
"""Of the I and Q values, at the very highest or lowest level."""
FEWEST_LEVELS, FULL_SCALE = 32, 0.9
"""Weak noise also sits on its extreme levels, since it has only a few, and they are small."""
LEAST_RISE_DB = 2
NARROWEST_BAND = 12
"""Bins. Anything narrower is a tone."""
TONE_RISE_DB = 20
WIDTH_TOLERANCE = 0.12
FFT_SIZES = 2 ** np.arange(6, 13)
LEAST_PREFIX_CORRELATION = 0.025
"""Noise's is 0.004, and a prefix of 1/32 of the symbol gives 0.03."""


def _power(samples: Array) -> float:
    """Without the DC offset."""
    sparse = samples[::LEVEL_STRIDE]
    varying = centred(without_bad_samples(sparse)[0].reshape(1, -1))
    return float(np.vdot(varying, varying).real) / varying.size


class Monitor:
    def __init__(self, format: FrameFormat, samp_rate: float, device_rate: float) -> None:
        self.format, self.samp_rate, self.device_rate = format, samp_rate, device_rate
        self._stretch = np.empty((STRETCH, format.channels), np.complex64)
        self._count, self._strongest_power = 0, -1.0
        self._strongest = np.zeros((0, format.channels), np.complex64)
        self.history: list[tuple[float, float, bool]] = []
        """Of frames spread evenly over all: the time, the SNR, and whether every user passed."""
        self._stride = 1
        self.frames = self.good_frames = self.mirrored_frames = 0
        self.shown: Frame | None = None
        """The last frame in which a user passed, or else the last of all."""

    def add_samples(self, samples: Array) -> None:
        """Takes (count, channels), at the device's rate."""
        while len(samples):
            part, samples = samples[: STRETCH - self._count], samples[STRETCH - self._count :]
            if len(part) == STRETCH:
                self._judge(part)
                continue
            self._stretch[self._count : self._count + len(part)] = part
            self._count += len(part)
            if self._count == STRETCH:
                self._end_stretch()

    def _end_stretch(self) -> None:
        self._judge(self._stretch[: self._count])
        self._count = 0

    def _judge(self, stretch: Array) -> None:
        if (power := _power(stretch)) > self._strongest_power:
            self._strongest, self._strongest_power = stretch.copy(), power

    def add_frame(self, frame: Frame) -> None:
        if self.frames % self._stride == 0:
            self.history.append((frame.start / self.samp_rate, frame.snr_db, is_whole(frame)))
            if len(self.history) == MOST_HISTORY:
                self.history, self._stride = self.history[::2], 2 * self._stride
        self.frames += 1
        if frame.passed:
            self.good_frames += 1
            self.mirrored_frames += frame.mirrored
        if frame.passed or not self.good_frames:
            self.shown = frame

    def _samples(self) -> Array:
        if self._count >= BINS:
            self._end_stretch()
        channels = np.ascontiguousarray(without_bad_samples(self._strongest)[0].T)
        return np.ascontiguousarray(impulses.blanked(channels).T)

    def periodogram(self) -> Array:
        """Of the strongest stretch, as `spectrum.periodogram` gives it. Empty if there is none."""
        samples = self._samples()
        return spectrum.periodogram(samples, BINS, STRETCH) if len(samples) else np.zeros(0)

    def clipping(self) -> str | None:
        parts = self._samples().view(np.float32).ravel()
        levels, counts = np.unique(parts, return_counts=True)
        if len(levels) < 2 or (len(levels) < FEWEST_LEVELS and abs(levels).max() < FULL_SCALE):
            return None
        if (share := (counts[0] + counts[-1]) / len(parts)) < CLIPPED_SHARE:
            return None
        return f"the samples are clipping ({share:.0%} at full scale): lower the gains"

    def why_no_frame(self) -> str:
        samples = self._samples()
        if not len(samples):
            return "that is too few to hold one"
        samples = samples - samples.mean(0, dtype=complex)
        if not samples.any():
            return "there is no signal, and not even noise: the samples never change"
        powers = spectrum.periodogram(samples, BINS, STRETCH)
        band = spectrum.strongest_band(powers, np.arange(NARROWEST_BAND, BINS - NARROWEST_BAND))
        levels = spectrum.decibels(powers)
        is_narrow = band.rise_db < LEAST_RISE_DB or band.width * BINS < 2 * NARROWEST_BAND
        if is_narrow and levels.max() > np.median(levels) + TONE_RISE_DB:
            tone = with_unit((int(levels.argmax()) / BINS - 0.5) * self.device_rate, "Hz", 3)
            return f"there is no signal of ours, only a narrow one {tone} from the centre"
        if clipping := self.clipping():
            return clipping
        if band.rise_db < LEAST_RISE_DB:
            return (
                f"there is no signal, only noise at {spectrum.decibels(powers.mean()):.0f} dBFS: "
                "check the frequency, the gains and the cable"
            )
        return self._why_not_ours(samples, band)

    def _why_not_ours(self, samples: Array, band: spectrum.Band) -> str:
        width, centre = band.width * self.device_rate, band.centre * self.device_rate
        expected = USED_SHARE * self.samp_rate
        where = f"a signal lies {with_unit(centre, 'Hz', 2)} from the centre"
        reach = LARGEST_OFFSET * self.samp_rate
        # A radio's filter cuts off what an offset pushes past the edge of its band.
        is_at_edge = abs(band.centre) + band.width / 2 > 0.45 and abs(centre) > reach
        if is_at_edge:
            return (
                f"{where}, at the edge of the band: correct that offset with {option('freq')}, "
                f"or widen the band with {option('device_rate')}"
            )
        if abs(width / expected - 1) > WIDTH_TOLERANCE:
            likely_rate = short(width / USED_SHARE, 2)
            return (
                f"a signal is {with_unit(width, 'Hz', 2)} wide, and at "
                f"{with_unit(self.samp_rate, 'S/s')} ours would be {with_unit(expected, 'Hz', 3)}: "
                f"give the transmitter's rate, about {option('samp_rate', likely_rate)}, "
                f"and these samples' as {option('device_rate', short(self.device_rate))}"
            )
        if (size := self._fft_size(samples)) not in (None, self.format.fft_size):
            return f"a signal has another format, which looks like {option('fft_size', size)}"
        settings = ", ".join(map(option, ("mode", "prefix", "samp_rate")))
        return f"{where}, but it has another format or is too weak: check {settings}"

    def _fft_size(self, samples: Array) -> int | None:
        """A cyclic prefix repeats its symbol's end, so the samples correlate at that lag."""
        spectra = fft.fft(samples, 2 * len(samples), axis=0)
        correlations = abs(fft.ifft((abs(spectra) ** 2).sum(1)))[: len(samples)]
        lags = (FFT_SIZES * self.device_rate / self.samp_rate).round().astype(int)
        shares = correlations[lags[lags < len(samples)]] / correlations[0]
        if shares.max(initial=0) < LEAST_PREFIX_CORRELATION:
            return None
        return int(FFT_SIZES[shares.argmax()])
