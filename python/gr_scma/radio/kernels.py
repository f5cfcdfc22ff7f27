"""The receiver's loops over samples and pilots, which as NumPy calls take three times as long."""

import cmath

import numpy as np

from .._util.checks import Array
from .._util.compiled import compiled


@compiled
def windows(body: Array, size: int, prefix: int, offset: float) -> Array:
    """Cuts (channels, samples) into (channels, symbols, size), without the prefixes, the DC offset
    and the carrier offset, and with a mean magnitude near 1."""
    span = size + prefix
    result = np.empty((len(body), body.shape[1] // span, size), np.complex64)
    # A receiver's DC offset would land among the subcarriers once the carrier is corrected.
    means, spread = np.zeros(len(body), np.complex64), 1e-30
    for channel in range(len(body)):
        total = 0j
        for sample in body[channel]:
            total += sample
        means[channel] = total / body.shape[1]
        for sample in body[channel, ::7]:
            spread += abs((sample - means[channel]).real) + abs((sample - means[channel]).imag)
    within = np.exp(-2j * np.pi * offset * np.arange(size)).astype(np.complex64)
    for channel, symbol in np.ndindex(result.shape[:2]):
        turn = np.complex64(cmath.rect(body.size / 7 / spread, -2 * np.pi * offset * span * symbol))
        samples, mean = body[channel, symbol * span + prefix :], means[channel]
        for n in range(size):
            result[channel, symbol, n] = (samples[n] - mean) * turn * within[n]
    return result


@compiled
def _aligned(pilots: Array, carriers: Array, slope: float, phase: float) -> Array:
    """Turns (channels, count) by `slope` radians a carrier, less `phase`."""
    result, step = np.empty_like(pilots), cmath.rect(1.0, slope)
    turn, at = 0j, carriers[0] + 1
    for n, carrier in enumerate(carriers):
        if carrier < at:
            turn, at = cmath.rect(1.0, slope * carrier - phase), carrier
        while at < carrier:
            turn, at = turn * step, at + 1
        for channel in range(len(pilots)):
            result[channel, n] = pilots[channel, n] * turn
    return result


@compiled
def track(seen: Array, carriers: Array, times: Array) -> tuple[Array, Array, float, float]:
    """Aligns the groups of pilots, (ports, groups, channels, count), with each other.

    `carriers` is (ports, count), and `times` (ports, groups) counts from the frame's middle.
    Returns each pilot's mean over the groups; the groups' phases; the slip, in radians a carrier
    and symbol; and the energy that the means leave over.
    """
    ports, groups, channels, count = seen.shape
    phases, slip, residue = np.zeros((ports, groups)), 0.0, 0.0
    for port, group in np.ndindex(ports, groups - 1):
        step = 0j
        for channel, n in np.ndindex(channels, count):
            step += seen[port, group + 1, channel, n] * seen[port, group, channel, n].conjugate()
        phases[port, group + 1] = phases[port, group] + cmath.phase(step)

    aligned = np.empty((groups, channels, count), seen.dtype)
    means = np.zeros((ports, channels, count), seen.dtype)
    for is_last in (False, False, True):
        torque = inertia = 0.0
        for port in range(ports):
            mean, own = means[port], carriers[port]
            mean[:] = 0
            for group in range(groups):
                slope = slip * times[port, group]
                aligned[group] = _aligned(seen[port, group], own, slope, phases[port, group])
                for channel, n in np.ndindex(channels, count):
                    mean[channel, n] += aligned[group, channel, n] / groups
            # Each pilot's phase error against its carrier's mean, weighted by its strength.
            weights = (mean.real**2 + mean.imag**2).sum(0) + 1e-30
            middle, moment = (weights * own).sum() / weights.sum(), times[port].mean()
            for group in range(groups):
                total = 0j
                for channel, n in np.ndindex(channels, count):
                    pilot = aligned[group, channel, n]
                    if is_last:
                        gap = pilot - mean[channel, n]
                        residue += gap.real**2 + gap.imag**2
                    else:
                        error = pilot * mean[channel, n].conjugate()
                        lever = (times[port, group] - moment) * (own[n] - middle)
                        total, torque = total + error, torque + error.imag * lever
                        inertia += weights[n] / channels * lever**2
                phases[port, group] += cmath.phase(total)
        if not is_last:
            slip -= torque / inertia
    return means, phases, slip, residue


@compiled
def straighten(grid: Array, carriers: Array, slip: float) -> None:
    """Takes the slip out of (channels, symbols, carriers), in place."""
    channels, symbols, count = grid.shape
    step = np.exp(1j * slip * carriers).astype(np.complex64)
    turns = np.exp(-0.5j * symbols * slip * carriers).astype(np.complex64)
    for symbol in range(symbols):
        for channel in range(channels):
            for n in range(count):
                grid[channel, symbol, n] *= turns[n]
        turns *= step
