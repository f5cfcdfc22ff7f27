"""Sparse code multiple access (SCMA) for GNU Radio.

Lower-case classes are GNU Radio blocks. Each has a NumPy counterpart on the same C++.

>>> import numpy as np
>>> import gr_scma
>>> rng = np.random.default_rng(1)
>>> codebook = gr_scma.load_codebook("li-4x6")
>>> bits = gr_scma.random_bits(codebook, 1000, rng=rng)
>>> sent = gr_scma.superpose(gr_scma.encode(codebook, bits))
>>> n0 = codebook.noise_variance(ebn0_db=16)
>>> y, _ = gr_scma.Channel(codebook, "awgn").apply(sent, n0, rng=rng)
>>> llrs = gr_scma.Detector(codebook).llrs(y, n0)
>>> gr_scma.count_errors(bits, llrs < 0).bit_errors
0
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .blocks import (
        bit_source,
        channel,
        decoder,
        encoder,
        error_counter,
        join_users,
        jones_to_stokes,
        ldpc_decoder,
        ldpc_encoder,
        ldpc_receiver,
        sic_decoder,
        split_users,
        stokes_to_jones,
        superposition,
        turbo_decoder,
        turbo_encoder,
        turbo_receiver,
    )
    from .codebook import Codebook, load_codebook
    from .codebook.tiers import power_domain, two_tier_network
    from .instruments import ber_sweep
    from .phy.channels.channel import Channel
    from .phy.codes.ldpc.code import LdpcCode
    from .phy.codes.turbo import TurboCode
    from .phy.counting import ErrorCounts, count_errors
    from .phy.detectors.detector import Detector
    from .phy.polarization import to_jones, to_stokes
    from .phy.transmitter import encode, random_bits, superpose
    from .radio import FrameFormat
    from .radio.blocks import ofdm_receiver, ofdm_transmitter
    from .radio.steering.blocks import steered_receiver, steered_transmitter
    from .simulation import Curve, Curves, exit_chart, load_results, required_ebn0, simulate

__all__ = [
    "Channel",
    "Codebook",
    "Curve",
    "Curves",
    "Detector",
    "ErrorCounts",
    "FrameFormat",
    "LdpcCode",
    "TurboCode",
    "ber_sweep",
    "bit_source",
    "channel",
    "count_errors",
    "decoder",
    "encode",
    "encoder",
    "error_counter",
    "exit_chart",
    "join_users",
    "jones_to_stokes",
    "ldpc_decoder",
    "ldpc_encoder",
    "ldpc_receiver",
    "load_codebook",
    "load_results",
    "ofdm_receiver",
    "ofdm_transmitter",
    "power_domain",
    "random_bits",
    "required_ebn0",
    "sic_decoder",
    "simulate",
    "split_users",
    "steered_receiver",
    "steered_transmitter",
    "stokes_to_jones",
    "superpose",
    "superposition",
    "to_jones",
    "to_stokes",
    "turbo_decoder",
    "turbo_encoder",
    "turbo_receiver",
    "two_tier_network",
]

# Names load on first use, so that `scma --help` needs neither NumPy nor GNU Radio.
_MODULES = (
    "codebook",
    "codebook.tiers",
    "phy.transmitter",
    "phy.polarization",
    "phy.channels.channel",
    "phy.detectors.detector",
    "phy.counting",
    "phy.codes.turbo",
    "phy.codes.ldpc.code",
    "blocks",
    "simulation",
    "instruments",
    "radio",
    "radio.blocks",
    "radio.steering.blocks",
)


def __getattr__(name: str) -> Any:
    if name in ("design", "grc", "qt", "radio"):
        return import_module(f".{name}", __name__)
    if name in __all__:
        for module in _MODULES:
            namespace = vars(import_module(f".{module}", __name__))
            if name in namespace:
                globals()[name] = namespace[name]
                return namespace[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
