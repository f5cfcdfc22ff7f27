"""The GRC blocks' reference, from their definitions."""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from . import ROOT
from .markup import definitions, fill_index, prose, table

LINK = r"\[(?P<text>[^]]+)\]\(\.\./\.\./grc/(?P<name>\w+)\.block\.yml\)"
# What follows this is the design methods' help, which the commands' reference has too.
METHODS_HEADING = "The methods and their options:"
# A block that says this has no lines for the parameters that it shares.
AS_THE_DECODER = "the other parameters are the SCMA Decoder's"
BOOK = r"(?:__import__\('gr_scma'\)|gr_scma)\.grc\.book\(\w+\)\."
# From the Python that sizes a port, to the manual's symbols.
SYMBOLS = {
    r"^\$\{ (.*) \}$": r"\1",
    BOOK + "users": "J",
    BOOK + "resources": "K",
    BOOK + "bits_per_codeword": "log2 M",
    BOOK + "bits_per_block": "J * log2 M",
    BOOK + "stokes": "Stokes",
    r"gr_scma\.grc\.item\(\w+\)": "J * log2 M, or J with a code",
    r"\(len\(users\) or J\)": "users",
    r"getattr\(format, 'channels', 1\)": "one for each polarization",
    r"model\.endswith\('uplink'\)": "uplink",
    r"model\.startswith\(\('polarized', 'stokes'\)\)": "Stokes",
    r"gains == 'per-user'": "uplink",
    r"^J if per_user else 1$": "one for each user, or one for all",
    r" \* ": " × ",
}
Definition = dict[str, Any]


def definitions_by_id() -> dict[str, Definition]:
    found = (yaml.safe_load(path.read_text()) for path in sorted(ROOT.glob("grc/*.block.yml")))
    return {block["id"]: block for block in found}


def fill(page: str) -> str:
    blocks = definitions_by_id()
    anchors = {name: name for name in blocks}
    return fill_index(page, LINK, anchors, lambda name: "\n\n".join(described(blocks[name])))


def bare_label(parameter: Definition) -> str:
    """Without its unit."""
    return re.sub(r" \(.*\)$", "", parameter["label"])


def own_parameters(block: Definition) -> list[Definition]:
    """Without the design methods' options."""
    return [each for each in block["parameters"] if "__" not in each["id"]]


def port_name(port: Definition) -> str:
    return port.get("label") or port["id"]


def split_documentation(block: Definition) -> tuple[list[str], dict[str, str]]:
    """Its paragraphs, and the lines "Label: text" that explain parameters and ports, by label."""
    ports = [*block.get("inputs", []), *block.get("outputs", [])]
    known = {*map(bare_label, own_parameters(block)), *map(port_name, ports)}
    paragraphs: list[str] = []
    explained: dict[str, str] = {}
    documentation: str = block["documentation"].partition(METHODS_HEADING)[0]
    for line in filter(None, documentation.splitlines()):
        head, _, text = line.partition(": ")
        if (labels := set(head.split(", "))) <= known:
            explained |= dict.fromkeys(labels, text)
        else:
            paragraphs.append(line)
    return paragraphs, explained


def in_symbols(expression: str) -> str:
    for pattern, symbol in SYMBOLS.items():
        expression = re.sub(pattern, symbol, expression)
    return expression


def port_row(side: str, port: Definition) -> list[str]:
    name = f"{side} `{port_name(port)}`"
    if "multiplicity" in port:
        name += f", {in_symbols(port['multiplicity'])}"
    if "hide" in port or port.get("optional"):
        name += " (optional)"
    if port.get("domain") == "message":
        return [name, "message", ""]
    # A stream port that is switched off has the type message.
    types = dict.fromkeys(re.findall(r"\b(byte|float|complex)\b", port["dtype"]))
    return [name, " or ".join(types), in_symbols(port.get("vlen", "1"))]


def parameter_entry(parameter: Definition, explanation: str) -> tuple[str, str]:
    options = [str(each) for each in parameter.get("options", [])]
    labels = dict(zip(options, parameter.get("option_labels", options), strict=True))
    default = str(parameter.get("default", ""))
    term = f"*{parameter['label']}*"
    if default:
        term += f" = `{labels.get(default, default)}`"
    if labels:
        explanation += f"<br>One of: {', '.join(f'`{each}`' for each in labels.values())}"
    return term, explanation


def method_options(block: Definition) -> Iterator[tuple[str, str]]:
    by_method: dict[str, list[str]] = {}
    for each in block["parameters"]:
        if "__" in each["id"]:
            method = each["id"].partition("__")[0].replace("_", "-")
            by_method.setdefault(method, []).append(f"`{each['label']}={each['default']}`")
    for method, options in by_method.items():
        yield f"Options of [`{method}`](commands.md#scma-design-{method})", ", ".join(options)


def described(block: Definition) -> Iterator[str]:
    paragraphs, explained = split_documentation(block)
    yield f"### {block['label']} {{#{block['id']} .entry}}"
    yield from map(prose, paragraphs)
    ports = [(side, port) for side in ("input", "output") for port in block.get(f"{side}s", [])]
    if ports:
        yield table(("port", "type", "values in an item"), (port_row(*each) for each in ports))
    names = [port_name(port) for _, port in ports]
    yield definitions((f"`{name}`", prose(explained[name])) for name in names if name in explained)
    yield "**Parameters, with their defaults**"
    entries = []
    for parameter in own_parameters(block):
        if (label := bare_label(parameter)) in explained:
            explanation = prose(explained[label])
        else:
            explanation = "as in the [SCMA Decoder](#scma_decoder)."
        entries.append(parameter_entry(parameter, explanation))
    yield definitions([*entries, *method_options(block)])
