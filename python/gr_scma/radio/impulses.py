"""Blanks impulses: a few samples far above all the rest, as from a spark or a stray header.

One such sample can hold more energy than a frame. It then swamps the preamble's correlation, the
estimate of the DC offset, and every subcarrier of its symbol. Samples are (channels, count).
"""

import numpy as np

from .._util.checks import Array

MOST_SAMPLES = 128
"""In one stretch. The resampler's filter spreads an impulse over up to 36."""
LEAST_RATIO = 4
"""Over the largest magnitude among the rest. In 1000 Gaussian samples or more, that is at least 5.7
times their root mean square, which one in 1e14 passes."""
SUSPECT_CREST = 25
"""The greatest power of I or Q over their mean power. A Gaussian value passes it once in 2e6."""


def _has_high_crest(samples: Array) -> bool:
    """A quick test, which spares most stretches the sorting."""
    parts = samples.view(np.float32)
    peak = float(max(parts.max(), -parts.min()))
    return peak**2 * parts.size > SUSPECT_CREST * float(np.vdot(parts, parts))


def find(samples: Array) -> Array | None:
    """Whether each sample is part of an impulse, or None if none is."""
    if samples.shape[1] <= MOST_SAMPLES or not any(map(_has_high_crest, samples)):
        return None
    magnitudes = abs(samples)
    rest = np.partition(magnitudes, -MOST_SAMPLES - 1)[:, -MOST_SAMPLES - 1, None]
    found = magnitudes > LEAST_RATIO * rest
    return found if found.any() else None


def blanked(samples: Array) -> Array:
    """With the DC offset in place of each impulse. Without one, it is `samples` itself."""
    if (found := find(samples)) is None:
        return samples
    return np.where(found, samples.mean(1, keepdims=True, where=~found), samples)
