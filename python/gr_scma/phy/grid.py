"""Where SCMA blocks lie among OFDM subcarriers and symbols."""

from typing import NamedTuple

import numpy as np

from .._util import checks
from .._util.checks import Array

MAPPINGS = ("spread", "adjacent")


class Cells(NamedTuple):
    """Each is (blocks, K), and counts from 0."""

    symbols: Array
    subcarriers: Array


def place_blocks(
    blocks: int, resources: int, subcarriers: int, mapping: str = "spread", *, hopping: bool = False
) -> Cells:
    """The OFDM symbol and the subcarrier that carry resource k of block b.

    S subcarriers hold S / K blocks, so block b has place b mod (S / K) in symbol b div (S / K).

    Args:
        mapping: `spread` cuts the band into K parts, and gives a block the same place in each, so
            that its resources fade apart. `adjacent` keeps them side by side.
        hopping: in symbol s, resource k goes where resource (k + s) mod K would. No user then
            stays in a faded part of the band.

    >>> place_blocks(3, resources=2, subcarriers=4).subcarriers.tolist()
    [[0, 2], [1, 3], [0, 2]]
    """
    checks.choose("mapping", mapping, dict.fromkeys(MAPPINGS))
    if subcarriers < resources or subcarriers % resources:
        raise ValueError(
            f"subcarriers must be a multiple of the {resources} resources, not {subcarriers}"
        )
    blocks_per_symbol = subcarriers // resources
    block, resource = np.indices((blocks, resources))
    symbol, place = np.divmod(block, blocks_per_symbol)
    if hopping:
        resource = (resource + symbol) % resources
    if mapping == "spread":
        return Cells(symbol, resource * blocks_per_symbol + place)
    return Cells(symbol, place * resources + resource)
