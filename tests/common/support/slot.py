"""What the tests of a slot share: random traffic, and the textbook's correlations in float64."""

import numpy as np
from scipy.special import j0

from gr_scma import encode, random_bits
from gr_scma.phy.channels.profiles import PROFILES

SPACING = 15e3
PERIOD = 1e-3 / 14  # of a symbol with its prefix


def send(channel, slots, n0=0.0, seed=1):
    """Returns the bits, the cells sent, the cells received, and the true gains."""
    slot, rng = channel.slot, np.random.default_rng(seed)
    bits = random_bits(slot.codebook, slots * slot.blocks, rng=rng)
    cells = slot.fill(encode(slot.codebook, bits))
    return bits, cells, *channel.apply(cells, n0, rng=rng)


def slot_means(values):
    return values.reshape(len(values), -1).mean(1, dtype=np.result_type(values, float))


def assert_ratio(above, below, expected, precision):
    """The ratio of two means is as expected within four standard errors.

    Each array has a row for each slot, and slots are independent. `precision` is the most that
    those four errors may be, beside the expected value, so that too small a sample can't pass.
    """
    above = slot_means(above)
    below = slot_means(below) if np.ndim(below) else np.full(len(above), below)
    ratio = above.mean() / below.mean()
    margin = 4 * np.std(above - ratio * below) / np.sqrt(len(above)) / below.mean()
    print(f"measured over expected: {ratio / expected:.3f} ± {margin / 4 / abs(expected):.3f}")
    assert margin <= precision * abs(expected)
    assert abs(ratio - expected) <= margin


def taps(profile="tdl-c", delay_spread=300e-9):
    """Returns the scattered taps' delays and powers, and the line of sight's power."""
    table = PROFILES[profile]
    powers, direct = 10 ** (np.array(table.powers_db) / 10), 10 ** (table.line_of_sight_db / 10)
    total = powers.sum() + direct
    return np.array(table.delays) * delay_spread, powers / total, direct / total


def tdl_correlation(seconds, hertz, doppler, profile="tdl-c", delay_spread=300e-9):
    """E[h(t + seconds, f + hertz) h*(t, f)], by Clarke's model and TR 38.901, 7.7.2."""
    delays, powers, direct = taps(profile, delay_spread)
    in_frequency = sum(
        power * np.exp(-2j * np.pi * hertz * delay)
        for delay, power in zip(delays, powers, strict=True)
    )
    turns = 2 * np.pi * doppler * seconds
    return j0(turns) * in_frequency + direct * np.exp(0.7j * turns)


def cell_lags(slot):
    """Returns the seconds and the hertz between any two cells of the flattened grid."""
    symbol, subcarrier = np.indices((slot.symbols, slot.subcarriers)).reshape(2, -1)
    return (symbol[:, None] - symbol) * PERIOD, (subcarrier[:, None] - subcarrier) * SPACING


def dense_lmmse(covariance, sent, y, n0):
    """The linear MMSE estimate of all ports' gains at once, and its error variance.

    `sent` is (ports, symbols, subcarriers), with zeros where it isn't known, and `y` is one slot's.
    """
    known = sent.reshape(len(sent), -1).astype(complex)
    used = known.any(0)
    known = known[:, used]
    cross = covariance[:, used] * known.conj()[:, None]  # of each port's gains with y
    of_y = (known[:, :, None] * cross[:, used]).sum(0) + n0 * np.eye(used.sum())
    weights = cross @ np.linalg.inv(of_y)
    gains = (weights @ y.reshape(len(y), -1)[:, used].T).swapaxes(1, 2)
    error = covariance.diagonal().real - (weights * cross.conj()).sum(2).real
    return gains.reshape(len(sent), *y.shape), error.reshape(sent.shape)
