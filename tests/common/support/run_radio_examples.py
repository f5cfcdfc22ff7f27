"""Runs a transmitter's and a receiver's flowgraph, which grcc wrote, on virtual radios.

The argument is JSON: each script with its parameters. Prints each user's packets a second,
once the users in the second argument have some. If it names none, the run lasts `SAMPLES`.
"""

import json
import runpy
import sys
import time
from pathlib import Path

import pytest
from PyQt5 import Qt

from support import usrp

SAMPLES = 2_000_000


def build(script, parameters):
    module = runpy.run_path(script)
    flowgraph = module[Path(script).stem](**parameters)
    module["snippets_main_after_init"](flowgraph)
    return flowgraph


def main(scripts, users):
    usrp.install(pytest.MonkeyPatch(), "type=b200,air=air")
    application = Qt.QApplication([])
    receiving, _ = flowgraphs = [build(*each) for each in scripts.items()]
    for flowgraph in flowgraphs:
        flowgraph.start()
        if hasattr(flowgraph, "flowgraph_started"):  # later GNU Radios' probes wait for this
            flowgraph.flowgraph_started.set()
        flowgraph.show()
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        rates = receiving.receiver.packet_rates()
        if users and all(rates[user] for user in users):
            break
        if not users and (any(rates) or receiving.radio.nitems_written(0) > SAMPLES):
            break
        application.processEvents()
        time.sleep(0.01)
    for flowgraph in flowgraphs:
        flowgraph.stop()
        flowgraph.wait()
    print(json.dumps(rates))


if __name__ == "__main__":
    main(*map(json.loads, sys.argv[1:]))
