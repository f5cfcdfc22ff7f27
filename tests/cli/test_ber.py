import json
import subprocess
import sys

import numpy as np
import pytest

from gr_scma import load_codebook
from gr_scma.cli.values import number_list

QUICK = ("ber", "--max-blocks", "2e3")


def points(printed):
    return [curve["points"] for curve in json.loads(printed.out)["curves"]]


def test_table_and_json_agree(scma):
    words = (*QUICK, "--codebook", "li-4x6", "--ebn0", "-2:6:4", "--per-user")
    (curve,) = points(scma(*words, "--json"))
    rows = [row.split() for row in scma(*words).out.splitlines()[2:]]
    assert [point["ebn0_db"] for point in curve] == [-2, 4]
    for point, row in zip(curve, rows, strict=True):
        assert point["bits"] == 24_000
        assert point["ber"] == point["bit_errors"] / point["bits"]
        assert point["ber_interval"][0] < point["ber"] < point["ber_interval"][1]
        assert float(row[1]) == pytest.approx(point["ber"], rel=0.01)
        assert [float(x) for x in row[-6:]] == pytest.approx(point["user_ber"], rel=0.01)


def test_a_files_scale_does_not_change_its_curve(scma, tmp_path):
    np.save(tmp_path / "big.npy", 64 * load_codebook("huawei").codewords)
    ours, scaled = points(
        scma(*QUICK, "--codebook", "huawei", "--codebook", tmp_path / "big.npy", "--json")
    )
    assert [p["bit_errors"] for p in ours] == [p["bit_errors"] for p in scaled]


def test_fixed_gains_of_two_are_worth_6_db(scma):
    words = (*QUICK, "--codebook", "huawei", "--json")
    plain = points(scma(*words, "--ebn0", 20 * np.log10(2)))[0][0]
    for link, count in (("downlink", 4), ("uplink", 24)):
        gains = ("--channel", f"fixed-{link}", "--gains", ",".join(["2+0i"] * count))
        assert points(scma(*words, "--ebn0", 0, *gains))[0][0]["ber"] == plain["ber"]


@pytest.mark.parametrize(("name", "magic"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF")])
def test_plot(scma, tmp_path, name, magic):
    scma(*QUICK, "--codebook", "huawei", "--ebn0", "0,30", "--plot", tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(magic)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0:2:5", [0, 2, 4]),
        ("0:0.1:0.3", [0, 0.1, 0.2, 0.3]),
        ("3:-1.5:0", [3, 1.5, 0]),
        ("[-1:1, 7]", [-1, 0, 1, 7]),
        ("0, 2 4", [0, 2, 4]),
    ],
)
def test_ranges(text, values):
    assert number_list(text) == values


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--codebook", "nope"], "neither a file nor a built-in"),
        (["--channel", "rician"], "unknown channel"),
        (["--ebn0", "0:12:x"], "write 0:2:12"),
        (["--ebn0", "0:10:2"], "is one point: the order is start:step:stop. Did you mean 0:2:10?"),
        (["--ebn0", "4:12:2"], "Did you mean 4:2:12?"),
        (["--chanel", "awgn"], "did you mean --channel?"),
        (["--max_blocks", "5"], "did you mean --max-blocks?"),
        (["--rate", "1/3"], "--rate needs --code turbo"),
        (["--vary", "iterations"], "write NAME=A,B,C"),
        (["--vary", "iteration=1,2"], "did you mean iterations?"),
        (["--x", "iterations", "--plot", "a.png"], "unknown x axis"),
        (["--ebn0", "0:0:3"], "is empty"),
        (["--ebn0", "0:1e-9:3"], "more than 1000"),
        (["--ebn0", "0,999"], "from -100 to 100 dB"),
        (["--iterations", "0"], "at least 1"),
        (["--errors", "0"], "at least 1"),
        (["--workers", "-1"], "at least 1"),
        (["--plot", "a.doc"], "must end in .png"),
        (["--plot", "no/such/a.png"], "doesn't exist"),
    ],
)
def test_a_mistake_gets_one_line_before_any_work(scma, words, message):
    printed = scma("ber", "--codebook", "huawei", *words, status=2)
    assert printed.out == ""
    assert message in printed.err
    assert printed.err.count("\n") == 1


def test_gnu_radios_log_stays_out_of_the_output():
    script = """
from gnuradio import gr
from gr_scma.cli import list, main
list.run = lambda arguments: gr.logger("block").error("a remark") or print("the result")
main.main()
"""
    done = subprocess.run([sys.executable, "-c", script, "list"], capture_output=True, text=True)
    assert (done.stdout, "a remark" in done.stderr) == ("the result\n", True)


def test_the_header_gives_each_tiers_powers(scma):
    words = ("ber", "--codebook", "huawei", "--tiers", 2, "--powers-db", "0,-12", "--ebn0", 4)
    assert "users' powers in dB, by tier: 0.0; -12.0\n" in scma(*words).out


def test_the_header_gives_the_range_of_unequal_powers(scma):
    powers = "0,-1,-2,-3,-4,-5,-20,-20,-20,-20,-20,-20"
    words = ("ber", "--codebook", "huawei", "--tiers", 2, "--powers-db", powers, "--ebn0", 4)
    assert "by tier: -5.0 to 0.0; -20.0\n" in scma(*words).out


def test_what_people_type(scma):
    expected = points(
        scma(*QUICK, "--codebook", "huawei", "--codebook", "li-4x6", "--ebn0", "-2,0,2", "--json")
    )
    typed = points(scma(*QUICK, "huawei", "--ebn0", "-2", "0,", "2", "li-4x6", "--json"))
    assert [[p["ber"] for p in curve] for curve in typed] == [
        [p["ber"] for p in c] for c in expected
    ]
    assert scma("help").out == scma("--help").out
    assert scma("help", "ber").out == scma("ber", "--help").out
    assert "did you mean ber?" in scma("berr", status=2).err
    assert "did you mean --graph?" in scma("design", "lds", "--grahp", "4x6", status=2).err


@pytest.mark.parametrize(
    ("words", "warning"),
    [
        (["--seed", 1, "--seed", 2], "--seed is given more than once"),
        (
            ["--ebn0", "-10:10:2"],
            "is 2 points: the order is start:step:stop. Did you mean -10:2:10?",
        ),
        (["--ebn0", "0:2:5", "--codebook", "li-4x6"], None),
    ],
)
def test_a_likely_slip_is_warned_of(scma, words, warning):
    printed = scma(*QUICK, "huawei", *words).err
    assert warning in printed if warning else not printed
