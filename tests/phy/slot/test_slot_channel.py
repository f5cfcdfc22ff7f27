"""The fading on a slot's grid, and what the channel refuses or warns of."""

import pickle

import numpy as np
import pytest

from gr_scma import Slot, SlotChannel, SlotEstimator
from gr_scma.link.baselines.qam import ofdma_codebook
from gr_scma.phy.channels.channel import MODELS, RangeWarning
from support.slot import PERIOD, SPACING, assert_ratio, send, tdl_correlation

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("profile", ["tdl-c", "tdl-d"])
def test_the_gains_have_clarkes_and_the_profiles_correlation(profile):
    options = {"profile": profile, "doppler": 700, "delay_spread": 2e-6}
    gains = send(SlotChannel(Slot("huawei", "2x14"), **options), 500)[3]
    for symbols, subcarriers in [(0, 0), (4, 0), (12, 0), (0, 6), (3, 6)]:
        products = gains[..., symbols:, subcarriers:]
        products = products * gains[..., : 14 - symbols, : 24 - subcarriers].conj()
        expected = tdl_correlation(symbols * PERIOD, subcarriers * SPACING, **options)
        assert_ratio(products, 1, expected, 0.15)


def test_the_correlation_in_time_is_j0_over_a_long_slot():
    spread = SlotChannel(Slot("huawei", "1x140"), doppler=900)._paths.spread(True)
    seconds = np.arange(140) * PERIOD
    found = np.exp(2j * np.pi * np.outer(seconds, spread.shifts)) @ spread.shift_powers
    assert abs(found - tdl_correlation(seconds, 0, 900)).max() < 1e-4


@pytest.mark.parametrize("link", ["uplink", "downlink"])
@pytest.mark.parametrize(
    ("model", "options", "fourth_moment", "between_parts"),
    [
        ("rayleigh", {}, 2, 0),
        ("rayleigh", {"flat": True}, 2, 1),
        ("rician", {"k_factor_db": 0}, 1.75, 0.5),
        ("nakagami", {"nakagami_m": 4}, 1.25, 0),
    ],
)
def test_other_models_fade_on_parts_of_the_band(link, model, options, fourth_moment, between_parts):
    slot = Slot("huawei", "1x2", pilot_symbols=1, uplink=link == "uplink")
    gains = send(SlotChannel(slot, f"{model}-{link}", antennas=2, **options), 4000)[3]
    parts = gains[..., 0, ::3]
    assert (gains == parts.repeat(3, axis=-1)[..., None, :]).all()
    assert_ratio(abs(parts) ** 2, 1, 1, 0.05)
    assert_ratio(abs(parts) ** 4, 1, fourth_moment, 0.12)
    assert_ratio(abs(parts[..., 0] + parts[..., 2]) ** 2, 1, 2 + 2 * between_parts, 0.05)
    assert_ratio(abs(parts.sum(2)) ** 2, 1, 2, 0.1)  # the antennas fade apart


def test_fixed_gains_reach_their_users_parts_and_antennas():
    given = np.arange(48).reshape(6, 4, 2) + 1j
    gains = send(SlotChannel(Slot("huawei"), "fixed-uplink", gains=given, antennas=2), 1)[3]
    assert (gains[0] == given.swapaxes(1, 2).repeat(18, axis=2)[:, :, None]).all()


def test_ofdma_meets_the_same_fades_as_scma():
    scma = SlotChannel(Slot("huawei"), "rayleigh-uplink")
    ofdma = SlotChannel(Slot(ofdma_codebook("huawei"), hopping=False), "rayleigh-uplink", bands=4)
    first, second = (
        each.apply(each.slot.pilots[None], 1, rng=np.random.default_rng(1))[1]
        for each in (scma, ofdma)
    )
    assert np.array_equal(first, second)


def test_parts_that_do_not_divide_the_band_are_even():
    gains = send(SlotChannel(Slot("huawei"), "rayleigh-uplink", bands=16), 1)[3]
    assert set(np.unique(gains[0, 0, 0, 0], return_counts=True)[1]) == {4, 5}


def test_the_noise_has_its_variance():
    _, cells, y, gains = send(SlotChannel(Slot("huawei"), antennas=2), 50, n0=0.3)
    assert_ratio(abs(y - (gains * cells[:, :, None]).sum(1)) ** 2, 1, 0.3, 0.02)


def test_a_channel_with_a_waveform_can_go_to_another_process():
    channel = SlotChannel(Slot("huawei"), cfo=100)
    copy = pickle.loads(pickle.dumps(SlotEstimator(channel)))._channel
    assert np.array_equal(send(copy, 1)[2], send(channel, 1)[2])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "awgn"}, "is an uplink, and awgn is not.*uplink=False"),
        ({"model": "tdl"}, "unknown channel"),
        ({"coherence": 3}, "coherence follows from the slot"),
        ({"estimation_error": 0.1}, "estimation_error follows from the slot"),
        ({"spacing": 0}, "spacing is in Hz"),
        ({"cfo": -7501}, "within half the spacing"),
        ({"timing_offset": 1}, "in seconds, such as 1e-6"),
        ({"phase_noise": -1}, "a linewidth in Hz"),
        ({"clip_db": -11}, "from -10 to 100 dB"),
        ({"bands": 0}, "bands must be at least 1"),
        ({"bands": 73}, "bands must be at most 72"),
        ({"flat": True}, "flat"),
        ({"model": "rayleigh-uplink", "doppler": 5}, "doppler is for tdl-uplink"),
        ({"model": "fixed-uplink"}, "needs gains"),
    ],
)
def test_a_bad_channel_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        SlotChannel(Slot("huawei"), **options)


def test_bad_cells_and_noise_are_refused():
    channel, rng = SlotChannel(Slot("huawei")), np.random.default_rng(1)
    with pytest.raises(ValueError, match=r"cells must have shape \(slots, 6, 14, 72\)"):
        channel.apply(channel.slot.pilots, 1, rng=rng)
    with pytest.raises(ValueError, match="must not be negative"):
        channel.apply(channel.slot.pilots[None], -1, rng=rng)


@pytest.mark.parametrize(
    "model", [name for name, kind in MODELS.items() if not kind.polarized and "fixed" not in name]
)
def test_a_default_slot_has_no_caution(model):
    channel = SlotChannel(Slot("huawei", uplink="uplink" in model), model)
    assert channel._cautions(1e-9) + channel._pilot_cautions() == []


@pytest.mark.parametrize(
    ("options", "cause"), [({"doppler": 500}, "Doppler"), ({"delay_spread": 1e-6}, "echoes")]
)
def test_the_grid_warns_where_leakage_would_matter(options, cause):
    slot = Slot("huawei")
    with pytest.warns(RangeWarning, match=f"leaves out the leakage.*{cause}.*Give waveform"):
        send(SlotChannel(slot, **options), 1, n0=1e-4)
    send(SlotChannel(slot, **options), 1, n0=1)
    send(SlotChannel(slot, waveform=True, **options), 1, n0=1e-4)


@pytest.mark.parametrize(
    ("layout", "options", "harmless", "message"),
    [
        ({}, {"cfo": 600, "doppler": 401}, {"doppler": 399}, "reach 1001 Hz.*up to 1000 Hz"),
        ({"pilot_symbols": 1}, {"cfo": 50}, {"cfo": 5}, "can show none. Raise pilot_symbols"),
        ({}, {"timing_offset": 10e-6}, {"timing_offset": 9e-6}, "6 subcarriers apart.*11.1 µs"),
        ({"size": "1x14"}, {"model": "rayleigh-uplink"}, {"flat": True}, "no pilot on a part"),
        ({"pilot_boost_db": 6}, {"clip_db": 3}, {"clip_db": 12}, "the pilots' gain by -36%"),
    ],
)
def test_an_estimator_warns_of_what_the_pilots_cannot_show(layout, options, harmless, message):
    slot = Slot("huawei", **layout)
    channel = SlotChannel(slot, **options)
    _, _, y, gains = send(channel, 1, n0=1)
    with pytest.warns(RangeWarning, match=message):
        SlotEstimator(channel).estimate(y, 1)
    SlotEstimator(channel, "perfect").estimate(y, 1, gains)
    SlotEstimator(SlotChannel(slot, **options | harmless)).estimate(y, 1)
