"""Runs Qt flowgraphs that GRC wrote, and prints what they measured.

Its argument is JSON: {name: [a function below, the script, further arguments]}.
"""

import gc
import json
import runpy
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from gnuradio import gr
from PyQt5 import Qt

HALF = 4096  # whole frames of each example's code


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "the flowgraph has stalled"
        Qt.QApplication.processEvents()
        time.sleep(0.01)


@contextmanager
def running(flowgraph):
    flowgraph.start()
    if hasattr(flowgraph, "flowgraph_started"):  # later GNU Radios' probes wait for this
        flowgraph.flowgraph_started.set()
    flowgraph.show()
    yield
    assert not flowgraph.grab().isNull()  # which paints every view
    flowgraph.close()


def settled_ber(counter):
    for bits in (1_000_000, 100_000):  # the first run empties the buffers
        counter.reset()
        wait_for(lambda bits=bits: counter.counts().bits >= bits)
    return counter.counts().ber


def slider(make):
    """The BER at the start, and 7 dB lower."""
    flowgraph = make()
    flowgraph.throttle.set_sample_rate(1e6)
    with running(flowgraph):
        rates = [settled_ber(flowgraph.counter)]
        flowgraph.set_ebn0_db(flowgraph.get_ebn0_db() - 7)
        return [*rates, settled_ber(flowgraph.counter)]


def reception(make):
    flowgraph = make()
    with running(flowgraph):
        wait_for(lambda: min(flowgraph.reception.summary().packet_rates))
        return flowgraph.reception.summary()


def steered(make):
    """The table, once three users' packets have come."""
    flowgraph = make()
    flowgraph.throttle.set_sample_rate(1e6)
    with running(flowgraph):
        wait_for(lambda: sum(user["frames"] > 0 for user in flowgraph.table.users()) == 3)
        wait_for(lambda: min(flowgraph.reception.summary().packet_rates[:3]))
        return flowgraph.table.users()


class Gate(gr.sync_block):
    """Lets items through until `allowed` have passed."""

    def __init__(self, size):
        super().__init__("gate", [(np.uint8, (size,))], [(np.uint8, (size,))])
        self.allowed = 0

    def work(self, inputs, outputs):
        count = min(len(inputs[0]), self.allowed - self.nitems_read(0))
        outputs[0][:count] = inputs[0][:count]
        time.sleep(0 if count else 0.005)
        return count


def halves(make, first, second):
    """Each user's errors in two runs of blocks, with the variable `control` changed between."""
    flowgraph = make(first)
    gate, counter = Gate(flowgraph.bits.output_signature().sizeof_stream_item(0)), flowgraph.counter
    flowgraph.disconnect(flowgraph.bits, flowgraph.throttle)
    flowgraph.connect(flowgraph.bits, gate, flowgraph.throttle)
    errors = []
    with running(flowgraph):
        for _ in range(2):
            gate.allowed += HALF
            wait_for(lambda: counter.counts().blocks == HALF)
            errors.append(counter.counts().user_bit_errors)
            counter.reset()
            flowgraph.set_control(second)
    return errors


def change(make, old, new):
    return {"changed": halves(make, old, new), "from the start": halves(make, new, new)}


def views(make, option):
    """After the chooser has moved: the shown samples' distances from the nearest shown points,
    and the bars beside the counts."""
    flowgraph = make()
    with running(flowgraph):
        if option is not None:
            flowgraph.findChild(Qt.QComboBox).setCurrentIndex(option)
        flowgraph.set_ebn0_db(100)
        flowgraph.throttle.set_sample_rate(1e6)
        settled_ber(flowgraph.counter)
        shown = flowgraph.graph.scene()
        pairs = zip(shown.samples.T, shown.points, strict=True)
        distances = [abs(own[:, None] - points).min(1) for own, points in pairs]
        flowgraph.set_ebn0_db(5)
        settled_ber(counter := flowgraph.counter)
        flowgraph.set_ebn0_db(100)
        for _ in range(4):  # until the noisy blocks have left the buffers
            counter.rates()
            passed = counter.counts().blocks + 50_000
            wait_for(lambda passed=passed: counter.counts().blocks > passed)
    bars = counter.rates()
    flowgraph.set_span(1e-6)
    return {
        "codebook": flowgraph.decoder.detection.book.name,
        "samples": len(shown.samples),
        "distance": float(np.quantile(distances, 0.99)),  # a deep fade magnifies the noise
        "bars": bars.tolist(),
        "latest bars": counter.rates().tolist(),
        "counts": counter.counts().user_ber,
    }


def slot(make):
    """The view's mean square error and the BER: at the start, and after each slider has moved."""
    flowgraph, found = make(), []
    flowgraph.throttle.set_sample_rate(1e6)
    view, counter = flowgraph.view, flowgraph.counter
    with running(flowgraph):
        for slider, value in (("doppler", 200), ("pilot_boost_db", -10), ("doppler", 1000)):
            getattr(flowgraph, f"_{slider}_win").findChild(Qt.QDoubleSpinBox).setValue(value)
            changed = flowgraph.mapper.nitems_written(0) + 16  # it may be at work on a few more
            wait_for(lambda first=changed: counter.nitems_read(1) > first * counter.counts().frame)
            counter.reset()
            wait_for(lambda first=changed: view.nitems_read(0) > first + 200)
            wait_for(lambda: counter.counts().trials >= 100)
            found.append([view.mean_square_error(), counter.counts().ber])
        flowgraph.set_shown(3)
        cuts = view._cuts()
    return {"stages": found, "pilots": [cut.pilots.tolist() for cut in cuts]}


def curves(make):
    """The legend and the lines, once every sweep has ended."""
    flowgraph = make()
    sweeps = [value for name, value in vars(flowgraph).items() if name.endswith("_sweep")]
    with running(flowgraph):
        wait_for(lambda: all(sweep.finished for sweep in sweeps))
        flowgraph.plot.refresh()
    lines, labels = flowgraph.plot.axes.get_legend_handles_labels()
    return {label: line.get_ydata().tolist() for label, line in zip(labels, lines, strict=True)}


if __name__ == "__main__":
    application, results = Qt.QApplication([]), {}
    for name, (function, script, *arguments) in json.loads(sys.argv[1]).items():
        sys.path.insert(0, str(Path(script).parent))
        make = runpy.run_path(script)[Path(script).stem]
        results[name] = globals()[function](make, *arguments)
        # A closed window is cyclic garbage. Left to itself, the collector may delete it while the
        # next one paints, or from a block's thread, and Qt survives neither.
        gc.collect()
    print(json.dumps(results))
