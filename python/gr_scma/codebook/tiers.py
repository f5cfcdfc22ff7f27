"""Power-domain SCMA (Chege et al. 2023): several users on each codebook, in tiers of power."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._util import checks
from .._util.checks import Array
from .._util.spelling import option
from . import Codebook, CodebookLike, load_codebook
from .rotation import turned

# A 4x6 codebook with M = 4 needs 15 to 18 dB on a resource for BER 1e-4.
STEP_DB = 20.0
# Between the strongest user and the weakest. More would vanish in float32's rounding.
MOST_SPAN_DB = 100
# The correlation of two users' codewords above which they are one codebook. It leaves room
# for a weak tier that was saved with four decimals.
SAME_DIRECTION = 0.9995


def _levels_db(tiers: int, step_db: float) -> Array:
    return -checks.finite("step_db", step_db) * np.arange(checks.integer("tiers", tiers, 1, 16))


def power_domain(
    codebook: CodebookLike,
    tiers: int = 2,
    *,
    powers_db: ArrayLike | None = None,
    rotations: ArrayLike | None = None,
    branches: int = 1,
) -> Codebook:
    """Makes room for more users, by giving each user's codewords to several at different powers.

    The users form D tiers of J. `Detector(..., tiers=D)` detects the strongest tier, subtracts it
    and goes on, which is successive interference cancellation (SIC). The system is that of Chege et
    al. 2023, https://doi.org/10.1109/ACCESS.2023.3242697.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        tiers: D, the users that share each set of codewords.
        powers_db: received powers in dB: (D,), or (D, J) for each user. The default is 20 dB
            between tiers.
        rotations: phases in radians, (D,) or (D, J). The default spreads the tiers over a quarter
            turn.
        branches: B, the transmit antennas to which each user deals its bits (V-BLAST). They share
            its power, and have their own code words and gains. The result has D·B tiers, and user
            (d·B + b)·J + j is branch b of tier d's user on codebook j.

    Returns:
        A `Codebook` of D·J users, in which user d·J + j is tier d's on the codewords of user j.
        Every function and block takes it as it is.

    >>> power_domain("li-4x6", 3)
    <Codebook 'li-4x6 in 3 tiers': 18 users, 4 resources, M = 4>
    """
    book, levels = load_codebook(codebook), _levels_db(tiers, STEP_DB)
    if book.stokes:
        raise ValueError("Stokes vectors don't add in the air, so they can't form tiers")
    shape = (len(levels), book.users)

    def per_user(what: str, given: ArrayLike | None, default: Array) -> Array:
        values = checks.shaped(what, default if given is None else given, float, shape[:1], shape)
        if not np.isfinite(values).all():
            raise ValueError(f"{what} must be finite")
        return np.broadcast_to(values.reshape(shape[0], -1), shape).ravel()

    decibels = per_user("powers_db", powers_db, levels)
    if np.ptp(decibels) > MOST_SPAN_DB:
        raise ValueError(
            f"the powers span {np.ptp(decibels):g} dB, and float32 allows {MOST_SPAN_DB}: "
            "give closer powers"
        )
    angles = per_user("rotations", rotations, np.linspace(0, np.pi / 2, shape[0], endpoint=False))
    branches = checks.integer("branches", branches, 1, 16)
    decibels, angles = (
        np.repeat(values.reshape(shape), branches, axis=0).ravel()
        for values in (decibels - 10 * np.log10(branches), angles)
    )
    count = shape[0] * branches
    words = [
        turned(book.codewords[user % book.users], angle) * 10 ** (level / 20)
        for user, (angle, level) in enumerate(zip(angles, decibels, strict=True))
    ]
    parameters = {
        "codebook": book.name,
        "tiers": count,
        "powers_db": decibels.tolist(),
        "rotations": angles.tolist(),
    }
    origin = {"method": "power-domain", "parameters": parameters}
    return Codebook(words, name=f"{book.name} in {count} tiers", origin=origin)


def tier_count(book: Codebook) -> int:
    """Into how many runs the users fall that differ only in power and rotation.

    Where the origin doesn't say, the codewords do: most file formats keep nothing else.
    """
    origin = book.origin
    if origin.get("method") == "power-domain" and "tiers" in origin.get("parameters", {}):
        return checks.integer("the codebook's tiers", origin["parameters"]["tiers"], 1)
    if book.stokes:
        return 1
    words = book.codewords.reshape(book.users, -1)
    directions = words / np.linalg.norm(words, axis=1, keepdims=True)
    for tiers in range(book.users, 1, -1):
        if book.users % tiers == 0:
            runs = directions.reshape(tiers, book.users // tiers, -1)
            if (abs((runs * runs[0].conj()).sum(2)) > SAME_DIRECTION).all():
                return tiers
    return 1


def require_tiers(book: Codebook, tiers: int) -> None:
    """A run of users that is cancelled together must be whole tiers of the codebook."""
    if tiers > 1 and (own := tier_count(book)) > 1 and own % tiers:
        raise ValueError(
            f"{book.name} has {own} tiers already, not {tiers}. Use {option('tiers', own)}, "
            "or start from the codebook that it was made of"
        )


def tiered(
    book: Codebook, tiers: int, powers_db: ArrayLike | None = None, network_seed: int | None = None
) -> Codebook:
    """`book` in tiers: at these powers, at a random network's, or else as it is if it has tiers
    already, and at the default powers if not."""
    require_tiers(book, tiers := checks.integer("tiers", tiers, 1))
    has_tiers = tiers > 1 and tier_count(book) > 1
    if powers_db is None and network_seed is None:
        return book if has_tiers or tiers == 1 else power_domain(book, tiers)
    if has_tiers:
        raise ValueError(
            f"{book.name} has its tiers and their powers already. For other powers, start "
            "from the codebook that it was made of"
        )
    if network_seed is not None:
        return two_tier_network(book, tiers, seed=network_seed).codebook
    powers = np.ravel(checks.numbers("powers_db", np.asarray(powers_db), float))
    if len(powers) not in (tiers, tiers * book.users):
        raise ValueError(
            f"{option('powers_db')} has {len(powers)} values, and {option('tiers')} is {tiers}: "
            f"give one for each tier, or {book.users} for each"
        )
    shaped = powers if len(powers) == tiers else powers.reshape(tiers, -1)
    return power_domain(book, tiers, powers_db=shaped)


@dataclass(frozen=True, eq=False)
class Network:
    """Arrays are (D, J): a row for each tier, strongest first, and a column for each codebook."""

    positions: Array
    """In metres from the receiver, as complex numbers."""
    path_loss_db: Array
    """Relative to a user at 1 m."""
    transmit_db: Array
    codebook: Codebook
    """As `power_domain` makes it, at the received powers."""


def two_tier_network(
    codebook: CodebookLike,
    tiers: int = 2,
    *,
    small_radius: float = 40.0,
    macro_radius: float = 400.0,
    exponent: float = 3.7,
    step_db: float = STEP_DB,
    powers_db: ArrayLike | None = None,
    compensation: float = 0.8,
    seed: int = 0,
) -> Network:
    """Draws users' places around a receiver, and returns the tiers of power that they form.

    J users are in the receiver's own small cell, and (D - 1)·J in the large (macro) cell around it.
    They are uniform in area: the small cell's from a tenth of its radius to its edge, and the macro
    users from there to `macro_radius`. Sorted by path loss, they fill the tiers. A tier's nearest
    user shares its codewords with the next tier's farthest.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        tiers: D, the users that share each set of codewords.
        small_radius, macro_radius: of the two cells, in metres.
        exponent: received power falls as distance to this power.
        step_db: between the tiers' mean received powers, in dB.
        powers_db: instead, those powers themselves in dB, (D,), such as `design.tier_powers` finds.
        compensation: the share of the differences in path loss within a tier that power control
            makes up, from 0 to 1.
        seed: decides the places.

    Returns:
        An object with the `codebook`, as `power_domain` makes it, and three (D, J) arrays,
        strongest tier first. `positions` are complex, in metres from the receiver. `path_loss_db`,
        relative to a user at 1 m, and `transmit_db` are in dB.

    >>> network = two_tier_network("huawei", seed=1)
    >>> network.codebook.users, network.positions.shape
    (12, (2, 6))
    """
    book, levels = load_codebook(codebook), _levels_db(tiers, step_db)
    if powers_db is not None:
        levels = checks.shaped("powers_db", powers_db, float, levels.shape)
    if (
        not 0
        < checks.finite("small_radius", small_radius)
        < checks.finite("macro_radius", macro_radius)
    ):
        raise ValueError("the radii must satisfy 0 < small_radius < macro_radius")
    if not 0 <= checks.finite("compensation", compensation) <= 1:
        raise ValueError(f"compensation is a share, from 0 to 1, not {compensation:g}")
    rng = np.random.default_rng(checks.integer("seed", seed))
    small = rng.uniform((small_radius / 10) ** 2, small_radius**2, book.users)
    macro = rng.uniform(small_radius**2, macro_radius**2, (len(levels) - 1) * book.users)
    distances = np.sqrt(np.sort(np.append(small, macro))).reshape(len(levels), book.users)
    distances[1::2] = distances[1::2, ::-1]
    loss = 10 * checks.finite("exponent", exponent) * np.log10(distances)
    received = levels[:, None] + (1 - compensation) * (loss.mean(1, keepdims=True) - loss)
    positions = distances * np.exp(2j * np.pi * rng.random(distances.shape))
    return Network(positions, loss, received + loss, power_domain(book, tiers, powers_db=received))
