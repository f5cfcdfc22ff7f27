"""Sparse code multiple access (SCMA) for GNU Radio.

Lower-case classes are GNU Radio blocks. Each has a NumPy counterpart on the same C++. In a Python
without GNU Radio, the blocks are missing and the rest works.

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

from ._util import installation as _installation

if TYPE_CHECKING:
    from .codebook import Codebook, load_codebook
    from .codebook.tiers import power_domain, two_tier_network
    from .gnuradio.blocks import (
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
        slot_channel,
        slot_estimator,
        slot_mapper,
        slot_receiver,
        split_users,
        stokes_to_jones,
        superposition,
        turbo_decoder,
        turbo_encoder,
        turbo_receiver,
    )
    from .gnuradio.instruments import ber_sweep
    from .gnuradio.radio.blocks import ofdm_receiver, ofdm_transmitter
    from .gnuradio.radio.steered_blocks import steered_receiver, steered_transmitter
    from .phy.channels.channel import Channel
    from .phy.codes.ldpc.code import LdpcCode
    from .phy.codes.turbo import TurboCode
    from .phy.counting import ErrorCounts, count_errors
    from .phy.detectors.detector import Detector
    from .phy.polarization import to_jones, to_stokes
    from .phy.slot.channel import SlotChannel
    from .phy.slot.estimator import SlotEstimator
    from .phy.slot.layout import Slot
    from .phy.transmitter import encode, random_bits, superpose
    from .radio import FrameFormat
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
    "Slot",
    "SlotChannel",
    "SlotEstimator",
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
    "slot_channel",
    "slot_estimator",
    "slot_mapper",
    "slot_receiver",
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
_CORE_MODULES = (
    "codebook",
    "codebook.tiers",
    "phy.transmitter",
    "phy.polarization",
    "phy.channels.channel",
    "phy.detectors.detector",
    "phy.counting",
    "phy.codes.turbo",
    "phy.codes.ldpc.code",
    "phy.slot.layout",
    "phy.slot.channel",
    "phy.slot.estimator",
    "simulation",
    "radio",
)
_BLOCK_MODULES = (
    "gnuradio.blocks",
    "gnuradio.instruments",
    "gnuradio.radio.blocks",
    "gnuradio.radio.steered_blocks",
)
_BLOCKS = [
    "ber_sweep",
    "bit_source",
    "channel",
    "decoder",
    "encoder",
    "error_counter",
    "join_users",
    "jones_to_stokes",
    "ldpc_decoder",
    "ldpc_encoder",
    "ldpc_receiver",
    "ofdm_receiver",
    "ofdm_transmitter",
    "sic_decoder",
    "slot_channel",
    "slot_estimator",
    "slot_mapper",
    "slot_receiver",
    "split_users",
    "steered_receiver",
    "steered_transmitter",
    "stokes_to_jones",
    "superposition",
    "turbo_decoder",
    "turbo_encoder",
    "turbo_receiver",
]

# `import *` and help() fetch every name that is listed.
if not (_installation.has_gnuradio() and _installation.has_blocks()):
    __all__ = [name for name in __all__ if name not in _BLOCKS]


def _load(name: str, modules: tuple[str, ...]) -> Any:
    namespaces = (vars(import_module(f".{module}", __name__)) for module in modules)
    globals()[name] = next(namespace[name] for namespace in namespaces if name in namespace)
    return globals()[name]


def __getattr__(name: str) -> Any:
    if name in ("blocks", "design", "grc", "instruments", "qt", "radio"):
        return import_module(f".{name}", __name__)
    if name in _BLOCKS:
        # Not AttributeError, whose message `from gr_scma import ...` would discard.
        _installation.require_blocks(f"the block gr_scma.{name}", ModuleNotFoundError)
        return _load(name, _BLOCK_MODULES)
    if name in __all__:
        return _load(name, _CORE_MODULES)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
