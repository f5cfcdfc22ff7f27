"""Runs one page's examples in order, in a folder of their own.

`python` and `sh` blocks run as they are written. `console` blocks need a radio, a cluster, a
display or minutes, so `Rehearsal.adapted` changes each command by the rules below.
"""

import os
import re
import shlex
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from support.manual import ROOT, RUN_COMMANDS

LANGUAGES = ("python", "sh", "console")
PATIENCE = 250
LOOPBACK, CLUSTER_HOST, PORTS = "127.0.0.1", "10.0.0.1", ("8786", "5560")
# Wherever a command has one of these options, it gets this value.
LOWERED = {"--frame-bits": 64, "--repeat": 20, "--nworkers": 1}
# A command that starts with these words gets these options.
ADDED = {
    "scma ber": {"--errors": 10, "--frame-errors": 2, "--max-blocks": 2400},
    "scma design code": {"--candidates": 1},
    "scma design optimize": {"--seconds": 1},
    "scma rx": {"--idle": 0.2},
    "dask": {"--host": LOOPBACK, "--dashboard-address": f"{LOOPBACK}:0"},
}
# These keep a terminal busy. The next command starts once they have printed this.
READY = {"scma rx": "listening", "dask scheduler": "Scheduler at", "dask worker": "Registered to"}
# `./run` would install and build. The commands that only it has can't run inside a test, so
# CI itself must run them. GRC has no display here, so it compiles the flowgraph.
RUN = f"""#!/bin/sh
case $1 in
{"|".join(RUN_COMMANDS)}) grep -qx "./run $*" {shlex.quote(str(ROOT / ".ci/run"))} ;;
grc) exec scma "$@" --compile ;;
*) exec scma "$@" ;;
esac
"""


def starts(words, beginning):
    return words[: len(beginning.split())] == beginning.split()


def value(words, option):
    return words[words.index(option) + 1]


def give(words, option, new):
    if option in words:
        words[words.index(option) + 1] = str(new)
    else:
        words += [option, str(new)]


def virtual(arguments):
    """Device arguments for a stand-in. It is patient, so a busy computer loses no samples."""
    if arguments.startswith("serial="):
        return "type=b200,air=air"
    if not arguments.startswith("driver=virtual"):
        arguments = f"driver=virtual,model={arguments.removeprefix('driver=')},air=air"
    return f"{arguments},patient=1"


def free_port():
    with socket.create_server((LOOPBACK, 0)) as server:
        return str(server.getsockname()[1])


def end(process):
    """With the processes that it started."""
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


class Rehearsal(ExitStack):
    """Leaving it ends whatever still runs."""

    def __init__(self, folder):
        super().__init__()
        self.folder, self.logs = folder, {}
        self.ports = {port: free_port() for port in PORTS}
        self.environment = os.environ | {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            # The system's radio drivers, some of which search the network, must not load.
            "SOAPY_SDR_ROOT": str(folder),
            "SOAPY_SDR_PLUGIN_PATH": str(folder),
        }
        # What the pages take for granted: a clone, and a file of the reader's to send.
        (folder / "run").write_text(RUN)
        (folder / "run").chmod(0o755)
        (folder / "examples").symlink_to(ROOT / "examples")
        (folder / "file3.bin").write_bytes(bytes(range(200)))

    def run(self, block):
        """Returns what the block printed on standard output."""
        if block.language == "python":
            return self.finish(self.start([sys.executable, "-c", block.code]))
        if block.language == "sh":
            return self.finish(self.start(["bash", "-e", "-o", "pipefail", "-c", block.code]))
        printed, waiting = "", []
        for line in block.code.replace("\\\n", " ").splitlines():
            command = line.partition("$ ")[2]
            assert command, f"no prompt in {line!r}: output belongs in a `text` block"
            words = self.adapted(command.removesuffix("&"))
            ready = next((sign for name, sign in READY.items() if starts(words, name)), "")
            process = self.start(words)
            self.await_sign(process, ready)
            if starts(words, "dask"):
                continue  # It serves the rest of the page.
            if ready or command.endswith("&"):
                waiting.append(process)
            else:
                printed += self.finish(process)
        return printed + "".join(map(self.finish, waiting))

    def adapted(self, command):
        command = command.replace(CLUSTER_HOST, LOOPBACK)
        for port, free in self.ports.items():
            command = re.sub(rf"(?<=[: ]){port}\b", free, command)
        assert {*re.findall(r"tcp://([^:\s]+)", command)} <= {LOOPBACK}, command
        words = shlex.split(command, comments=True)
        if words[0] == "./run" and words[1] not in RUN_COMMANDS:
            words[0] = "scma"
        if starts(words, "sbatch"):  # SLURM is left out, and one job of the array runs here.
            words = shlex.split(value(words, "--wrap"))
        assert words[0] in ("scma", "./run", "dask"), f"there is no rule for running {command}"
        if starts(words, "scma grc"):
            words.append("--compile")
        if "--args" in words:
            give(words, "--args", virtual(value(words, "--args")))
        options = {option: low for option, low in LOWERED.items() if option in words}
        for beginning, added in ADDED.items():
            if starts(words, beginning):
                options |= added
        for option, new in options.items():
            give(words, option, new)
        return words

    def start(self, words):
        environment = self.environment
        if "uhd" in words:
            words = [sys.executable, "-m", __name__, *words[1:]]
            environment = environment | {"PYTHONPATH": str(ROOT / "tests/common")}
        out, err = (self.folder / f"{len(self.logs)}.{name}" for name in ("out", "err"))
        with out.open("w") as stdout, err.open("w") as stderr:
            process = subprocess.Popen(
                words,
                cwd=self.folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                start_new_session=True,
            )
        self.logs[process] = out, err
        self.callback(end, process)
        return process

    def report(self, process):
        return "\n".join([" ".join(process.args), *(log.read_text() for log in self.logs[process])])

    def await_sign(self, process, sign):
        deadline = time.monotonic() + PATIENCE
        while sign not in self.logs[process][1].read_text():
            assert process.poll() is None, self.report(process)
            assert time.monotonic() < deadline, self.report(process)
            time.sleep(0.02)

    def finish(self, process):
        with suppress(subprocess.TimeoutExpired):
            process.wait(PATIENCE)
        assert process.returncode == 0, self.report(process)
        return self.logs[process][0].read_text()


if __name__ == "__main__":  # `scma`, with the stand-in for a USRP
    from gr_scma.cli.main import main
    from support import usrp

    usrp.install(pytest.MonkeyPatch())
    status = main()
    usrp.close_all()
    sys.exit(status)
