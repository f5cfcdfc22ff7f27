"""Quadrature amplitude modulation (QAM) with Gray labels, and OFDMA's codebook of it."""

import numpy as np

from ..._util.checks import Array
from ...codebook import Codebook, CodebookLike, load_codebook

QAM_NAMES = {1: "BPSK", 2: "QPSK", 3: "8-QAM", 4: "16-QAM", 5: "32-QAM", 6: "64-QAM"}
CODED_QAM_BITS = (2, 4, 6)  # 5G's orders, up to the largest M


def _gray_levels(bits: int) -> Array:
    """Amplitudes by label, such that neighbours differ in one bit."""
    places = np.arange(2**bits)
    levels = np.empty(2**bits)
    levels[places ^ places >> 1] = 2**bits - 1 - 2 * places
    return levels


def gray_qam(bits: int) -> Array:
    """2^bits points of mean energy 1: a square, or for an odd number a rectangle.

    A label's bits take turns between I and Q, so the first are the safest, as in 5G.
    """
    digits = np.arange(2**bits)[:, None] >> np.arange(bits)[::-1] & 1

    def axis(own: Array) -> Array:
        return _gray_levels(own.shape[1])[own @ (1 << np.arange(own.shape[1])[::-1])]

    points = axis(digits[:, ::2]) + 1j * axis(digits[:, 1::2])
    return points / np.sqrt(np.mean(abs(points) ** 2))


def ofdma_codebook(codebook: CodebookLike, bits_per_symbol: int | None = None) -> Codebook:
    """Makes the usual rival of SCMA as a `Codebook`: each user alone on a resource of its own.

    That is orthogonal frequency-division multiple access (OFDMA), here with Gray-labelled
    quadrature amplitude modulation (QAM). J users take J resources.

    Args:
        codebook: the SCMA codebook to compare with.
        bits_per_symbol: from 1 to 6. By default a resource carries as many bits as in `codebook`.

    >>> ofdma_codebook("huawei")
    <Codebook 'OFDMA 8-QAM': 6 users, 6 resources, M = 8>
    """
    book = load_codebook(codebook)
    bits = book.bits_per_block / book.resources if bits_per_symbol is None else bits_per_symbol
    if bits not in QAM_NAMES:
        raise ValueError(
            f"uncoded OFDMA can't carry {bits:.3g} bits a resource, as QAM has 1 to 6: add a code"
        )
    words = np.eye(book.users)[..., None] * gray_qam(int(bits))
    return Codebook(words, name=f"OFDMA {QAM_NAMES[int(bits)]}")
