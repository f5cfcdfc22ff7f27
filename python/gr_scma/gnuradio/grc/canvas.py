"""Reading GRC's canvas. Blocks, parameters and flowgraphs here are those of gnuradio.grc.core."""

import ast
import inspect
import re
from collections.abc import Collection, Iterator
from types import FrameType
from typing import Any

Block = Any
Flowgraph = Any
Parameter = Any

DECODERS = ("scma_decoder", "scma_sic_decoder", "scma_turbo_receiver", "scma_ldpc_receiver")
CODE_ENCODERS = ("scma_turbo_encoder", "scma_ldpc_encoder")


def _frames(package: str) -> Iterator[FrameType]:
    """The running functions of a package, the innermost first."""
    frame = inspect.currentframe()
    while frame:
        if frame.f_globals.get("__name__", "").startswith(package):
            yield frame
        frame = frame.f_back


def _callers(package: str) -> Iterator[Any]:
    """The objects of a package whose methods are running, the innermost first."""
    for frame in _frames(package):
        if (owner := frame.f_locals.get("self")) is not None:
            yield getattr(owner, "instance", owner)  # templates know their block by this name


def current_block() -> Block | None:
    """The block whose expression or template GRC is evaluating.

    GRC gives those only the block's own values, which say nothing of its wires. But one of the
    block's methods, or of its templates', is among the callers.
    """
    return next(_callers("gnuradio.grc.core.blocks"), None)


def current_flowgraph() -> Flowgraph | None:
    """The flowgraph that GRC is evaluating. It evaluates variables without their blocks."""
    for owner in _callers("gnuradio.grc.core"):
        if getattr(owner, "is_flow_graph", False):
            return owner
        if getattr(owner, "is_block", False):
            return owner.parent_flowgraph
    return None


def current_file() -> str | None:
    """The file of the current flowgraph, or None until it is saved."""
    flowgraph = current_flowgraph()
    # The Qt editor tells its flowgraph only at a save, and its scene only after it has wired it.
    opening = (
        frame.f_locals.get("filename")
        for frame in _frames("gnuradio.grc.gui_qt")
        if frame.f_code.co_name == "open_triggered"
    )
    return (
        getattr(getattr(flowgraph, "gui", None), "filename", None)
        or getattr(flowgraph, "grc_file_path", None)
        or next(opening, None)
    )


def is_in_editor() -> bool:
    """Whether the current flowgraph is in one of GRC's windows, and not in `grcc`."""
    return type(current_flowgraph()).__module__.startswith("gnuradio.grc.gui")


def this_block() -> Block:
    if (block := current_block()) is None:
        raise RuntimeError("this is only for a block's definition in GRC")
    return block


def report(block: Block, message: str) -> None:
    """Adds an error, unless the block has one to put right first."""
    own = [block, *block.params.values()]
    if not any(element in own for element, _ in block.iter_error_messages()):
        block.add_error_message(message[0].upper() + message[1:].rstrip(".") + ".")


def feeders(port: Any) -> list[Block]:
    """The blocks that feed an input, through any Virtual Sink and Source."""
    found = []
    for wire in port.connections(enabled=True):
        ports = [wire.source_port]
        if wire.source_block.is_virtual_source():
            ports = wire.source_port.resolve_virtual_source()
        found += [each.parent_block for each in ports]
    return found


def path_to(port: Any) -> list[Block]:
    """The blocks that lead to an input, along each one's first input, the nearest first."""
    seen = []
    while (blocks := feeders(port)) and (block := blocks[0]) not in seen:
        seen.append(block)
        if not block.sinks:
            break
        port = block.sinks[0]
    return [block for block in seen if not block.get_bypassed()]


def upstream(port: Any, keys: Collection[str]) -> Block | None:
    """The nearest block of one of these kinds, along each block's first input."""
    return next((block for block in path_to(port) if block.key in keys), None)


def is_hier(block: Block) -> bool:
    """Whether GRC made it from another flowgraph."""
    return "grc_source" in block.extra_data


def variables(block: Block) -> dict[str, Block]:
    blocks = block.parent_flowgraph.iter_enabled_blocks()
    return {each.name: each for each in blocks if each.is_variable or each.key == "parameter"}


def variables_in(parameter: Parameter) -> list[Block]:
    if parameter.is_enum() or parameter.dtype in ("id", "gui_hint", "_multiline"):
        return []
    try:
        tree = ast.parse(parameter.to_code().strip(), mode="eval")
    except SyntaxError:
        return []
    names = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    return [each for name, each in variables(parameter.parent_block).items() if name in names]


def live_parameters(block: Block) -> Iterator[Parameter]:
    """Those that its callbacks name. GRC underlines them."""
    words = set(re.findall(r"\w+", " ".join(block.templates.get("callbacks") or [])))
    return (each for key, each in block.params.items() if key in words and each.hide != "all")


def is_driven(parameter: Parameter, seen: tuple[Block, ...] = ()) -> bool:
    """Whether a slider, a chooser or the like changes its value while the flowgraph runs."""
    for variable in variables_in(parameter):
        if variable.key == "parameter" or variable in seen:
            continue
        if variable.templates.get("make"):  # only a variable with a widget or a thread has one
            return True
        if any(is_driven(each, (*seen, variable)) for each in live_parameters(variable)):
            return True
    return False
