"""Markdown for the reference pages."""

import re
from collections.abc import Callable, Iterable, Mapping

CODE = re.compile(r"(`[^`]*`)")
EMPHASIS_OR_STAR = r"(\B\*[a-z]+\*\B)|\*"
URL = re.compile(r"(?<!\]\()https://[^\s)]*[^\s).,;:]")


def prose(text: str) -> str:
    """Plain text on one line, in which only `code`, *words* and links are markup."""
    pieces = CODE.split(" ".join(text.split()))
    for index in range(0, len(pieces), 2):
        piece = re.sub(EMPHASIS_OR_STAR, lambda match: match[1] or r"\*", pieces[index])
        piece = piece.replace("<", "&lt;")
        pieces[index] = URL.sub(r"<\g<0>>", piece)
    return "".join(pieces)


def definitions(entries: Iterable[tuple[str, str]]) -> str:
    return "\n\n".join(f"{term}\n:   {meaning}" for term, meaning in entries)


def table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    names = list(header)
    return "\n".join(f"| {' | '.join(row)} |" for row in [names, ["---"] * len(names), *rows])


def fill_index(
    page: str, link: str, anchors: Mapping[str, str], entry: Callable[[str], str]
) -> str:
    """Ends each section with the entries that it links to, and turns those links to them.

    Args:
        page: the index.
        link: a pattern for such a link, with the groups `text` and `name`.
        anchors: of every entry, by its name.
        entry: makes the entry of a name.
    """
    placed: list[str] = []

    def turned(match: re.Match[str]) -> str:
        if match["name"] not in anchors:
            raise LookupError(f"{match[0]} is not in the code")
        if match["name"] not in placed:
            placed.append(match["name"])
        return f"[{match['text']}](#{anchors[match['name']]})"

    parts = []
    for section in re.split(r"(?m)^(?=## )", page):
        before = len(placed)
        parts.append(re.sub(link, turned, section))
        parts += map(entry, placed[before:])
    if missing := [name for name in anchors if name not in placed]:
        raise LookupError(f"add a link to the source of {', '.join(missing)}")
    return "\n\n".join(parts)
