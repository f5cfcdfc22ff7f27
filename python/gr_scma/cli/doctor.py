"""`scma doctor`. It imports nothing that could be broken: each check runs in a child process."""

import os
import re
import shutil
import subprocess
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .grc import shared_folder
from .terminal import print_json

REBUILD = "reinstall gr-scma (in a checkout: rm -rf .venv && ./run doctor)"
# What a failed import says, its cause, and the cure.
SYMPTOMS = (
    (
        r"NumPy 1\.x|numpy\.core\.multiarray|_ARRAY_API|dtype size changed|API version|needs NumPy",
        "NumPy isn't the version that GNU Radio and the system's packages were built with",
        "pip uninstall numpy, so that the system's is used",
    ),
    (
        r"unknown base type",
        "gr-scma was built with another pybind11 than GNU Radio was",
        f"pip uninstall pybind11, install the system's pybind11-dev, and {REBUILD}",
    ),
    (
        r"undefined symbol|cannot open shared object",
        "GNU Radio has changed since the build",
        REBUILD,
    ),
    (r"No module named|cannot import name", "a part is missing", REBUILD),
)
GRC_SEES = """
from gnuradio import gr
from gnuradio.grc.core.Config import Config
print(*Config(version=gr.version(), prefs=gr.prefs()).block_paths, sep="\\n")
"""


class Check(NamedTuple):
    name: str
    ok: bool
    finding: str
    cure: str = ""


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def attempt(code: str, python: str = sys.executable) -> tuple[bool, str]:
    done = subprocess.run([python, "-c", code], capture_output=True, text=True, cwd="/")
    return not done.returncode, (done.stderr if done.returncode else done.stdout).strip()


def imports(name: str, code: str) -> Check:
    ok, output = attempt(code)
    if ok:
        return Check(name, True, output)
    last = output.splitlines()[-1] if output else "it crashed"
    for pattern, cause, cure in SYMPTOMS:
        if re.search(pattern, output):
            return Check(name, False, f"{cause} ({last})", cure)
    return Check(name, False, last, REBUILD)


def gnuradio() -> Check:
    check = imports("GNU Radio", "from gnuradio import gr; print(gr.version())")
    if check.ok or not re.search(r"No module named '(gnuradio|pmt)", check.finding):
        return check
    for folder in dict.fromkeys(["/usr/bin", *os.get_exec_path()]):
        if (python := shutil.which("python3", path=folder)) and attempt(
            "import gnuradio.gr", python
        )[0]:
            cure = f"make the environment with `{python} -m venv --system-site-packages`"
            return Check(
                check.name, False, f"{sys.executable} is the wrong Python: it has no gnuradio", cure
            )
    return Check(check.name, False, "no python3 has gnuradio", "install GNU Radio 3.10")


def grc() -> Check:
    ok, paths = attempt(GRC_SEES)
    if not ok or not shutil.which("gnuradio-companion"):
        return Check("GRC", False, "GNU Radio Companion is missing", "install the gnuradio package")
    if not any(any(Path(path).rglob("scma_decoder.block.yml")) for path in paths.splitlines()):
        present = any((shared_folder() / "grc").glob("*.yml"))
        cure = "open it with `scma grc`, or install gr-scma with CMake" if present else REBUILD
        return Check("GRC", present, "plain gnuradio-companion can't see the blocks", cure)
    return Check("GRC", True, "gnuradio-companion sees the blocks")


def checks() -> Iterator[Check]:
    yield (base := gnuradio())
    if base.ok:
        yield imports("NumPy", "import numpy, scipy.special, numba, h5py; print(numpy.__version__)")
        code = "from gr_scma import _native as n; print(n.version, 'on', n.instruction_sets()[0])"
        yield (native := imports("gr-scma", code))
        if native.ok:
            yield grc()


def run(arguments: Namespace) -> int:
    found = list(checks())
    if arguments.json:
        print_json({"checks": [check._asdict() for check in found]})
    for name, ok, finding, cure in found * (not arguments.json):
        status = "FAULT" if not ok else "note" if cure else "ok"
        print(f"{status:6}{name}: {finding}")
        if cure:
            print(f"      Cure: {cure}.")
    return 0 if all(check.ok for check in found) else 1
