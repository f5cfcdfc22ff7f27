"""The chain of an uncoded link of our own parts, as one C++ loop.

Its data stays in one core's cache, so it is about 1.6 times as fast as the stages on arrays.
"""

from dataclasses import dataclass

from .. import _native
from ..phy.channels.channel import Channel, thinned
from ..phy.counting import from_native
from ..phy.detectors.adapter import native_detector
from ..phy.observation import GAIN_LAYOUTS, told_noise
from ..phy.polarization import native_mapping
from ..phy.protocols import DetectorLike
from ..phy.statistics import Statistics
from ..phy.transmitter import native_codebook


@dataclass(frozen=True)
class UncodedLoop:
    channel: Channel
    detector: DetectorLike
    n0: float
    frame_blocks: int

    def run(self, first_frame: int, frames: int) -> Statistics:
        channel, book, length = self.channel, self.channel.codebook, self.frame_blocks
        loop = _native.UncodedLink(
            native_codebook(book),
            native_mapping(channel.arguments["stokes_mapping"]),
            thinned(channel)._native,
            GAIN_LAYOUTS[channel.gain_layout],
            native_detector(self.detector, book, channel.antennas),
            self.n0,
            told_noise(channel, self.n0),
            channel.arguments["seed"],
        )
        tally = _native.ErrorTally(book.users, book.bits_per_codeword, 0, length)
        counts = loop.run(first_frame * length, frames * length, tally)
        return Statistics(from_native(counts, book.bits_per_codeword, length, coded=False))
