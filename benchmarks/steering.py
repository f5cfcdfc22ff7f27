"""The steered uplink on arrays: locking, holding, joining, and its loss against a shared reference.

The rate is 250 kS/s with the default format, at 915 MHz. That keeps ten minutes affordable, and
its narrow subcarriers, of 977 Hz, are a harder case than any higher rate's.
"""

import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from common import row

from gr_scma.radio import FrameFormat, Receiver

sys.path.append(str(Path(__file__).parent.parent / "tests/common"))
support = import_module("support.uplink")

FORMAT, RATE = FrameFormat(mode="uplink"), 250e3
USERS = range(FORMAT.book.users)
SLOTS_A_BATCH, MOST_SLOTS, ENOUGH_ERRORS = 100, 600, 100
STEP_DB = 0.5


def locking() -> None:
    row("six radios, by seed", "first lock, s", "last lock, s")
    for seed in range(1, 6):
        uplink = support.Uplink(FORMAT, RATE, seed=seed)
        radios = uplink.six()
        uplink.lock()
        times = [radio.locks()[0] for radio in radios]
        row(seed, min(times), max(times))


def holding() -> None:
    uplink = support.Uplink(FORMAT, RATE)
    radios = uplink.six()
    uplink.lock()
    sent = lost = 0
    errors = []
    row("holding, so far", "words", "lost", "state changes", "worst Hz", "worst delay")
    for second in range(1, 601):
        passed, slots = uplink.run(1)
        sent, lost = sent + slots * len(USERS), lost + int((slots - passed).sum())
        errors += [(status.offset_hz, status.delay) for status in uplink.station.users()]
        if second % 60 == 0:
            changes = sum(time > radio.locks()[0] for radio in radios for time, _ in radio.states)
            row(f"{second} s", sent, lost, changes, *np.abs(errors).max(0))


def joining() -> None:
    """Each user in turn dies, and a radio with a new start and an error of 50 ppm takes over."""
    uplink = support.Uplink(FORMAT, 2 * RATE)
    radios = uplink.six()
    uplink.lock()
    row("a user dies and joins, 500 kS/s", "others' words", "lost", "lock, s")
    for user, old in enumerate(radios):
        uplink.kill(old)
        dead, dead_slots = uplink.run(5)
        new = uplink.add(user, snr_db=old.snr_db, taps=old.taps, ppm=50 * (-1) ** user)
        joined, slots = uplink.run(30, new.locks)
        settled, last_slots = uplink.run(2)
        sent = (dead_slots + slots + last_slots) * (len(USERS) - 1)
        lost = sent - int(np.delete(dead + joined + settled, user).sum())
        row(f"{old.snr_db:.0f} dB", sent, lost, new.locks()[0] - new.start)


def warming() -> None:
    row("one radio warms, 2 s of queue", "first Hz/s", "worst Hz", "words lost")
    for ppm in (1, 3, 10, 30):
        uplink = support.Uplink(FORMAT, RATE)
        uplink.add(0, warming=ppm, queue=2)
        uplink.lock()
        lost, offsets = 0, []
        for _ in range(20):
            passed, slots = uplink.run(1)
            lost += slots - passed[0]
            offsets.append(abs(uplink.station.users()[0].offset_hz))
        row(f"by {ppm} ppm, over a minute", ppm * 915 / 60, max(offsets), lost)


def steered_batches(paths: list[Any]) -> Callable[[float], tuple[int, int]]:
    uplink = support.Uplink(FORMAT, RATE)
    radios = uplink.six()
    for radio, taps in zip(radios, paths, strict=True):
        radio.snr_db, radio.taps = 0.0, taps
    uplink.lock()

    def batch(snr_db: float) -> tuple[int, int]:
        if radios[0].snr_db != snr_db:
            for radio in radios:
                radio.snr_db = snr_db
            uplink.run(6)  # until the corrections come from measurements at this SNR
        passed, slots = uplink.run(SLOTS_A_BATCH * FORMAT.length / RATE)
        return int((slots - passed).sum()), slots

    return batch


def shared_batches(paths: list[Any]) -> Callable[[float], tuple[int, int]]:
    """The plain receiver, with the same paths and no error of any transmitter's."""
    rng, receiver = np.random.default_rng(1), Receiver(FORMAT)
    frames = [support.pattern_frames(FORMAT, [user]) for user in USERS]

    def slot() -> Any:
        """The radios' phases are random here too."""
        phases = np.exp(2j * np.pi * rng.random(len(USERS)))
        own = zip(frames, paths, phases, strict=True)
        return sum(np.convolve(new(), taps * phase)[: FORMAT.length] for new, taps, phase in own)

    def batch(snr_db: float) -> tuple[int, int]:
        sent = np.concatenate([slot() for _ in range(SLOTS_A_BATCH)]) / 0.25 * 10 ** (snr_db / 20)
        noise = rng.standard_normal(2 * len(sent)).view(complex) / np.sqrt(2)
        found = receiver.push(sent + noise) + receiver.finish()
        return SLOTS_A_BATCH * len(USERS) - sum(len(f.passed) for f in found), SLOTS_A_BATCH

    return batch


def snr_for_one_percent(batch: Callable[[float], tuple[int, int]]) -> float:
    """Of all users together. Single batches find the place, and longer counts interpolate."""

    @cache
    def log_rate(snr_db: float) -> float:
        lost = slots = 0
        while lost < ENOUGH_ERRORS and slots < MOST_SLOTS:
            lost, slots = np.add((lost, slots), batch(snr_db))
        return float(np.log10(max(lost, 1) / (slots * len(USERS))))

    low = 0.0
    while batch(low)[0] < 0.005 * SLOTS_A_BATCH * len(USERS):
        low -= 1
    while log_rate(low) < -2:
        low -= STEP_DB
    while log_rate(low + STEP_DB) >= -2:
        low += STEP_DB
    high = low + STEP_DB
    snr_db = np.interp(-2, [log_rate(high), log_rate(low)], [high, low])
    return float(snr_db + 10 * np.log10(len(USERS)))


def sensitivity() -> None:
    row("SNR in dB for frame error rate 1e-2", "shared", "steered")
    rng = np.random.default_rng(1)
    for name, paths in (
        ("one path", [np.ones(1) for _ in USERS]),
        ("eight paths", [support.echoes(rng) for _ in USERS]),
    ):
        batches = (shared_batches(paths), steered_batches(paths))
        row(name, *map(snr_for_one_percent, batches))


PARTS = {part.__name__: part for part in (locking, joining, warming, sensitivity, holding)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
