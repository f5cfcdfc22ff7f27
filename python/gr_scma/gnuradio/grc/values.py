"""Values for the editor, which never fail and never take long.

A variable without a value puts errors on every block that uses it. So one with a mistake reports
that on itself, and has a stand-in of a likely shape.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeVar

from ...codebook import Codebook, load_codebook
from ...link.baselines.qam import CODED_QAM_BITS, ofdma_codebook
from ...phy.codes.framed import FramedCode
from ...phy.codes.ldpc.code import LdpcCode
from ...phy.codes.turbo import TurboCode
from ...phy.slot.layout import Slot
from ..blocks.items import is_code, item_shape
from ..instruments.rivals import ofdma_code
from . import canvas, designs
from .folders import beside_flowgraph

Value = TypeVar("Value")
STAND_IN = Codebook(load_codebook("huawei").codewords, name="?")  # 4x6 with M = 4, as most are
QAM_BITS = {str(bits): bits for bits in CODED_QAM_BITS}  # by a codebook variable's options

_last_good: dict[str, Codebook] = {}


def _report(error: Exception) -> None:
    if (block := canvas.current_block()) is not None:
        canvas.report(block, str(error))


def book(value: Any) -> Codebook:
    """Returns the `Codebook` by which to size a block's ports.

    Args:
        value: whatever is in the block's Codebook or Code field. If that is neither, the result is
            a stand-in with 6 users, 4 resources and M = 4.
    """
    with suppress(ValueError, OSError, AttributeError):
        return beside_flowgraph(load_codebook)(getattr(value, "codebook", value))
    return STAND_IN


def slot_of(value: Any) -> Slot:
    """Returns the `Slot` by which to size a block's ports.

    Args:
        value: whatever is in the block's Slot field. If that is no slot, the result is a stand-in.
    """
    return value if isinstance(value, Slot) else Slot(STAND_IN)


def item(value: Any) -> int:
    """Returns the number of bits in a stream's item, where `value` is a codebook or a code."""
    users, bits = item_shape(value if is_code(value) else book(value))
    return users * bits


def or_default(make: Callable[..., Value], codebook: Any, *rest: Any, **options: Any) -> Value:
    """Makes a variable's value for the editor. After a mistake, it reports that and makes another.

    Args:
        make: a class or a function, such as `TurboCode`.
        codebook, rest, options: its arguments.

    Returns:
        What `make` returns for these, or else what it returns at its defaults.
    """
    try:
        return beside_flowgraph(make)(codebook, *rest, **options)
    except (ValueError, TypeError, OSError) as error:
        _report(error)
    with suppress(ValueError):
        return make(book(codebook))
    return make(STAND_IN)


def ofdma_code_value(codebook: Any, rival: Any) -> FramedCode:
    """Returns an OFDMA code variable's value for the editor, or after a mistake a stand-in.

    Args:
        codebook, rival: as `ofdma_code` takes them.
    """
    try:
        return beside_flowgraph(ofdma_code)(codebook, rival)
    except (ValueError, TypeError, OSError) as error:
        _report(error)
    if isinstance(rival, TurboCode):
        return or_default(TurboCode, book(codebook))
    return or_default(LdpcCode, book(codebook))


def option_key(method: str, option: str) -> str:
    return f"{method.replace('-', '_')}__{option}"


def design_options(method: str, parameters: Mapping[str, Value]) -> dict[str, Value]:
    """Those of a codebook variable's parameters that are this method's, by its own names."""
    prefix = option_key(method, "")
    return {k.removeprefix(prefix): v for k, v in parameters.items() if k.startswith(prefix)}


@beside_flowgraph
def _codebook(given: Mapping[str, Any]) -> Codebook:
    if given["source"] == "design":
        options = design_options(given["method"], given) | {"seed": given["seed"]}
        return designs.preview(
            given["method"], given["graph"], given["size"], save=given["save"], **options
        )
    if given["source"] == "ofdma":
        return ofdma_codebook(given["rival"], QAM_BITS.get(given["qam"]))
    if given["source"] == "file":
        return load_codebook(given["path"], variable=given["variable"], axes=given["axes"])
    return load_codebook(given["builtin"])


def codebook_value(given: Mapping[str, Any]) -> Codebook:
    """Returns a codebook variable's `Codebook` for the editor, without running a search.

    After a mistake, it reports that and returns the last good one.

    Args:
        given: the variable's parameters, by their IDs.
    """
    try:
        _last_good[given["id"]] = _codebook(given)
    except (ValueError, TypeError, OSError) as error:
        _report(error)
    return _last_good.get(given["id"], STAND_IN)
