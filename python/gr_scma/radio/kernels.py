"""The modem's loops over samples and pilots, which as NumPy calls take three times as long."""

import cmath

import numpy as np

from .._util.checks import Array
from .._util.compiled import compiled

LEVEL_STRIDE = 7
"""The level is judged from one sample in this many. It only has to keep float32 in range."""
TINY = 1e-30
"""Added to a divisor that silence would make zero."""


@compiled
def windows(body: Array, size: int, prefix: int, offset: float) -> Array:
    """Cuts (channels, samples) into (channels, symbols, size), without the prefixes, the DC offset
    and the carrier offset, and with a mean magnitude near 1."""
    span = size + prefix
    result = np.empty((len(body), body.shape[1] // span, size), np.complex64)
    # A receiver's DC offset would land among the subcarriers once the carrier is corrected.
    means, spread = np.zeros(len(body), np.complex64), TINY
    for channel in range(len(body)):
        total = 0j
        for sample in body[channel]:
            total += sample
        means[channel] = total / body.shape[1]
        for sample in body[channel, ::LEVEL_STRIDE]:
            spread += abs((sample - means[channel]).real) + abs((sample - means[channel]).imag)
    gain = body.size / LEVEL_STRIDE / spread
    within = np.exp(-2j * np.pi * offset * np.arange(size)).astype(np.complex64)
    for channel, symbol in np.ndindex(result.shape[:2]):
        turn = np.complex64(cmath.rect(gain, -2 * np.pi * offset * span * symbol))
        samples, mean = body[channel, symbol * span + prefix :], means[channel]
        for n in range(size):
            result[channel, symbol, n] = (samples[n] - mean) * turn * within[n]
    return result


@compiled
def shifted(samples: Array, cycles: float, gain: float) -> Array:
    """Moved by `cycles` a sample, and scaled."""
    result, turn, step = np.empty_like(samples), complex(gain), cmath.rect(1.0, 2 * np.pi * cycles)
    for n in range(len(samples)):
        result[n] = samples[n] * turn
        turn *= step
    return result


@compiled
def _aligned(pilots: Array, subcarriers: Array, slope: float, phase: float) -> Array:
    """Turns (channels, count) by `slope` radians a subcarrier, less `phase`."""
    result, step = np.empty_like(pilots), cmath.rect(1.0, slope)
    turn, at = 0j, subcarriers[0] + 1
    for n, subcarrier in enumerate(subcarriers):
        if subcarrier < at:
            turn, at = cmath.rect(1.0, slope * subcarrier - phase), subcarrier
        while at < subcarrier:
            turn, at = turn * step, at + 1
        for channel in range(len(pilots)):
            result[channel, n] = pilots[channel, n] * turn
    return result


@compiled
def track_pilots(
    seen: Array, subcarriers: Array, times: Array
) -> tuple[Array, Array, float, Array, Array]:
    """Aligns the groups of pilots, (ports, groups, channels, count), with each other.

    A carrier offset turns all of a symbol's subcarriers by a common phase, and a sampling clock
    offset adds a phase in proportion to subcarrier and time (Speth, Fechtel, Fock and Meyr, IEEE
    Trans. Commun. 47(11), 1999). The common phases start from the turn between neighbouring
    groups. Two Gauss-Newton steps of weighted least squares then refine them and fit the slip.

    `subcarriers` is (ports, count), and `times` (ports, groups) counts from the frame's middle.
    Returns each pilot's mean over the groups; the groups' common phases; the slip, in radians a
    subcarrier and symbol; the energy that each pilot's mean leaves over, (ports, count); and for
    each port, the correlation of what is left over between neighbouring pilots.
    """
    ports, groups, channels, count = seen.shape
    phases, slip = np.zeros((ports, groups)), 0.0
    residuals, correlations = np.zeros((ports, count)), np.zeros(ports, np.complex128)
    for port, group in np.ndindex(ports, groups - 1):
        step = 0j
        for channel, n in np.ndindex(channels, count):
            step += seen[port, group + 1, channel, n] * seen[port, group, channel, n].conjugate()
        phases[port, group + 1] = phases[port, group] + cmath.phase(step)

    aligned = np.empty((groups, channels, count), seen.dtype)
    means = np.zeros((ports, channels, count), seen.dtype)
    for is_last in (False, False, True):
        gradient = curvature = 0.0
        for port in range(ports):
            mean, own = means[port], subcarriers[port]
            mean[:] = 0
            for group in range(groups):
                slope = slip * times[port, group]
                aligned[group] = _aligned(seen[port, group], own, slope, phases[port, group])
                for channel, n in np.ndindex(channels, count):
                    mean[channel, n] += aligned[group, channel, n] / groups
            # Each pilot's phase error against its subcarrier's mean, weighted by its strength.
            weights = (mean.real**2 + mean.imag**2).sum(0) + TINY
            mean_carrier, mean_time = (weights * own).sum() / weights.sum(), times[port].mean()
            for group in range(groups):
                total = last_gap = 0j
                for channel, n in np.ndindex(channels, count):
                    pilot = aligned[group, channel, n]
                    if is_last:
                        gap = pilot - mean[channel, n]
                        residuals[port, n] += gap.real**2 + gap.imag**2
                        correlations[port] += gap * last_gap.conjugate()
                        last_gap = gap
                    else:
                        error = pilot * mean[channel, n].conjugate()
                        regressor = (times[port, group] - mean_time) * (own[n] - mean_carrier)
                        total += error
                        gradient += error.imag * regressor
                        curvature += weights[n] / channels * regressor**2
                phases[port, group] += cmath.phase(total)
        if not is_last:
            slip -= gradient / curvature
    return means, phases, slip, residuals, correlations


@compiled
def remove_slip(cells: Array, subcarriers: Array, slip: float) -> None:
    """Takes the slip out of (channels, symbols, subcarriers), in place."""
    channels, symbols, count = cells.shape
    step = np.exp(1j * slip * subcarriers).astype(np.complex64)
    turns = np.exp(-0.5j * symbols * slip * subcarriers).astype(np.complex64)
    for symbol in range(symbols):
        for channel in range(channels):
            for n in range(count):
                cells[channel, symbol, n] *= turns[n]
        turns *= step
