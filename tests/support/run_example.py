"""Runs a flowgraph that grcc wrote. Prints its BER at two slider settings, or its packet rates."""

import json
import runpy
import sys
import time
from pathlib import Path

from PyQt5 import Qt


def settled_ber(application, flowgraph):
    deadline = time.monotonic() + 60
    for bits in (1_000_000, 100_000):  # the first run empties the buffers
        flowgraph.counter.reset()
        while flowgraph.counter.counts().bits < bits and time.monotonic() < deadline:
            application.processEvents()
            time.sleep(0.01)
    return flowgraph.counter.counts().ber


def packet_rates(application, flowgraph):
    deadline = time.monotonic() + 60
    while not min(flowgraph.get_rates(), default=0) and time.monotonic() < deadline:
        application.processEvents()
        time.sleep(0.01)
    return flowgraph.get_rates()


def main(script):
    application = Qt.QApplication([])
    flowgraph = runpy.run_path(str(script))[script.stem]()
    flowgraph.start()
    if hasattr(flowgraph, "flowgraph_started"):  # later GNU Radios' probes wait for this
        flowgraph.flowgraph_started.set()
    flowgraph.show()
    if hasattr(flowgraph, "receiver"):
        rates = packet_rates(application, flowgraph)
    else:
        rates = [settled_ber(application, flowgraph)]
        flowgraph.set_ebn0_db(flowgraph.get_ebn0_db() - 7)
        rates.append(settled_ber(application, flowgraph))
    flowgraph.stop()
    flowgraph.wait()
    print(json.dumps(rates))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
