"""The receiver among interferers, far off its carrier, on a moving channel, and at other rates."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy import signal

from gr_scma.radio import FrameFormat, Receiver, Transmitter
from gr_scma.radio.front_end import ResamplingReceiver
from gr_scma.radio.resampler import Resampler

FORMATS = {
    "downlink": FrameFormat(),
    "uplink": FrameFormat(mode="uplink"),
    "polarized": FrameFormat("lei-3d", "polarized"),
    "long": FrameFormat(frame_bits=6144),
}
FRAMES, RMS = 4, 0.25


@cache
def sent(name):
    frames = map(Transmitter(FORMATS[name]).test_frame, range(FRAMES))
    samples = np.concatenate([*frames]).reshape(-1, FORMATS[name].channels)
    return np.pad(samples, ((2000, 2000), (0, 0)))


def turn(samples, cycles):
    return np.exp(2j * np.pi * cycles * np.arange(len(samples)))[:, None]


def noise(shape, seed=0):
    return np.random.default_rng(seed).standard_normal((*shape, 2)) @ [1, 1j] / np.sqrt(2)


def receive(receiver, samples, snr_db=200, chunk=10**9):
    deviation = RMS * 10 ** (-snr_db / 20) / np.sqrt(samples.shape[1])
    samples = (samples + deviation * noise(samples.shape)).astype(np.complex64).squeeze()
    pieces = (samples[i : i + chunk] for i in range(0, len(samples), chunk))
    return [frame for piece in pieces for frame in receiver.push(piece)] + receiver.finish()


def assert_all_pass(frames):
    assert [frame.passed for frame in frames] == [(0, 1, 2, 3, 4, 5)] * FRAMES


def mean(frames, name):
    return np.mean([getattr(frame, name) for frame in frames])


def interferer(kind, samples):
    """With a power of 1."""
    if kind == "tone":
        return 1
    if kind == "fm":
        return np.exp(3j * turn(samples, 1e-3).real)
    narrow = signal.lfilter(*signal.butter(6, 0.01), noise((len(samples),), 1))[:, None]
    return narrow / narrow.std()


@pytest.mark.parametrize("name", ["downlink", "uplink"])
@pytest.mark.parametrize(
    ("kind", "place", "level_db"),
    [
        ("tone", 0.45, -3),
        ("tone", 0.45, 20),
        ("tone", -0.39, 20),
        ("tone", 0.1234, 0),
        ("tone", -0.2, -12),
        ("fm", -0.1, 0),
        ("noise", 0.2, 0),
    ],
)
def test_an_interferer_costs_no_word_at_5_db(name, kind, place, level_db):
    x = sent(name)
    other = RMS * 10 ** (level_db / 20) * interferer(kind, x) * turn(x, place)
    assert_all_pass(frames := receive(Receiver(FORMATS[name]), x + other, 5))
    assert mean(frames, "snr_db") == pytest.approx(5, abs=0.6)
    assert mean(frames, "offset") == pytest.approx(0, abs=5e-6)


@pytest.mark.parametrize("seed", range(4))
def test_multipath_isnt_taken_for_an_interferer_which_would_delay_a_short_frame(seed):
    format, taps = FrameFormat(fft_size=1024, prefix=256, frame_bits=1024), noise((100,), seed)
    samples = np.convolve(Transmitter(format).test_frame(), taps)[: format.length]
    assert [len(frame.passed) for frame in Receiver(format).push(samples)] == [6]


def test_filtering_doesnt_depend_on_the_size_of_the_pieces():
    x = sent("polarized") + 2.5 * turn(sent("polarized"), 0.43)
    whole, pieces = (receive(Receiver(FORMATS["polarized"]), x, 15, n) for n in (10**9, 301))
    assert_all_pass(whole)
    assert [frame.report() for frame in pieces] == [frame.report() for frame in whole]


@pytest.mark.parametrize("name", ["downlink", "uplink", "polarized"])
@pytest.mark.parametrize(
    ("offset", "swapped"), [(0.12, False), (-0.12, False), (0.1, True), (0, True)]
)
def test_a_far_carrier_and_swapped_i_and_q_are_found(name, offset, swapped):
    x = sent(name) * turn(sent(name), offset)
    frames = receive(Receiver(FORMATS[name]), x.imag + 1j * x.real if swapped else x, 12)
    assert_all_pass(frames)
    assert {frame.mirrored for frame in frames} == {swapped}
    assert mean(frames, "offset") == pytest.approx(offset, abs=2e-6)


def two_paths(x, hertz, second, delay):
    doppler = turn(x, hertz / 1e6)
    return (x * doppler + second * np.roll(x, delay, 0) / doppler) / np.hypot(1, second)


@pytest.mark.parametrize(
    ("name", "paths"),
    [
        *product(["downlink", "uplink", "polarized"], [(50, 0.6, 5), (100, 0.3, 3), (-100, 1, 12)]),
        ("long", (85, 0.3, 3)),  # Its pilots are 9 symbols apart, and not 8.
    ],
    ids=str,
)
def test_two_paths_with_opposite_doppler_shifts_are_followed(name, paths):
    frames = receive(Receiver(FORMATS[name]), two_paths(sent(name), *paths))
    assert_all_pass(frames)
    # Leakage between subcarriers is (pi f / spacing)^2 / 3, which at 100 Hz caps this at 26 dB.
    assert min(frame.snr_db for frame in frames) > 22


@pytest.mark.parametrize("paths", [(100, 0.6, 5), (100, 0.3, 3)], ids=str)
def test_they_are_followed_in_noise_too(paths):
    frames = receive(Receiver(FORMATS["downlink"]), two_paths(sent("downlink"), *paths), 8)
    assert_all_pass(frames)
    assert mean(frames, "snr_db") == pytest.approx(8, abs=1)


def test_a_moving_uplink_tells_a_weak_user_from_a_silent_one():
    def user(number, level, hertz):
        frames = map(Transmitter(FORMATS["uplink"], [number]).test_frame, range(FRAMES))
        return level * two_paths(np.concatenate([*frames])[:, None], hertz, 0.6, 4)

    frames = receive(Receiver(FORMATS["uplink"]), user(1, 1, 80) + user(4, 0.3, -40), 25)
    assert [(frame.active, frame.passed) for frame in frames] == [((1, 4), (1, 4))] * FRAMES


@pytest.mark.parametrize("step", [2.4, 1 / 2.4, 1.0101, np.pi, 20])
def test_the_resampler_keeps_a_tone_and_stops_its_alias_in_pieces_of_any_size(step):
    count, lower = 6000, min(1 / step, 1)
    x = turn(range(count), 0.4 * lower) + (step > 2) * turn(range(count), 0.6 * lower)
    resampler = Resampler(step, 1)
    whole, pieces = (
        np.concatenate([*map(resampler.push, np.array_split(x, parts)), resampler.finish()])
        for parts in (1, 700)
    )
    assert len(whole) == np.ceil(count / step)
    assert abs(whole - turn(whole, 0.4 * lower * step))[50:-50].max() < 1e-3
    assert np.array_equal(whole, pieces)


@pytest.mark.parametrize(
    ("offset", "swapped"), [(0.03, False), (0.11, False), (0.2, False), (-1.5, False), (0.9, True)]
)
def test_a_faster_device_finds_the_signal_anywhere_in_its_band(offset, swapped):
    x = np.pad(signal.resample_poly(sent("downlink"), 4, 1), ((150_000, 0), (0, 0)))
    x = x * turn(x, offset / 4)
    frames = receive(
        ResamplingReceiver(FORMATS["downlink"], 4), x.conj() if swapped else x, 0, 50_000
    )
    assert_all_pass(frames)
    assert mean(frames, "offset") == pytest.approx(offset, abs=5e-6)
    starts = 39_500 + FORMATS["downlink"].length * np.arange(FRAMES)
    assert [frame.start for frame in frames] == pytest.approx(starts, abs=4)


def test_a_stronger_neighbour_with_the_same_format_gives_way_to_the_centre():
    x = signal.resample_poly(sent("downlink"), 4, 1)
    neighbour = 3 * np.tile(x, (2, 1))
    both = np.pad(x, ((len(x), 0), (0, 0))) + neighbour * turn(neighbour, 0.3)
    frames = receive(ResamplingReceiver(FORMATS["downlink"], 4), both, 10)
    offsets = [frame.offset for frame in frames]
    assert offsets == pytest.approx([1.2] * FRAMES + [0] * FRAMES, abs=1e-5)
    assert_all_pass(frames[FRAMES:])


@pytest.mark.parametrize("name", ["downlink", "polarized"])
@pytest.mark.parametrize("size", [100, 1e9])
@pytest.mark.parametrize(
    "places",
    [[1000], [2400], [9000], range(500, 60_000, 1700)],
    ids=["before", "preamble", "data", "many"],
)
def test_impulses_lose_no_frame(name, size, places):
    samples = sent(name).copy()
    samples[places, -1] = size
    assert_all_pass(receive(Receiver(FORMATS[name]), samples, 20, chunk=5000))


def test_impulses_lose_no_frame_through_the_resampler():
    samples = signal.resample_poly(sent("downlink"), 12, 5)
    samples[[2400, 5800, 20_000]] = 1e9
    assert_all_pass(receive(ResamplingReceiver(FORMATS["downlink"], 2.4), samples, 10))
