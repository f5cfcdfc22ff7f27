"""Between the plain streams of GNU Radio's own blocks and SCMA items."""

from collections.abc import Iterable

from ... import _blocks
from ..._util import checks
from .items import CodebookOrCode, frame_items, item_shape

VALUE_SIZES = {"bytes": 1, "bits": 1, "floats": 4}
ENDLESS = 2**63 - 1


def _streams(codebook_or_code: CodebookOrCode, per_user: bool) -> tuple[int, int]:
    """How many there are, and the bits of each in an item."""
    users, bits = item_shape(codebook_or_code)
    return (users, bits) if per_user else (1, users * bits)


class join_users(_blocks.JoinUsers):
    """Turns plain streams, such as files, into items for the `encoder`.

    A stream that has ended sends zeros, until all have. Tags don't pass.

    Ports:
        in: a stream of bytes for each user.
        out: the bits, (J, log2 M) bytes, each 0 or 1.

    Args:
        codebook: a `Codebook`, a built-in name or a file. Or a code, such as a `TurboCode`, whose
            items are one information bit from each user.
        values: what comes in: packed `bytes`, the most significant bit first, or `bits`, a byte
            each.
        per_user: if False, there is one stream, which fills each item from user 0 on.
        frame: zeros fill the end up to a multiple of so many items. The default is a code's frame,
            or else 1.
    """

    def __init__(
        self,
        codebook: CodebookOrCode,
        values: str = "bytes",
        *,
        per_user: bool = True,
        frame: int | None = None,
    ) -> None:
        packed = checks.choose("kind of values", values, {"bytes": True, "bits": False})
        frame = checks.integer("frame", frame_items(codebook) if frame is None else frame, 1)
        super().__init__(*_streams(codebook, per_user), packed, frame)


class split_users(_blocks.SplitUsers):
    """Turns a `decoder`'s items into plain streams. It undoes `join_users`.

    Ports:
        in: (J, log2 M) bytes or floats.
        out: a stream for each user.

    Args:
        codebook: a `Codebook`, a built-in name or a file. Or a code, such as a `TurboCode`, whose
            items are one information bit from each user.
        values: what goes out: packed `bytes`; `bits`, a byte each; or `floats`, for soft values.
        per_user: if False, there is one stream, with each item's values from user 0 on.
        lengths: the most values for each stream, such as its file's size, which cuts off the zeros
            that `join_users` added.
    """

    def __init__(
        self,
        codebook: CodebookOrCode,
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
