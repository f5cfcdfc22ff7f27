"""Builds the flowgraph from the page's tables, by the labels that a reader sees in GRC."""

import re

import numpy as np
import pytest
from gnuradio.grc.core.Constants import DEFAULT_FLOW_GRAPH
from scipy.stats import norm

import gr_scma
from support import manual
from support.companion import Canvas, drive, platform
from support.rehearsal import Rehearsal

PAGE = (manual.ROOT / "docs/tutorials/grc.md").read_text()
# A table, or the words that start the flowgraph.
STEP = re.compile(r"(?m)(?:^\|.*\n)+|Press F6")
# The IDs by which run_example.py finds these blocks. The page leaves them to GRC.
IDS = {"SCMA BER Sweep": "the_sweep", "QT GUI SCMA Error Rate Curves": "plot"}


class Student:
    def __init__(self):
        self.canvas = Canvas(DEFAULT_FLOW_GRAPH)
        self.blocks = {"Options": self.canvas.flowgraph.options_block}

    def add(self, label, _job):
        (kind,) = (key for key, block in platform().blocks.items() if block.label == label)
        name = IDS.get(label, f"{kind}_0")
        self.blocks[label] = self.canvas.add(name, kind)[name]

    def fill(self, label, field, value):
        shown = (each for each in self.blocks[label].params.values() if each.hide != "all")
        # Some GNU Radios label the ID "Id".
        (parameter,) = (each for each in shown if each.name.lower() == field.lower())
        if parameter.is_enum() or parameter.options:
            (value,) = (key for key, text in parameter.options.items() if text == value)
        parameter.set_value(value)
        self.canvas.flowgraph.rewrite()

    def wire(self, source, output, sink, entry):
        self.canvas.wire(
            f"{self.blocks[source].name}.{output}", f"{self.blocks[sink].name}.{entry}"
        )

    def follow(self, table):
        header, _, *rows = (
            [cell.strip(" `") for cell in line.strip("|").split("|")] for line in table.splitlines()
        )
        action = {"add": self.add, "block": self.fill, "from": self.wire}[header[0]]
        for row in rows:
            action(*row)


def eight_qam_ber(ebn0_db):
    """Gray labels on 4 x 2 points at odd coordinates, so that Eb is 2."""
    sigma = 10 ** (-ebn0_db / 20)
    near, middle, far = (norm.sf(distance / sigma) for distance in (1, 3, 5))
    return (2.5 * near + middle - far / 2) / 3


@pytest.mark.slow
def test_the_pages_steps_give_its_curves(tmp_path):
    student, runs = Student(), {}
    for step in STEP.findall(PAGE):
        if step.startswith("|"):
            student.follow(step)
        else:
            runs[len(runs)] = ["curves", student.canvas.compile(tmp_path / f"run{len(runs)}")]
    first, second = drive(tmp_path, runs).values()

    designed, ofdma = curves = gr_scma.load_results(tmp_path / "curves.json")
    assert first == {"power-imbalanced": designed.ber.tolist()}
    assert second == {"OFDMA 8-QAM": ofdma.ber.tolist()}
    assert [curve.ebn0_db.tolist() for curve in curves] == [[*range(11)]] * 2
    # With 1,000 errors or more, 10% is 3 sigma.
    np.testing.assert_allclose(ofdma.ber, eight_qam_ber(ofdma.ebn0_db), rtol=0.1)

    wrong, bits = re.search(r"about (\d+) bits in ([\d,]+)", PAGE).groups()
    assert round(designed.ber[-1] * int(bits.replace(",", ""))) == int(wrong)
    gain = ofdma.crossing(1e-3).ebn0_db - designed.crossing(1e-3).ebn0_db
    assert gain == pytest.approx(float(re.search(r"about (\S+) dB less", PAGE)[1]), abs=0.15)

    opening, *commands = manual.blocks(PAGE)
    assert opening.code == "$ ./run grc\n"  # The canvas above stands in for its window.
    with Rehearsal(tmp_path) as rehearsal:
        printed = "".join(map(rehearsal.run, commands))
    assert (tmp_path / "curves.png").stat().st_size
    assert f" {designed.points[-1].counts.bit_errors:,} " in printed
