"""A sweep's blocks inside hier blocks, which the canvas doesn't show."""

from collections.abc import Iterator
from typing import Any

from gnuradio import gr

from .. import blocks
from ..instruments.wired import Decoder

ROLES: dict[str, Any] = {
    "Bit Source": blocks.bit_source,
    "Channel": blocks.channel,
    "decoder": Decoder,
}


def _members(hier_block: Any) -> Iterator[Any]:
    """GRC keeps each block of a hier block as an attribute."""
    for member in vars(hier_block).values():
        if isinstance(member, gr.hier_block2):
            yield from _members(member)
        else:
            yield member


def inside(role: str, /, **hier_blocks: Any) -> Any:
    """Returns the one block with this role in some hier blocks, at any depth.

    Args:
        role: `Bit Source`, `Channel` or `decoder`.
        hier_blocks: those that a sweep's decoded bits come through, by their IDs.

    Raises:
        ValueError: if they hold none, or several, since nothing tells which is in the chain.
    """
    members = (member for each in hier_blocks.values() for member in _members(each))
    found = [member for member in members if isinstance(member, ROLES[role])]
    if len(found) != 1:
        raise ValueError(
            f"a sweep needs one SCMA {role} in its chain, and found {len(found)} in the hier "
            f"blocks ({', '.join(hier_blocks)}). Put the one to measure on the sweep's own canvas"
        )
    return found[0]
