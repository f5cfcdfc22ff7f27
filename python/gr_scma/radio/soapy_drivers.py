"""What a Soapy radio really has, where its driver reports something else.

gr-soapy doesn't give Python a driver's name, so a radio is known by its gain stages. The figures
are from SoapyHackRF, libhackrf and its manual, SoapyRTLSDR and librtlsdr.
"""

import math
from typing import Any

HACKRF_AMPLIFIER_DB = 14
HACKRF_AMPLIFIED_FROM = {"receiving": 52, "sending": 24}
"""The overall gains, in dB, from which SoapyHackRF turns the amplifier at the antenna on."""
HACKRF_STEPS = {
    "receiving": {"AMP": HACKRF_AMPLIFIER_DB, "LNA": 8, "VGA": 2},
    "sending": {"AMP": HACKRF_AMPLIFIER_DB, "VGA": 1},
}
"""libhackrf rounds each stage's gain down to a multiple of these dB."""
HACKRF_MOST_LNA_DB = 40
HACKRF_LNA_SHARE = 2 / 3
"""Of the gain after the amplifier, as in SoapyHackRF."""
HACKRF_FILTERS = tuple(
    1e6 * mhz for mhz in (1.75, 2.5, 3.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 15, 20, 24, 28)
)
HACKRF_FILTER_SHARE = 3 / 4
"""With each new rate, libhackrf picks the widest filter within this share of it."""
HACKRF_LEAST_RATE, HACKRF_ADVISED_RATE = 2e6, 8e6
"""Below the advised rate its converters aren't specified, and its filter lets aliases through."""
R820T_GAINS = (
    *(0, 0.9, 1.4, 2.7, 3.7, 7.7, 8.7, 12.5, 14.4, 15.7, 16.6, 19.7, 20.7, 22.9, 25.4),
    *(28, 29.7, 32.8, 33.8, 36.4, 37.2, 38.6, 40.2, 42.1, 43.4, 43.9, 44.5, 48, 49.6),
)
"""The steps, in dB, of the tuner in most RTL-SDRs."""


class Driver:
    """One channel of a Soapy block, whose driver is taken at its word."""

    gathered = 0
    """Samples that a transmitter gathers before it sends any, where that takes a while."""

    def __init__(self, block: Any, channel: int) -> None:
        self._block, self._channel = block, channel

    def set_gain(self, gain: float) -> None:
        """Sets the overall gain that is nearest to `gain`."""
        self._block.set_gain(self._channel, gain)

    def gain(self) -> float:
        """The overall gain in dB."""
        return float(self._block.get_gain(self._channel))

    def bandwidth(self) -> float | None:
        """The analogue filter's width in hertz, or None if the driver keeps that to itself, as a
        LimeSDR's does while the filter follows the rate."""
        stated = self._block.get_bandwidth(self._channel)
        return stated if stated > 0 else None

    def is_amplified(self) -> bool:
        """Whether a separate amplifier at the antenna is on."""
        return False


class HackRF(Driver):
    """Its driver echoes each request, and shares a gain out with no regard for the steps."""

    gathered = 2**17

    def __init__(self, block: Any, channel: int, direction: str) -> None:
        super().__init__(block, channel)
        self._steps = HACKRF_STEPS[direction]
        self._amplified_from = HACKRF_AMPLIFIED_FROM[direction]

    def set_gain(self, gain: float) -> None:
        stages = {"AMP": HACKRF_AMPLIFIER_DB if gain >= self._amplified_from else 0}
        rest = gain - stages["AMP"]
        if lna_step := self._steps.get("LNA"):
            steps = min(round(HACKRF_LNA_SHARE * rest / lna_step), int(rest // lna_step))
            stages["LNA"] = min(steps * lna_step, HACKRF_MOST_LNA_DB)
            rest -= stages["LNA"]
        stages["VGA"] = int(rest // self._steps["VGA"]) * self._steps["VGA"]
        for name, share in stages.items():
            self._block.set_gain(self._channel, name, share)

    def gain(self) -> float:
        return sum(
            float(self._block.get_gain(self._channel, name) // step * step)
            for name, step in self._steps.items()
        )

    def bandwidth(self) -> float:
        if asked := super().bandwidth():
            wide_enough = (width for width in HACKRF_FILTERS if width >= asked)
            return min(wide_enough, default=HACKRF_FILTERS[-1])
        most = HACKRF_FILTER_SHARE * self._block.get_sample_rate(self._channel)
        return max((width for width in HACKRF_FILTERS if width <= most), default=HACKRF_FILTERS[0])

    def is_amplified(self) -> bool:
        return bool(self._block.get_gain(self._channel, "AMP"))


class R820T(Driver):
    """An RTL-SDR's driver echoes a gain, but drops its fraction and takes the next step up."""

    @staticmethod
    def _taken(request: float) -> float:
        return next(step for step in R820T_GAINS if step >= math.floor(request))

    def set_gain(self, gain: float) -> None:
        requests = range(math.ceil(R820T_GAINS[-1]))
        super().set_gain(min(requests, key=lambda request: abs(self._taken(request) - gain)))

    def gain(self) -> float:
        return self._taken(super().gain())


def driver_of(block: Any, channel: int) -> Driver:
    stages, most = {*block.list_gains(channel)}, block.get_gain_range(channel).maximum()
    if (stages, most) == ({"AMP", "LNA", "VGA"}, 116):
        return HackRF(block, channel, "receiving")
    if (stages, most) == ({"AMP", "VGA"}, 61):
        return HackRF(block, channel, "sending")
    if stages == {"TUNER"} and math.isclose(most, R820T_GAINS[-1]):
        return R820T(block, channel)
    return Driver(block, channel)
