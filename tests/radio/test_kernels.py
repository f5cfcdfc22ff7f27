"""The modem's C++ against plain NumPy in float64."""

import zlib

import numpy as np
import pytest
from scipy import ndimage

import gr_scma
from gr_scma import _native
from gr_scma.phy.block_reader import BlockReader
from gr_scma.phy.grid import native_grid
from gr_scma.radio import FrameFormat, Transmitter, words
from gr_scma.radio.demodulator import Demodulator
from gr_scma.radio.format import channel_code, resource_grid
from gr_scma.radio.grid import ofdm_transform
from gr_scma.radio.samples import Backlog, shifted
from gr_scma.radio.synchronizer import Lock

FORMATS = {
    "downlink": FrameFormat(frame_bits=1024),
    # Its users have unequal numbers of pilots, in several symbols.
    "uplink": FrameFormat("li-5x10", "uplink", fft_size=128, prefix=24, frame_bits=512),
    "polarized": FrameFormat("lei-3d", "polarized", fft_size=64, prefix=7, frame_bits=256),
}
each_grid = pytest.mark.parametrize("grid", [*map(resource_grid, FORMATS.values())], ids=[*FORMATS])


def noise(*shape, seed=0):
    values = np.random.default_rng(seed).standard_normal((*shape, 2)) @ [1, 1j] / np.sqrt(2)
    return values.astype(np.complex64)


def power(values):
    return abs(values) ** 2


def assert_close(actual, expected, tolerance=1e-5):
    """Of the largest value. Float32 rounds at 6e-8, and sums have up to some thousand terms."""
    assert np.shape(actual) == np.shape(expected)
    assert np.max(abs(actual - expected)) <= tolerance * np.max(np.abs(expected))


@each_grid
@pytest.mark.parametrize("level", [1e-16, 1, 1e14])
def test_cells(instruction_set, grid, level):
    body = level * (noise(grid.antennas, grid.symbols * grid.symbol_samples) + 2j)
    body, offset = body.astype(np.complex64), -0.0731
    centred = body - body.mean(1, keepdims=True, dtype=complex)
    turned = centred * np.exp(-2j * np.pi * offset * (np.arange(body.shape[1]) - grid.prefix))
    windows = turned.reshape(grid.antennas, grid.symbols, -1)[..., grid.prefix :]
    cells = np.fft.fft(windows)[..., grid.subcarriers]
    actual = ofdm_transform(grid).cells(body, offset)
    assert_close(actual, cells / np.sqrt(power(cells).mean()))


@each_grid
@pytest.mark.parametrize("step", [1, 3])
def test_a_glance_at_the_spectrum(instruction_set, grid, step):
    size, count = grid.fft_size, 20 * grid.fft_size + 5
    samples = (noise(grid.antennas, count) * np.linspace(0, 3, count) + 1).astype(np.complex64)
    periods = samples[:, :-5].reshape(grid.antennas, -1, size)[:, ::step].astype(complex)
    windowed = (periods - periods.mean(2, keepdims=True)) * np.hanning(size + 1)[:-1] / size
    spectra = power(np.fft.fft(windowed)).reshape(-1, size)
    powers, full_periods = ofdm_transform(grid).glance(samples, step)
    assert_close(powers, spectra.sum(0))
    assert_close(full_periods, spectra.sum() ** 2 / (spectra.sum(1) ** 2).sum())


@pytest.mark.parametrize(("channels", "hop"), [(1, 16), (2, 4)])
def test_the_timing_metric(instruction_set, channels, hop):
    period, length = 16 * hop, 32 * hop
    samples = 0.3 * noise(channels, 203 * hop + 3) + np.exp(0.2j * np.arange(203 * hop + 3)) + 1
    samples[:, 90 * hop :][:, : 3 * period] += np.tile(2 * noise(channels, period, seed=1), 3)
    samples = samples.astype(np.complex64)

    def window(start):
        own = samples[:, start : start + length].astype(complex)
        return own - own.mean(1, keepdims=True)

    def metric(start):
        now, before = (np.vdot(window(n), window(n + period)) for n in (start, start - 3 * period))
        energy = (power(window(start)).sum() + power(window(start + period)).sum()) / 2
        return length * min(power(now), power(now - before)) / energy**2

    expected = np.array([*map(metric, range(3 * period, 203 * hop - 3 * period + 1, hop))])
    assert expected.max() > 18
    found, strong_hops = _native.timing_metric(samples, hop, 16, 32)
    assert_close(found, expected)
    whole = samples[:, : 203 * hop].astype(complex)
    energies = power(whole - whole.mean(1, keepdims=True)).reshape(channels, -1, hop).sum((0, 2))
    assert strong_hops == (energies > energies.max() / 3).sum()


@each_grid
@pytest.mark.parametrize("offset", [-19, 0, 7, 19])
def test_the_best_match_with_the_preambles(instruction_set, grid, offset):
    size, references = grid.fft_size, np.zeros((grid.ports, grid.fft_size), complex)
    references[:, grid.subcarriers] = grid.preambles
    delayed = references.sum(0) * np.exp(-2j * np.pi * 2.4 * np.fft.fftfreq(size))
    spectrum = (np.roll(delayed, offset) + 0.3 * noise(grid.antennas, size)).astype(np.complex64)
    responses = np.fft.ifft(np.roll(spectrum, -offset, 1)[:, None] * references.conj()) * size
    total = (profile := power(responses).sum(0)).sum(0)
    most = max(np.roll(total, -first)[: grid.prefix].mean() for first in range(size))
    found, excess, actual = ofdm_transform(grid).best_match(spectrum, 19)
    assert found == offset
    assert_close(excess, most / total.mean() - 1)
    assert_close(actual, profile)


@pytest.mark.parametrize("subcarrier", [6, 11])
def test_notches(subcarrier):
    spectrum = noise(2, 1500)
    spectrum[0, [2, 700]], spectrum[1, 701] = 40, 15j
    powers = power(spectrum.astype(complex)).sum(0)
    for _ in range(2):
        powers = ndimage.uniform_filter1d(powers, subcarrier | 1, mode="wrap")
    levels = np.sort(powers[::subcarrier])
    expected = spectrum * np.minimum(4 * levels[3 * len(levels) // 4] / powers, 1)
    _native.notch_peaks(spectrum, subcarrier, 4)
    assert abs(spectrum[0, 2]) < 4
    assert_close(spectrum, expected)


@pytest.mark.parametrize("length", [5, 32, 78])
def test_the_interpolator(instruction_set, length):
    rng, samples = np.random.default_rng(0), noise(300)
    taps = rng.standard_normal((11, length)).astype(np.float32)
    times = np.append(rng.uniform(0, 301 - length, 200), [0, 300.999 - length])
    rows = taps[np.round(times % 1 * 10).astype(int)].astype(float)
    expected = (rows * samples[times.astype(int)[:, None] + np.arange(length)]).sum(1)
    assert_close((interpolator := _native.Interpolator(taps)).at(samples, times), expected)
    for outside in (-1, 301 - length, np.nan):
        with pytest.raises(ValueError, match="outside"):
            interpolator.at(samples, np.array([outside]))


def test_a_shift_keeps_its_phase_late_in_a_stream_in_pieces_of_any_size():
    samples, first, cycles = noise(1000), 10**10 + 7, 12345 / 2**16
    turns = np.exp(2j * np.pi * (12345 * (first + np.arange(1000)) % 2**16) / 2**16)
    assert_close(whole := shifted(samples, cycles, 3, first), 3 * samples * turns)
    pieces = [shifted(samples[n : n + 37], cycles, 3, first + n) for n in range(0, 1000, 37)]
    assert np.array_equal(np.concatenate(pieces), whole)


def test_a_backlog_holds_the_latest_samples_with_zeros_for_bad_ones():
    stream, backlog, rng = noise(3000, 2), Backlog(2), np.random.default_rng(0)
    usable, places = stream.copy(), ([5, 700, 700, 2999], [0, 0, 1, 1])
    stream[places], usable[places] = [np.nan, complex(1, -np.inf), 2e15j, -1e15], 0
    bad = 0
    for piece in np.split(stream, np.sort(rng.integers(3000, size=60))):
        bad += backlog.append(piece)
        held = backlog.stretch(backlog.start, backlog.end - backlog.start)
        assert np.array_equal(held.T, usable[backlog.start : backlog.end])
        backlog.drop_before(backlog.end - rng.integers(200))
    assert (bad, backlog.end) == (4, 3000)


def fourier(grid, subcarriers):
    return np.exp(-2j * np.pi * np.outer(subcarriers, grid.delays) / grid.fft_size)


def lmmse(rows, pilots, shares, noise_variance):
    """From (modes, channels, count) to (modes, channels, delays)."""
    gram, matched = rows.conj().T @ rows, pilots @ rows.conj()
    energy = gram[0, 0].real
    rough = matched @ np.linalg.inv(gram + 0.02 * energy * np.eye(len(gram))).T
    blend = shares / (shares**2).sum()
    powers = np.convolve(blend @ power(rough).mean(1), [0.25, 0.5, 0.25], "same")
    tap_noise = blend.sum() * noise_variance / energy
    prior = np.maximum(powers - 1.5 * tap_noise, 0.02 * tap_noise + 1e-4 * powers.max())
    loaded = [gram + np.diag(noise_variance / prior / share) for share in shares]
    return np.linalg.solve(loaded, matched.swapaxes(1, 2)).swapaxes(1, 2)


def tracked(grid, seen):
    """From each port's (groups, channels, count): those aligned, their phases, and the slip."""
    carriers = [grid.subcarriers[mask] for mask in grid.pilot_mask]
    times, slip = grid.pilot_symbols - grid.symbols / 2, 0
    steps = [np.angle((own[1:] * own[:-1].conj()).sum((1, 2))) for own in seen]
    phases = np.pad(np.cumsum(steps, 1), ((0, 0), (1, 0)))

    def aligned(port):
        angles = slip * np.outer(times[port], carriers[port]) - phases[port, :, None]
        return seen[port] * np.exp(1j * angles)[:, None]

    for _ in range(2):
        gradient = curvature = 0
        for port in range(grid.ports):
            mean = aligned(port).mean(0)
            errors, weights = (aligned(port) * mean.conj()).sum(1), power(mean).sum(0)
            centred = carriers[port] - np.average(carriers[port], weights=weights)
            regressors = np.outer(times[port] - times[port].mean(), centred)
            gradient += (errors.imag * regressors).sum()
            curvature += (weights * regressors**2).sum()
            phases[port] += np.angle(errors.sum(1))
        slip -= gradient / curvature
    return [*map(aligned, range(grid.ports))], phases, slip


def padded(arrays):
    width = max(own.shape[-1] for own in arrays)
    pads = ([(0, 0)] * (own.ndim - 1) + [(0, width - own.shape[-1])] for own in arrays)
    return np.array([*map(np.pad, arrays, pads)])


def pilot_weights(grid, is_weighted):
    rng = np.random.default_rng(1)
    return [rng.uniform(0.1 if is_weighted else 1, 1, mask.sum()) for mask in grid.pilot_mask]


@each_grid
@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("deviation", [0.01, 0.2])
def test_the_steady_channel(instruction_set, grid, is_weighted, deviation):
    groups, weights = grid.pilot_symbols.shape[1], pilot_weights(grid, is_weighted)
    is_uplink, seen = grid.ports > 2, []
    active = [not (is_uplink and port == 3) for port in range(grid.ports)]
    for port, (mask, times) in enumerate(zip(grid.pilot_mask, grid.pilot_symbols, strict=True)):
        taps = noise(grid.antennas, len(grid.delays), seed=port) * np.isin(grid.delays, [1, 2, 5])
        response = active[port] * taps @ fourier(grid, grid.subcarriers[mask]).T
        drift = np.exp(1j * times[:, None] * (0.01 * port - 3e-5 * grid.subcarriers[mask]))
        pilots = response * drift[:, None]
        pilots += deviation * noise(*pilots.shape, seed=100 + port)
        seen.append((pilots * weights[port]).astype(np.complex64).astype(complex))

    aligned, phases, slip = tracked(grid, seen)
    means = [own.mean(0) for own in aligned]
    gaps = [own - mean for own, mean in zip(aligned, means, strict=True)]
    freedom = (groups - 1) * sum(mean.size - 0.5 for mean in means)
    noise_variance = sum(power(gap).sum() for gap in gaps) / freedom
    taps, errors = [], []
    for port, mask in enumerate(grid.pilot_mask):
        rows = weights[port][:, None] * fourier(grid, grid.subcarriers[mask])
        (own,) = active[port] * lmmse(rows, means[port][None], np.ones(1), noise_variance / groups)
        taps.append(own)
        errors.append(power(aligned[port] - own @ rows.T).sum((0, 1)))
    lines = map(np.interp, [np.arange(grid.symbols)] * grid.ports, grid.pilot_symbols, phases)
    expected = (
        np.array(taps) @ fourier(grid, grid.subcarriers).T,
        np.exp(1j * np.array([*lines])),
        slip * grid.fft_size / (2 * np.pi),
        noise_variance,
        np.mean([power(mean).mean() for mean in means]) - noise_variance / groups,
        np.array(active, float),
        power(np.array(taps)).sum((0, 1)),
        padded(errors),
        max(abs(np.vdot(gap[..., :-1], gap[..., 1:])) for gap in gaps)
        / (noise_variance * np.sqrt(freedom / grid.ports)),
    )

    estimator = _native.ChannelEstimator(native_grid(grid), is_uplink)
    fields, *rest = estimator.steady(padded(seen), padded(weights) if is_weighted else None)
    for actual, wanted in zip([*fields, *rest], expected, strict=True):
        assert_close(actual, wanted, 1e-4)  # The errors are differences, down to 1% of the pilots.


@each_grid
@pytest.mark.parametrize("is_weighted", [False, True])
def test_the_taps_of_modes_that_share_a_delay_profile(grid, is_weighted):
    weights = pilot_weights(grid, is_weighted)
    shares = np.random.default_rng(0).uniform(0.01, 2, (3, grid.ports))
    pilots = [noise(3, grid.antennas, len(own), seed=port) for port, own in enumerate(weights)]
    rows = [
        own[:, None] * fourier(grid, grid.subcarriers[mask])
        for own, mask in zip(weights, grid.pilot_mask, strict=True)
    ]
    expected = np.stack([*map(lmmse, rows, pilots, shares.T, [0.05] * grid.ports)], 1)
    actual = _native.ChannelEstimator(native_grid(grid), False).mode_taps(
        padded(pilots).swapaxes(0, 1), padded(weights) if is_weighted else None, shares, 0.05
    )
    assert_close(actual, expected)


def blocks_of(grid, cells, responses, common_phase, slip, _, moving, weights):
    """The samples, (blocks, K, channels), and the gains, (blocks, K, channels, ports)."""
    symbols, places = (index[: grid.blocks] for index in grid.data_cells)
    if moving is None:
        times = np.arange(grid.symbols) - grid.symbols / 2
        cells = cells * np.exp(
            2j * np.pi * slip / grid.fft_size * np.outer(times, grid.subcarriers)
        )
        moving = responses[:, :, None].astype(complex) * common_phase[:, None, :, None]
    factors = 1 if weights is None else weights[places]
    y = cells[:, symbols, places] * grid.cell_phases[: grid.blocks].conj() * factors
    gains = moving[:, :, symbols, places] * grid.data_scale * factors
    return y.transpose(1, 2, 0), gains.transpose(2, 3, 1, 0)


@each_grid
@pytest.mark.parametrize("is_moving", [False, True])
@pytest.mark.parametrize("is_weighted", [False, True])
def test_blocks_come_off_the_grid(grid, is_moving, is_weighted):
    shape = (grid.ports, grid.antennas, grid.symbols, len(grid.subcarriers))
    frame = (
        noise(*shape[1:]),
        noise(*shape[:2], shape[3], seed=1),
        noise(grid.ports, grid.symbols, seed=2),
        0.03,
        0.1,
        noise(*shape, seed=3) if is_moving else None,
        abs(noise(shape[3], seed=4)) if is_weighted else None,
    )
    y, gains = blocks_of(grid, *frame)
    layout = _native.GainLayout.per_resource
    if grid.ports > 2:
        layout, gains = _native.GainLayout.per_user, gains[:, :, 0].swapaxes(1, 2)
    actual_y, actual_gains = _native.BlockReader(native_grid(grid), layout).read(frame)
    assert_close(actual_y, y.ravel())
    assert_close(actual_gains, gains.ravel())


def passes_its_crc(bits, user):
    word = np.packbits(bits ^ words.whitening(user, len(bits))).tobytes()
    return zlib.crc32(word[:-4]).to_bytes(4, "big") == word[-4:]


def decoded_plainly(format, measurement):
    """One frame's bits, and the outer iteration in which each user passed."""
    grid, code = resource_grid(format), channel_code(format)
    # The samples must be the very same, since a word that fails is chaotic.
    y, gains = BlockReader(grid, ports_are_users=False)(measurement.cells, measurement.estimate)
    bits, passed, priors = np.zeros((6, format.word_bits), np.uint8), {}, None
    for outer in range(4):
        n0 = measurement.estimate.noise_variance
        llrs = gr_scma.Detector(format.book).llrs(y, n0, gains, priors)
        for user, own in enumerate(code.decode(llrs)[0] < 0):
            if user not in passed:
                bits[user] = own
                if passes_its_crc(bits[user], user):
                    passed[user] = outer
        priors = code.extrinsic(llrs)
    return bits, passed


def test_words_of_many_frames_share_the_lanes_and_come_out_as_they_do_alone(instruction_set):
    format = FrameFormat(frame_bits=256)
    grid, demodulator, measurements = resource_grid(format), Demodulator(format), []
    for number, snr_db in enumerate([12, 3, 5, 0, 4, 6, 2.5, 3.5, 4.5]):
        body = Transmitter(format).test_frame(number)[grid.preamble_samples : -grid.prefix]
        body = body + 0.25 * 10 ** (-snr_db / 20) * noise(len(body), seed=number)
        measurements.append(demodulator.measure(body[None], Lock(0, 0.0)))
    outcomes = []
    for frame, measurement in zip(demodulator.frames(measurements), measurements, strict=True):
        bits, passed = decoded_plainly(format, measurement)
        assert np.array_equal(frame.bits, bits)
        assert frame.passed == tuple(sorted(passed))
        outcomes.append({passed.get(user) for user in range(6)})
    assert set.union(*outcomes) >= {0, 1, 2, None}
    assert any({0, 1} <= own for own in outcomes)
