"""Checks of what a radio made of its settings."""

from collections.abc import Iterator
from contextlib import contextmanager

from .._util.spelling import one_line, option, warn
from .grid import USED_SHARE
from .units import short, with_unit

LOWEST_FREQUENCY = 10e3
"""Below this, a number was meant in MHz or GHz. 0 is for baseband boards."""
FREQUENCY_TOLERANCE = 1e3
"""Hz. Synthesisers step more finely, and crystals are further off."""
RATE_TOLERANCE = 1e-5
"""Drivers round a rate by a few ppm, which the receiver follows as it does a crystal's error."""
GAIN_TOLERANCE = 2
"""dB: half the coarsest step of these radios' overall gains, which is an RTL-SDR's."""
FILTER_SHARE = 7 / 8
"""Of the sample rate: a filter with room for the subcarriers, and for a carrier's offset."""

Ranges = list[tuple[float, float]]


class SettingError(ValueError):
    """The radio opened, but isn't doing what was asked."""


class RateError(SettingError):
    def __init__(self, wanted: float, usable: float) -> None:
        super().__init__(
            f"the radio can't sample at {with_unit(wanted, 'S/s')}, "
            f"but can at {with_unit(usable, 'S/s')}"
        )
        self.usable = usable


def _is_within(value: float, ranges: Ranges) -> bool:
    return any(low <= value <= high for low, high in ranges)


def check_frequency(wanted: float, actual: float, ranges: Ranges) -> None:
    asked = f"{option('freq')} is {with_unit(wanted, 'Hz')}"
    if ranges and not _is_within(wanted, ranges):
        spans = (f"{with_unit(low, 'Hz', 4)} to {with_unit(high, 'Hz', 4)}" for low, high in ranges)
        raise SettingError(f"{asked}, but the radio tunes from {' and '.join(spans)}")
    if abs(actual - wanted) > FREQUENCY_TOLERANCE:
        raise SettingError(
            f"{asked}, but the radio is at {with_unit(actual, 'Hz')}: choose one that it can reach"
        )


def check_gain_range(wanted: float, low: float, high: float) -> None:
    if not low <= wanted <= high:
        raise SettingError(
            f"{option('gain')} is {wanted:g} dB, but the radio's goes from {low:g} to {high:g} dB"
        )


def check_gain(wanted: float, actual: float) -> None:
    # Rounding keeps a gain that lies midway in a step of 4 dB from failing.
    if round(abs(actual - wanted), 6) > GAIN_TOLERANCE:
        raise SettingError(
            f"{option('gain')} is {wanted:g} dB, but the radio's is {actual:g} dB: "
            "choose one that it takes"
        )


def check_rate(wanted: float, actual: float) -> None:
    if abs(actual - wanted) > RATE_TOLERANCE * wanted:
        raise RateError(wanted, actual)


@contextmanager
def setting(name: str) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, ValueError, LookupError) as error:
        raise SettingError(f"the radio refused {option(name)}: {one_line(error)}") from None


def check_units(freq: float) -> None:
    if freq < 0:
        raise SettingError(f"{option('freq')} can't be negative")
    if 0 < freq < LOWEST_FREQUENCY:
        raise SettingError(
            f"{option('freq')} is in Hz, and {freq:g} Hz is no radio frequency: "
            f"for {freq:g} MHz, write {freq:g}e6"
        )


def check_filter(bandwidth: float | None, modem_rate: float) -> None:
    """A narrow filter is no error, since a strong signal may still get through it."""
    signal = USED_SHARE * modem_rate
    if bandwidth and bandwidth < signal:
        warn(
            f"the radio's filter is {with_unit(bandwidth, 'Hz', 4)} wide, and cuts the "
            f"{with_unit(signal, 'Hz', 4)} of a modem at {with_unit(modem_rate, 'S/s')}: "
            f"set its {option('bandwidth')} to {short(FILTER_SHARE * modem_rate, 4)}"
        )
