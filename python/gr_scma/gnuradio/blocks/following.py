"""The tags that change a link on one block, wherever that block has got to.

A codebook tag holds the encoder's first codebook and its next. A block follows only if it began
with the same one, so that a receiver that was given another on purpose keeps it.
"""

from typing import Any

import numpy as np
import pmt

from ... import formats
from ...codebook import Codebook
from ...formats import native

CODEBOOK_KEY, POINT_KEY = "scma_codebook", "scma_point"


def _packed(book: Codebook) -> Any:
    content = native.write(formats.Stored(book.codewords, book.name, book.origin))
    return pmt.init_u8vector(len(content), list(content))


def _unpacked(value: Any) -> Codebook:
    words, name, origin = native.read(bytes(pmt.u8vector_elements(value)).decode(), "custom")
    return Codebook(words, name=name, origin=origin)


def announcement(first: Codebook, following: Codebook) -> Any:
    return pmt.cons(_packed(first), _packed(following))


def announced(value: Any, first: Codebook) -> Codebook:
    """The codebook that a block which began with `first` has from this tag on."""
    return _unpacked(pmt.cdr(value)) if _unpacked(pmt.car(value)) == first else first


def differing(options: dict[str, Any], present: dict[str, Any]) -> dict[str, Any]:
    """A control sets all of a block's options. If none differs, a sweep must see no change."""
    return {
        name: value
        for name, value in options.items()
        if name not in present or not np.array_equal(value, present[name])
    }


def require_same_shape(present: Codebook, other: Codebook) -> None:
    if other.codewords.shape != present.codewords.shape:
        raise ValueError(
            f"a running flowgraph can only change to a codebook of the same shape, and "
            f"{other!r} differs from {present!r}"
        )
