"""`scma ber`, from Python."""

from __future__ import annotations

import inspect
import math
import os
import textwrap
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._util import checks
from .._util.spelling import warn
from ..codebook import CodebookLike
from ..link.baselines.table import checked_kinds
from ..link.building import make_links
from ..link.settings import SETTINGS
from ..phy.protocols import ChannelLike
from .search import checked_target
from .stopping import ENDLESS_BLOCKS, Floor, Limits
from .study import Study, ebn0_points

Vary = Mapping[str, Iterable[Any]]
File = str | os.PathLike[str]


def _limits(errors: int, frame_errors: int, max_blocks: int, max_seconds: float) -> Limits:
    return Limits(
        checks.integer("errors", errors),
        checks.integer("max_blocks", max_blocks),
        max_seconds,
        checks.integer("frame_errors", frame_errors),
    )


def _study(
    codebook: CodebookLike,
    channel: Any,
    settings: dict[str, Any],
    vary: Vary | None,
    out: File | None,
    baseline: str | Iterable[str] | None,
    trust_parts: bool,
) -> Study:
    if vary is not None and not isinstance(vary, Mapping):
        raise ValueError("vary must be a dict, such as {'iterations': [1, 2, 6]}")
    if not isinstance(channel, str) or channel != SETTINGS["channel"].default:
        settings = {"channel": channel, **settings}
    links = make_links([codebook], settings, vary)
    return Study(links, out, vary or (), checked_kinds(baseline), trust_parts)


def simulate(
    codebook: CodebookLike,
    ebn0_db: ArrayLike | None = None,
    channel: str | ChannelLike = "awgn",
    *,
    snr_db: ArrayLike | None = None,
    vary: Vary | None = None,
    baseline: str | Iterable[str] | None = None,
    errors: int = Limits.errors,
    frame_errors: int = Limits.frame_errors,
    max_blocks: int = Limits.blocks,
    max_seconds: float = math.inf,
    min_ber: float = 0.0,
    min_fer: float = 0.0,
    out: File | None = None,
    trust_parts: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> Any:
    """Measures a link's error rates over a range of Eb/N0, on all cores.

    Eb/N0 is the energy of an information bit over the noise variance. A channel, a detector or a
    code may be a name, or an object or a class of yours: docs/own-parts.md says how to write one.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        ebn0_db: each point's Eb/N0 in dB, (points,).
        channel: such as `awgn` or `rayleigh-uplink`: see `Channel`.
        snr_db: instead, each point's mean energy on a resource over N0, in dB, (points,).
        vary: such as `{"iterations": [1, 2, 6]}`: a curve for each combination of values. It
            takes any setting, and "codebook" for further codebooks.
        baseline: curves to compare with, one or a list. In `ofdma` each user has resources of
            its own, in `single-user` it is alone on the channel, and `capacity` is the limit.
        errors, frame_errors: a point ends with so many bit errors, and with a code or slow
            fading so many independent frame errors too.
        max_blocks, max_seconds: or else after so many blocks, or so many seconds.
        min_ber, min_fer: a curve ends with its first point below this bit or frame error rate.
        out: a file to save to as it goes: .json, .csv or .mat. A .json file resumes, and adds its
            points.
        trust_parts: resume `out` even if the code or the state of a part of yours has changed.
        workers, scheduler: how many local processes, or a Dask scheduler's address.
        settings: any of those below, and any argument of a class of yours.

    Settings, with their defaults:
    {settings}
        powers_db=None: the power in dB of each tier, or of each user of each tier
        network=False: take the tiers' powers from users at random places in two cells
        network_seed=seed: decides those places
        ldpc_punctured=None: the columns of your own ldpc_graph that are never sent, from 0

    Returns:
        A `Curve`, or with `vary` or `baseline` several as `Curves`.

    Raises:
        ValueError: also if a part of yours fails. It then has the counts so far as `.curves`.

    >>> curve = simulate("li-4x6", [0, 4, 8], workers=1)
    >>> curve.ber.round(2).tolist()
    [0.15, 0.05, 0.0]
    """
    if (ebn0_db is None) == (snr_db is None):
        raise ValueError("give either ebn0_db or snr_db")
    name, given = ("snr_db", snr_db) if ebn0_db is None else ("ebn0_db", ebn0_db)
    decibels = checks.shaped(name, np.atleast_1d(np.asarray(given)), float, ("points",)).tolist()
    limits = _limits(errors, frame_errors, max_blocks, max_seconds)
    study = _study(codebook, channel, settings, vary, out, baseline, trust_parts)
    floor = Floor(checks.real("min_ber", min_ber), checks.real("min_fer", min_fer))
    points = partial(ebn0_points, decibels=decibels, are_snr=name == "snr_db")
    for link in study.links:
        points(link)
    with study.running(workers, scheduler):
        study.add_baselines(None, limits)
        for curve in study.curves:
            list(study.sweep(curve, points(curve.link), limits, floor))
    return study.curves[0] if vary is None and not baseline else study.curves


def required_ebn0(
    codebook: CodebookLike,
    ber: float = 1e-4,
    channel: str | ChannelLike = "awgn",
    *,
    fer: float | None = None,
    vary: Vary | None = None,
    baseline: str | Iterable[str] | None = None,
    errors: int = Limits.errors,
    frame_errors: int = Limits.frame_errors,
    max_blocks: int = ENDLESS_BLOCKS,
    max_seconds: float = math.inf,
    out: File | None = None,
    trust_parts: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> Any:
    """Searches for the Eb/N0 at which a link reaches an error rate.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        ber: the bit error rate to reach.
        fer: or, if it is given, this frame error rate.
        channel, vary, baseline, settings: the links, as `simulate` takes them.
        errors, frame_errors, max_blocks, max_seconds: the effort at each point, in errors, blocks
            and seconds, as in `simulate`.
        out, trust_parts, workers, scheduler: as in `simulate`.

    Returns:
        The named tuple `(ebn0_db, low, high)` in dB, with a 95% confidence interval. None means
        that the error rate levels off above the target, or that a limit came first, and a warning
        says which. With `vary` or `baseline` it is a dict of these, by each curve's label.

    >>> round(required_ebn0("li-4x6", ber=0.01, workers=1).ebn0_db)
    7
    """
    target = checked_target("ber", ber) if fer is None else checked_target("fer", fer)
    limits = _limits(errors, frame_errors, max_blocks, max_seconds)
    study = _study(codebook, channel, settings, vary, out, baseline, trust_parts)
    with study.running(workers, scheduler):
        study.add_baselines(target, limits)
        found = [study.search(curve, target, limits) for curve in study.curves]
    crossings = {}
    for label, (crossing, shortfall) in zip(study.curves.labels, found, strict=True):
        crossings[label] = crossing
        if shortfall:
            warn(f"{label}: {target} {'is rough' if crossing else 'was not reached'}: {shortfall}")
    return found[0].crossing if vary is None and not baseline else crossings


def _list_settings(docstring: str) -> str:
    """Later Pythons strip a docstring's indentation, so it is read from the marker."""
    (marker,) = (line for line in docstring.splitlines() if line.strip() == "{settings}")
    indent = marker.removesuffix("{settings}") + "    "
    lines = (
        textwrap.fill(
            f"{name}={setting.default!r}: {setting.help}",
            96,
            initial_indent=indent,
            subsequent_indent=indent + "    ",
        )
        for name, setting in SETTINGS.items()
    )
    return docstring.replace(marker, "\n".join(lines))


def _show_plainly(function: Any) -> None:
    """`help` would spell out every type, and the signature would fill the screen."""
    signature = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    function.__signature__ = signature.replace(parameters=bare, return_annotation=signature.empty)


if simulate.__doc__:
    simulate.__doc__ = _list_settings(simulate.__doc__)
_show_plainly(simulate)
_show_plainly(required_ebn0)
