"""The bits in a stream's item, which a codebook or a channel code decides."""

from typing import TypeGuard, cast

from ...codebook import CodebookLike, load_codebook
from ...phy.codes.framed import FramedCode

CodebookOrCode = CodebookLike | FramedCode


def is_code(codebook_or_code: object) -> TypeGuard[FramedCode]:
    """Ours, or a user's that has a `codebook`."""
    return hasattr(codebook_or_code, "frame_bits")


def item_shape(codebook_or_code: CodebookOrCode) -> tuple[int, int]:
    """Users, and the bits of each in an item."""
    if is_code(codebook_or_code):
        return codebook_or_code.codebook.users, 1
    book = load_codebook(cast(CodebookLike, codebook_or_code))
    return book.users, book.bits_per_codeword


def frame_items(codebook_or_code: CodebookOrCode) -> int:
    return codebook_or_code.frame_bits if is_code(codebook_or_code) else 1
