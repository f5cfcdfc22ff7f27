"""Builds the manual as a web site that opens from files. `serve` serves it instead.

MkDocs also loads this file for its hooks, the functions named `on_...`.
"""

import argparse
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File
from pymdownx.slugs import slugify

from manual import ROOT, blocks, commands, links, offline, python

REFERENCE = {
    "reference/python.md": python.fill,
    "reference/commands.md": commands.fill,
    "reference/blocks.md": blocks.fill,
}
NOT_ON_THE_SITE = re.compile(r"<!-- not on the site -->\n(.+\n)+")


def on_config(config: Any) -> None:
    # Headings get the anchors that repository hosts give them, so one link serves both.
    config.mdx_configs["toc"]["slugify"] = slugify(case="lower")
    config.extra["polyfills"] = [offline.SCRIPT]


def on_files(files: Any, config: Any) -> None:
    def add(address: str, content: str | bytes) -> None:
        files.append(File.generated(config, address, content=content))

    sources = {file.src_uri: Path(file.abs_src_path) for file in files.documentation_pages()}
    linked: set[Path] = set()
    for address, source in (sources | links.ROOT_PAGES).items():
        text = NOT_ON_THE_SITE.sub("", source.read_text(encoding="utf-8"))
        if address in REFERENCE:
            try:
                text = REFERENCE[address](text)
            except LookupError as error:
                raise PluginError(f"docs/{address}: {error}") from error
        if address in sources:
            files.remove(files.get_file_from_path(address))
        add(address, links.for_site(text, source, linked))
    for path in linked:
        add(links.address(path), path.read_bytes())
    add("assets/manual.css", (ROOT / "tools/manual/manual.css").read_text())


def on_page_content(html: str, **_: Any) -> str:
    """A click on a picture opens it at full size."""
    return re.sub(r'<p>(<img [^>]*src="([^"]*)"[^>]*>)</p>', r'<p><a href="\2">\1</a></p>', html)


def on_post_page(html: str, page: Any, **_: Any) -> None:
    if found := offline.loaded_from_the_web(html):
        raise PluginError(f"{page.file.src_uri} would load {found[0]}, and must work offline")


def on_post_build(config: Any) -> None:
    offline.write_script(Path(config.site_dir))


def main() -> int:
    parser = argparse.ArgumentParser(prog="./run docs", description=__doc__.splitlines()[0])
    parser.add_argument("action", nargs="?", choices=("build", "serve"), default="build")
    parser.add_argument("--port", type=int, default=8000, help="to serve on (default: 8000)")
    arguments = parser.parse_args()
    os.environ["NO_MKDOCS_2_WARNING"] = "1"  # pyproject.toml pins MkDocs 1
    mkdocs = [sys.executable, "-m", "mkdocs", arguments.action, "-f", str(ROOT / "mkdocs.yml")]
    if arguments.action == "serve":
        os.execv(sys.executable, [*mkdocs, "--dev-addr", f"127.0.0.1:{arguments.port}"])
    if status := subprocess.run([*mkdocs, "--strict"]).returncode:
        return status
    print(f"The manual is at {(ROOT / 'build/site/index.html').as_uri()}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
