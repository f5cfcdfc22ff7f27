"""Power-domain SCMA (Chege et al. 2023): several users on each codebook, in tiers of power."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._util import checks
from .._util.checks import Array
from . import Codebook, CodebookLike, load_codebook
from .rotation import turned

# A 4x6 codebook with M = 4 needs 15 to 18 dB on a resource for BER 1e-4.
STEP_DB = 20.0


def _levels_db(tiers: int, step_db: float) -> Array:
    return -checks.finite("step_db", step_db) * np.arange(checks.integer("tiers", tiers, 1, 16))


def power_domain(
    codebook: CodebookLike,
    tiers: int = 2,
    *,
    powers_db: ArrayLike | None = None,
    rotations: ArrayLike | None = None,
) -> Codebook:
    """A codebook of D·J users, in which user d·J + j is tier d's on codebook j.

    Every block takes it as it is. `Detector(..., tiers=D)` decodes it by SIC.

    Args:
        tiers: D, the users on each codebook.
        powers_db: received powers, (D,) or (D, J). The default is 20 dB between tiers.
        rotations: in radians, (D,) or (D, J). The default spreads the tiers over a quarter turn.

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
    if np.ptp(decibels) > 100:
        raise ValueError(
            f"the powers span {np.ptp(decibels):g} dB, and float32 allows 100: give closer powers"
        )
    angles = per_user("rotations", rotations, np.linspace(0, np.pi / 2, shape[0], endpoint=False))
    words = [
        turned(book.codewords[user % book.users], angle) * 10 ** (level / 20)
        for user, (angle, level) in enumerate(zip(angles, decibels, strict=True))
    ]
    parameters = {
        "codebook": book.name,
        "powers_db": decibels.tolist(),
        "rotations": angles.tolist(),
    }
    origin = {"method": "power-domain", "parameters": parameters}
    return Codebook(words, name=f"{book.name} in {shape[0]} tiers", origin=origin)


def tiered(book: Codebook, tiers: int) -> Codebook:
    """`book` in tiers at the default powers, unless `power_domain` made it."""
    is_ready = tiers == 1 or book.origin.get("method") == "power-domain"
    return book if is_ready else power_domain(book, tiers)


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
    compensation: float = 0.8,
    seed: int = 0,
) -> Network:
    """Places J small-cell users and (D - 1)·J macro users around a small cell's receiver.

    Users are uniform in area: the small cell's from a tenth of its radius to its edge, and the
    macro users from there to `macro_radius`. Sorted by path loss, they fill the tiers. A tier's
    nearest user shares a codebook with the next tier's farthest.

    Args:
        exponent: received power falls as distance to this power.
        step_db: between the tiers' mean received powers.
        compensation: the share of the differences in path loss within a tier that power control
            makes up.
    """
    book, levels = load_codebook(codebook), _levels_db(tiers, step_db)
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
