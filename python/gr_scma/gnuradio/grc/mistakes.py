"""Finds on the canvas what would stop a flowgraph when it runs, or do nothing without a word."""

from pathlib import Path
from types import SimpleNamespace
from typing import Any

from ...codebook import load_codebook
from ...phy.channels.channel import MODELS, Model
from ...phy.slot.layout import Slot
from .. import blocks
from ..blocks.items import is_code
from ..blocks.slot_stream import checked_slot, checked_view, layout_arguments
from ..instruments.keeping import require_json, results_file
from ..instruments.rivals import handicaps
from . import canvas, templates
from .canvas import Block, Parameter
from .folders import beside_flowgraph, has_known_place
from .values import book

GAIN_LABELS = {"per-resource": "Per resource", "per-user": "Per user"}
# Any other block reads only the shape of its codebook, which never changes.
CODEWORD_READERS = ("scma_channel", *canvas.DECODERS, "variable_scma_frame_format")


def _follows_encoder(block: Block) -> bool:
    if "detector" in block.params and block.params["detector"].get_evaluated() is not None:
        return False
    encoder = canvas.upstream(block.sinks[0], ["scma_encoder"]) if block.sinks else None
    return bool(encoder and encoder.params["codebook"].value == block.params["codebook"].value)


def _is_swept(channel: Block) -> bool:
    sweeps = (
        b for b in channel.parent_flowgraph.iter_enabled_blocks() if b.key == "scma_ber_sweep"
    )
    return any(channel in templates.chain_blocks(sweep) for sweep in sweeps)


def _takes_effect(block: Block, parameter: Parameter) -> bool:
    if parameter.key == "codebook":
        return block.key not in CODEWORD_READERS or _follows_encoder(block)
    if block.key == "scma_channel" and parameter.key == "ebn0_db":
        return not _is_swept(block)
    return parameter in canvas.live_parameters(block)


def _mark_fixed(block: Block) -> None:
    """Shows on the block each parameter that a control is wired to in vain."""
    for data in block.parameters_data:
        if "label" not in data:  # one of GRC's own
            continue
        parameter = block.params[data["id"]]
        parameter.name, parameter.hide = data["label"], data.get("hide", "none")
        is_driven = parameter.hide != "all" and canvas.is_driven(parameter)
        if is_driven and not _takes_effect(block, parameter):
            parameter.name, parameter.hide = f"{data['label']} (fixed)", "none"
        elif block.key == "scma_channel" and parameter.key == "ebn0_db" and _is_swept(block):
            parameter.hide = "part"  # the sweep shows the values that count


def _is_handicapped(block: Block) -> bool:
    """Whether a variable makes OFDMA weaker than `scma ber --baseline ofdma` has it."""
    if block.key != "variable_scma_codebook":
        return bool(handicaps(block.parent_flowgraph.namespace.get(block.name)))
    if block.params["source"].value != "ofdma" or block.params["qam"].value == "None":
        return False
    namespace, rival = block.parent_flowgraph.namespace, book(block.params["rival"].get_evaluated())
    own = book(namespace.get(block.name))
    is_coded = any(is_code(value) and book(value) == own for value in namespace.values())
    return not is_coded and own.bits_per_codeword > rival.bits_per_block / rival.resources


def _mark_handicap(block: Block) -> None:
    """GRC has no warnings, and an error would stop a flowgraph that may be meant so."""
    if block.is_variable and _is_handicapped(block):
        is_codebook = block.key == "variable_scma_codebook"
        parameter = block.params["qam" if is_codebook else "codebook"]
        parameter.name += " (needs a code)" if is_codebook else " (handicapped)"


def _list_typed_values(block: Block) -> None:
    """Adds to a field's list of options what was typed there instead, such as a variable's ID.

    GNU Radio 3.10.12's Qt editor can't open a dialog in which a value is not in its list.
    """
    for data in block.parameters_data:
        parameter = block.params[data["id"]]
        if parameter.options and not parameter.is_enum():
            for earlier in parameter.options.keys() - set(data["options"]):
                del parameter.options[earlier]
            parameter.options.setdefault(parameter.value, parameter.value)


def _check_channel_input(block: Block, model: Model) -> None:
    port, is_uplink = block.sinks[0], model.gain_layout == "per-user"
    for wire in port.connections(enabled=True):
        feeder = wire.source_block.key
        if wire.source_port.item_size == port.item_size:
            continue
        if is_uplink and feeder == "scma_superposition":
            cure = "fades each user alone, so connect it straight to the encoder"
        elif not is_uplink and not model.polarized and feeder == "scma_encoder":
            cure = "takes the users' sum, so put an SCMA Superposition before it"
        else:
            continue
        # Until the next edit. It spares the wire GRC's own error, which has only sizes in bytes.
        port.set_evaluated("vlen", wire.source_port.vlen)
        raise ValueError(f"{model.label} {cure}")


def _check_channel_outputs(block: Block, model: Model) -> None:
    _, gains, noise = (list(port.connections(enabled=True)) for port in block.sources[:3])
    if noise and not gains and model.gain_layout != "none":
        raise ValueError(
            f"{model.label} has gains, and N0 can't be used without them. Set the decoder's Gains "
            f"to {GAIN_LABELS[model.gain_layout]}, and connect the gains output to it"
        )


def _check_slot_wires(block: Block) -> None:
    """Names the setting in which a block differs from the slot's block that feeds it."""
    feeders = canvas.feeders(block.sinks[0]) if block.sinks else []
    feeder = next((each for each in feeders if each.key.startswith("scma_slot_")), None)
    if not feeder or not isinstance(slot := feeder.params["slot"].get_evaluated(), Slot):
        return
    own = {key: parameter.get_evaluated() for key, parameter in block.params.items()}
    if isinstance(own.get("slot"), Slot) and layout_arguments(own["slot"]) != layout_arguments(
        slot
    ):
        raise ValueError(f"give it the Slot that {feeder.name} has, {feeder.params['slot'].value}")
    if "antennas" in own and "antennas" in feeder.params:
        antennas = feeder.params["antennas"].get_evaluated()
        if own["antennas"] != antennas:
            raise ValueError(f"set Antennas to {antennas}, as {feeder.name} has it")
    if feeder.key == "scma_slot_estimator" and block.key in canvas.DECODERS:
        layout = "per-user" if slot.uplink else "per-resource"
        if block.params["gains"].value != layout:
            raise ValueError(f"set Gains to {GAIN_LABELS[layout]}, and connect {feeder.name}'s")
        if own["noise_variance"] not in (None, 1):
            raise ValueError(f"{feeder.name} scales the noise: set Noise variance to None or 1")


def _made(block: Block, namespace: dict[str, Any]) -> Any:
    return eval(block.templates.render("make"), namespace)


def _origin(port: Any) -> Block | None:
    """The Bit Source that feeds an input, or else a hier block that may hold it."""
    path = canvas.path_to(port)
    if path and (path[-1].key == "scma_bit_source" or canvas.is_hier(path[-1])):
        return path[-1]
    return None


def _check_chain(sweep: Block) -> None:
    source = _origin(sweep.sinks[1])
    if not source or not (all(templates.chain_blocks(sweep)) or templates.hier_blocks(sweep)):
        raise ValueError(
            "the decoded bits must come from an SCMA Bit Source, through an SCMA Channel and one "
            "of the SCMA decoders. Each must be on this canvas, or in a hier block that GRC made"
        )
    if _origin(sweep.sinks[0]) is not source:
        raise ValueError(f"the sent bits must come from the chain's own source, {source.name}")
    for other in sweep.parent_flowgraph.iter_enabled_blocks():
        if other is sweep:
            break
        if other.key == sweep.key and _origin(other.sinks[1]) is source:
            raise ValueError(f"{other.name} steps {source.name} already: add another Bit Source")


def _check_sweep(sweep: Block, namespace: dict[str, Any]) -> None:
    if not all(canvas.feeders(port) for port in sweep.sinks):
        return
    _check_chain(sweep)
    if name := sweep.params["path"].get_evaluated():
        require_json(path := Path(name).expanduser())
        if has_known_place(path):
            results_file(path)
    chain = [block for block in templates.chain_blocks(sweep) if block]
    if len(chain) < len(templates.CHAIN):  # the rest is in hier blocks, and is checked at the start
        return
    try:
        parts = {block.name: _made(block, namespace) for block in chain}
    except Exception:  # that block shows it
        return
    argument = f"path={sweep.params['path'].to_code()})"
    without_file = sweep.templates.render("make").replace(argument, "path=None)")
    eval(without_file, namespace | {"self": SimpleNamespace(**parts)})


@beside_flowgraph
def _check_settings(block: Block) -> None:
    """Makes the block as the flowgraph would, so that it checks its own arguments."""
    namespace = dict(block.parent_flowgraph.namespace)
    name = block.key.removeprefix("scma_")
    if name == "ber_sweep":
        _check_sweep(block, namespace)
    elif name == "qt_error_rate_curves":
        templates.sweep_blocks(block)
    elif name in blocks.__all__:
        _made(block, namespace)
    elif "format" in block.params:  # making one would compile the modem
        from ...radio import FrameFormat  # which takes a second, and few flowgraphs need

        if not isinstance(value := block.params["format"].get_evaluated(), FrameFormat):
            raise ValueError(f"the frame format must be an SCMA Frame Format's ID, not {value!r}")
    elif name == "qt_slot_estimate":
        slot, user, window = (block.params[k].get_evaluated() for k in ("slot", "user", "window"))
        checked_view(checked_slot(slot), user, window)
    elif name.startswith("qt_"):  # the editor can't make a Qt widget
        value = block.params["codebook"].get_evaluated()
        load_codebook(getattr(value, "codebook", value))
    if name == "channel":
        model = MODELS[block.params["model"].value]
        _check_channel_input(block, model)
        _check_channel_outputs(block, model)
    _check_slot_wires(block)


def check() -> bool:
    """Checks the settings of the block that GRC is evaluating. It is for a definition's `asserts`.

    It puts a mistake on the block in its own words, and so always returns True.
    """
    block = canvas.this_block()
    _list_typed_values(block)
    if not block.enabled:
        return True
    _mark_fixed(block)
    _mark_handicap(block)
    if all(parameter.is_valid() for parameter in block.params.values()):
        try:
            _check_settings(block)
        except (ValueError, TypeError, OSError) as error:
            canvas.report(block, str(error))
    return True
