"""Puncturing a matrix in the simulator."""

import pytest

import gr_scma
from support.ldpc import alist, regular_matrix

MATRIX = regular_matrix(24, 48)


@pytest.fixture
def command(tmp_path):
    (path := tmp_path / "mine.alist").write_text(alist([*MATRIX, MATRIX[0] ^ MATRIX[1]]))
    link = ("ber", "huawei", "--code", "ldpc", "--ldpc-graph", path)
    return (*link, "--max-blocks", 100, "--workers", 1, "--out", tmp_path / "r.json")


def test_the_command_prints_n_and_k_and_results_know_the_puncturing(scma, command):
    printed = scma(*command, "--ebn0", 3, "--ldpc-punctured", "0:2,40").out
    assert "n = 48, k = 24, 25 checks of rank 24, 4 punctured" in printed
    scma(*command, "--ebn0", 4, "--ldpc-punctured", "40,0-2")
    scma(*command, "--ebn0", 5, "--ldpc-punctured", "0:2,41", status=2)
    (curve,) = gr_scma.load_results(command[-1])
    assert ([point.ebn0_db for point in curve.points], curve.link.rate) == ([3, 4], 24 / 44)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--ldpc-punctured", "1.5"), "write 0,5,9 or 0:15"),
        (("--ldpc-punctured", "5:1"), "is empty"),
        (("--ldpc-punctured", "0", "--ldpc-graph", "nr"), "needs a matrix in --ldpc-graph"),
    ],
)
def test_the_command_explains_bad_puncturing(scma, command, options, message):
    assert message in scma(*command, *options, status=2).err


def test_puncturing_can_be_varied():
    vary = {"ldpc_punctured": [[], range(4)]}
    curves = gr_scma.simulate(
        "huawei", 3, code="ldpc", ldpc_graph=MATRIX, vary=vary, max_blocks=100, workers=1
    )
    assert [curve.link.rate for curve in curves] == [24 / 48, 24 / 44]
