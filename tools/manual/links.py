"""Links are written for the repository. On the site, what they lead to lies elsewhere."""

import os
import posixpath
import re
from pathlib import Path

from . import ROOT

DOCS = ROOT / "docs"
ROOT_PAGES = {"index.md": ROOT / "README.md", "contributing.md": ROOT / "CONTRIBUTING.md"}
# A browser would save these files, where a reader wants to see them.
SHOWN_AS_TEXT = {"", ".cc", ".cff", ".h", ".md", ".py", ".toml", ".yml"}
CODE_OR_LINK = re.compile(
    r"(?ms)^ *```.*?^ *```|`[^`]*`|\]\((?P<path>[^)#:\s]+)(?P<anchor>#[^)]*)?\)"
)


def address(path: Path) -> str:
    """Where a file of the repository is on the site."""
    for page, source in ROOT_PAGES.items():
        if path == source:
            return page
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    ending = ".txt" if path.suffix in SHOWN_AS_TEXT else ""
    return f"files/{path.relative_to(ROOT).as_posix()}{ending}"


def for_site(text: str, source: Path, linked: set[Path]) -> str:
    """The page with the site's links. Files that the site must carry along go into `linked`."""

    def moved(match: re.Match[str]) -> str:
        if not match["path"]:
            return match[0]
        target = Path(os.path.normpath(source.parent / match["path"]))
        if not target.is_relative_to(ROOT):
            return match[0]  # for MkDocs to report, as it does missing files
        anchor = match["anchor"] or ""
        if address(target).startswith("files/") and target.is_file():
            linked.add(target)
            anchor = ""
        folder = posixpath.dirname(f"/{address(source)}")
        return f"]({posixpath.relpath(f'/{address(target)}', folder)}{anchor})"

    return CODE_OR_LINK.sub(moved, text)
