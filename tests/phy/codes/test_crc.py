import binascii
import pickle
import zlib

import numpy as np
import pytest

from gr_scma.phy.codes.crc import Crc

# The generators' exponents, from TS 38.212, 5.1, and from IEEE 802.3.
EXPONENTS = {
    16: (16, 12, 5, 0),
    24: (24, 23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0),
    32: (32, 26, 23, 22, 16, 12, 11, 10, 8, 7, 5, 4, 2, 1, 0),
}


def bits_of(content):
    return np.unpackbits(np.frombuffer(content, np.uint8))


def number(bits):
    return int("0" + "".join(map(str, bits)), 2)


def random_bits(*shape, seed=0):
    return np.random.default_rng(seed).integers(2, size=shape, dtype=np.uint8)


def remainder(dividend, bits):
    generator = sum(1 << exponent for exponent in EXPONENTS[bits])
    while dividend.bit_length() > bits:
        dividend ^= generator << dividend.bit_length() - bits - 1
    return dividend


@pytest.mark.parametrize(("bits", "check"), [(16, 0x31C3), (24, 0xCDE703), (32, 0xCBF43926)])
def test_the_usual_check_values(bits, check):
    assert number(Crc(bits).attach(bits_of(b"123456789"))[-bits:]) == check


@pytest.mark.parametrize("length", [0, 1, 7, 252])
def test_whole_bytes_agree_with_the_standard_library(length):
    content = np.random.default_rng(length).bytes(length)
    for bits, check in ((16, binascii.crc_hqx(content, 0)), (32, zlib.crc32(content))):
        expected = bits_of(content + check.to_bytes(bits // 8, "big"))
        assert np.array_equal(Crc(bits).attach(bits_of(content)), expected)


@pytest.mark.parametrize("bits", [16, 24])
def test_5g_words_of_any_length_are_multiples_of_the_generator(bits):
    for length in [*range(1, 26), 1001]:
        word = Crc(bits).attach(payload := random_bits(length, seed=length))
        assert np.array_equal(word[:-bits], payload)
        assert remainder(number(word), bits) == 0


def test_the_crc_32_takes_bits_that_are_left_over_as_a_short_byte():
    for length in range(1, 50):
        payload = random_bits(length, seed=length)
        lowest_first = np.concatenate([payload[n : n + 8][::-1] for n in range(0, length, 8)])
        rest = remainder(number(lowest_first) << 32 ^ 0xFFFFFFFF << length, 32)
        assert number(1 - Crc(32).attach(payload)[:-33:-1]) == rest


@pytest.mark.parametrize("bits", EXPONENTS)
def test_a_word_passes_until_any_bit_is_flipped(bits):
    words = (crc := Crc(bits)).attach(random_bits(2, 3, 43))
    assert words.shape == (2, 3, 43 + bits)
    assert crc.passes(words).tolist() == [[True] * 3] * 2
    assert not crc.passes(words[..., None, :] ^ np.eye(43 + bits, dtype=bool)).any()
    assert crc.passes(words[:0]).shape == (0, 3)


def test_each_user_has_its_own_whitening_even_in_a_copy():
    whitening, payloads = random_bits(3, 72, seed=1), random_bits(2, 3, 40)
    crc = pickle.loads(pickle.dumps(Crc(32, whitening)))
    words = crc.attach(payloads)
    assert np.array_equal(words, Crc(32).attach(payloads) ^ whitening)
    assert crc.passes(words[:, ::-1]).tolist() == [[False, True, False]] * 2


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Crc(8), "16, 24 or 32 bits, not 8"),
        (lambda: Crc(16).passes(np.zeros(15)), "15 bits can't hold a CRC of 16"),
        (lambda: Crc(16).attach(np.uint8([0, 2])), "only 0 and 1"),
        (lambda: Crc(16).attach(1), "must have shape"),
        (lambda: Crc(16, np.zeros(40)).attach(np.zeros(40)), "words of 40 bits"),
        (lambda: Crc(16, np.zeros((3, 40))).passes(np.zeros((2, 40))), "3 users"),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()
