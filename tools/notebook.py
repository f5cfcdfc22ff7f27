"""Opens your own copy of the tutorial's notebook in JupyterLab, or a notebook that you name."""

import argparse
import os
import shutil
import sys
from pathlib import Path
from urllib.parse import quote

ROOT = Path(__file__).resolve().parents[1]
TUTORIAL = ROOT / "examples/paper.ipynb"


def own_copy() -> Path:
    """Git ignores its folder. An earlier copy is kept, with its edits."""
    copy = ROOT / "notebooks" / TUTORIAL.name
    if not copy.exists():
        copy.parent.mkdir(exist_ok=True)
        shutil.copyfile(TUTORIAL, copy)
        print(f"run: copied the tutorial to {copy}", file=sys.stderr)
    return copy


def environment() -> dict[str, str]:
    """Puts this Python's kernel before any other named python3, and `scma` on the cells' path."""
    from ipykernel import kernelspec

    prefix = ROOT / "build/notebook"
    kernelspec.install(prefix=str(prefix), display_name="Python (gr-scma)")
    firsts = {"JUPYTER_PATH": prefix / "share/jupyter", "PATH": Path(sys.executable).parent}
    return os.environ | {
        name: os.pathsep.join(filter(None, [str(first), os.environ.get(name)]))
        for name, first in firsts.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run notebook", description=__doc__)
    add = parser.add_argument
    add("notebook", nargs="?", type=Path, default=TUTORIAL, help="default: notebooks/paper.ipynb")
    add("--port", type=int, help="on 127.0.0.1 (default: the first free one from 8888)")
    add("--no-browser", action="store_true", help="only print the address to open")
    arguments = parser.parse_args()
    notebook = arguments.notebook.resolve()
    if not notebook.is_file():
        parser.error(f"there is no file {arguments.notebook}")
    if arguments.port is not None and not 0 < arguments.port < 2**16:
        parser.error(f"--port must be from 1 to 65535, not {arguments.port}")
    if notebook == TUTORIAL:
        notebook = own_copy()

    options = [
        "--ip=127.0.0.1",
        "--allow-root",  # as in a container
        f"--ServerApp.root_dir={notebook.parent}",
        # The address that it prints then opens the notebook too.
        f"--LabApp.default_url=/lab/tree/{quote(notebook.name)}",
    ]
    if arguments.port:
        options += [f"--port={arguments.port}", "--port-retries=0"]
    if arguments.no_browser:
        options.append("--no-browser")
    # -P keeps the current folder off the import path, where this file would pass for Jupyter's
    # package `notebook`.
    command = [sys.executable, "-P", "-m", "jupyterlab", *options]
    os.execve(sys.executable, command, environment())


if __name__ == "__main__":
    main()
