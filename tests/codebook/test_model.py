import pickle

import numpy as np
import pytest

from gr_scma import Codebook, load_codebook


def test_is_immutable():
    array = np.ones((2, 1, 2), complex)
    codebook = Codebook(array, origin={"parameters": {"a": 1}})
    array[0] = 5
    codebook.origin["parameters"]["a"] = 2
    for copy in (codebook, pickle.loads(pickle.dumps(codebook))):
        assert (copy.codewords == 1).all()
        assert copy.origin == {"parameters": {"a": 1}}
        with pytest.raises(ValueError, match="WRITEABLE"):
            copy.codewords.flags.writeable = True
    with pytest.raises(AttributeError):
        codebook.codewords = array


def test_energy_and_noise_variance():
    codebook = Codebook([[[1, 1j, -1, -1j]], [[3, 3j, -3, -3j]]])
    assert codebook.energy == 5
    assert codebook.noise_variance(10, rate=0.5) == pytest.approx(0.5)
    assert codebook.normalized().energy == pytest.approx(1)
    assert codebook.with_powers([9, 1]).energy == 9


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.ones((4, 4)), r"shape \(users, resources, M\)"),
        (np.ones((4, 4, 6)), "M must be a power of two"),
        (np.ones((1, 1, 128)), "from 2 to 64"),
        (np.ones((0, 4, 4)), "at least one user"),
        ([[[1, 1]], [[0, 0]]], "user 1 has only zero codewords"),
        ([[[1, np.nan]]], "codeword 1 is NaN"),
        ([[[1e200, 1]]], "between 1e-12 and 1e12"),
    ],
)
def test_bad_arrays_are_explained(array, message):
    with pytest.raises(ValueError, match=message):
        Codebook(array)


def test_an_unknown_name_suggests_a_known_one():
    with pytest.raises(ValueError, match="did you mean huawei"):
        load_codebook("Huawai")
