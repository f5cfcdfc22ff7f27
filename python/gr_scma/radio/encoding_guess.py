"""Guesses from a file's bytes how they stand for samples.

Real samples are small beside their type's range, and floats' exponents lie close together. Read in
another encoding, the same bytes look random. So the likeliest encoding is the one that describes
them in the fewest bits, as Gaussian numbers. A guess is only ever advice.
"""

import math
import re

import numpy as np

from .._util.checks import Array
from . import encodings
from .encodings import Encoding

CANDIDATES = [
    *map(encodings.of_sigmf, ("cf32_le", "cf64_le", "ci8", "cu8", "ci16_le", "cu16_le", "ci32_le")),
    *map(encodings.of_sigmf, ("cf32_be", "cf64_be", "ci16_be")),
]
LEAST_PLAUSIBLE, MOST_PLAUSIBLE = 1e-25, 1e15
"""Magnitudes of real samples. Integers that are read as floats spread over all exponents."""
IMPLAUSIBLE_SHARE = 0.2
GAUSSIAN_BITS = math.log2(2 * math.pi * math.e) / 2
"""A Gaussian number's entropy, beyond the logarithm of its deviation."""
NEAR_FULL_SCALE, FULL_SCALE_SHARE = 0.9, 1e-3
"""More integers than this near full scale may be clipping, or a wrong sign. Nothing tells which."""
MOST_BITS = 7.6
"""For each byte. Random bytes take 8."""
LEAST_LEAD = 0.15
"""Bits for each byte, over the next encoding. Within it, neither is named."""
GROUP_BYTES, FEWEST_GROUPS = 16, 64
"""A group holds whole samples in every encoding."""
FEWEST_BYTE_VALUES = 9
"""A constant, or zeros of both signs, takes fewer."""
TEXT = re.compile(rb"(\xef\xbb\xbf)?[ -~\t\r]*\n[ -~\t\r\n]*")


def is_text(content: bytes) -> bool:
    return bool(TEXT.fullmatch(content))


def is_featureless(content: bytes) -> bool:
    """Whether the bytes vary too little to show anything."""
    return len(set(content)) < FEWEST_BYTE_VALUES


def _magnitudes(content: bytes, encoding: Encoding) -> Array:
    """Of the floats that are finite and not zero."""
    count = len(content) // np.dtype(encoding.kind).itemsize
    with np.errstate(invalid="ignore"):
        sizes = abs(np.frombuffer(content, encoding.kind, count)).astype(float)
        return sizes[np.isfinite(sizes) & (sizes != 0)]


def is_impossible(content: bytes, encoding: Encoding) -> bool:
    """Whether no real samples would give these bytes. Only floats can show that."""
    if not encoding.is_float:
        return False
    sizes = _magnitudes(content, encoding)
    implausible = (sizes < LEAST_PLAUSIBLE) | (sizes > MOST_PLAUSIBLE)
    return bool(implausible.sum() > IMPLAUSIBLE_SHARE * len(sizes))


def _unused_bits(content: bytes, dtype: np.dtype[np.generic]) -> int:
    """The low bits that are always zero, as when a converter has fewer bits than the type."""
    words = np.frombuffer(content, f"{dtype.str[0]}u{dtype.itemsize}")
    used = int(np.bitwise_or.reduce(words))
    return (used & -used).bit_length() - 1


def _bits_for_each_byte(content: bytes, encoding: Encoding) -> float:
    dtype = np.dtype(encoding.kind)
    if encoding.is_float:
        sizes = _magnitudes(content, encoding)
        if not len(sizes) or is_impossible(content, encoding):
            return math.inf
        # The sign and the mantissa are random in any case.
        random_bits, deviation = 1 + np.finfo(dtype).nmant, np.log2(sizes).std()
    else:
        values = np.frombuffer(content, dtype) - float(encoding.zero)
        if (abs(values) > NEAR_FULL_SCALE * encoding.full_scale).mean() > FULL_SCALE_SHARE:
            return math.inf
        random_bits, deviation = 0, math.sqrt(np.square(values, dtype=float).mean())
    bits = random_bits + math.log2(max(deviation, 1)) + GAUSSIAN_BITS
    return (bits - _unused_bits(content, dtype)) / dtype.itemsize


def likeliest(content: bytes) -> Encoding | None:
    """None unless one encoding clearly fits best."""
    groups = np.frombuffer(content, np.uint8, len(content) // GROUP_BYTES * GROUP_BYTES)
    groups = groups.reshape(-1, GROUP_BYTES)
    # Silence is the same in most encodings.
    groups = groups[groups.any(1)]
    if len(groups) < FEWEST_GROUPS or is_featureless(groups.tobytes()):
        return None
    bits = [_bits_for_each_byte(groups.tobytes(), encoding) for encoding in CANDIDATES]
    best, second = sorted(bits)[:2]
    is_clear = best < MOST_BITS and second - best > LEAST_LEAD
    return CANDIDATES[bits.index(best)] if is_clear else None
