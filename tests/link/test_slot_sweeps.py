"""Varying a slot's settings: the curves, their plots and files, and what is refused."""

import json

import pytest
from matplotlib.figure import Figure

from gr_scma import LdpcCode, load_results, simulate
from gr_scma.link.baselines.table import candidates
from gr_scma.link.building import make_link, make_links
from gr_scma.link.exit_chart import feedback_hint
from gr_scma.results.curves import Curve

BRIEF = {"slot": "2x14", "max_blocks": 1, "workers": 1}
COMMAND = ("ber", "huawei", "--ebn0", 0, "--max-blocks", 1, "--workers", 1)


@pytest.mark.parametrize(
    ("settings", "vary", "label", "lines"),
    [
        ({}, {"pilot_symbols": [1, 2, 3]}, "Pilot symbols", 1),
        ({"frame_bits": 40}, {"crc": [0, 16, 24]}, "CRC bits", 1),
        ({}, {"rate": [0.4, 0.5, 0.6]}, "Rate", 1),
        ({}, {"pilot_symbols": [1, 2, 3], "frame_bits": [32, 40]}, "Pilot symbols", 2),
        ({}, {"pilot_symbols": [1, 2, 3], "rate": [1 / 3, 1 / 2]}, "Pilot symbols", 2),
    ],
)
def test_a_packets_size_changes_along_a_line(settings, vary, label, lines):
    axes = simulate("huawei", 0, vary=vary, **BRIEF, **settings).plot(Figure().subplots())
    drawn = [list(line.get_xdata()) for line in axes.lines if len(line.get_xdata())]
    assert axes.get_xlabel() == label
    assert drawn == [pytest.approx(next(iter(vary.values())), abs=0.01)] * lines


def test_a_file_takes_further_values_that_change_the_packet(tmp_path):
    out = tmp_path / "pilots.json"
    for count in (1, 3):
        simulate("huawei", 0, vary={"pilot_symbols": [count]}, out=out, **BRIEF)
    assert [link.frame_bits for link in load_results(out).links] == [62, 50]
    with pytest.raises(ValueError, match="cannot resume"):
        simulate("huawei", 0, pilot_symbols=1, rate=1 / 3, out=out, **BRIEF)


@pytest.mark.parametrize("impairment", [{"cfo": 3000}, {"clip_db": 3}])
def test_impairments_do_not_raise_a_slots_capacity(impairment):
    """A receiver could undo an offset, and a code could avoid the peaks."""
    plain, impaired = (make_link("huawei", slot="2x14", **own) for own in ({}, impairment))
    (bound,) = candidates(plain, "capacity")
    assert bound.is_baseline_of(impaired)


@pytest.mark.parametrize(("size", "counts"), [("3x14", "30 subcarriers and SCMA 35"), ("6x14", "")])
def test_ofdma_warns_if_it_fills_another_band(size, counts):
    rival = candidates(make_link("opt-med-5x10", slot=size), "ofdma")[0]
    assert [counts in words for words in rival.cautions(0)] == ([True] if counts else [])


class Wrapped:
    """A code without feedback, whose word has a length of its own."""

    frame_bits = 72

    def __init__(self, codebook, rate=0.5):
        self._code = LdpcCode(codebook, self.frame_bits, rate)

    def encode(self, bits):
        return self._code.encode(bits)

    def decode(self, llrs):
        return self._code.decode(llrs)


def test_a_reopened_baseline_does_not_claim_that_its_code_has_one_rate(tmp_path):
    rival = candidates(make_link("huawei", code=Wrapped), "ofdma")[0]
    Curve(rival).save(tmp_path / "rival.json")
    assert load_results(tmp_path / "rival.json")[0].link.cautions(0) == rival.cautions(0) == []


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"code": "none", "rate": 1 / 3}, "make the rate 1: leave rate out"),
        ({"code": LdpcCode("huawei", 72), "rate": 0.5, "slot": "3x14"}, "make the rate 0.333"),
        ({"code": "none", "outer_iterations": 2}, "outer_iterations needs a code"),
        ({"estimator": "iterative", "tiers": 2, "sic": "decoded"}, "decoded cancellation"),
        ({"waveform": False, "cfo": 100}, "cfo needs the waveform"),
        ({"pilot_boost_db": 4000}, "pilot_boost_db must be within"),
        ({"code": Wrapped, "slot": "3x14"}, "the slot holds 108 blocks"),
    ],
)
def test_what_a_slot_cannot_honour_is_refused(settings, words):
    with pytest.raises(ValueError, match=words):
        make_link("huawei", **{"slot": "2x14"} | settings)


def test_a_rate_need_only_serve_some_of_the_links():
    links = make_links(["huawei"], {"slot": "2x14", "rate": 0.4}, {"code": ["none", "turbo"]})
    assert [link.word_bits for link in links] == [144, 56]


def test_a_class_keeps_its_own_word_length_in_a_slot():
    assert make_link("huawei", slot="3x14", code=Wrapped, rate=1 / 3).frame_bits == 72 - 16


def test_a_slot_has_one_spelling():
    assert make_link("huawei", slot="2 X 14").same_as(make_link("huawei", slot="2x14"))


def test_none_leaves_a_varied_setting_out(scma):
    curves = json.loads(scma(*COMMAND, "--vary", "slot=none,2x14", "--json").out)["curves"]
    assert [curve["slot"] for curve in curves] == [None, "2x14"]


def test_feedback_is_advised_only_for_a_code_that_has_it():
    assert feedback_hint(make_link("huawei", slot="2x14", code=Wrapped)) is None
    assert "no feedback" in feedback_hint(make_link("huawei", slot="2x14", code="turbo"))


def test_uncoded_ofdma_needs_the_same_band():
    with pytest.raises(ValueError, match="a multiple of 5 resource blocks"):
        candidates(make_link("opt-med-5x10", slot="3x14", code="none"), "ofdma")
