"""Where a slot puts its pilots and blocks, what they cost, and which slots are refused."""

import numpy as np
import pytest

from gr_scma import Codebook, Slot, encode, load_codebook, random_bits
from gr_scma.link.baselines.qam import ofdma_codebook
from gr_scma.phy.slot.layout import parsed_size, require_filled


@pytest.mark.parametrize(
    ("count", "places"), [(1, [7]), (2, [3, 10]), (3, [2, 7, 11]), (13, [*range(6), *range(7, 14)])]
)
def test_the_ports_take_turns_in_evenly_spread_symbols(count, places):
    slot = Slot("huawei", pilot_symbols=count)
    expected = np.zeros((6, 14, 72), bool)
    for port in range(6):
        expected[port, places, port::6] = True
    assert np.array_equal(slot.pilots != 0, expected)
    assert slot.blocks == (14 - count) * 18


@pytest.mark.parametrize("hopping", [False, True])
@pytest.mark.parametrize("mapping", ["spread", "adjacent"])
def test_each_value_lies_on_its_cell(mapping, hopping):
    slot = Slot("huawei", "1x5", pilot_symbols=1, mapping=mapping, hopping=hopping)
    words = np.arange(2 * 12 * 6 * 4).reshape(2, 12, 6, 4) + 1
    expected = np.array([slot.pilots] * 2)
    for block, resource in np.ndindex(12, 4):
        row, place = divmod(block, 3)
        part = (resource + row * hopping) % 4
        subcarrier = 3 * part + place if mapping == "spread" else 4 * place + part
        expected[:, :, [0, 1, 3, 4][row], subcarrier] = words[:, block, :, resource]
    assert np.array_equal(slot.fill(words.reshape(-1, 6, 4)), expected)


@pytest.mark.parametrize("boost_db", [0, 3])
@pytest.mark.parametrize("uplink", [True, False])
@pytest.mark.parametrize("kind", ["scma", "ofdma"])
def test_eb_is_all_the_energy_sent_over_the_payload(kind, uplink, boost_db):
    book = load_codebook("huawei") if kind == "scma" else ofdma_codebook("huawei")
    slot = Slot(book, uplink=uplink, pilot_boost_db=boost_db, hopping=kind == "scma")
    bits = random_bits(book, 100 * slot.blocks)
    energies = (abs(slot.fill(encode(book, bits))) ** 2).sum(3, dtype=float).mean(0)
    # 130,000 codewords give their mean energy within 0.3%.
    in_data = np.delete(energies, [3, 10], axis=1).mean(1)
    assert energies[:, 3] == pytest.approx(10 ** (boost_db / 10) * in_data, rel=0.02)
    eb = energies.sum() / (6 * 160)
    assert slot.noise_variance(10, 160) == pytest.approx(eb / 10, rel=0.012)


def test_a_user_with_its_own_band_has_its_pilots_there():
    slot = Slot(ofdma_codebook("huawei"), hopping=False)
    assert np.array_equal(slot.pilots[:, 3] != 0, np.eye(6).repeat(12, axis=1))
    hopping = Slot(ofdma_codebook("huawei"))
    assert np.array_equal(hopping.pilots[:, 3] != 0, np.tile(np.eye(6), 12))


def test_a_size_may_be_written_in_several_ways():
    assert {parsed_size(each) for each in ("6x14", " 6 X 14 ", "6×14")} == {(6, 14)}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"size": "72"}, "cannot read the slot '72'.*such as 6x14"),
        ({"size": "0x14"}, "resource blocks must be at least 1"),
        ({"size": "276x14"}, "resource blocks must be at most 275"),
        ({"size": "6x1"}, "symbols must be at least 2"),
        ({"size": "6x2"}, "no room for data beside 2 pilot symbols: lower pilot_symbols"),
        ({"pilot_symbols": 0}, "pilot_symbols must be at least 1"),
        ({"pilot_boost_db": 31}, "within ±30 dB"),
        ({"pilot_boost_db": np.nan}, "must be finite"),
        ({"mapping": "spred"}, "did you mean spread"),
        ({"codebook": "lei-3d"}, "can't carry a Stokes codebook"),
    ],
)
def test_a_bad_slot_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        Slot(**{"codebook": "huawei"} | arguments)


@pytest.mark.parametrize(("users", "resources", "cure"), [(13, 4, 2), (2, 13, 2), (24, 5, 3)])
def test_too_narrow_a_band_is_told_the_least_that_will_do(users, resources, cure):
    book = Codebook(np.ones((users, resources, 1)) * [1, -1])
    with pytest.raises(ValueError, match=f"can't hold .* use {cure} resource blocks or more"):
        Slot(book, f"{cure - 1}x14")
    assert Slot(book, f"{cure}x14").pilots.any((1, 2)).all()


def test_what_does_not_fit_the_slot_is_refused():
    slot = Slot("huawei")
    with pytest.raises(ValueError, match="carries 432 bits .* packet of 433: use a larger slot"):
        slot.noise_variance(0, 433)
    with pytest.raises(ValueError, match="216 blocks, so 217 leave 1 over"):
        slot.fill(np.zeros((217, 6, 4)))
    with pytest.raises(ValueError, match="frame has 200: .* a word sends 432 bits"):
        require_filled(slot, 200)
