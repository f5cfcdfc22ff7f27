"""The GRC blocks' reference, from their definitions."""

from collections.abc import Iterator
from typing import Any

import yaml

from . import ROOT
from .markup import definitions, fill_index, prose, table

LINK = r"\[(?P<text>[^]]+)\]\(\.\./\.\./grc/(?P<name>\w+)\.block\.yml\)"
Definition = dict[str, Any]


def definitions_by_id() -> dict[str, Definition]:
    found = (yaml.safe_load(path.read_text()) for path in sorted(ROOT.glob("grc/*.block.yml")))
    return {block["id"]: block for block in found}


def fill(page: str) -> str:
    blocks = definitions_by_id()
    anchors = {name: name for name in blocks}
    return fill_index(page, LINK, anchors, lambda name: "\n\n".join(described(blocks[name])))


def described(block: Definition) -> Iterator[str]:
    yield f"### {block['label']} {{#{block['id']}}}"
    for line in filter(str.strip, block["documentation"].splitlines()):
        yield prose(line)
    yield "**Parameters**"
    yield definitions(
        (each["label"], f"`{each.get('default', '')}`") for each in block["parameters"]
    )
    ports = [
        (side, port.get("label", port.get("id", "")), f"`{port.get('dtype', 'message')}`")
        for side in ("inputs", "outputs")
        for port in block.get(side, [])
    ]
    if ports:
        yield table(("side", "port", "type"), ports)
