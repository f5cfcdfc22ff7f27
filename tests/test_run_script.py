"""`./run` on a PATH of stand-ins, so that nothing is installed."""

import shutil
import subprocess
from pathlib import Path

import pytest

TOOLS = ("bash", "dirname", "readlink", "env", "rm", "find", "sort", "xargs", "cksum")


@pytest.fixture
def checkout(tmp_path):
    (tmp_path / "bin").mkdir()
    for tool in TOOLS:
        (tmp_path / "bin" / tool).symlink_to(shutil.which(tool))
    shutil.copy(Path(__file__).parents[1] / "run", tmp_path)
    return tmp_path


def stand_in(path, script):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)


def run(checkout):
    environment = {"PATH": str(checkout / "bin")}
    return subprocess.run(
        [checkout / "run", "ber"], cwd=checkout, env=environment, capture_output=True, text=True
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
    for name in ("examples", "grc", "include", "lib", "python/bindings", "python/gr_scma"):
        (checkout / name).mkdir(parents=True)
    for name in ("CMakeLists.txt", "pyproject.toml", "broken"):
        (checkout / name).touch()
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
