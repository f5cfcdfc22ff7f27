"""The code behind `gr_scma.blocks`."""

from .adapters import join_users, split_users
from .channels import channel
from .coding import (
    ldpc_decoder,
    ldpc_encoder,
    ldpc_receiver,
    turbo_decoder,
    turbo_encoder,
    turbo_receiver,
)
from .core import (
    bit_source,
    encoder,
    error_counter,
    jones_to_stokes,
    stokes_to_jones,
    superposition,
)
from .detection import decoder, sic_decoder
from .slot_receiving import slot_estimator, slot_receiver
from .slot_sending import slot_channel, slot_mapper

__all__ = [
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
    "sic_decoder",
    "slot_channel",
    "slot_estimator",
    "slot_mapper",
    "slot_receiver",
    "split_users",
    "stokes_to_jones",
    "superposition",
    "turbo_decoder",
    "turbo_encoder",
    "turbo_receiver",
]
