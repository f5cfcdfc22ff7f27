import numpy as np
import pytest

from gr_scma import encode, load_codebook, random_bits, superpose
from support.samples import random_codebook, random_graph


def test_bits_are_threefrys(instruction_set):
    # Random123's known answer for Threefry-4x32-20 with a zero key and counter.
    bits = random_bits("huawei", 11).ravel()[:128]
    words = np.packbits(bits, bitorder="little").view("<u4")
    assert words.tolist() == [0x9C6CA96A, 0xE17EAE66, 0xFC10ECD4, 0x5256A7D8]


@pytest.mark.parametrize("start", [0, 2**32 * 128 // 12 - 500])
def test_bits_depend_only_on_seed_and_block(instruction_set, start):
    whole = random_bits("huawei", 1000, seed=7, first_block=start)
    part = random_bits("huawei", 601, seed=7, first_block=start + 333)
    np.testing.assert_array_equal(part, whole[333:934])
    other = random_bits("huawei", 1000, seed=7 + 2**32, first_block=start)
    assert abs((whole == other).mean() - 0.5) < 4 * 0.5 / np.sqrt(whole.size)


@pytest.mark.parametrize(("resources", "size"), [(1, 2), (4, 4), (7, 64), (10, 8)])
def test_encoding_and_superposition(resources, size):
    rng = np.random.default_rng(1)
    codebook = random_codebook(rng, random_graph(rng, resources, 5), size)
    bits = random_bits(codebook, 50)
    symbols = bits @ 2 ** np.arange(codebook.bits_per_codeword)[::-1]
    expected = codebook.codewords[np.arange(5), :, symbols].astype(np.complex64)
    np.testing.assert_array_equal(encode(codebook, bits), expected)
    subset = encode(codebook, bits[:, [3, 0]], users=[3, 0])
    np.testing.assert_array_equal(subset, expected[:, [3, 0]])
    powers = np.array([0, 1, 2, 0.5, 9])
    total = np.einsum("bjk,j->bk", expected, np.sqrt(powers))
    np.testing.assert_allclose(superpose(expected, powers), total, atol=1e-5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda bits: encode("huawei", bits * 2), "only 0 and 1"),
        (lambda bits: encode("huawei", bits, users=[6]), "a user must be at most 5"),
        (lambda bits: encode("huawei", bits, users=[1, 1]), "listed twice"),
        (lambda bits: encode("huawei", bits, users=2), r"\(blocks, 1, 2\)"),
        (lambda bits: superpose(encode("huawei", bits), [-3] * 6), "powers are linear"),
        (lambda bits: random_bits("huawei", -1), "blocks must be at least 0"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call(random_bits(load_codebook("huawei"), 4))
