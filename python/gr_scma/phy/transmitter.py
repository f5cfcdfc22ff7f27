"""Bits, codewords and their superposition, on arrays."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._util import checks
from .._util.checks import Array
from ..codebook import Codebook, CodebookLike, load_codebook


def native_codebook(codebook: Codebook) -> _native.Codebook:
    points = codebook.codewords if codebook.stokes else codebook.codewords[..., None].view(float)
    return _native.Codebook(points * codebook.graph.T[..., None, None])


def native_mapper(codebook: Codebook, users: Iterable[int] | int | None) -> _native.CodewordMapper:
    if users is None:
        users = range(codebook.users)
    listed = users if isinstance(users, Iterable) else [users]
    indexes = [checks.integer("a user", user, most=codebook.users - 1) for user in listed]
    if not indexes:
        raise ValueError("users is empty: list at least one, or pass None for all")
    return _native.CodewordMapper(native_codebook(codebook), indexes)


def fresh_seed(rng: np.random.Generator, **replaced: int | None) -> int:
    """`replaced` are the caller's arguments that `rng` stands in for."""
    if not isinstance(rng, np.random.Generator):
        raise ValueError(f"rng must come from numpy.random.default_rng(seed), not be {rng!r}")
    for name, value in replaced.items():
        if value:
            raise ValueError(f"give rng or {name}, not both")
    return int(rng.integers(2**63))


def seeded_bits(seed: int, first: int, count: int, item: tuple[int, ...]) -> Array:
    """`count` items of this shape from a seed's endless sequence, starting with the `first`."""
    length = math.prod(item)
    return _native.random_bits(seed, first * length, count * length).reshape(count, *item)


def random_bits(
    codebook: CodebookLike,
    blocks: int,
    *,
    seed: int = 0,
    first_block: int = 0,
    rng: np.random.Generator | None = None,
) -> Array:
    """Random bits for all users: uint8, (blocks, J, log2 M).

    Each call with `rng` draws fresh ones. Without it, they are those that `bit_source` sends
    for the same `seed` and `first_block`.
    """
    book = load_codebook(codebook)
    if rng is not None:
        seed = fresh_seed(rng, seed=seed, first_block=first_block)
    return seeded_bits(
        checks.integer("seed", seed),
        checks.integer("first_block", first_block, most=2**48),
        checks.integer("blocks", blocks, most=2**40),
        (book.users, book.bits_per_codeword),
    )


def encode(
    codebook: CodebookLike, bits: ArrayLike, *, users: Iterable[int] | int | None = None
) -> Array:
    """Maps bits (blocks, users, log2 M) to complex64 codewords (blocks, users, K).

    `users` lists whose bits these are. The default is everyone's, in order. A Stokes
    codebook gives float32 (blocks, users, K, 3).
    """
    book = load_codebook(codebook)
    mapper = native_mapper(book, users)
    bits = checks.binary("bits", bits, ("blocks", mapper.users, book.bits_per_codeword))
    words = mapper.map(bits).reshape(
        len(bits), mapper.users, book.resources, 3 if book.stokes else 2
    )
    return words if book.stokes else words.view(np.complex64)[..., 0]


def superpose(codewords: ArrayLike, powers: ArrayLike | None = None) -> Array:
    """Adds codewords (blocks, users, K) to (blocks, K), each times the root of its power.

    Stokes vectors, with a last axis of 3, are added in Stokes space.
    """
    axes = ("blocks", "users", "resources")
    stokes = (words := np.asarray(codewords)).shape[3:] == (3,)
    kind = np.float32 if stokes else np.complex64
    words = checks.shaped("codewords", words, kind, axes, (*axes, 3))
    floats = words if stokes else np.ascontiguousarray(words)[..., None].view(np.float32)
    blocks, users, resources, width = floats.shape
    adder = _native.Superposer(resources * width, checks.user_powers(powers, users).tolist())
    return adder.add(floats).view(kind).reshape(blocks, *words.shape[2:])
