"""The transmitting end: it ranges, and then puts its frames in the receiver's slots."""

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._util.checks import Array
from ..._util.spelling import option
from ..format import FrameFormat
from ..grid import USED_SHARE
from ..resampler import Interpolator, check_rates
from ..samples import shifted
from ..transmitter import Transmitter, clipped
from ..units import with_unit
from . import control
from .control import Hello, Kind, Reply, State
from .ranging import PERIOD, STAMPS, RangingSignal
from .track import Point, Track

FIRST_LEVEL_DB, RAMP_DB = -45, 3
"""The ranging signal starts this far below a frame, and rises by this much a beat until it is
heard. Behind 2 s of queue it overshoots by 6 dB, which still leaves it far below the others."""
RAMP_END_DB = 12
"""The level itself stops at 0 dB. It stays there until the ramp gets here, and starts again."""
RETURN_LEVEL_DB = -24
"""A transmitter that has been locked starts this far below its frames' level."""
LEAST_LEVEL_DB, LEAST_GAIN_DB = -70, -40
"""Of the ranging signal, and of frames."""
HELLO_BEATS = 0.1
UNSEEN_BEATS = 0.5
"""Without a sighting for this long, the ramp goes on."""
SILENT_BEATS, HOLD_BEATS = 1.5, 5
"""Without word from the receiver, a transmitter holds after the first, and stops at the second."""
UNDECODED_BEATS = 10
"""A lock whose words fail for this long only disturbs the others."""
MISFITS_TO_RANGE, MISFITS_TO_FORGET = 6, 2
"""Frames in a row that are missing or out of place, and sightings in a row."""
MEMORY_BEATS = 30
"""The longest that a measurement may take to come back."""
SILENCE_SAMPLES = 8192


class _Sent(NamedTuple):
    """A ranging period or a frame, and the corrections that it had."""

    middle: float
    carrier: float
    gain_db: float


class Handset:
    """Gives an unbroken stream, a piece at a time. Times are in the modem's samples.

    Args:
        users: the ones at this transmitter.
        next_frame: called only while locked. It gives a frame or None, or raises StopIteration.
        device_rate: of the stream. The default is `samp_rate`.
    """

    def __init__(
        self,
        format: FrameFormat,
        users: list[int],
        next_frame: Callable[[], Array | None],
        samp_rate: float,
        device_rate: float | None = None,
    ) -> None:
        control.check_settings(format, samp_rate)
        check_rates(samp_rate, device_rate := device_rate or samp_rate)
        self._format, self._users, self._next_frame = format, tuple(users), next_frame
        self._samp_rate, self._step = samp_rate, samp_rate / device_rate
        self._digest, self._beat = (
            control.digest(format, samp_rate),
            control.beat(format, samp_rate),
        )
        self._idle_frame = Transmitter(format, users).idle_frame()
        self._signal, self._interpolator = RangingSignal(users[0]), Interpolator(self._step)
        # It brings the outermost subcarrier to the edge of the device's band.
        self._largest_shift = 0.5 / self._step - USED_SHARE / 2 - 1 / format.fft_size
        self.state = State.WAITING
        self.notices: deque[str] = deque(maxlen=100)
        """For the user. Whoever shows them takes them out."""
        self._complaint = ""
        self._position = 0
        self._session: int | None = None
        self._greeted_at = self._accepted_at = self._measured_at = self._passed_at = -math.inf
        self._level_db: float = FIRST_LEVEL_DB
        self._periods: dict[int, _Sent] = {}
        self._slots: dict[int, _Sent] = {}
        self._period_number = self._misfits = 0
        self._track: Track | None = None

    @property
    def _now(self) -> float:
        return self._position * self._step

    def _beats_since(self, time: float) -> float:
        return (self._now - time) / self._beat

    def _is_accepted(self) -> bool:
        return self._beats_since(self._accepted_at) < SILENT_BEATS

    def hello(self) -> bytes | None:
        """The message for the receiver, if one is due."""
        if self._beats_since(self._greeted_at) < HELLO_BEATS:
            return None
        self._greeted_at = self._now
        return Hello(self.state, self._digest, self._users).pack()

    def goodbye(self) -> bytes:
        return Hello(State.ABSENT, self._digest, self._users).pack()

    def hear(self, message: bytes) -> None:
        """Takes a message from the receiver. Anything else is ignored."""
        if (reply := control.read_reply(message)) is None:
            return
        if reply.session != self._session:
            if self.state != State.WAITING:
                self._start_again("the receiver has restarted")
            self._session = reply.session
        if reply.kind == Kind.ACCEPTED:
            self._accepted_at = self._now
        elif reply.kind == Kind.TAKEN:
            users = " or ".join(map(str, self._users))
            self._refused(f"another transmitter claims user {users}: waiting until it leaves")
        elif reply.kind == Kind.OTHER_FORMAT:
            self._refused(f"the receiver has another frame format or {option('samp_rate')}")
        elif reply.kind == Kind.SIGHTED:
            self._hear_sighting(reply)
        else:
            self._hear_slot(reply)

    def _refused(self, reason: str) -> None:
        self._accepted_at = -math.inf
        self._start_again(reason)

    def _complain(self, text: str) -> None:
        if text != self._complaint:
            self.notices.append(text)
        self._complaint = text

    def _start_again(self, reason: str) -> None:
        self._complain(reason)
        self._level_db = FIRST_LEVEL_DB
        if self._track and self.state in (State.LOCKED, State.HOLDING):
            self._level_db = max(self._track.gain_db + RETURN_LEVEL_DB, FIRST_LEVEL_DB)
        self.state, self._track, self._misfits = State.WAITING, None, 0
        self._periods.clear()
        self._slots.clear()

    def _add(self, reply: Reply, sent: _Sent) -> bool:
        """Returns whether the measurement fits the earlier ones."""
        point = Point(
            time=reply.arrival,
            lead=sent.middle - reply.arrival,
            carrier=reply.carrier - sent.carrier,
            gain_db=min(max(sent.gain_db + reply.gain_db, LEAST_GAIN_DB), 0),
        )
        if self._track is None:
            self._track = Track(self._format, self._beat, point)
        elif not self._track.add(point):
            return False
        self._measured_at, self._misfits = self._now, 0
        return True

    def _hear_sighting(self, reply: Reply) -> None:
        if (sent := self._periods.get(reply.number)) is None:
            return
        if self._add(reply, sent):
            self._level_db = min(max(sent.gain_db + reply.ranging_gain_db, LEAST_LEVEL_DB), 0)
        elif self.state == State.RANGING:
            self._misfits += 1
            if self._misfits >= MISFITS_TO_FORGET:
                self._track = None

    def _hear_slot(self, reply: Reply) -> None:
        # After an underrun the receiver is ahead, and speaks of slots that are yet to be filled.
        if not self._slots or reply.number < next(iter(self._slots)):
            return
        sent = self._slots.get(reply.number)
        if sent is None or reply.kind == Kind.MISSING or not self._add(reply, sent):
            self._misfits += 1
            if self._misfits >= MISFITS_TO_RANGE:
                self._start_again("lost the lock: the receiver doesn't find the frames")
        elif reply.kind == Kind.PASSED:
            if self.state == State.LOCKING:
                self._announce_lock(reply.arrival)
            self.state, self._passed_at = State.LOCKED, self._now

    def _announce_lock(self, time: float) -> None:
        assert self._track
        offset = with_unit(self._track.carrier.at(time) * self._samp_rate, "Hz", 4)
        self.notices.append(
            f"locked after {self._now / self._samp_rate:.1f} s: the carrier was off by {offset} "
            f"and the clock by {1e6 * self._track.lead.slope:.1f} ppm, and the level is "
            f"{self._track.gain_db:.0f} dB"
        )
        self._complaint = ""

    def next_samples(self) -> Array:
        """The stream's next piece, at the device's rate."""
        self._follow_timers()
        if self.state == State.WAITING:
            count = math.ceil(SILENCE_SAMPLES / self._step)
            self._position += count
            return np.zeros(count, np.complex64)
        return self._ranging_period() if self.state == State.RANGING else self._frame()

    def _follow_timers(self) -> None:
        unmeasured = self._beats_since(self._measured_at)
        if self.state == State.WAITING:
            if self._is_accepted():
                self.state = State.RANGING
                self.notices.append("ranging")
            elif self._session is None and self._beats_since(0) > HOLD_BEATS:
                self._complain(f"waiting for a receiver at the address of {option('steer')}")
        elif self.state == State.RANGING:
            if self._beats_since(self._accepted_at) > HOLD_BEATS:
                self._start_again("the receiver doesn't answer: waiting for it")
            elif unmeasured < UNSEEN_BEATS and self._may_lock():
                self.state, self._passed_at, self._misfits = State.LOCKING, self._now, 0
        elif unmeasured > HOLD_BEATS:
            self._start_again("lost the lock: no corrections have come")
        elif self._beats_since(self._passed_at) > UNDECODED_BEATS:
            self._start_again("no frame passes its CRC: too weak, or the codebook differs")
        elif self.state == State.LOCKED and unmeasured > SILENT_BEATS:
            self.state = State.HOLDING
            self.notices.append("holding the last corrections")

    def _may_lock(self) -> bool:
        if not (self._track and self._track.is_precise(self._now)):
            return False
        carrier = self._track.carrier.at(self._track.receiver_time(self._now))
        if abs(carrier) > self._largest_shift:
            offset = with_unit(carrier * self._samp_rate, "Hz", 2)
            self._complain(
                f"the carrier is off by {offset}, too far to correct within the band: "
                f"change {option('freq')}, or raise {option('device_rate')}"
            )
        return abs(carrier) <= self._largest_shift

    def _ranging_period(self) -> Array:
        # Without a receiver, nobody would stop the ramp.
        if self._is_accepted() and self._beats_since(self._measured_at) > UNSEEN_BEATS:
            self._level_db += RAMP_DB * PERIOD / self._beat
        if self._level_db > RAMP_END_DB:
            self._complain("the receiver hears no ranging signal: check the frequency and gains")
            self._level_db = FIRST_LEVEL_DB
        stamp, level_db = self._period_number % STAMPS, min(self._level_db, 0)
        self._period_number += 1
        self._remember(self._periods, stamp, _Sent(self._now + PERIOD / 2, 0, level_db))
        return self._render(self._signal.period(stamp), self._now, 1.0, 0.0, level_db)

    def _frame(self) -> Array:
        track, length = self._track, self._format.length
        assert track
        frame = None if self.state == State.LOCKING else self._next_frame()
        # A start that has moved a little into the past costs only some of the preamble's prefix.
        slot = math.ceil((track.receiver_time(self._now) - self._format.prefix) / length)
        middle = (slot + 0.5) * length
        carrier = min(max(-track.carrier.at(middle), -self._largest_shift), self._largest_shift)
        sent = _Sent(middle + track.lead.at(middle), carrier, track.gain_db)
        self._remember(self._slots, slot, sent)
        stretch = 1 + track.lead.slope
        start = sent.middle - stretch * length / 2
        frame = self._idle_frame if frame is None else frame
        return self._render(frame, start, stretch, carrier, sent.gain_db)

    def _remember(self, memory: dict[int, _Sent], number: int, sent: _Sent) -> None:
        memory.pop(number, None)
        memory[number] = sent
        while self._beats_since(memory[oldest := next(iter(memory))].middle) > MEMORY_BEATS:
            del memory[oldest]

    def _render(
        self, samples: Array, start: float, stretch: float, carrier: float, gain_db: float
    ) -> Array:
        """The stream from now to the end of `samples`, which begin at `start`."""
        end = math.ceil((start + stretch * len(samples)) / self._step)
        step = self._step / stretch
        times = (self._now - start) / stretch + step * np.arange(max(end - self._position, 1))
        self._position += len(times)
        # Earlier times all fall on the zeros in front.
        half = self._interpolator.half
        times = np.clip(times + half + 1, 0, len(samples) + half + 1)
        moved = self._interpolator.at(np.pad(samples, (2 * half, half + 1)), times)
        return clipped(shifted(moved, carrier * step, 10 ** (gain_db / 20)))
