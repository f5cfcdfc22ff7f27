"""A steered uplink on arrays: free-running radios, their queues, the air and the control link.

A crystal is modelled as the virtual radios' is. Times are the receiver's, in seconds.
"""

import itertools
from collections import defaultdict

import numpy as np

from gr_scma.radio import Transmitter
from gr_scma.radio.resampler import Interpolator
from gr_scma.radio.samples import shifted
from gr_scma.radio.steering.control import State
from gr_scma.radio.steering.handset import Handset
from gr_scma.radio.steering.station import Station

NOISE_RMS = 0.01
PIECE = 8192
"""Samples over which a crystal's rate counts as constant."""
MARGIN = 64


def echoes(rng, count=8):
    """Rayleigh paths a sample apart, each 2 dB weaker on average than the last."""
    taps = rng.standard_normal((count, 2)) @ [1, 1j] * 10 ** (-0.1 * np.arange(count))
    return taps / np.linalg.norm(taps)


def pattern_frames(format, users, count=8):
    transmitter = Transmitter(format, users)
    return itertools.cycle([transmitter.test_frame(n) for n in range(count)]).__next__


def file_frames(format, user, content):
    """The file once, and then nothing."""
    transmitter = Transmitter(format, [user])
    transmitter.send(user, content)
    return lambda: next(transmitter.frames(), None)


class Radio:
    """`snr_db` is at full power. `warming` is ppm more, with a time constant of a minute."""

    def __init__(
        self, uplink, users, *, snr_db=20, ppm=0, drift=0, warming=0, taps=(1,), queue=1, start=0,
        frames=None, device_rate=None,
    ):  # fmt: skip
        self.rate, self.freq = uplink.rate, uplink.freq
        self.device_rate = device_rate or self.rate
        frames = frames or pattern_frames(uplink.format, users)
        self.handset = Handset(uplink.format, users, frames, self.rate, device_rate)
        self.snr_db, self.taps, self.queue = snr_db, np.array(taps, np.complex64), queue
        self.ppm, self.drift, self.warming = ppm, drift, warming
        self.start = uplink.now + start
        self.is_linked, self.states = True, []
        self._interpolator = Interpolator(self.device_rate / self.rate)
        self._margin = MARGIN * round(self.device_rate / self.rate)
        self._stream = np.zeros(self._margin, np.complex64)
        self._first = -self._margin

    def _gained(self, time):
        """Seconds by which its clock is ahead, `time` after its start."""
        warmed = self.warming * (time - 60 * (1 - np.exp(-time / 60)))
        return 1e-6 * (self.ppm * time + self.drift * time**2 / 2 + warmed)

    def underrun(self, count):
        """The radio runs dry for `count` samples, and all that follows is late."""
        self._stream = np.insert(self._stream, 3 * self._margin, np.zeros(count))

    def fill_queue(self, now):
        """Returns the control messages that this gives."""
        messages, time = [], now + PIECE / self.rate - self.start
        wanted = (time + self._gained(time) + self.queue) * self.device_rate + self._margin
        while time > 0 and self._first + len(self._stream) < wanted:
            messages.append(self.handset.hello())
            self._stream = np.concatenate([self._stream, self.handset.next_samples()])
            if not self.states or self.states[-1][1] != self.handset.state:
                self.states.append((now, self.handset.state))
        return [message for message in messages if message and self.is_linked]

    def heard(self, now):
        """The next `PIECE` samples at the receiver."""
        if now < self.start:
            return 0
        count = PIECE + len(self.taps) - 1
        ends = now - self.start + np.array([PIECE - count, PIECE]) / self.rate
        gained = self._gained(ends)
        positions = (ends + gained) * self.device_rate - self._first - self._interpolator.half + 1
        times = np.linspace(*positions, count, endpoint=False)
        sent = self._interpolator.at(self._stream[: int(positions[1]) + self._margin], times)
        spent = max(int(positions[1]) - self._margin, 0)
        self._stream, self._first = self._stream[spent:], self._first + spent
        cycles, gain = self.freq * gained, NOISE_RMS / 0.25 * 10 ** (self.snr_db / 20)
        sent = shifted(sent, (cycles[1] - cycles[0]) / count, gain)
        taps = self.taps * np.complex64(np.exp(2j * np.pi * cycles[0]))
        return sum(tap * sent[len(taps) - 1 - n :][:PIECE] for n, tap in enumerate(taps))

    def locks(self):
        """The times at which it went from locking to locked."""
        pairs = itertools.pairwise(self.states)
        return [at for (_, old), (at, new) in pairs if (old, new) == (State.LOCKING, State.LOCKED)]


class Uplink:
    def __init__(self, format, rate, freq=915e6, seed=1):
        self.format, self.rate, self.freq = format, rate, freq
        self.rng = np.random.default_rng(seed)
        self.station = Station(format, rate)
        self.radios, self._names = {}, itertools.count()
        self._samples = 0
        self.pieces = defaultdict(dict)
        self.interferer = lambda times: 0

    @property
    def now(self):
        return self._samples / self.rate

    def add(self, *users, **options):
        radio = self.radios[b"%d" % next(self._names)] = Radio(self, list(users), **options)
        return radio

    def kill(self, radio):
        self.radios = {name: own for name, own in self.radios.items() if own is not radio}

    def run(self, seconds, until=lambda: False):
        """Returns how many words of each user passed meanwhile, and in how many slots."""
        passed, first = np.zeros(self.format.book.users, int), self._samples
        while self._samples - first < seconds * self.rate and not until():
            for frame in self._step():
                passed[[*frame.passed]] += 1
                for user, piece in frame.pieces.items():
                    self.pieces[user][piece.number] = piece.payload
        # A slot is decoded two FFT lengths after its end.
        ends = (np.array([first, self._samples]) - 2 * self.format.fft_size) // self.format.length
        return passed, int(ends[1] - max(ends[0], 0))

    def lock(self, seconds=30):
        """Runs until every radio is locked, and its frames have got through its queue."""
        radios = self.radios.values()
        self.run(seconds, lambda: all(radio.handset.state == State.LOCKED for radio in radios))
        assert [radio.handset.state for radio in radios] == [State.LOCKED] * len(radios)
        self.run(max(radio.queue for radio in radios) + 3 * self.format.length / self.rate)

    def _step(self):
        noise = self.rng.standard_normal(2 * PIECE, np.float32).view(np.complex64)
        samples = noise * np.float32(NOISE_RMS / np.sqrt(2))
        samples += self.interferer(self._samples + np.arange(PIECE))
        for name, radio in self.radios.items():
            for message in radio.fill_queue(self.now):
                self.station.hear(name, message)
            samples += radio.heard(self.now)
        self._samples += PIECE
        frames = self.station.push(samples)
        for name, reply in self.station.replies():
            if name in self.radios and self.radios[name].is_linked:
                self.radios[name].handset.hear(reply)
        return frames

    def six(self, weakest_db=5, frames=lambda user: None):
        """Adds six radios of +-20 ppm and +-0.005 ppm/s, 20 dB apart, behind 1 s of queue."""
        rng = self.rng
        ppms, snrs_db = map(
            rng.permutation, (np.linspace(-20, 20, 6), weakest_db + 4 * np.arange(6))
        )
        return [
            self.add(
                user, ppm=ppms[user], snr_db=snrs_db[user], drift=rng.choice([-0.005, 0.005]),
                taps=echoes(rng), start=rng.uniform(0, 2), frames=frames(user),
            )
            for user in range(6)
        ]  # fmt: skip
