"""SIC that decodes each tier before it cancels it, and the search for its powers."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

import gr_scma
from gr_scma import Channel, Codebook, Detector, LdpcCode, TurboCode, design, power_domain
from gr_scma.link.building import make_link
from gr_scma.phy.codes.adapter import native_code
from gr_scma.phy.codes.feedback import receive
from support import twin
from support.flowgraph import Flowgraph

BASE = gr_scma.load_codebook("huawei")
BOOK = power_domain(BASE, 3, powers_db=[-10, 0, -20])
UPLINK = "rayleigh-uplink"
DECODED = {"channel": UPLINK, "tiers": 3, "sic": "decoded", "frame_bits": 64, "rate": 1 / 5}


class Repetition:
    """It has no extrinsic values."""

    frame_bits = 4

    def encode(self, bits):
        blocks = bits.reshape(len(bits), -1, 2, 2).swapaxes(1, 2)
        return np.repeat(blocks, 5, axis=1).reshape(-1, bits.shape[1], 2)

    def decode(self, llrs):
        sums = llrs.reshape(-1, 2, 5, llrs.shape[1], 2).sum(2)
        return sums.swapaxes(1, 2).reshape(len(sums), -1, 4)


def transmission(code, frames, n0):
    rng = np.random.default_rng(0)
    bits = rng.integers(2, size=(frames, BOOK.users, code.frame_bits), dtype=np.uint8)
    sent = gr_scma.encode(BOOK, code.encode(bits))
    return bits, sent, *Channel(BOOK, UPLINK).apply(sent, n0, rng=rng)


@pytest.mark.parametrize("passes", [1, 2])
def test_a_users_code_is_cancelled_as_its_twin_does_it(passes):
    code, n0 = Repetition(), 0.02
    bits, _, y, gains = transmission(code, 30, n0)
    expected, means = np.zeros(bits.shape), np.zeros(gains.shape, complex)
    variances = abs(gains) ** 2 * BOOK.codewords.var(2)
    for tier in [1, 0, 2] * passes:
        own = np.arange(BOOK.users) // 6 == tier
        scale = (n0 + variances[:, ~own].sum(1)) ** -0.5
        left, words = (y - means[:, ~own].sum(1)) * scale, BOOK.codewords[own]
        llrs = twin.mpa(words, left, 1, gains[:, own] * scale[:, None], iterations=6)
        expected[:, own] = code.decode(llrs)
        again = gr_scma.encode(Codebook(words), code.encode(expected[:, own] < 0))
        means[:, own], variances[:, own] = gains[:, own] * again, 0
    detector = Detector(BOOK, tiers=3, cancellation="decoded", passes=passes)
    found = receive(BOOK, detector, native_code(code, BOOK), y, n0, gains, 1)
    assert 0 < ((found < 0) != bits).mean() < 0.2
    assert np.array_equal(found < 0, expected < 0)
    moderate = abs(expected) < 20  # the detector limits larger ones
    assert found[moderate] == pytest.approx(expected[moderate], abs=0.02)


@pytest.mark.parametrize(
    ("make", "options", "outer"),
    [(TurboCode, {}, 1), (LdpcCode, {}, 1), (LdpcCode, {"algorithm": "min-sum"}, 4)],
)
def test_every_code_decodes_tiers_that_soft_sic_cannot(make, options, outer):
    code, n0 = make(BOOK, 128, 1 / 5, **options), 1e-3
    bits, _, y, gains = transmission(code, 3, n0)

    def errors(cancellation, outer):
        detector = Detector(BOOK, tiers=3, cancellation=cancellation)
        return ((code.receive(detector, y, n0, gains, outer_iterations=outer) < 0) != bits).mean()

    assert errors("decoded", outer) == 0
    assert errors("soft", 1) > 0.02


def test_a_word_that_fails_does_less_harm_where_the_code_tells_its_doubt():
    code, n0 = TurboCode(BOOK, 64, 0.45), 1e-3
    blind = SimpleNamespace(frame_bits=64, encode=code.encode, decode=code.decode)
    bits, _, y, gains = transmission(code, 40, n0)
    detector = Detector(BOOK, tiers=3, cancellation="decoded")
    soft, hard = (
        (receive(BOOK, detector, native_code(each, BOOK), y, n0, gains, 1) < 0) != bits
        for each in (code, blind)
    )
    assert np.array_equal(soft[:, 6:12], hard[:, 6:12])  # the strongest tier
    assert 0 < soft[:, :6].sum() < 0.7 * hard[:, :6].sum()


@pytest.mark.parametrize(
    "settings", [{"code": "turbo"}, {"code": "ldpc", "outer_iterations": 3, "passes": 2}], ids=str
)
def test_the_array_runner_counts_what_the_flowgraph_does(settings):
    link = make_link(BOOK, **DECODED, **settings)
    found = link.chain(15).run(5, 9).errors
    assert found == Flowgraph(link, 15, 5, 9).run()
    assert found.bit_errors > 0


def test_what_cannot_be_decoded_in_tiers_is_refused(scma):
    detector = Detector(BOOK, tiers=3, cancellation="decoded")
    with pytest.raises(ValueError, match="needs a channel decoder"):
        detector.llrs(np.ones((1, 4)), 1)
    with pytest.raises(ValueError, match="a word for each user"):
        TurboCode(BOOK, 40, across_users=True).receive(detector, np.ones((40, 4)), 1)
    with pytest.raises(ValueError, match="use turbo_receiver"):
        gr_scma.sic_decoder(BOOK, 3, 1, cancellation="decoded")
    words = ("ber", "huawei", "--tiers", 2, "--sic", "decoded")
    quick = ("--code", "turbo", "--frame-bits", 40, "--ebn0", 0, "--workers", 1)
    assert "no feedback" in scma(*words, *quick).out  # its hint can't come from an EXIT chart
    assert "give --code" in scma(*words, status=2).err
    assert "--across-users" in scma(*words, "--code", "turbo", "--across-users", status=2).err


def test_lone_users_get_the_geometric_powers_of_gaussian_sic():
    """With the interference as Gaussian noise, every tier needs one SINR s: powers grow by 1+s."""
    qpsk = Codebook([[[1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]]])
    link = {"channel": "awgn", "rate": 1 / 3, "frame_bits": 128, "target_fer": 0.1, "margin_db": 0}
    alone = design.tier_powers(qpsk, 1, **link).origin["ebn0_db"]
    needed = gr_scma.simulate(qpsk, alone, code="turbo", rate=1 / 3, frame_bits=128, workers=1)
    assert 0.03 < needed.fer[0] < 0.2
    powers = design.tier_powers(qpsk, 3, **link).origin["parameters"]["powers_db"]
    step = 10 * np.log10(1 + 2 / 3 * 10 ** (alone / 10))
    assert -np.diff(powers) == pytest.approx([step, step], abs=0.5)  # two steps of the bisection


def test_the_command_finds_powers_at_which_the_link_decodes(scma, tmp_path):
    out, link = tmp_path / "tiers.json", ("--tiers", 3, "--rate", "1/6", "--frame-bits", 64)
    made = scma("design", "tiers", "huawei", *link, "--words", 150, "--out", out, "--json")
    ebn0_db = json.loads(made.out)["origin"]["ebn0_db"]
    chain = make_link(out, **DECODED | {"rate": 1 / 6}, code="turbo")
    enough, too_little = (chain.chain(ebn0_db - less).run(0, 32).errors.fer for less in (0, 3))
    assert enough < 0.05 < too_little


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"codebook": BOOK}, "has tiers already"),
        ({"words": 10}, "raise words to 150"),
        ({"rate": 0.8, "detector": "epa", "words": 150}, "no power brings tier 1"),
    ],
)
def test_an_impossible_search_says_why(arguments, message):
    with pytest.raises(ValueError, match=message):
        design.tier_powers(**{"codebook": BASE} | arguments)


def test_v_blast_branches_share_their_users_power():
    whole = power_domain(BASE, 2, powers_db=[0, -9]).codewords.reshape(2, 1, 6, 4, 4)
    split = power_domain(BASE, 2, powers_db=[0, -9], branches=3)
    assert np.allclose(split.codewords.reshape(2, 3, 6, 4, 4), whole / np.sqrt(3))
    assert make_link(split, tiers=6).codebook == split


def test_a_network_takes_given_powers():
    book = gr_scma.two_tier_network(BASE, 3, powers_db=[0, -4, -9]).codebook
    powers = np.reshape(book.origin["parameters"]["powers_db"], (3, 6))
    assert powers.mean(1) == pytest.approx([0, -4, -9])
