"""A carrier is a codebook or a channel code: what decides the bits in a stream's item."""

from typing import TypeGuard, cast

from ...codebook import CodebookLike, load_codebook
from ...phy.codes.framed import FramedCode

Carrier = CodebookLike | FramedCode


def is_code(carrier: object) -> TypeGuard[FramedCode]:
    """Ours, or a user's that has a `codebook`."""
    return hasattr(carrier, "frame_bits")


def item_shape(carrier: Carrier) -> tuple[int, int]:
    """Users, and the bits of each in an item."""
    if is_code(carrier):
        return carrier.codebook.users, 1
    book = load_codebook(cast(CodebookLike, carrier))
    return book.users, book.bits_per_codeword


def frame_items(carrier: Carrier) -> int:
    return carrier.frame_bits if is_code(carrier) else 1
