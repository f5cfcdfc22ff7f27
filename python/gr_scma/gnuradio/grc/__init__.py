"""The code behind `gr_scma.grc`."""

from ...link.baselines.qam import ofdma_codebook
from ..instruments.rivals import ofdma_code
from .designs import design
from .hierarchy import inside
from .mistakes import check
from .running import refusals
from .templates import chain, changes, design_arguments, remake, sweep_list
from .values import book, codebook_value, item, ofdma_code_value, or_default, slot_of

__all__ = [
    "book",
    "chain",
    "changes",
    "check",
    "codebook_value",
    "design",
    "design_arguments",
    "inside",
    "item",
    "ofdma_code",
    "ofdma_code_value",
    "ofdma_codebook",
    "or_default",
    "refusals",
    "remake",
    "slot_of",
    "sweep_list",
]
