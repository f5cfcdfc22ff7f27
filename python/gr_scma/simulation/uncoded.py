"""A unit of work on an uncoded link of built-in parts, in one C++ loop."""

from .. import _native
from ..phy.channels.channel import Channel, thinned
from ..phy.counting import ErrorCounts, from_native
from ..phy.detectors.adapter import native_detector
from ..phy.observation import GAIN_LAYOUTS
from ..phy.polarization import native_mapping
from ..phy.transmitter import native_codebook
from .link import Link


def run_uncoded(link: Link, ebn0_db: float, first_frame: int, frames: int) -> ErrorCounts:
    book, length, n0 = link.codebook, link.frame_blocks, link.noise_variance(ebn0_db)
    channel = Channel(book, str(link.channel), **link.channel_options())
    loop = _native.UncodedLink(
        native_codebook(book),
        native_mapping(link.stokes_mapping),
        thinned(channel),
        GAIN_LAYOUTS[channel.gain_layout],
        native_detector(link.make_detector(), book, link.antennas),
        n0,
        n0 + channel.estimation_noise,
        link.seed,
    )
    tally = _native.ErrorTally(book.users, book.bits_per_codeword, 0, length)
    counts = loop.run(first_frame * length, frames * length, tally)
    return from_native(counts, book.bits_per_codeword, length, coded=False)
