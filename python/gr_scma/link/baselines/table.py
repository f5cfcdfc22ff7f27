"""The baselines that have a name."""

from collections.abc import Iterable

from ..._util import checks
from ..link import Link
from .base import BaselineLink
from .capacity import Capacity
from .ofdma import Ofdma
from .single_user import SingleUser

BASELINES: dict[str, type[BaselineLink]] = {
    "ofdma": Ofdma,
    "single-user": SingleUser,
    "capacity": Capacity,
}


def checked_kinds(kinds: str | Iterable[str] | None) -> list[str]:
    listed = kinds.split(",") if isinstance(kinds, str) else list(kinds or ())
    for kind in listed:
        checks.choose("baseline", kind, BASELINES)
    return list(dict.fromkeys(listed))


def candidates(link: Link, kind: str) -> list[BaselineLink]:
    """Each way in which the baseline of this kind could serve an SCMA link."""
    if link.codebook.stokes:
        raise ValueError("a Stokes codebook has no baselines")
    return list(BASELINES[kind].candidates(link))
