"""Finding a short code's lightest words. A word's weight is how many ones it sends."""

import hashlib
from typing import NamedTuple

import numpy as np

from ...._util.checks import Array
from .graph import LdpcGraph


class LightWords(NamedTuple):
    """What a code has of the lightest words. Of two codes, the one that sorts first is better."""

    has_weight_below_four: bool
    weight_four: int
    """How many words have four ones. It is exact only if none has fewer."""


def light_words(graph: LdpcGraph, frame_bits: int, sent_bits: int) -> LightWords:
    """Finds the words that have at most four ones among the first `sent_bits` that are sent.

    The syndromes of a word's ones add up to zero. So those of three ones make a pair whose sum is
    the third, and those of four make two pairs with the same sum, in three ways.
    """
    singles = _hashed_syndromes(graph, frame_bits, sent_bits)
    pairs = np.concatenate([singles[n] ^ singles[:n] for n in range(len(singles))])
    sums, counts = np.unique(pairs, return_counts=True)
    zero_and_singles = np.append(singles, np.uint64(0))
    places = np.searchsorted(sums, zero_and_singles).clip(max=len(sums) - 1)
    has_lighter = (sums[places] == zero_and_singles).any()
    return LightWords(bool(has_lighter), int((counts * (counts - 1) // 2).sum()) // 3)


def _hashed_syndromes(graph: LdpcGraph, frame_bits: int, sent_bits: int) -> Array:
    """Each sent bit's column of the checks that are left once the unsent bits are eliminated.

    A column is hashed to 64 bits, linearly, so that a sum of zero stays zero.
    """
    is_filler = np.zeros(graph.word_bits, bool)
    is_filler[frame_bits : graph.free_bits] = True
    sent = graph.sent[~is_filler[graph.sent]][:sent_bits]
    checks = graph.matrix().toarray().astype(bool)
    for bit in np.setdiff1d(np.flatnonzero(~is_filler), sent):
        holders = np.flatnonzero(checks[:, bit])
        if len(holders):
            checks[holders] ^= checks[holders[0]]  # which also clears the first of them
    keys = np.frombuffer(hashlib.shake_128().digest(8 * len(checks)), "<u8")
    return np.array([np.bitwise_xor.reduce(keys[column]) for column in checks.T[sent]], np.uint64)
