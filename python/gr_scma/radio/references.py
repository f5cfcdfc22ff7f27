"""Locks a USRP's frequency and time to a reference that several radios share."""

import time
from typing import Any

from .._util.spelling import option, warn
from .settings import SettingError, setting

REFERENCES = ("external", "gpsdo", "10mhz")
"""`external` is 10 MHz and a pulse per second (PPS), or on a B200mini the PPS alone. `gpsdo` is
the radio's own oscillator, disciplined by GPS. `10mhz` shares the frequency, but not the time."""
WITH_TIME = ("external", "gpsdo")
LOCK_POLL_SECONDS = 0.1
LOCK_POLLS = 30
PPS_LOCK_POLLS = 300
"""A B200mini corrects its oscillator once a pulse, and is locked after three good ones in a row."""
ONE_INPUT = "cannot be both"
"""From UHD's refusal to use a B200mini's one input for both clock and time (b200_impl.cpp)."""
PULSE_POLL_SECONDS = 1e-3


def select(block: Any, reference: str) -> bool:
    """Sets the sources. Returns whether the frequency has to follow the PPS."""
    with setting("reference"):
        if reference in WITH_TIME:
            block.set_time_source(reference)
        try:
            block.set_clock_source("gpsdo" if reference == "gpsdo" else "external")
        except RuntimeError as error:
            if ONE_INPUT not in str(error):
                raise
            # Its FPGA steers the oscillator by whatever is the external time source.
            block.set_clock_source("internal")
            return True
    return False


def _is_true(block: Any, sensor: str) -> bool:
    """A sensor that the radio lacks gives no cause for doubt."""
    return sensor not in block.get_mboard_sensor_names(0) or bool(
        block.get_mboard_sensor(sensor, 0).to_bool()
    )


def _await_lock(block: Any, polls: int, cure: str) -> None:
    for _ in range(polls):
        if _is_true(block, "ref_locked"):
            return
        time.sleep(LOCK_POLL_SECONDS)
    raise SettingError(f"the radio doesn't lock to its reference: {cure}")


def check_lock(block: Any) -> None:
    """Waits for the lock to the clock source, unless that is the radio's own crystal."""
    source = block.get_clock_source(0)
    if source == "external":
        _await_lock(block, LOCK_POLLS, "check the 10 MHz cable")
    elif source == "gpsdo":
        _await_lock(block, LOCK_POLLS, "check that its GPSDO is seated")
        if not _is_true(block, "gps_locked"):
            warn(
                "the GPSDO has no fix, so other radios won't be in step: "
                "check its antenna, and give it some minutes"
            )


def _pulses_too_often(block: Any) -> bool:
    """A B200mini takes each cycle of 10 MHz for a pulse, and would set its time by any of them."""
    pulses = set()
    for _ in range(4):
        pulses.add(block.get_time_last_pps().get_real_secs())
        time.sleep(PULSE_POLL_SECONDS)
    return len(pulses) == 4


def _check_lock_to_pps(block: Any) -> None:
    if _pulses_too_often(block):
        raise SettingError(
            "this radio has one reference input, and it carries no PPS but something faster: "
            f"connect the PPS, or give {option('reference', '10mhz')}"
        )
    warn(
        "this radio has one reference input, so its frequency follows the PPS. That lock is "
        "sure only to 1 ppm: if users are lost, use --steer"
    )
    _await_lock(block, PPS_LOCK_POLLS, "connect the PPS to its one input")


def synchronize(block: Any, reference: str, follows_pps: bool, time_zero: Any) -> None:
    """Call this last, since a new rate changes the clock that a B200 counts its time with.

    `time_zero` is UHD's `time_spec` of 0 s, which the radio takes at the next pulse.
    """
    if follows_pps:
        _check_lock_to_pps(block)
    else:
        check_lock(block)
    if reference in WITH_TIME:
        with setting("reference"):
            block.set_time_unknown_pps(time_zero)
        time.sleep(1)
