"""The receiving end: it decodes its slots, and measures every transmitter.

Slot n is the frame's length of samples from n times that length on, at no carrier offset. The
transmitters come to the slots, so nothing is searched for but their ranging signals.
"""

import dataclasses
import math
import secrets
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft
from threadpoolctl import ThreadpoolController

from ..._util.checks import Array
from ..._util.spelling import option
from ...phy.estimator import Estimate
from .. import words
from ..demodulator import Demodulator, Frame
from ..excision import Excisor
from ..format import FrameFormat, resource_grid
from ..samples import TINY, Backlog
from ..synchronizer import Lock
from . import control
from .control import Hello, Kind, Reply, State
from .ranging import PERIOD, RangingSignal, Search, Sighting
from .roster import Roster

MEAN_DELAY = 3 / 8
"""Of the prefix: where a user's paths are centred. Late echoes are weak, and need the more room."""
CODED_SNR_DB, UNCODED_SNR_DB = 12, 24
"""A user with more is turned down. Coded frames need about 0 dB, so this leaves room for fades, and
a newcomer that has no more than that can still be heard under the others."""
REPORTS_A_BEAT, LOOKS_A_BEAT = 25, 10
"""At most: of each transmitter's frames, and for ranging signals."""
LEAST_PREAMBLE_MATCH = 0.5
"""Midway between a frame that is in its slot and one that isn't."""
NOISE_SMOOTHING = 0.25
"""The share that each slot has in the noise's estimate."""
COLUMNS = ("user", "state", "offset (Hz)", "delay (samples)", "SNR (dB)", "frames", "failed")


@dataclass
class UserStatus:
    """Offset, delay and SNR are the latest: of the ranging signal, and later of the frames."""

    user: int
    state: str = str(State.ABSENT)
    offset_hz: float | None = None
    delay: float | None = None
    """Samples after its proper place."""
    snr_db: float | None = None
    """This user's power over the noise in the whole band."""
    frames: int = 0
    """That passed their CRC, apart from idle ones."""
    failed: int = 0
    locked_at: float | None = None
    """Seconds of samples, at its first word that passed."""

    def cells(self) -> list[str]:
        """For a table under `COLUMNS`."""
        measured = (self.offset_hz, self.delay, self.snr_db)
        numbers = ["" if value is None else f"{value:+z.1f}" for value in measured]
        return [str(self.user), self.state, *numbers, str(self.frames), str(self.failed)]


def _bounded_db(ratio: float) -> float:
    decibels = 10 * math.log10(ratio + TINY)
    return min(max(decibels, -control.LARGEST_GAIN_DB), control.LARGEST_GAIN_DB)


class Station:
    """As `Receiver`, whose `options` it takes. Its frames leave out the idle users."""

    def __init__(self, format: FrameFormat, samp_rate: float, **options: Any) -> None:
        control.check_settings(format, samp_rate)
        self._samp_rate, self._grid = samp_rate, resource_grid(format)
        self._demodulator = Demodulator(format, **options)
        self._excisor, self._blas = Excisor(self._grid), ThreadpoolController()
        users, beat = format.book.users, control.beat(format, samp_rate)
        self.roster = Roster(users, control.digest(format, samp_rate), beat)
        self._session = secrets.randbits(64)
        self._wanted_snr = 10 ** ((UNCODED_SNR_DB if format.code == "none" else CODED_SNR_DB) / 10)
        self._report_slots = math.ceil(beat / REPORTS_A_BEAT / format.length)
        self._look_samples = math.ceil(beat / LOOKS_A_BEAT / PERIOD) * PERIOD
        self._signals = [RangingSignal(user) for user in range(users)]
        self._statuses = [UserStatus(user) for user in range(users)]
        self._busy_users: set[int] = set()
        self._replies: list[tuple[bytes, bytes]] = []
        self._held = Backlog(1)
        self._slot = self._next_look = 0
        self._noise = 0.0

    def hear(self, name: bytes, message: bytes) -> None:
        """Takes a message from the transmitter of this name. Anything else is ignored."""
        if hello := control.read_hello(message):
            answer = self.roster.greet(name, hello, self._held.end)
            if answer is not None:
                self._replies.append((name, Reply(answer, self._session).pack()))

    def replies(self) -> list[tuple[bytes, bytes]]:
        """The messages since the last call, each after its transmitter's name."""
        replies, self._replies = self._replies, []
        return replies

    def users(self) -> list[UserStatus]:
        states = {u: str(own.state) for own in self.roster.accepted().values() for u in own.users}
        states |= dict.fromkeys(self.roster.contested(), "conflict")
        return [
            dataclasses.replace(status, state=states[status.user])
            if status.user in states
            else dataclasses.replace(status, offset_hz=None, delay=None, snr_db=None)
            for status in self._statuses
        ]

    def newcomers(self) -> dict[bytes, Hello]:
        """The transmitters that are ranging, or may still have some of that in their queues."""
        return {
            name: hello
            for name, hello in self.roster.accepted().items()
            if hello.state in (State.RANGING, State.LOCKING)
        }

    def problems(self) -> list[str]:
        unlocked = (u for u in sorted(self.roster.claimed) if self._statuses[u].locked_at is None)
        found = [*self.roster.problems, *(f"user {user} never locked" for user in unlocked)]
        if not found and not self.roster.claimed:
            return [f"no transmitter called: give each one the same {option('steer')}"]
        return found

    def push(self, samples: Array) -> list[Frame]:
        """Takes (count,) finite samples, and returns the frames that they end."""
        self.roster.expire(self._held.end)
        self._held.append(samples[:, None])
        frames = []
        while self._slot_end() <= self._held.end:
            if frame := self._receive_slot():
                frames.append(frame)
            while self._next_look + 2 * PERIOD <= self._slot_end():
                self._look()
            self._slot += 1
        self._held.drop_before(min(self._slot * self._grid.frame_samples, self._next_look))
        return frames

    def finish(self) -> list[Frame]:
        """At the stream's end: a last frame that waited only for the samples after it."""
        return self.push(np.zeros(self._excisor.margin, np.complex64))

    def _slot_end(self) -> int:
        """With the samples that filtering needs."""
        return (self._slot + 1) * self._grid.frame_samples + self._excisor.margin

    def _stretch(self, first: int, count: int) -> Array:
        return self._held.stretch(first, count)[0]

    def _receive_slot(self) -> Frame | None:
        grid, margin = self._grid, self._excisor.margin
        first = self._slot * grid.frame_samples + grid.preamble_samples
        wider = self._stretch(first - margin, grid.symbols * grid.symbol_samples + 2 * margin)[None]
        body = wider[:, margin:-margin]
        frame, estimate = self._decode(body)
        is_whole = frame and frame.passed == frame.active
        if (not is_whole or estimate.weights is not None) and self._excisor.is_needed(body):
            filtered = self._excisor.cleaned(wider)[:, margin:-margin]
            again, its_estimate = self._decode(filtered)
            if not frame or (again and len(again.pieces) >= len(frame.pieces)):
                body, frame, estimate = filtered, again, its_estimate
        self._measure(float(body.var()), frame, estimate)
        return self._without_idle_users(frame) if frame else None

    def _decode(self, body: Array) -> tuple[Frame | None, Estimate]:
        lock = Lock(self._slot * self._grid.frame_samples - self._grid.prefix // 2, 0.0)
        measurement = self._demodulator.measure(body, lock)
        if not measurement.estimate.active.any():
            return None, measurement.estimate
        return self._demodulator.frames([measurement])[0], measurement.estimate

    def _measure(self, power: float, frame: Frame | None, estimate: Estimate) -> None:
        grid = self._grid
        # Each user has its share of a cell's power, and the unused subcarriers hold only noise.
        shares = np.square(abs(estimate.responses[:, 0])).mean(1) / grid.ports
        snrs = shares * len(grid.subcarriers) / grid.fft_size / estimate.noise_variance
        self._noise += NOISE_SMOOTHING * (power / (1 + float(snrs.sum())) - self._noise)
        if self._slot % self._report_slots:
            return
        for name, hello in self.roster.accepted().items():
            if hello.state < State.LOCKING:
                continue
            replies = [self._measured(user, frame, estimate, snrs[user]) for user in hello.users]
            # They share a radio, so the one that came through best speaks for all.
            self._replies.append((name, min(replies, key=lambda reply: reply.kind).pack()))

    def _measured(self, user: int, frame: Frame | None, estimate: Estimate, snr: float) -> Reply:
        grid, response = self._grid, estimate.responses[user, 0]
        if not frame or user not in frame.active:
            return Reply(Kind.MISSING, self._session, self._slot)
        if user not in frame.pieces and not self._has_preamble(user, response):
            return Reply(Kind.MISSING, self._session, self._slot)
        # A delay turns each subcarrier against the last, and a carrier offset each symbol.
        steps = (response[1:] * response[:-1].conj())[np.diff(grid.subcarriers) == 1]
        delay = -np.angle(steps.sum()) * grid.fft_size / (2 * np.pi) - MEAN_DELAY * grid.prefix
        symbols = grid.pilot_symbols[user]
        phases = np.unwrap(np.angle(estimate.common_phase[user, symbols]))
        carrier = np.polyfit(symbols, phases, 1)[0] / (2 * np.pi * grid.symbol_samples)
        self._show(user, carrier, delay, snr)
        return Reply(
            Kind.PASSED if user in frame.pieces else Kind.FAILED,
            self._session,
            number=self._slot,
            arrival=(self._slot + 0.5) * grid.frame_samples + float(delay),
            carrier=carrier,
            gain_db=-_bounded_db(snr / self._wanted_snr),
        )

    def _has_preamble(self, user: int, response: Array) -> bool:
        """Pilots on every S-th subcarrier can't tell a delay of N / S from none. The preamble is on
        all of them, so it matches their `response` only if the frame is really in its slot."""
        grid = self._grid
        first = self._slot * grid.frame_samples + grid.prefix + grid.fft_size
        seen = fft.fft(self._stretch(first, grid.fft_size))[grid.subcarriers].astype(complex)
        expected = response * grid.preambles[user]
        # Responses are scaled so that all of the users and the noise have a power of 1.
        match = abs(np.vdot(expected, seen)) / (np.std(seen) + TINY)
        return bool(match > LEAST_PREAMBLE_MATCH * np.vdot(expected, expected).real)

    def _show(self, user: int, carrier: float, delay: float, snr: float) -> None:
        status = self._statuses[user]
        status.offset_hz, status.delay = float(carrier * self._samp_rate), float(delay)
        status.snr_db = _bounded_db(snr)

    def _without_idle_users(self, frame: Frame) -> Frame | None:
        """A word that failed counts as idle if the user's last good one was."""
        for user, piece in frame.pieces.items():
            if self._statuses[user].locked_at is None:
                self._statuses[user].locked_at = frame.start / self._samp_rate
            if piece.flags & words.IDLE:
                self._busy_users.discard(user)
            else:
                self._busy_users.add(user)
        active = tuple(user for user in frame.active if user in self._busy_users)
        pieces = {user: frame.pieces[user] for user in active if user in frame.pieces}
        for user in active:
            self._statuses[user].frames += user in pieces
            self._statuses[user].failed += user not in pieces
        return dataclasses.replace(frame, active=active, pieces=pieces) if active else None

    def _look(self) -> None:
        first, self._next_look = self._next_look, self._next_look + self._look_samples
        if not (newcomers := self.newcomers()):
            return
        search = Search(self._stretch(first, 2 * PERIOD), self._grid.prefix)
        for name, hello in newcomers.items():
            # Its matrices are so small that BLAS's threads only get in the way.
            with self._blas.limit(limits=1):
                sighting = search.find(self._signals[hello.users[0]])
            if sighting:
                self._replies.append((name, self._sighted(hello, sighting, first).pack()))

    def _sighted(self, hello: Hello, sighting: Sighting, first: int) -> Reply:
        start = first + sighting.start - MEAN_DELAY * self._grid.prefix
        snr = sighting.power / len(hello.users) / (self._noise + TINY)
        # Where frames would fall, had they run back to back from the first period's start.
        delay = math.remainder(start - sighting.stamp * PERIOD, self._grid.frame_samples)
        for user in hello.users:
            self._show(user, sighting.carrier, delay, snr)
        return Reply(
            Kind.SIGHTED,
            self._session,
            number=sighting.stamp,
            arrival=start + PERIOD / 2,
            carrier=sighting.carrier,
            gain_db=-_bounded_db(snr / self._wanted_snr),
            ranging_gain_db=-sighting.excess_db,
        )
