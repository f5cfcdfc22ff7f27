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
    """Draws random bits for all users.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        blocks: how many. In a block, each user sends one codeword.
        seed, first_block: without `rng`, which endless sequence to take the bits from, and where in
            it to start. They are the bits that `bit_source` sends.
        rng: a NumPy generator. Each call with it draws fresh bits, so use it in a loop.

    Returns:
        Zeros and ones: uint8, (blocks, J, log2 M).

    >>> random_bits("huawei", 100, rng=np.random.default_rng(1)).shape
    (100, 6, 2)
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
    """Turns each user's bits into its codewords.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        bits: zeros and ones, (blocks, users, log2 M), the most significant first.
        users: whose bits these are, counting from 0. The default is everyone's, in order.

    Returns:
        The codewords: complex64, (blocks, users, K). A Stokes codebook gives float32
        (blocks, users, K, 3).

    User 0 of this codebook sends on two of the four resources:

    >>> (encode("huawei", [[[0, 1]]], users=0) != 0).tolist()
    [[[True, True, False, False]]]
    """
    book = load_codebook(codebook)
    mapper = native_mapper(book, users)
    bits = checks.binary("bits", bits, ("blocks", mapper.users, book.bits_per_codeword))
    words = mapper.map(bits).reshape(
        len(bits), mapper.users, book.resources, 3 if book.stokes else 2
    )
    return words if book.stokes else words.view(np.complex64)[..., 0]


def superpose(codewords: ArrayLike, powers: ArrayLike | None = None) -> Array:
    """Adds the users' codewords on each resource, as a base station does before it sends.

    Args:
        codewords: complex, (blocks, users, K), as `encode` gives them. Stokes vectors,
            (blocks, users, K, 3), are added as vectors.
        powers: (users,) linear factors on the users' energies. The default is 1 for all.

    Returns:
        The sums: complex64 (blocks, K), or float32 (blocks, K, 3).

    >>> superpose([[[1, 0], [1j, 1]]], powers=[1, 4]).tolist()
    [[(1+2j), (2+0j)]]
    """
    axes = ("blocks", "users", "resources")
    stokes = (words := np.asarray(codewords)).shape[3:] == (3,)
    kind = np.float32 if stokes else np.complex64
    words = checks.shaped("codewords", words, kind, axes, (*axes, 3))
    floats = words if stokes else np.ascontiguousarray(words)[..., None].view(np.float32)
    blocks, users, resources, width = floats.shape
    adder = _native.Superposer(resources * width, checks.user_powers(powers, users).tolist())
    return adder.add(floats).view(kind).reshape(blocks, *words.shape[2:])
