"""Power delay profiles: the standards', and a user's own.

TDL-A to E are from 3GPP TR 38.901, Tables 7.7.2-1 to -5. EPA, EVA and ETU are from TS 36.101,
Annex B.2.1. Taps are in the tables' order.
"""

import hashlib
import math
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._util import checks
from ...formats import delay_profile

MOST_TAPS = 4096  # a channel keeps each tap's response on every subcarrier
# No echo comes a second late, even under water, so such a delay is in another unit.
LONGEST_DELAY = 1.0
DELAY_UNITS_CURE = (
    "Delays are in seconds, such as 30e-9, unless a file names another unit in a line above its "
    "rows, such as delay_ns,power_dB"
)


class Profile(NamedTuple):
    delays: tuple[float, ...]
    """The Rayleigh taps' delays are in delay spreads if `scalable`, and otherwise in ns."""
    powers_db: tuple[float, ...]
    scalable: bool = True
    line_of_sight_db: float = -math.inf
    """The power of a further tap, which has no delay and doesn't fade."""


# fmt: off
PROFILES = {
    "tdl-a": Profile(
        delays=(0.0, 0.3819, 0.4025, 0.5868, 0.461, 0.5375, 0.6708, 0.575, 0.7618, 1.5375, 1.8978,
                2.2242, 2.1718, 2.4942, 2.5119, 3.0582, 4.081, 4.4579, 4.5695, 4.7966, 5.0066,
                5.3043, 9.6586),
        powers_db=(-13.4, 0.0, -2.2, -4.0, -6.0, -8.2, -9.9, -10.5, -7.5, -15.9, -6.6, -16.7, -12.4,
                   -15.2, -10.8, -11.3, -12.7, -16.2, -18.3, -18.9, -16.6, -19.9, -29.7),
    ),
    "tdl-b": Profile(
        delays=(0.0, 0.1072, 0.2155, 0.2095, 0.287, 0.2986, 0.3752, 0.5055, 0.3681, 0.3697, 0.57,
                0.5283, 1.1021, 1.2756, 1.5474, 1.7842, 2.0169, 2.8294, 3.0219, 3.6187, 4.1067,
                4.279, 4.7834),
        powers_db=(0.0, -2.2, -4.0, -3.2, -9.8, -1.2, -3.4, -5.2, -7.6, -3.0, -8.9, -9.0, -4.8,
                   -5.7, -7.5, -1.9, -7.6, -12.2, -9.8, -11.4, -14.9, -9.2, -11.3),
    ),
    "tdl-c": Profile(
        delays=(0.0, 0.2099, 0.2219, 0.2329, 0.2176, 0.6366, 0.6448, 0.656, 0.6584, 0.7935, 0.8213,
                0.9336, 1.2285, 1.3083, 2.1704, 2.7105, 4.2589, 4.6003, 5.4902, 5.6077, 6.3065,
                6.6374, 7.0427, 8.6523),
        powers_db=(-4.4, -1.2, -3.5, -5.2, -2.5, 0.0, -2.2, -3.9, -7.4, -7.1, -10.7, -11.1, -5.1,
                   -6.8, -8.7, -13.2, -13.9, -13.9, -15.8, -17.1, -16, -15.7, -21.6, -22.8),
    ),
    "tdl-d": Profile(
        delays=(0.0, 0.035, 0.612, 1.363, 1.405, 1.804, 2.596, 1.775, 4.042, 7.937, 9.424, 9.708,
                12.525),
        powers_db=(-13.5, -18.8, -21, -22.8, -17.9, -20.1, -21.9, -22.9, -27.8, -23.6, -24.8, -30.0,
                   -27.7),
        line_of_sight_db=-0.2,
    ),
    "tdl-e": Profile(
        delays=(0.0, 0.5133, 0.544, 0.563, 0.544, 0.7112, 1.9092, 1.9293, 1.9589, 2.6426, 3.7136,
                5.4524, 12.0034, 20.6519),
        powers_db=(-22.03, -15.8, -18.1, -19.8, -22.9, -22.4, -18.6, -20.8, -22.6, -22.3, -25.6,
                   -20.2, -29.8, -29.2),
        line_of_sight_db=-0.03,
    ),
    "epa": Profile(
        delays=(0, 30, 70, 90, 110, 190, 410),
        powers_db=(0.0, -1.0, -2.0, -3.0, -8.0, -17.2, -20.8),
        scalable=False,
    ),
    "eva": Profile(
        delays=(0, 30, 150, 310, 370, 710, 1090, 1730, 2510),
        powers_db=(0.0, -1.5, -1.4, -3.6, -0.6, -9.1, -7.0, -12.0, -16.9),
        scalable=False,
    ),
    "etu": Profile(
        delays=(0, 50, 120, 200, 230, 500, 1600, 2300, 5000),
        powers_db=(-1.0, -1.0, -1.0, 0.0, 0.0, 0.0, -3.0, -5.0, -7.0),
        scalable=False,
    ),
}
# fmt: on


@dataclass(frozen=True)
class OwnProfile:
    """A user's taps, held by their content so that nothing needs their file again."""

    name: str
    """What legends call it."""
    table: Profile

    @classmethod
    def from_rows(cls, rows: ArrayLike, name: str | None = None) -> "OwnProfile":
        """Checks rows of a delay in seconds and a power in dB. Taps of no power are dropped."""
        delays, powers_db = _checked_taps(rows).T
        # Rounding makes the same taps equal, whichever units they came in.
        table = Profile(
            delays=tuple(float(f"{delay * 1e9:z.12g}") for delay in delays),
            powers_db=tuple(float(f"{power:z.9f}") for power in powers_db - powers_db.max()),
            scalable=False,
        )
        return cls(name or f"{len(delays)}-tap profile", table)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "OwnProfile":
        taps = zip(stored["delays_ns"], stored["powers_db"], strict=True)
        return cls.from_rows([(delay * 1e-9, power) for delay, power in taps], str(stored["name"]))

    def to_json(self) -> dict[str, Any]:
        delays, powers_db = list(self.table.delays), list(self.table.powers_db)
        return {"name": self.name, "delays_ns": delays, "powers_db": powers_db}

    def __str__(self) -> str:
        """Returns the name, and a digest that tells apart two profiles of one name."""
        taps = repr((self.table.delays, self.table.powers_db)).encode()
        return f"{self.name} (content {hashlib.sha256(taps).hexdigest()[:6]})"


ProfileLike = str | os.PathLike[str] | OwnProfile | ArrayLike


def _checked_taps(rows: ArrayLike) -> checks.Array:
    wanted = (
        "a profile needs a row of two real numbers for each tap: its delay, and its power in dB"
    )
    try:
        taps = np.atleast_2d(rows)
    except ValueError:
        raise ValueError(f"{wanted}. These rows differ in length") from None
    if taps.dtype.kind not in "iuf":
        raise ValueError(wanted)
    if taps.ndim != 2 or taps.shape[1] != 2:
        raise ValueError(f"{wanted}. This has the shape {taps.shape}")
    taps = taps[taps[:, 1] != -np.inf].astype(float)
    if not np.isfinite(taps).all():
        raise ValueError("a profile's delays and powers must be finite")
    if not 1 <= len(taps) <= MOST_TAPS:
        raise ValueError(f"a profile needs 1 to {MOST_TAPS} taps with power, not {len(taps)}")
    earliest, latest = taps[:, 0].min(), taps[:, 0].max()
    if earliest < 0:
        raise ValueError(
            f"a delay of {earliest:g} s is negative. Count the delays from the first tap, and put "
            "them before the powers"
        )
    if latest >= LONGEST_DELAY:
        raise ValueError(f"a delay of {latest:g} s is too long for an echo. {DELAY_UNITS_CURE}")
    if len(taps) > 1 and earliest == latest:
        raise ValueError(f"{wanted}. Here all rows have the same delay")
    return taps


def load_profile(given: ProfileLike) -> str | OwnProfile:
    """Returns a standard profile's name as it is, and the content of rows or of a file."""
    if isinstance(given, OwnProfile) or (isinstance(given, str) and given in PROFILES):
        return given
    if not isinstance(given, str | os.PathLike):
        return OwnProfile.from_rows(given)
    path = Path(given)
    with suppress(RuntimeError):  # ~nobody is then a file that isn't there
        path = path.expanduser()
    is_bare_word = isinstance(given, str) and given == path.stem
    if is_bare_word and not path.is_file():
        try:
            checks.choose("profile", str(given), PROFILES)
        except ValueError as error:
            raise ValueError(f"{error}, or give a file of delays and powers") from None
    try:
        return OwnProfile.from_rows(delay_profile.read(path), path.name)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def profile_table(given: ProfileLike) -> Profile:
    profile = load_profile(given)
    return PROFILES[profile] if isinstance(profile, str) else profile.table
