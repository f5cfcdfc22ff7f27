"""The Python reference, from signatures and docstrings."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cache

from .api import Entry, entries, items, sections
from .markup import definitions, fill_index, prose

LINK = r"\[(?P<text>`(?P<name>[\w.]+)`)\]\(\.\./\.\./python/[^)]*\)"
WIDTH = 88  # of a signature, to fit between the site's menus


def fill(page: str) -> str:
    anchors = {name: f"gr_scma.{name}" for name in entries()}
    return fill_index(page, LINK, anchors, lambda name: "\n\n".join(described(entries()[name])))


def call(name: str, signature: inspect.Signature) -> str:
    """Without the types, which the docstring gives in words."""
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    text = name + str(inspect.Signature(bare))
    words = ", ".join(each.replace(" ", "\0") for each in text.split(", "))
    lines = textwrap.fill(words, WIDTH, subsequent_indent="    ", break_on_hyphens=False)
    return lines.replace("\0", " ")


def described(entry: Entry) -> Iterator[str]:
    yield f"### `{entry.name}` {{#gr_scma.{entry.name} .entry}}"
    if entry.signature is not None:
        yield f"```python\n{call(f'gr_scma.{entry.name}', entry.signature)}\n```"
    yield from paragraphs(entry)
    if values := [each for each in entry.members if each.kind == "value"]:
        yield "**Attributes**"
        yield definitions(
            (
                f"`{each.name.rpartition('.')[2]}`{{#gr_scma.{each.name}}}",
                textwrap.indent("\n\n".join(paragraphs(each)), "    ").lstrip(),
            )
            for each in values
        )
    for method in entry.members:
        if method.signature is not None:
            owner, name = method.name.split(".")[-2:]
            yield f"#### `{owner}.{name}` {{#gr_scma.{method.name}}}"
            yield f"```python\n{call(name, method.signature)}\n```"
            yield from paragraphs(method)


@cache
def public_names() -> set[str]:
    return {each.name for entry in entries().values() for each in (entry, *entry.members)}


def linked(text: str, entry: Entry) -> str:
    """`name` becomes a link if it is a public name, and not one of the entry's own."""
    own = {entry.name, *(each.name.rpartition(".")[2] for each in entry.members)}
    own |= set(entry.signature.parameters if entry.signature else ())
    package = entry.name.rpartition(".")[0]

    def link(match: re.Match[str]) -> str:
        for name in (f"{package}.{match[1]}", match[1].removeprefix("gr_scma.")):
            if name in public_names() and not own & {name, match[1]}:
                return f"[{match[0]}](#gr_scma.{name})"
        return match[0]

    pages = re.sub(r"\bdocs/([\w/-]+\.md)", r"[\g<0>](../\1)", prose(text))
    return re.sub(r"`([\w.]+)`", link, pages)


def paragraphs(entry: Entry) -> Iterator[str]:
    for title, body in sections(entry.doc):
        if title:
            yield f"**{title.replace('Args', 'Arguments')}**"
        if body.startswith(">>>"):
            shown = re.sub(r" *# doctest:.*|<BLANKLINE>", "", body)
            yield f"```pycon\n{shown}\n```"
        elif title and (listed := items(body)):
            yield definitions(
                (", ".join(f"`{name}`" for name in names), linked(words, entry))
                for names, words in listed
            )
        else:
            yield linked(body, entry)
