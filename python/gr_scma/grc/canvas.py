"""Reading GRC's canvas. Blocks, parameters and flowgraphs here are those of gnuradio.grc.core."""

import ast
import inspect
import re
from collections.abc import Collection, Iterator
from typing import Any

Block = Any
Parameter = Any

DECODERS = ("scma_decoder", "scma_sic_decoder", "scma_turbo_receiver", "scma_ldpc_receiver")
CODE_ENCODERS = ("scma_turbo_encoder", "scma_ldpc_encoder")


def current_block() -> Block | None:
    """The block whose expression or template GRC is evaluating.

    GRC gives those only the block's own values, which say nothing of its wires. But one of the
    block's methods, or of its templates', is among the callers.
    """
    frame = inspect.currentframe()
    while frame:
        is_grc = frame.f_globals.get("__name__", "").startswith("gnuradio.grc.core.blocks")
        if is_grc and (owner := frame.f_locals.get("self")) is not None:
            return getattr(owner, "instance", owner)
        frame = frame.f_back
    return None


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


def upstream(port: Any, keys: Collection[str]) -> Block | None:
    """The nearest block of one of these kinds, along each block's first input."""
    seen = []
    while (blocks := feeders(port)) and (block := blocks[0]) not in seen:
        if block.key in keys and not block.get_bypassed():
            return block
        if not block.sinks:
            break
        seen.append(block)
        port = block.sinks[0]
    return None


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
