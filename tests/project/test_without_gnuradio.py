"""The core stands without GNU Radio. `.ci/core` tries a real installation that has none."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import gr_scma
from gr_scma import _blocks, _native

ROOT = Path(__file__).parents[2]
BLOCKS = ["gr_scma._blocks"]
GNURADIO = ["gnuradio", "pmt", "PyQt5"]


@pytest.fixture
def python(tmp_path):
    """Runs Python as if these modules weren't installed. So do the processes that it starts."""

    def run(*words, without=GNURADIO + BLOCKS, status=0):
        (tmp_path / "sitecustomize.py").write_text(
            f"import sys\nsys.modules.update(dict.fromkeys({without}))\n"
        )
        done = subprocess.run(
            [sys.executable, *words],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(tmp_path)},
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr

    return run


@pytest.fixture
def command(python):
    program = Path(sys.executable).with_name("scma")
    return lambda line, **options: python(program, *line.split(), **options)


def test_every_module_of_the_core_imports(python):
    package = Path(gr_scma.__file__).parent
    paths = (path.relative_to(package).with_suffix("").parts for path in package.rglob("*.py"))
    outside = ("gnuradio", "blocks", "grc", "instruments", "qt", "share")
    modules = [".".join(("gr_scma", *path)) for path in paths if path[0] not in outside]
    assert "gr_scma.cli.rx" in modules
    python("-c", f"import {', '.join(name.removesuffix('.__init__') for name in modules)}")


def test_a_coded_link_runs_and_is_drawn(command, tmp_path):
    command("ber huawei --code ldpc --ebn0 2 --max-blocks 2000 --workers 1 --plot curve.png")
    assert (tmp_path / "curve.png").read_bytes().startswith(b"\x89PNG")


def test_the_modem_carries_a_file(command, tmp_path):
    (tmp_path / "sent").write_bytes(bytes(range(256)))
    command("tx sent --out-file air.cf32")
    command("rx --in-file air.cf32 --out-dir received")
    assert (tmp_path / "received/user0.bin").read_bytes() == bytes(range(256))


def test_import_star_and_help_leave_out_the_blocks(python):
    shown = python("-c", "from gr_scma import *; import gr_scma; help(gr_scma)")
    assert "class Codebook" in shown
    assert "class decoder" not in shown
    assert "decoder" in gr_scma.__all__


@pytest.mark.parametrize(
    "code", ["from gr_scma import decoder", "import gr_scma.blocks", "from gr_scma import qt"]
)
@pytest.mark.parametrize(
    ("without", "cure"), [(GNURADIO + BLOCKS, "./run"), (BLOCKS, "SCMA_BLOCKS=ON")]
)
def test_asking_for_a_block_names_the_cure(python, code, without, cure):
    last_line = python("-c", code, without=without, status=1).splitlines()[-1]
    assert last_line.startswith("ModuleNotFoundError")
    assert cure in last_line


@pytest.mark.parametrize(
    "line", ["grc awgn", "tx --test-pattern --sink zmq", "rx --out-dir received --source zmq"]
)
def test_asking_for_a_radio_or_grc_names_the_cure(command, line, tmp_path):
    assert "needs GNU Radio 3.10" in command(line, status=2)
    assert not (tmp_path / "received").exists()


def test_a_broken_gnuradio_shows_its_own_error(python, tmp_path):
    (tmp_path / "gnuradio").mkdir()
    (tmp_path / "gnuradio/__init__.py").write_text("import lost_dependency")
    shown = python("-c", "from gr_scma import *", without=[], status=1)
    assert shown.splitlines()[-1] == "ModuleNotFoundError: No module named 'lost_dependency'"


def test_doctor_passes_the_core_alone_unless_gnuradio_is_there(command):
    assert "note  GNU Radio: this Python has none" in command("doctor")
    assert "SCMA_BLOCKS=ON" in command("doctor", without=BLOCKS, status=1)


def test_only_the_blocks_link_to_gnuradio():
    def libraries(extension):
        listing = subprocess.check_output(["ldd", extension.__file__], text=True)
        return " ".join(line.split()[0] for line in listing.splitlines())

    foreign = re.compile(r"libgnuradio-(?!scma-core)|libvolk|libboost")
    assert not foreign.search(libraries(_native))
    assert foreign.search(libraries(_blocks))


def included_from_outside(sources):
    """The headers beyond this project that the sources include, directly or through ours."""
    seen, outside, waiting = set(), set(), [*sources]
    while waiting:
        seen.add(source := waiting.pop())
        for name in re.findall(r'(?m)^#include [<"](.+)[>"]', source.read_text()):
            places = (folder / name for folder in (source.parent, ROOT / "lib", ROOT / "include"))
            ours = next(filter(Path.is_file, places), None)
            if ours is None:
                outside.add(name)
            elif ours not in seen:
                waiting.append(ours)
    return outside


def test_the_core_includes_no_library_but_highway_and_pybind11():
    """The compiler can't tell, since it finds GNU Radio and Boost among the system's headers."""
    sources = {*ROOT.glob("lib/**/*.cc"), *ROOT.glob("python/bindings/*.cc")}
    optional = {*ROOT.glob("lib/blocks/*.cc"), *ROOT.glob("lib/virtual_radio/*.cc")}
    headers = included_from_outside(sources - optional - {ROOT / "python/bindings/blocks.cc"})
    assert {name.split("/")[0] for name in headers if "/" in name} == {"hwy", "pybind11"}
