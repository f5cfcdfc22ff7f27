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

from .._util.installation import BUILD_BLOCKS, has_blocks, has_gnuradio
from .grc import shared_folder
from .terminal import print_json

REBUILD = "reinstall gr-scma (in a checkout: rm -rf .venv && ./run doctor)"
CONDA_INSTALL = "conda install -c conda-forge"


class Symptom(NamedTuple):
    """What a failed import says, its cause, and the cure outside and inside conda."""

    pattern: str
    cause: str
    cure: str = REBUILD
    conda_cure: str = REBUILD


SYMPTOMS = (
    Symptom(
        r"NumPy 1\.x|numpy\.core\.multiarray|_ARRAY_API|dtype size changed|API version|needs NumPy",
        "NumPy isn't the version that GNU Radio and the packages beside it were built with",
        "pip uninstall numpy, so that the system's is used",
        f"pip uninstall numpy, then {CONDA_INSTALL} --force-reinstall numpy",
    ),
    Symptom(
        r"unknown base type",
        "gr-scma was built with another pybind11 than GNU Radio was",
        f"pip uninstall pybind11, install the system's pybind11-dev, and {REBUILD}",
        f"{CONDA_INSTALL} pybind11, and {REBUILD}",
    ),
    Symptom(
        r"version `(GLIBCXX|CXXABI)_\S+ not found",
        "the C++ library is older than the compiler that built this",
        f"conda deactivate, unset LD_LIBRARY_PATH, and {REBUILD}",
        f"{CONDA_INSTALL} cxx-compiler, and {REBUILD}",
    ),
    Symptom(
        r"Must construct a QApplication",
        "the plotting library Qwt is for another Qt than GNU Radio is",
        "install the Qwt that is for Qt 5",
        f"{CONDA_INSTALL} 'qwt=6.3.0=*_0'",
    ),
    Symptom(
        r"No module named 'PyQt5|cannot import name 'qtgui'",
        "GNU Radio's Qt blocks are missing",
        "install the gnuradio package",
        f"{CONDA_INSTALL} gnuradio",
    ),
    Symptom(
        r"undefined symbol|cannot open shared object",
        "GNU Radio or another library has changed since the build",
    ),
    Symptom(r"No module named|cannot import name", "a part is missing"),
)
GRC_SEES = """
import inspect
from gnuradio import gr
from gnuradio.grc.core.Config import Config
options = {"version": gr.version(), "prefs": gr.prefs()}
if "install_prefix" in inspect.signature(Config).parameters:  # not yet in 3.10.5
    options["install_prefix"] = gr.prefix()
print(*Config(**options).block_paths, sep="\\n")
"""
QT_PLOTS = """
from PyQt5.QtWidgets import QApplication
from gnuradio import qtgui
application = QApplication(["doctor", "-platform", "offscreen"])
qtgui.time_sink_f(16, 1, "", 1, None)
print("GNU Radio's plots open")
"""


class Check(NamedTuple):
    name: str
    ok: bool
    finding: str
    cure: str = ""


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def conda_environment() -> Path | None:
    """The one that this Python comes from, whether or not it is active."""
    prefix = Path(sys.base_prefix)
    return prefix if (prefix / "conda-meta").is_dir() else None


def attempt(code: str, python: str = sys.executable) -> tuple[bool, str]:
    done = subprocess.run([python, "-c", code], capture_output=True, text=True, cwd="/")
    return not done.returncode, (done.stderr if done.returncode else done.stdout).strip()


def imports(name: str, code: str) -> Check:
    ok, output = attempt(code)
    if ok:
        return Check(name, True, output)
    last = output.splitlines()[-1] if output else "it crashed"
    for symptom in SYMPTOMS:
        if re.search(symptom.pattern, output):
            cure = symptom.conda_cure if conda_environment() else symptom.cure
            return Check(name, False, f"{symptom.cause} ({last})", cure)
    return Check(name, False, last, REBUILD)


def gnuradio() -> Check:
    check = imports("GNU Radio", "from gnuradio import gr; print(gr.version())")
    if check.ok or not re.search(r"No module named '(gnuradio|pmt)", check.finding):
        return check
    if conda := conda_environment():
        cure = f"activate the one that has it, or {CONDA_INSTALL} gnuradio, and {REBUILD}"
        return Check(check.name, False, f"the conda environment {conda} has no gnuradio", cure)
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
    program, conda = shutil.which("gnuradio-companion"), conda_environment()
    if not ok or not (program or conda):
        cure = f"{CONDA_INSTALL} gnuradio" if conda else "install the gnuradio package"
        return Check("GRC", False, "GNU Radio Companion is missing", cure)
    if conda and not (program and Path(program).resolve().is_relative_to(conda.resolve())):
        finding = "this environment's gnuradio-companion isn't the one on PATH"
        return Check("GRC", False, finding, f"conda activate {conda}")
    if not any(any(Path(path).rglob("scma_decoder.block.yml")) for path in paths.splitlines()):
        present = any((shared_folder() / "grc").glob("*.yml"))
        cure = "open it with `scma grc`, or install gr-scma with CMake" if present else REBUILD
        return Check("GRC", present, "plain gnuradio-companion can't see the blocks", cure)
    return Check("GRC", True, "gnuradio-companion sees the blocks")


def core() -> list[Check]:
    libraries = "import numpy, scipy.special, numba, h5py; print(numpy.__version__)"
    native = "from gr_scma import _native as n; print(n.version, 'on', n.instruction_sets()[0])"
    return [imports("NumPy", libraries), imports("gr-scma", native)]


def blocks() -> Check:
    if not has_blocks():
        cure = f"in gr-scma's folder, run `{BUILD_BLOCKS}`"
        return Check("Blocks", False, "gr-scma was built without its GNU Radio blocks", cure)
    return imports("Blocks", "import gr_scma._blocks; print('they load')")


def qt() -> Check:
    return imports("Qt", QT_PLOTS)


def checks() -> Iterator[Check]:
    if not has_gnuradio() and not has_blocks():
        yield from core()
        finding = "this Python has none, so all works but blocks, radios and GRC"
        yield Check("GNU Radio", True, finding, "for those, use `./run`, or see docs/installing.md")
        return
    yield (base := gnuradio())
    if not base.ok:
        return
    libraries, native = core()
    yield from (libraries, native)
    if not native.ok:
        return
    for check in (blocks, grc, qt):
        yield (outcome := check())
        if not outcome.ok:
            return


def show(check: Check) -> None:
    status = "FAULT" if not check.ok else "note" if check.cure else "ok"
    print(f"{status:6}{check.name}: {check.finding}")
    if check.cure:
        print(f"      Cure: {check.cure}.")


def run(arguments: Namespace) -> int:
    found = list(checks())
    if arguments.json:
        print_json({"checks": [check._asdict() for check in found]})
    else:
        for check in found:
            show(check)
    return 0 if all(check.ok for check in found) else 1
