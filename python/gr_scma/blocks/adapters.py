"""Between the plain streams of GNU Radio's own blocks and SCMA items."""

from collections.abc import Iterable

from .. import _native
from .._util import checks
from .carriers import Carrier, frame_items, item_shape

VALUE_SIZES = {"bytes": 1, "bits": 1, "floats": 4}
ENDLESS = 2**63 - 1


def _streams(carrier: Carrier, per_user: bool) -> tuple[int, int]:
    """How many there are, and the bits of each in an item."""
    users, bits = item_shape(carrier)
    return (users, bits) if per_user else (1, users * bits)


class join_users(_native.JoinUsers):
    """In: a stream of bytes for each user. Out: J·log2 M bits, for the encoder.

    A stream that has ended sends zeros, until all have. Tags don't pass.

    Args:
        codebook: or a code, such as a `TurboCode`, for items of J information bits.
        values: packed `bytes`, the most significant bit first, or `bits`, a byte each.
        per_user: otherwise there is one stream, which fills each item from user 0 on.
        frame: zeros fill the end up to a multiple of so many items. The default is a code's
            frame, or else 1.
    """

    def __init__(
        self,
        codebook: Carrier,
        values: str = "bytes",
        *,
        per_user: bool = True,
        frame: int | None = None,
    ) -> None:
        packed = checks.choose("kind of values", values, {"bytes": True, "bits": False})
        frame = checks.integer("frame", frame_items(codebook) if frame is None else frame, 1)
        super().__init__(*_streams(codebook, per_user), packed, frame)


class split_users(_native.SplitUsers):
    """In: a decoder's J·log2 M values. Out: a stream for each user. It undoes `join_users`.

    Args:
        values: packed `bytes`; `bits`, a byte each; or `floats`, for soft values.
        lengths: the most values for each stream, such as its file's size, which cuts off the
            zeros that `join_users` added.
    """

    def __init__(
        self,
        codebook: Carrier,
        values: str = "bytes",
        *,
        per_user: bool = True,
        lengths: Iterable[int] | None = None,
    ) -> None:
        size = checks.choose("kind of values", values, VALUE_SIZES)
        streams, width = _streams(codebook, per_user)
        most = [ENDLESS] * streams
        if lengths is not None:
            most = [checks.integer("a length", length) for length in lengths]
        if len(most) != streams:
            raise ValueError(f"lengths needs {streams} values, one a stream, not {len(most)}")
        super().__init__(most, width, size, values == "bytes")
