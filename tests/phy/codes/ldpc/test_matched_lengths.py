"""Matched codes at every word length: light words, outer checks, and the first release's codes."""

from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest

from gr_scma import Codebook, LdpcCode, load_codebook, simulate
from gr_scma.phy.codes.ldpc import lengths, matched
from gr_scma.phy.codes.ldpc.graph import LdpcGraph
from gr_scma.phy.codes.ldpc.light_words import light_words
from gr_scma.phy.codes.ldpc.long_words import lifted_again, with_outer_checks
from gr_scma.phy.codes.ldpc.protograph import Protograph
from support.suites import slow

BPSK = Codebook([[[1, -1]]])
SHIPPED = list(product(("opt-coded", "opt-coded-uplink"), (1 / 3, 0.5, 0.75)))
OLD_AND_NEW = ("matched-v1", "matched")
SMALL = Protograph(("111100", "110110", "101011"))


def digests(graph, frame_bits):
    codes = (LdpcCode(name, frame_bits, rate, graph=graph) for name, rate in SHIPPED)
    return " ".join(code.graph.digest[:8] for code in codes)


def bpsk_code(name, frame_bits, rate, graph="matched", **options):
    book = Codebook(BPSK.codewords, origin=load_codebook(name).origin)
    return LdpcCode(book, frame_bits, rate, graph=graph, **options)


def unit_words(code):
    """The rows of the generator matrix."""
    return code.words(np.eye(code.frame_bits)[:, None])[:, 0]


@pytest.mark.parametrize(
    ("frame_bits", "expected"),
    [
        (40, "06930db4 9112bd77 c428ea2c 487b009d 8b7e60d8 71522bb6"),
        (181, "ef253281 31fac97c c21a5f3d 10d191ee 41481625 6745f6fe"),
        (960, "44189315 f795e312 ea909aa6 fa23e55c 77f1ef7a dc720569"),
        (2000, "4ecff2a6 e5090971 0de9dd6d 2dfe8711 6ecfcd25 62df1c09"),
    ],
)
def test_the_first_releases_codes_never_change(frame_bits, expected):
    assert digests("matched-v1", frame_bits) == expected


@pytest.mark.parametrize(
    ("frame_bits", "expected"),
    [
        slow(181, "ef253281 31fac97c 7aa63c6a 10d191ee 41481625 e95004aa"),
        (1024, "64f11a02 292aec7e 617166f0 7efcdbb1 83555ead 05e63c6a"),
        (1212, "aeaccacf 24b6b61c 2d740380 ef57a50f db36c133 3342ba7d"),
        (2000, "d3e27414 a6c1318f 420ed518 8de5c390 684c399c 48c62908"),
        slow(8000, "18e66415 dd146aaf 064f08e7 ca83bd0b 9c7e40fe 041de7c9"),
    ],
)
def test_todays_codes_never_change(frame_bits, expected):
    assert digests("matched", frame_bits) == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    ("frame_bits", "rate", "expected"),
    [
        (40, 0.5, False),
        (120, 0.5, True),
        (120, 0.75, False),
        (240, 0.5, True),
        (240, 0.75, False),
        (960, 0.75, True),
        (1024, 0.5, True),
        (1025, 0.5, False),
    ],
)
@pytest.mark.filterwarnings("ignore:a matched code")
def test_it_is_known_where_the_code_is_as_first_released(frame_bits, rate, expected):
    new, old = (LdpcCode("huawei", frame_bits, rate, graph=g) for g in ("matched", "matched-v1"))
    assert (new.graph == old.graph) == expected
    assert matched.is_as_first_released(new.codebook, frame_bits, rate) == expected


@pytest.mark.parametrize(("frame_bits", "punctured"), [(9, 0), (11, 0), (12, 1), (13, 0), (14, 1)])
def test_light_words_are_those_of_the_whole_list_of_words(frame_bits, punctured):
    protograph = Protograph(("1111000", "1101100", "1010110", "0110011"), punctured)
    code = LdpcCode(BPSK, frame_bits, protograph.rate, graph=protograph.lift(frame_bits))
    every = np.array(list(product((0, 1), repeat=frame_bits)))[1:]
    weights = code.words(every[:, None]).sum((1, 2))
    found = light_words(code.graph, frame_bits, code.frame_blocks)
    assert found.has_weight_below_four == (weights.min() < 4)
    assert found.has_weight_below_four or found.weight_four == (weights == 4).sum()


@pytest.mark.slow
@pytest.mark.parametrize(("name", "frame_bits"), [("opt-coded", 181), ("opt-coded-uplink", 240)])
def test_other_shifts_are_taken_where_the_first_leave_a_word_below_weight_four(name, frame_bits):
    def has_such_a_word(graph):
        """Some three bits, or fewer, that are a word. Its information is then among them."""
        rows = unit_words(bpsk_code(name, frame_bits, 0.75, graph))
        rows = [int("".join(map(str, row)), 2) for row in rows]
        # Information in punctured columns has no weight, so eliminate to get a systematic form.
        basis = []
        for row in rows:
            for other in basis:
                row = min(row, row ^ other)
            basis = [min(other, other ^ row) for other in basis] + [row]
        parities = [0] + [row ^ 1 << row.bit_length() - 1 for row in basis]
        pairs = [a ^ b for n, a in enumerate(parities[1:]) for b in parities[1 : n + 1]]
        is_single_light = min(p.bit_count() for p in parities[1:]) < 3
        is_pair_light = min(p.bit_count() for p in pairs) < 2
        return is_single_light or is_pair_light or bool(set(pairs) & set(parities))

    assert has_such_a_word("matched-v1")
    assert not has_such_a_word("matched")


@pytest.mark.parametrize(("frame_bits", "rate"), [(40, 0.5), (48, 1 / 3), (96, 0.75)])
def test_5gs_code_takes_the_place_of_one_that_is_too_short(frame_bits, rate):
    with pytest.warns(UserWarning, match="5G's code takes its place"):
        code = LdpcCode("opt-coded", frame_bits, rate, graph="matched")
    assert code.graph == LdpcCode("opt-coded", frame_bits, rate).graph


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:a matched code")
def test_40_bits_lose_no_more_words_than_with_5gs_code():
    graphs = {"ldpc_graph": ["matched", "nr", "matched-v1"]}
    settings = {"frame_bits": 40, "errors": 10**9, "max_blocks": 200_000, "workers": 1}
    new, standard, old = simulate("opt-coded", 6, code="ldpc", vary=graphs, **settings)
    assert new.fer[0] <= 2 * standard.fer[0] < old.fer[0]


@pytest.mark.parametrize("checks", [1, 3, 4])
def test_outer_checks_keep_the_inner_code_and_hold_each_free_bit_once(checks):
    inner = lifted_again(SMALL.lift(36), checks)
    free = inner.free_bits
    matrix = with_outer_checks(inner).matrix().toarray()
    old_bits = np.delete(matrix, np.s_[free : free + checks], 1)
    assert np.array_equal(old_bits[:-checks], inner.matrix().toarray())
    assert matrix[-checks:].sum(0).tolist() == [1] * (free + checks) + [0] * free


def test_a_second_lifting_removes_the_words_that_commuting_shifts_make():
    """Three full columns on two rows have a word of weight 6 at each shift, if lifted once."""

    def words_of_weight_six(graph):
        columns = [int("".join(map(str, column)), 2) for column in graph.matrix().toarray().T]
        sums = Counter(a ^ b ^ c for a, b, c in combinations(columns, 3))
        return sum(count * (count - 1) // 2 for count in sums.values()) // 10

    def lifted_once(lifting):
        return LdpcGraph(
            [(0, 0, 0), (0, 1, 0), (0, 2, 0), (1, 0, 0), (1, 1, 1), (1, 2, 3)], lifting
        )

    assert words_of_weight_six(lifted_once(42)) >= 42
    assert words_of_weight_six(lifted_again(lifted_once(7), 6)) < 42


@pytest.mark.slow
@pytest.mark.parametrize(("name", "rate", "weight"), [("opt-coded", 0.5, 14), (*SHIPPED[-1], 8)])
def test_in_a_long_word_hardly_any_information_bit_makes_a_light_word(name, rate, weight):
    old, new = (unit_words(bpsk_code(name, 2304, rate, g)).sum(1) for g in OLD_AND_NEW)
    assert (old <= weight).sum() >= 192
    assert (new <= weight).sum() <= 4


@pytest.mark.slow
@pytest.mark.parametrize(("algorithm", "ebn0_db"), [("sum-product", 1.8), ("min-sum", 2.2)])
def test_outer_checks_lower_the_floor(algorithm, ebn0_db):
    """The decoder alone, at an Eb/N0 well past its threshold, where light words make it fail."""
    mean = 4 * 0.5 * 10 ** (ebn0_db / 10)
    noise = np.random.default_rng(0).standard_normal((3000 * 7680, 1, 1), np.float32)
    llrs = mean + (2 * mean) ** 0.5 * noise
    codes = (bpsk_code("opt-coded", 3840, 0.5, g, algorithm=algorithm) for g in OLD_AND_NEW)
    old, new = ((code.decode(llrs) < 0).any(2).sum() for code in codes)
    assert new < old / 4


@pytest.mark.parametrize("frame_bits", [1025, 1212, 1500, 2401])
def test_a_users_protograph_encodes_and_decodes_long_words(frame_bits):
    book = matched.with_protograph(BPSK, SMALL)
    code = LdpcCode(book, frame_bits, 0.5, graph="matched")
    bits = np.random.default_rng(0).integers(2, size=(3, 1, frame_bits))
    assert np.array_equal(code.words(bits)[..., :frame_bits], bits)
    assert np.array_equal(code.decode(4.0 - 8 * code.encode(bits)) < 0, bits)
    assert code.rate == 0.5


@pytest.mark.parametrize(("name", "rate"), SHIPPED)
def test_every_long_word_has_checks_that_cost_little(name, rate):
    protograph = matched.own_protograph(load_codebook(name), rate)
    for frame_bits in range(1025, protograph.most_frame_bits, 97):
        lifting, checks = lengths._long_sizes(protograph, frame_bits)[0]
        assert lifting % checks == 0
        assert checks < 0.003 * frame_bits
        assert 0 <= lifting - protograph.least_lifting(frame_bits) < 0.008 * lifting


def test_too_long_a_word_is_refused():
    with pytest.raises(ValueError, match="at most 60492 bits"):
        LdpcCode("opt-coded", 10**9, graph="matched")
