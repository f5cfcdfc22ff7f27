"""The modem's loops over samples, against NumPy in float64."""

import numpy as np
import pytest

from support.samples import gaussian

SAMPLES = gaussian(np.random.default_rng(1), 1000).astype(np.complex64)
COUNT, STRIDE = 7, 83  # a whole vector of runs, and a part of one
SUMS = np.dtype([("sum", np.complex64), ("energy", np.float32), ("correlation", np.complex64)])


def runs(length, shift=0):
    return SAMPLES.astype(complex)[shift + STRIDE * np.arange(COUNT)[:, None] + np.arange(length)]


@pytest.mark.parametrize("length", [3, 32, 37])
def test_sums_of_runs(arm, length):
    origin, lag, shape = np.complex64([0.3 - 0.1j]), 21, np.uint32([COUNT, length, STRIDE])
    (sums,) = arm("sum_runs", {"sums": SUMS}, samples=SAMPLES, runs=shape, origin=origin, lag=lag)
    z, later = runs(length) - origin, runs(length, lag) - origin
    assert sums["sum"] == pytest.approx(z.sum(1), abs=1e-4)
    assert sums["energy"] == pytest.approx((abs(z) ** 2).sum(1), abs=1e-4)
    assert sums["correlation"] == pytest.approx((later * z.conj()).sum(1), abs=1e-4)


@pytest.mark.parametrize("length", [16, 128])
def test_fourier_transforms_of_runs(arm, length):
    rng, bins = np.random.default_rng(2), np.arange(-6, 7, dtype=np.int32)
    origins, taper = (gaussian(rng, size).astype(np.complex64) for size in (COUNT, length))
    (spectra,) = arm(
        "transform_runs",
        {"spectra": np.complex64},
        samples=SAMPLES,
        runs=np.uint32([COUNT, length, STRIDE]),
        origins=origins,
        taper=taper,
        twiddles=np.exp(-2j * np.pi * np.arange(length // 2) / length).astype(np.complex64),
        bins=bins,
    )
    expected = np.fft.fft((runs(length) - origins[:, None]) * taper)[:, bins]
    assert spectra == pytest.approx(expected.ravel(), abs=1e-4)


def test_interpolation(arm):
    rng, phases, length = np.random.default_rng(3), 8, 32
    taps = rng.normal(size=(phases + 1, length)).astype(np.float32)
    times = np.sort(rng.uniform(0, 900, 41))
    (samples,) = arm(
        "interpolate",
        {"samples": np.complex64},
        taps=taps,
        phases=phases,
        real=SAMPLES.real,
        imag=SAMPLES.imag,
        times=times,
    )
    windows = SAMPLES.astype(complex)[times.astype(int)[:, None] + np.arange(length)]
    nearest = np.rint(times % 1 * phases).astype(int)
    assert samples == pytest.approx((taps[nearest] * windows).sum(1), abs=1e-4)
