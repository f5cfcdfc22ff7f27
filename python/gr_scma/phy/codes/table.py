"""The channel codes that have a name."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ..protocols import CodeLike
from .ldpc.code import LdpcCode
from .turbo import TurboCode

FRAMING = {name: name for name in ("frame_bits", "rate", "across_users", "ordered_bits")}


class CodeKind(NamedTuple):
    make: Callable[..., CodeLike]
    """Takes the codebook, and the arguments below."""
    arguments: Mapping[str, str]
    """From the name of each link setting that it uses, to its own for it."""


CODES = {
    "turbo": CodeKind(
        TurboCode, FRAMING | {"turbo_decoder": "algorithm", "turbo_iterations": "iterations"}
    ),
    "ldpc": CodeKind(
        LdpcCode,
        FRAMING
        | {
            "ldpc_graph": "graph",
            "ldpc_decoder": "algorithm",
            "ldpc_iterations": "iterations",
            "base_graph": "base_graph",
            "redundancy_version": "redundancy_version",
        },
    ),
}
