"""A link carries a user's delay profile by its content."""

import json

import numpy as np

import gr_scma
from gr_scma.link import labels
from gr_scma.link.building import make_link, make_links

BER = ("ber", "huawei", "--channel", "tdl-downlink", "--ebn0", 0, "--workers", 1)


def test_results_keep_the_taps_and_resume_only_with_them(scma, tmp_path):
    mine, out = tmp_path / "mine.csv", tmp_path / "out.json"
    mine.write_text("delay_ns,power_dB\n0,0\n310,-3.6\n")
    printed = scma(*BER, "--vary", f"profile=tdl-c,{mine}", "--delay-spread", 1e-7, "--out", out)
    assert "mine.csv" in printed.out
    stored = json.loads(out.read_text())["curves"][1]["settings"]
    assert stored["profile"] == {"name": "mine.csv", "delays_ns": [0, 310], "powers_db": [0, -3.6]}
    assert stored["delay_spread"] is None

    mine.write_text("# the same taps\n0 10\n0.31e-6 6.4\n")
    scma(*BER, "--profile", mine, "--out", out)
    assert len(json.loads(out.read_text())["curves"]) == 2
    mine.write_text("0 0\n0.31e-6 -3\n")
    assert "mine.csv (content" in scma(*BER, "--profile", mine, "--out", out, status=2).err

    mine.unlink()
    scma("plot", out, "--out", tmp_path / "out.svg")
    assert (tmp_path / "out.svg").stat().st_size


def test_legends_tell_profiles_of_one_name_apart():
    profiles = ["epa", [(0, 0)], [(0, 0), (1e-6, -3)], np.array([(0, 0), (2e-6, -3)])]
    legend = labels.legend(make_links(["huawei"], {"channel": "tdl-uplink"}, {"profile": profiles}))
    assert legend[:2] == ["EPA", "1-tap profile"]
    assert [each.partition(" (content ")[0] for each in legend[2:]] == ["2-tap profile"] * 2
    assert legend[2] != legend[3]


def test_a_channel_object_is_known_by_its_taps():
    def link(delay):
        channel = gr_scma.Channel("huawei", "tdl-uplink", profile=[(0, 0), (delay, -3)])
        return make_link("huawei", channel=channel)

    assert link(1e-6).same_as(link(1e-6))
    assert not link(1e-6).same_as(link(2e-6))
