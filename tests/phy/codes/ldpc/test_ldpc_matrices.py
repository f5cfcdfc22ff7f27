"""Matrices with dependent rows, and with punctured columns."""

import pickle

import numpy as np
import pytest

from gr_scma import LdpcCode
from support.ldpc import BPSK, LayeredTwin, random_bits, regular_matrix

# The (21, 11) difference-set cyclic code: a square matrix of rank 10.
SQUARE = np.array([np.roll(np.isin(range(21), [0, 2, 7, 8, 11]), i) for i in range(21)], int)
MATRIX = regular_matrix(24, 48)


def test_a_square_matrix_is_decoded_with_every_row():
    code = LdpcCode(BPSK, graph=SQUARE, iterations=2, early_stopping=False)
    assert str(code.graph) == "n = 21, k = 11, 21 checks of rank 10"
    # Over many random words, each sent bit agrees with just one place in the word.
    bits = random_bits(code, 64)
    sent, words = code.encode(bits).reshape(64, 21), code.words(bits)[:, 0]
    places = (sent.T[:, None] == words.T).all(axis=2).argmax(axis=1)
    llrs = np.random.default_rng(0).normal(0.5, 1, 21)
    expected = LayeredTwin(code.graph.matrix()).beliefs(llrs, 2)[:11]
    assert code.graph.matrix().shape == (21, 21)
    assert np.allclose(code.decode(llrs[places, None, None])[0, 0], expected, atol=1e-3)


def test_a_gap_of_several_machine_words_encodes_with_dependent_rows():
    rng = np.random.default_rng(0)
    matrix = np.hstack([np.eye(200, dtype=int), rng.integers(2, size=(200, 100))])
    matrix = np.vstack([matrix, rng.integers(2, size=(100, 200)) @ matrix % 2])
    code = LdpcCode(BPSK, graph=matrix)
    words = code.words(random_bits(code, 10))[:, 0]
    assert code.frame_bits == 100
    assert words.any(axis=1).all()
    assert not (matrix @ words.T % 2).any()


def test_punctured_columns_are_not_sent_and_are_recovered():
    whole, punctured = LdpcCode(BPSK, graph=MATRIX), [40, 0, 7]
    code = pickle.loads(pickle.dumps(LdpcCode(BPSK, graph=MATRIX, punctured=punctured)))
    bits = random_bits(code, 10)
    assert code.rate == 24 / 45
    assert np.array_equal(code.words(bits), np.delete(whole.words(bits), punctured, 2))
    assert np.array_equal(code.decode(2.0 - 4 * code.encode(bits)) < 0, bits)
    assert LdpcCode(BPSK, graph=MATRIX, punctured=[]).graph == whole.graph


@pytest.mark.parametrize(
    ("graph", "punctured", "message"),
    [
        ("nr", [0], "only for a matrix"),
        (MATRIX, [48], "columns 0 to 47"),
        (MATRIX, [-1], "whole numbers from 0"),
        (MATRIX, [0.5], "whole numbers from 0"),
        (MATRIX, [0, 1, 1], "punctured twice"),
        (MATRIX, [False, True], "not a mask"),
        (MATRIX, range(48), "nothing would be sent"),
        (MATRIX, range(23), "even without noise.* puncture fewer"),
        (MATRIX, range(24), "leaves 24 bits to send"),
    ],
)
def test_bad_puncturing_is_explained(graph, punctured, message):
    with pytest.raises(ValueError, match=message):
        LdpcCode(BPSK, graph=graph, punctured=punctured)
