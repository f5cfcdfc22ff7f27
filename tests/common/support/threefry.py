"""The simulator's random numbers in NumPy and float64, from Salmon et al., SC 2011."""

import numpy as np

ROTATIONS = [(10, 26), (11, 21), (13, 27), (23, 5), (6, 20), (17, 11), (25, 10), (18, 20)]
BITS, NOISE, FADING = range(3)


def words(seed, stream, counters):
    """Threefry-4x32-20, as (counters, 4)."""
    key = [seed % 2**32, seed >> 32, stream, 0]
    key = np.uint32([*key, np.bitwise_xor.reduce([0x1BD11BDA, *key])])
    x = np.zeros((len(counters), 4), np.uint32)
    x[:, 0], x[:, 1] = counters % 2**32, counters >> 32
    x += key[:4]
    for step in range(20):
        partners = (3, 1) if step % 2 else (1, 3)
        for a, b, turn in zip((0, 2), partners, ROTATIONS[step % 8], strict=True):
            x[:, a] += x[:, b]
            x[:, b] = (x[:, b] << turn | x[:, b] >> 32 - turn) ^ x[:, a]
        if step % 4 == 3:
            injection = step // 4 + 1
            x += np.roll(key, -injection)[:4]
            x[:, 3] += injection
    return x


def bits(seed, first, count):
    index = first + np.arange(count)
    word = words(seed, BITS, index // 128)[np.arange(count), index % 128 // 32]
    return word >> index % 32 & 1


def gaussian(seed, stream, first, count):
    """CN(0, 1) by Box and Muller: 40 bits for the radius, and 24 for the angle."""
    index = first + np.arange(count)
    pairs = words(seed, stream, index // 2).reshape(count, 2, 2).astype(np.int64)
    a, b = pairs[np.arange(count), index % 2].T
    uniform = (a * 256 + b % 256 + 0.5) / 2**40
    return np.sqrt(-np.log(uniform)) * np.exp(2j * np.pi * ((b >> 8) / 2**24 - 0.5))
