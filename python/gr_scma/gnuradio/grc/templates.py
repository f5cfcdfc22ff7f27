"""Pieces of the Python that GRC writes, where a block's own values aren't enough."""

import ast
from collections.abc import Collection

from . import canvas
from .canvas import Block
from .values import design_options

GUARD = "with gr_scma.grc.refusals(): "
# GRC completes a callback that lacks "self.", and drops one that names no variable.
NO_CALLBACK = "self."
# The kinds of block that can have each role in a sweep's chain.
CHAIN = {
    "Bit Source": ("scma_bit_source",),
    "Channel": ("scma_channel",),
    "decoder": canvas.DECODERS,
}


class _InMethod(ast.NodeTransformer):
    """GRC puts `self.` before a callback's variables. It misses `code` in `code.rate`, and
    mistakes a keyword for a variable of the same name. This leaves it neither."""

    def __init__(self, names: Collection[str]) -> None:
        self._names = names

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return ast.Attribute(ast.Name("self"), node.id) if node.id in self._names else node

    def visit_keyword(self, node: ast.keyword) -> ast.keyword:
        value = self.visit(node.value)
        if node.arg in self._names:
            return ast.keyword(None, ast.Dict([ast.Constant(node.arg)], [value]))
        return ast.keyword(node.arg, value)


def _callback(block: Block, call: str) -> str:
    return GUARD + ast.unparse(_InMethod(canvas.variables(block)).visit(ast.parse(call)))


def _variable_settings(block: Block, keys: Collection[str]) -> dict[str, str]:
    shown = [block.params[key] for key in keys if block.params[key].hide != "all"]
    return {each.key: each.to_code() for each in shown if canvas.variables_in(each)}


def changes(*keys: str, follows: str = "") -> str:
    """Returns the Python text of a callback, which passes parameters to the block's `change`.

    Args:
        keys: the parameters' IDs.
        follows: the ID of one that changes by the encoder's tag. It is named so that GRC underlines
            it.
    """
    block = canvas.this_block()
    if not (settings := _variable_settings(block, keys)):
        return NO_CALLBACK
    if block.key == "scma_encoder" and (
        coder := canvas.upstream(block.sinks[0], canvas.CODE_ENCODERS)
    ):
        settings["frame"] = f"({coder.params['code'].to_code()}).frame_blocks"
    arguments = ", ".join(f"{key}=({code})" for key, code in settings.items())
    return _callback(block, f"self.{block.name}.change({arguments})")


def remake(*keys: str) -> str:
    """Returns the Python text of a callback, which makes a variable again.

    Args:
        keys: the IDs of the parameters whose change calls for that.
    """
    block = canvas.this_block()
    if not _variable_settings(block, keys):
        return NO_CALLBACK
    value = block.get_var_make().partition(f"= {block.name} = ")[2]
    return _callback(block, f"self.set_{block.name}({value})")


def design_arguments() -> str:
    """Returns a codebook variable's design options as Python text, each after a comma.

    Those at their defaults are left out.
    """
    parameters = canvas.this_block().params
    options = design_options(parameters["method"].get_evaluated() or "", parameters)
    changed = {name: each for name, each in options.items() if each.value != each.default}
    return "".join(f", {name}={each.to_code() or None}" for name, each in changed.items())


def chain_blocks(sweep: Block) -> list[Block | None]:
    """The source, the channel and the decoder that a sweep's second input comes through."""
    return [canvas.upstream(sweep.sinks[1], keys) for keys in CHAIN.values()]


def hier_blocks(sweep: Block) -> list[Block]:
    """The hier blocks that a sweep's second input comes through."""
    return list(filter(canvas.is_hier, canvas.path_to(sweep.sinks[1])))


def chain() -> str:
    """Returns a sweep's source, channel and decoder as Python text, found along its wires.

    One that isn't on the canvas is looked for in the chain's hier blocks, at the start.
    """
    sweep = canvas.this_block()
    hiers = "".join(f", {block.name}=self.{block.name}" for block in hier_blocks(sweep))
    return ", ".join(
        f"self.{block.name}" if block else f"gr_scma.grc.inside({role!r}{hiers})"
        for role, block in zip(CHAIN, chain_blocks(sweep), strict=True)
    )


def sweep_blocks(plot: Block) -> list[Block]:
    """Those whose IDs it lists, or else all."""
    blocks = plot.parent_flowgraph.iter_enabled_blocks()
    found = {block.name: block for block in blocks if block.key == "scma_ber_sweep"}
    listed = plot.params["sweeps"].value.replace(",", " ").split()
    if unknown := [name for name in listed if name not in found]:
        raise ValueError(f"no enabled SCMA BER Sweep has the ID {unknown[0]}")
    if not found:
        raise ValueError("it has nothing to draw: end a chain with an SCMA BER Sweep")
    return [found[name] for name in listed or sorted(found)]


def sweep_list() -> str:
    """Returns the sweeps that a plot draws as Python text, with commas between."""
    return ", ".join(f"self.{block.name}" for block in sweep_blocks(canvas.this_block()))
