"""OFDMA in GRC is the simulator's, or says that it is weaker."""

import json
import math
import sys

import pytest

import gr_scma
from gr_scma.gnuradio.instruments.rivals import handicaps
from gr_scma.grc import ofdma_code, ofdma_codebook
from support.companion import Canvas, run


def rival_alone(ebn0_db, blocks):
    canvas = Canvas("coded_ofdma").remove("plot", "window_size", "scma_sweep").headless()
    canvas.remove(*(b.name for b in canvas.flowgraph.blocks if b.name.startswith("scma_")))
    canvas.set("code", graph="nr", frame_bits=240).set("levels", value=[ebn0_db])
    return canvas.set("ofdma_sweep", errors=10**9, max_blocks=blocks)


def measured(canvas, folder):
    done = run(folder, sys.executable, canvas.compile(folder))
    (curve,) = gr_scma.load_results(folder / "coded_ofdma.json")
    return curve.points[0].counts, done.stdout + done.stderr


def marks(canvas):
    assert canvas.errors() == []
    return {
        block.name: parameter.name
        for block in canvas.flowgraph.blocks
        for parameter in block.params.values()
        if parameter.name.endswith(("(handicapped)", "(needs a code)"))
    }


@pytest.mark.slow
def test_the_examples_rival_has_the_errors_of_scma_bers_and_a_weaker_one_warns(tmp_path, scma):
    link = "opt-coded --code ldpc --frame-bits 240 --baseline ofdma --ebn0 2 --workers 1 --json"
    printed = scma("ber", *link.split(), "--errors", 10**9, "--max-blocks", 40_000).out
    baseline = json.loads(printed)["curves"][-1]
    (point,) = baseline["points"]

    def sigmas_worse(counts):
        spread = point["fer"] * (1 - point["fer"]) * (1 / point["frames"] + 1 / counts.frames)
        return (counts.fer - point["fer"]) / math.sqrt(spread)

    fair, said = measured(rival_alone(2, 40_000), tmp_path / "fair")
    assert abs(sigmas_worse(fair)) < 3.5
    assert "handicapped" not in said

    weak = rival_alone(2, 40_000).remove("ofdma_code").set("ofdma", qam="None")
    weak.add("ofdma_code", "variable_scma_ldpc_code", codebook="ofdma", frame_bits=240)
    assert marks(weak) == {"ofdma_code": "Codebook (handicapped)"}
    counts, said = measured(weak, tmp_path / "weak")
    assert sigmas_worse(counts) > 7
    assert "handicapped rival: 8-QAM is poor with a code" in said


@pytest.mark.parametrize(("bits", "rate"), [(2, 3 / 4), (4, 3 / 8), (6, 1 / 4)])
@pytest.mark.parametrize("kind", [gr_scma.LdpcCode, gr_scma.TurboCode])
def test_the_code_carries_the_rivals_bits_with_its_settings(kind, bits, rate):
    rival = kind("huawei", 960, 1 / 2, iterations=9)  # 1.5 bits on a resource
    code = ofdma_code(ofdma_codebook("huawei", bits), rival)
    assert (type(code), code.codebook.size, code.rate) == (kind, 2**bits, rate)
    assert code.arguments == rival.arguments | {"rate": rate, "ordered_bits": True}


def test_a_matched_code_or_a_matrix_is_met_by_5gs():
    book = ofdma_codebook("huawei", 4)
    code = ofdma_code(book, gr_scma.LdpcCode("opt-coded", 960, graph="matched"))
    assert (code.arguments["graph"], code.iterations) == ("nr", 160)
    matrix = [[int(column % 24 == row) for column in range(48)] for row in range(24)]
    code = ofdma_code(book, gr_scma.LdpcCode("huawei", graph=matrix))
    assert (code.arguments["graph"], code.frame_bits, code.rate) == ("nr", 24, 3 / 8)


@pytest.mark.parametrize(
    ("qam", "rate", "message"), [("None", 0.5, "QAM is QPSK, 16"), ("2", 0.75, "a larger QAM")]
)
def test_a_qam_that_cannot_serve_is_one_error(qam, rate, message):
    ((place, text),) = Canvas("coded_ofdma").set("ofdma", qam=qam).set("code", rate=rate).errors()
    assert (place, message in text) == ("ofdma_code", True)


def test_the_canvas_marks_only_a_weak_rival():
    assert marks(Canvas("coded_ofdma")) == marks(Canvas("design_to_ber")) == {}
    assert marks(Canvas("coded_ofdma").set("ofdma", qam=2)) == {
        "ofdma_code": "Codebook (handicapped)"
    }
    assert marks(Canvas("design_to_ber").set("ofdma", qam=4)) == {"ofdma": "QAM (needs a code)"}


def test_each_handicap_is_named():
    book = ofdma_codebook("huawei", 4)
    fair = ofdma_code(book, gr_scma.LdpcCode("huawei", 960))

    def fading(**options):
        return gr_scma.Channel(book, "rayleigh-uplink", **options)

    assert handicaps(fair, fading()) == []
    assert handicaps(fair, fading(coherence=fair.frame_blocks, flat=True)) == []
    assert handicaps(gr_scma.LdpcCode("huawei"), None) == []
    (reason,) = handicaps(fair, fading(coherence=fair.frame_blocks))
    assert "hopping" in reason
    (reason,) = handicaps(gr_scma.LdpcCode(book, 960, 3 / 8))
    assert "safest bits" in reason
    high = ofdma_code(book, gr_scma.LdpcCode("huawei", 960, 3 / 4))
    assert handicaps(high, gr_scma.Channel(book, "awgn")) == []
    (reason,) = handicaps(high, fading())
    assert "64-QAM" in reason
