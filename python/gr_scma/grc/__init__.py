"""What the block definitions call in GNU Radio Companion, and what the code from them calls.

Flowgraphs that GRC has compiled use `design`, `inside`, `ofdma_code`, `ofdma_codebook` and
`refusals`. The rest runs in the editor.
"""

from ..gnuradio.grc import (
    book,
    chain,
    changes,
    check,
    codebook_value,
    design,
    design_arguments,
    inside,
    item,
    ofdma_code,
    ofdma_code_value,
    ofdma_codebook,
    or_default,
    refusals,
    remake,
    slot_of,
    sweep_list,
)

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
