"""What the block definitions call in GNU Radio Companion, and what the code from them calls.

Flowgraphs that GRC has compiled use `design`, `inside`, `ofdma_code`, `ofdma_codebook` and
`refusals`. The rest runs in the editor.
"""

from ..gnuradio.grc.designs import design
from ..gnuradio.grc.hierarchy import inside
from ..gnuradio.grc.mistakes import check
from ..gnuradio.grc.running import refusals
from ..gnuradio.grc.templates import chain, changes, design_arguments, remake, sweep_list
from ..gnuradio.grc.values import book, codebook_value, item, ofdma_code_value, or_default, slot_of
from ..gnuradio.instruments.rivals import ofdma_code
from ..link.baselines.qam import ofdma_codebook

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
