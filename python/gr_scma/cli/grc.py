"""`scma grc`.

GRC finds blocks only through its search path, and runs flowgraphs with its own interpreter.
So it is started with this interpreter, and with the blocks on that path.
"""

import os
import shutil
import sys
from argparse import ArgumentParser, Namespace
from importlib.util import find_spec
from pathlib import Path

from .._util.installation import require_blocks


def shared_folder() -> Path:
    """Where the block definitions and examples are installed: beside the extension."""
    native = find_spec("gr_scma._native")
    if native is None or native.origin is None:
        raise ValueError("gr-scma's C++ extension is missing: install the package again")
    return Path(native.origin).parent / "share"


def examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted((shared_folder() / "examples").glob("*.grc"))}


def environment() -> dict[str, str]:
    paths = [str(shared_folder() / "grc"), os.environ.get("GRC_BLOCKS_PATH", "")]
    return {**os.environ, "GRC_BLOCKS_PATH": os.pathsep.join(filter(None, paths))}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "flowgraphs",
        nargs="*",
        metavar="FLOWGRAPH",
        help=f"a .grc file, or an example to copy here and open: {', '.join(examples())}",
    )
    parser.add_argument(
        "--compile", action="store_true", help="write each flowgraph's Python here, with grcc"
    )


def locate(name: str) -> Path:
    """An example is copied, so that edits survive an upgrade. An earlier copy is kept."""
    if Path(name).is_file():
        return Path(name).absolute()
    if name not in examples():
        raise ValueError(f"{name!r} is neither a file nor an example: {', '.join(examples())}")
    copy = Path(f"{name}.grc").absolute()
    if not copy.exists():
        shutil.copyfile(examples()[name], copy)
        print(f"scma: copied the example to {copy}", file=sys.stderr)
    return copy


def run(arguments: Namespace) -> None:
    require_blocks("`scma grc`")
    name = "grcc" if arguments.compile else "gnuradio-companion"
    if not (program := shutil.which(name)):
        raise ValueError(f"{name} is not on PATH: install GNU Radio Companion")
    if arguments.compile and not arguments.flowgraphs:
        raise ValueError("--compile needs a flowgraph")
    displays = (os.environ.get(variable) for variable in ("DISPLAY", "WAYLAND_DISPLAY"))
    if not arguments.compile and sys.platform == "linux" and not any(displays):
        raise ValueError("GRC needs a display, and DISPLAY is not set. Over ssh, use `ssh -X`")
    files = [str(locate(flowgraph)) for flowgraph in arguments.flowgraphs]
    os.execve(sys.executable, [sys.executable, program, *files], environment())
