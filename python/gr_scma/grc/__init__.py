"""What the block definitions call in GNU Radio Companion, and what the code from them calls.

Flowgraphs that GRC has compiled use `design`, `ofdma_codebook` and `refusals`. The rest runs in
the editor.
"""

from ..simulation.baselines import ofdma_codebook
from .designs import design
from .mistakes import check
from .running import refusals
from .templates import chain, changes, design_arguments, remake, sweep_list
from .values import book, codebook_value, item, or_default

__all__ = [
    "book",
    "chain",
    "changes",
    "check",
    "codebook_value",
    "design",
    "design_arguments",
    "item",
    "ofdma_codebook",
    "or_default",
    "refusals",
    "remake",
    "sweep_list",
]
