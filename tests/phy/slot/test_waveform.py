"""The OFDM waveform, against the grid, a plain twin in time, and closed forms for its leakage."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import eval_genlaguerre, j0

from gr_scma import Slot, SlotChannel
from gr_scma.phy.slot.waveform import Impairments, Waveform, bussgang_gain
from support.slot import SPACING, assert_ratio, send, taps

SIZE, PREFIX = 112, 8  # the samples of six resource blocks
NUMBERS = np.arange(72) - 36
RATE = SIZE * SPACING
LAGS = np.subtract.outer(np.arange(SIZE), np.arange(SIZE)) / RATE


@pytest.mark.parametrize(
    ("size", "model", "options"),
    [
        ("6x14", "tdl-uplink", {"antennas": 2}),
        ("6x14", "tdl-downlink", {"profile": "tdl-d"}),
        ("1x3", "rician-uplink", {}),
        ("5x4", "awgn", {"antennas": 2}),
    ],
)
def test_without_impairments_it_gives_the_grids_results(size, model, options):
    slot = Slot("huawei", size, uplink="uplink" in model)
    grid, waveform = (SlotChannel(slot, model, waveform=on, **options) for on in (False, True))
    for found, expected in zip(send(waveform, 3, 0.1), send(grid, 3, 0.1), strict=True):
        print("largest difference:", abs(found - expected).max())
        np.testing.assert_allclose(found, expected, atol=1e-5)
    assert grid.leakage == 0
    assert waveform.leakage < 1e-12


def twin(cells, amplitudes, delays, shifts, cfo):
    """One transmitter to one antenna, sample by sample. The slot repeats before and after."""
    bins = np.zeros((len(cells), SIZE), complex)
    bins[:, NUMBERS] = cells
    bodies = np.fft.ifft(bins)
    stream = np.hstack([bodies[:, -PREFIX:], bodies]).ravel()
    times = (np.arange(len(stream)) - PREFIX - (SIZE - 1) / 2) / RATE
    moving_taps = amplitudes.T @ np.exp(2j * np.pi * np.outer(shifts, times))
    arrived = sum(tap * np.roll(stream, lag) for tap, lag in zip(moving_taps, delays, strict=True))
    arrived = arrived * np.exp(2j * np.pi * cfo * times)
    return np.fft.fft(arrived.reshape(len(cells), -1)[:, PREFIX:])[:, NUMBERS]


@pytest.mark.parametrize(
    ("delays", "late"), [([0, 3, 8], 0), ([0, 3, 20], 0), ([0, 2, 5], 6), ([0, 2, 5], -4)]
)
@pytest.mark.parametrize("ports", [1, 6])
def test_it_matches_a_plain_twin_in_time(delays, late, ports):
    slot, rng = Slot("huawei", "6x4", uplink=ports > 1), np.random.default_rng(1)
    delays, shifts, cfo = np.array(delays), np.array([-900.0, 0, 400]), 700
    responses = np.exp(-2j * np.pi * np.outer(delays, NUMBERS) / SIZE).astype(np.complex64)
    paths = SimpleNamespace(delays=delays / RATE, shifts=shifts, responses=responses)
    cells, amplitudes = (
        (rng.normal(size=(*shape, 2)) @ [1, 1j] / 3).astype(np.complex64)
        for shape in [(1, ports, 4, 72), (1, ports, 2, 3, 3)]
    )
    # An uplink's users draw these shares of the offsets, which make whole samples.
    carriers, timings = np.linspace(1, -1, ports), np.resize([1, 0.5, 0], ports)
    draws = SimpleNamespace(uniform=lambda *_: carriers[None], random=lambda _: timings[None])
    waveform = Waveform(slot, paths, SPACING, Impairments(cfo, late / RATE))
    y, gains = waveform.carry(cells, amplitudes, draws)

    def through(sent, port, antenna):
        lags = delays + int(late * timings[port])
        return twin(sent, amplitudes[0, port, antenna], lags, shifts, cfo * carriers[port])

    expected = [sum(through(cells[0, p], p, antenna) for p in range(ports)) for antenna in (0, 1)]
    print("largest difference:", abs(y[0] - expected).max())
    np.testing.assert_allclose(y[0], expected, atol=2e-5)
    # A cell's gain is what arrives on it when it is sent alone. A late path fills only a part of
    # the symbol, but is given the whole symbol's phase.
    alone = np.zeros((4, 72))
    alone[2, 11] = 1
    tolerance = 0.1 if late or delays.max() > PREFIX else 1e-5
    assert abs(gains[0, 0, 1, 2, 11] - through(alone, 0, 1)[2, 11]) < tolerance


def in_band(correlation):
    """The mean power on a used subcarrier, if all send power 1, and a factor with this correlation
    between samples multiplies them. It returns the share from the subcarrier itself, and the rest.
    """
    tones = np.exp(2j * np.pi * np.outer(np.arange(-71, 72), np.arange(SIZE)) / SIZE)
    shares = ((tones.conj() @ correlation) * tones).sum(1).real / SIZE**2
    neighbours = 1 - abs(np.arange(-71, 72)) / 72  # the band's edges have fewer
    return shares[71], shares @ neighbours - shares[71]


def assert_leakage(channel, slots, expected, precision=0.07):
    _, cells, y, gains = send(channel, slots)
    explained = (gains * cells[:, :, None]).sum(1)
    leaked, kept = (abs(np.delete(each, [3, 10], 2)) ** 2 for each in (y - explained, explained))
    assert_ratio(leaked, kept, expected, precision)
    print(f"leakage over expected: {channel.leakage / expected:.3f}")
    # Its own sample has 63 slots, and `precision` holds for ours.
    assert channel.leakage == pytest.approx(expected, rel=precision * math.sqrt(slots / 63))


def downlink(model="awgn", **options):
    return SlotChannel(Slot("huawei", uplink=False), model, **options)


@pytest.mark.parametrize("cfo", [150, -3000])
def test_a_carrier_offset_leaks_as_its_sinc(cfo):
    kept, leaked = in_band(np.exp(2j * np.pi * cfo * LAGS))
    assert kept == pytest.approx(np.sinc(cfo / SPACING) ** 2, rel=1e-4)
    assert_leakage(downlink(cfo=cfo), 60, leaked / kept, 0.03)


def test_an_uplinks_offsets_are_uniform():
    kept, leaked = in_band(np.sinc(2 * 1000 * LAGS))
    channel = SlotChannel(Slot("huawei"), "fixed-uplink", gains=np.ones((6, 4)), cfo=1000)
    assert_leakage(channel, 250, leaked / kept, 0.11)


def test_doppler_leaks_as_clarkes_spectrum():
    kept, leaked = in_band(j0(2 * np.pi * 1500 * LAGS))
    assert 1 - kept == pytest.approx((np.pi * 1500 / SPACING) ** 2 / 6, rel=0.02)
    assert_leakage(downlink("tdl-downlink", doppler=1500, waveform=True), 400, leaked / kept, 0.13)


def test_phase_noise_leaks_as_a_lorentzian_line():
    kept, leaked = in_band(np.exp(-np.pi * 200 * abs(LAGS)))
    assert 1 - kept == pytest.approx(np.pi * 200 / SPACING / 3, rel=0.02)
    assert_leakage(downlink(phase_noise=200), 300, leaked / kept)


def missing(samples):
    """What is kept and what leaks, if so many of the FFT's samples are of another symbol."""
    inside = np.arange(SIZE) >= samples
    kept, own = in_band(np.outer(inside, inside))
    return kept, own + sum(in_band(np.outer(~inside, ~inside)))


@pytest.mark.parametrize(("late", "missed"), [(PREFIX + 10, 10), (-10, 10)])
def test_a_late_or_early_signal_leaks_what_the_fft_misses(late, missed):
    kept, leaked = missing(missed)
    assert kept == pytest.approx((1 - missed / SIZE) ** 2)
    assert_leakage(downlink(timing_offset=late / RATE), 60, leaked / kept)


def test_a_delay_within_the_prefix_only_turns_the_phases():
    channel = downlink(timing_offset=4.5e-6)
    ramp = np.exp(-2j * np.pi * NUMBERS * SPACING * 4.5e-6)
    assert abs(send(channel, 1)[3] - ramp).max() < 1e-5
    assert channel.leakage < 1e-12


def test_long_echoes_leak_by_their_powers():
    delays, powers, _ = taps(delay_spread=3e-6)
    kept, leaked = powers @ [missing(round(delay * RATE) - PREFIX) for delay in delays]
    channel = downlink("tdl-downlink", delay_spread=3e-6, waveform=True, antennas=2)
    assert_leakage(channel, 450, leaked / kept, 0.1)


@pytest.mark.parametrize("clip_db", [0, 3])
def test_clipping_follows_bussgang(clip_db):
    """For Gaussian samples of correlation r, the output's is a series in r·|r|²ⁿ, whose
    coefficients come from Laguerre polynomials. The first term is the signal."""
    limit = 10 ** (clip_db / 20)
    gain = bussgang_gain(limit**2)
    power, orders = (np.arange(4000) + 0.5) / 100, np.arange(40)
    weights = np.minimum(np.sqrt(power), limit) * np.sqrt(power) * np.exp(-power) / 100
    terms = (eval_genlaguerre(orders[:, None], 1, power) @ weights) ** 2 / (orders + 1)
    assert terms[0] == pytest.approx(gain**2, rel=1e-4)
    r = np.fft.ifft(np.isin(np.arange(SIZE), NUMBERS % SIZE)) * SIZE / 72
    spectrum = np.fft.fft(r * (abs(r[:, None]) ** (2 * orders[1:]) @ terms[1:])).real
    distortion = spectrum[NUMBERS].mean() * 72 / SIZE

    # The series needs Gaussian cells, also in the pilot symbols.
    channel, rng = downlink(clip_db=clip_db), np.random.default_rng(1)
    energy = channel.slot.codebook.energy * 6 / 4
    cells = rng.normal(0, math.sqrt(energy / 2), (200, 1, 14, 72, 2)) @ [1, 1j]
    y, gains = channel.apply(cells, 0, rng=rng)
    assert_ratio(gains.real, 1, gain, 0.005)
    assert_ratio(abs(y - gains[:, 0] * cells) ** 2, energy, distortion, 0.05)
