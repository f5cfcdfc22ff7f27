"""`./run` on a PATH of stand-ins, so that nothing is installed."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from support.suites import slow

ROOT = Path(__file__).parents[2]
TOOLS = ("bash", "dirname", "readlink", "env", "rm", "find", "sort", "xargs", "cksum")
TOOLS += ("mkdir", "mv", "sed")


@pytest.fixture
def checkout(tmp_path):
    (tmp_path / "bin").mkdir()
    for tool in TOOLS:
        (tmp_path / "bin" / tool).symlink_to(shutil.which(tool))
    for name in ("run", "environment.yml"):
        shutil.copy(ROOT / name, tmp_path)
    for name in ("cmake", "examples", "grc", "include", "lib", "python/bindings", "python/gr_scma"):
        (tmp_path / name).mkdir(parents=True)
    for name in ("CMakeLists.txt", "pyproject.toml"):
        (tmp_path / name).touch()
    return tmp_path


def stand_in(path, script):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)


def run(checkout, words=("ber",), **variables):
    environment = {"PATH": str(checkout / "bin"), **variables}
    return subprocess.run(
        [checkout / "run", *words], cwd=checkout, env=environment, capture_output=True, text=True
    )


def test_names_and_installs_only_the_missing_packages(checkout):
    report = 'for p; do case $p in gnuradio|libhwy-dev) ;; *) echo "installed $p";; esac; done'
    stand_in(checkout / "bin/dpkg-query", report)
    stand_in(checkout / "bin/dpkg", "")
    stand_in(checkout / "bin/sudo", '"$@"')
    stand_in(checkout / "bin/apt-get", 'echo "$@" > asked; exit 1')
    done = run(checkout)
    assert (done.returncode, done.stdout) == (1, "")
    assert "could not install: gnuradio libhwy-dev" in done.stderr
    assert (checkout / "asked").read_text().endswith("recommends gnuradio libhwy-dev\n")


def test_repeats_a_failed_or_stale_build_and_no_other(checkout):
    (checkout / "broken").touch()
    stand_in(checkout / ".venv/bin/python", "test ! -e broken")
    stand_in(checkout / ".venv/bin/scma", 'echo scma "$@"')
    (checkout / ".venv/venv.stamp").write_text(f"{checkout} \n")

    failed = run(checkout)
    assert failed.returncode == 1
    assert "has no apt" in failed.stderr
    assert "libhwy-dev" in failed.stderr
    (checkout / "broken").unlink()
    assert "building" in run(checkout).stderr
    fresh = run(checkout)
    assert (fresh.stdout, fresh.stderr) == ("scma ber\n", "")
    (checkout / "lib/new.cc").touch()
    assert "building" in run(checkout).stderr
    (checkout / "python/gr_scma/moved.py").touch()
    assert "building" in run(checkout).stderr


def conda_environment(prefix, without=()):
    """Has what environment.yml lists. Its Python makes a venv whose `scma` names the prefix."""
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    names = {re.match(r"[\w-]+", each)[0] for each in listed} | {"gnuradio-core", "pybind11-abi"}
    (prefix / "conda-meta").mkdir(parents=True)
    for name in names - set(without):
        (prefix / f"conda-meta/{name}-1.0-h0_0.json").touch()
    stand_in(prefix / "made/bin/python", "")
    stand_in(prefix / "made/bin/scma", f"echo {prefix.name}")
    copy = f"{shutil.which('cp')} -r '{prefix}/made'"
    stand_in(prefix / "bin/python", f'if [ "$2" = venv ]; then {copy} "$4"; fi')
    return str(prefix)


def debian(checkout):
    """A system with every package, and a finished .venv. Returns the log of calls to its tools."""
    stand_in(checkout / "bin/dpkg-query", 'for p; do echo "installed $p"; done; echo >> log')
    for tool in ("apt-get", "sudo"):
        stand_in(checkout / "bin" / tool, "echo >> log; exit 1")
    stand_in(checkout / ".venv/bin/python", "")
    stand_in(checkout / ".venv/bin/scma", "echo debian")
    asked = ("-W", "gnuradio", "libhwy-dev", "python3", "python3-numpy")
    versions = "".join(f"installed {word}\n" for word in asked)
    (checkout / ".venv/venv.stamp").write_text(f"{checkout} {versions}")
    return checkout / "log"


def test_uses_an_active_conda_environment_without_apt_or_sudo(checkout):
    log = debian(checkout)
    done = run(checkout, CONDA_PREFIX=conda_environment(checkout / "my radio"))
    assert (done.returncode, done.stdout) == (0, "my radio\n"), done.stderr
    assert not log.exists()


def test_passes_over_a_conda_environment_without_gnuradio(checkout):
    debian(checkout)
    base = conda_environment(checkout / "base", without=["gnuradio", "gnuradio-core"])
    assert run(checkout, CONDA_PREFIX=base).stdout == "debian\n"


def test_names_what_a_conda_environment_lacks(checkout):
    prefix = conda_environment(checkout / "radioconda", without=["gnuradio", "libhwy", "pybind11"])
    done = run(checkout, CONDA_PREFIX=prefix)
    assert done.returncode == 1
    assert done.stderr.endswith("Run: conda install -c conda-forge libhwy pybind11\n")


def test_switching_back_costs_no_build(checkout):
    debian(checkout)
    shells = {name: {"CONDA_PREFIX": conda_environment(checkout / name)} for name in ("one", "two")}
    shells["debian"] = {}
    for is_first in (True, False):
        for name in ("debian", "one", "two"):
            done = run(checkout, **shells[name])
            assert (done.stdout, "building" in done.stderr) == (f"{name}\n", is_first), done.stderr
            (checkout / "build/run").mkdir(parents=True, exist_ok=True)
            (checkout / "build/run" / name).touch()
            assert [path.name for path in (checkout / "build/run").iterdir()] == [name]


def test_builds_again_when_conda_updates_gnuradio(checkout):
    prefix = conda_environment(checkout / "radio")
    run(checkout, CONDA_PREFIX=prefix)
    record = Path(prefix, "conda-meta/gnuradio-core-1.0-h0_0.json")
    record.rename(record.with_name("gnuradio-core-1.0-h0_1.json"))
    assert "making .venv" in run(checkout, CONDA_PREFIX=prefix).stderr


@pytest.mark.parametrize(
    ("command", "packages", "extras"),
    [
        ("ber", set(), []),
        ("test", {"libitpp-dev", "xvfb"}, ["test"]),
        ("test tests/formats", {"libitpp-dev", "xvfb"}, ["test"]),
        ("test all", {"libitpp-dev", "xvfb", "octave"}, ["test", "notebook"]),
        ("test slow", {"libitpp-dev", "xvfb", "octave"}, ["test", "notebook"]),
        ("bench all", {"libitpp-dev"}, ["test"]),
        ("notebook", set(), ["notebook"]),
    ],
)
def test_a_command_installs_only_the_tools_that_it_needs(checkout, command, packages, extras):
    debian(checkout)
    query = 'for p; do echo "installed $p"; echo "$p" >> asked; done'
    stand_in(checkout / "bin/dpkg-query", query)
    done = run(checkout, command.split())
    assert done.returncode == 0, done.stderr
    asked = set((checkout / "asked").read_text().split())
    assert asked & {"libitpp-dev", "xvfb", "octave"} == packages
    assert re.findall(r"installing the (\w+) tools", done.stderr) == extras


def pytest_through_run(checkout, folder, command, *options):
    """Runs pytest in the folder, with the arguments that the command gives it."""
    debian(checkout)
    stand_in(checkout / ".venv/bin/python", 'if [ "$2" = pytest ]; then printf "%s\\n" "$@"; fi')
    arguments = run(checkout, shlex.split(command)[1:]).stdout.splitlines()
    return subprocess.run(
        [sys.executable, *arguments, *options],
        cwd=folder,
        env=os.environ | {"PYTEST_ADDOPTS": "", "PYTHONPATH": str(ROOT / "tests/common")},
        capture_output=True,
        text=True,
    )


@pytest.fixture
def small_suite(checkout):
    """Has the project's settings for pytest, a quick test and a slow one."""
    folder = checkout / "suite"
    (folder / "tests").mkdir(parents=True)
    for name in ("pyproject.toml", "tests/conftest.py"):
        shutil.copy(ROOT / name, folder / name)
    (folder / "tests/test_two.py").write_text(
        "import pytest\ndef test_short(): pass\n@pytest.mark.slow\ndef test_long(): pass\n"
    )
    return folder


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("./run test -n0", {"short"}),
        ("./run test -n0 tests/test_two.py::test_long", {"long"}),
        slow("./run test -n1", {"short"}),
        slow("./run test -n1 tests", {"short", "long"}),
        slow("./run test -n0 -k long", {"long"}),
        slow("./run test all -n0", {"short", "long"}),
        slow("./run test slow -n0", {"long"}),
    ],
)
def test_a_slow_test_runs_only_when_it_is_asked_for(checkout, small_suite, command, expected):
    done = pytest_through_run(checkout, small_suite, command, "-rp")
    assert set(re.findall(r"PASSED \S+::test_(\w+)", done.stdout)) == expected, done.stdout


def test_only_a_slow_test_may_skip_for_want_of_a_large_tool(checkout, small_suite):
    tests = small_suite / "tests/test_two.py"
    lacks_octave = "import subprocess; subprocess.run('octave', env={'PATH': 'nowhere'})"
    tests.write_text(tests.read_text().replace("pass", lacks_octave))
    printed = pytest_through_run(checkout, small_suite, "./run test all -n0", "-rfs").stdout
    assert "FAILED tests/test_two.py::test_short" in printed
    assert "mark it with pytest.mark.slow" in printed
    assert "1 failed, 1 skipped" in printed


@pytest.mark.slow
def test_ci_runs_every_test_once(checkout):
    def collected(command):
        done = pytest_through_run(checkout, ROOT, command, "--collect-only", "-q")
        assert done.returncode == 0, done.stdout
        return [line for line in done.stdout.splitlines() if re.match(r"\S+\.py::", line)]

    script = (ROOT / ".ci/run").read_text().splitlines()
    in_ci = [test for line in script if line.startswith("./run test") for test in collected(line)]
    assert sorted(in_ci) == sorted(collected("./run test all"))

    files = {ROOT / test.partition("::")[0] for test in in_ci}
    left_out = set((ROOT / "tests").rglob("test_*.py")) - files
    assert {path.parent for path in left_out} == {ROOT / "tests/arm"}
    assert "./run arm" in script
