"""One local search: L-BFGS on a list of events, which is renewed as the codebook moves."""

import math
import time
from collections.abc import Callable, Mapping
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from ..._util.checks import Array
from .. import assignment
from ..metrics.distances import least_distance, least_product
from .events import Events, fewest_users, joined, nearest
from .family import Family

Loss = Callable[[Array], tuple[float, Array]]
# How far ln BER falls in a dB, near BER 1e-4.
SLOPES = {"awgn": 2.0, "rayleigh-downlink": 0.5, "rayleigh-uplink": 0.5}


class Goal(NamedTuple):
    channels: Mapping[str, float]
    """Weights on the Eb/N0 that each needs for `ber`. With none, the goal is the MED."""
    ber: float
    least_mpd: float
    deadline: float = math.inf
    """On the monotonic clock. A descent stops there."""


class Result(NamedTuple):
    score: float
    """The MED, or minus the weighted Eb/N0. Minus infinity if the MPD falls short."""
    words: Array
    ebn0_db: Mapping[str, float]


def mpd_penalty(family: Family, words: Array, least: float) -> tuple[float, Array]:
    if not least:
        return 0.0, np.zeros(())
    subtraction = family.subtraction[:, 1:]
    gaps = words @ subtraction
    energies = np.where(family.graph.T[..., None], abs(gaps) ** 2 + 1e-12, 1)
    short = np.maximum(math.log(1.005 * least) - np.log(energies).sum(1, keepdims=True) / 2, 0)
    return 30 * float((short**2).sum()), -60 * short * gaps / energies @ subtraction.T


def _improved(family: Family, words: Array, loss: Loss, goal: Goal, reach: float) -> Array:
    """Beyond `reach`, events that aren't listed would come to matter."""

    def value(vector: Array) -> tuple[float, Array]:
        words, back = family.differentiable(vector)
        (main, slope), (penalty, push) = loss(words), mpd_penalty(family, words, goal.least_mpd)
        return main + penalty, back(slope + push)

    start = family.vector(words)
    step = reach / math.sqrt(1 if family.is_linear else family.size)
    bounds = np.stack([start - step, start + step], 1)
    options = {"maxiter": 60, "ftol": 1e-8}
    return family.words(minimize(value, start, jac=True, bounds=bounds, options=options).x)


def _listed(family: Family) -> int:
    return 12 * int(family.graph.sum()) * len(family.basis) * (8 if family.is_linear else 50)


def _save_draft(words: Array, draft: Path | None) -> None:
    """In one move, since the process may be killed at any moment."""
    if draft is not None:
        np.save(partial_file := draft.with_suffix(".partial.npy"), words)
        partial_file.replace(draft)


def _for_distance(
    family: Family, words: Array, goal: Goal, record: float, sharpness: float, draft: Path | None
) -> Array:
    """A step stands only if it holds up once the events near its end are listed too."""
    count = _listed(family)
    events, radius2 = nearest(family, words, count, 2 * record**2 or 0.3)
    reach = math.sqrt(radius2) / 16
    for _ in range(80):
        if time.monotonic() > goal.deadline:
            break
        trial = _improved(
            family, words, partial(events.soft_minimum, sharpness=sharpness), goal, reach
        )
        fresh, radius2 = nearest(family, trial, count, radius2)
        events = Events(family, joined(events.rows, fresh.rows))
        before, after = (
            events.soft_minimum(each, sharpness)[0] + mpd_penalty(family, each, goal.least_mpd)[0]
            for each in (words, trial)
        )
        distances = [events.energies(each)[0].sum(1) for each in (words, trial)]
        events = events.only(np.minimum(*distances), 2 * count)
        if after > before + 1e-9:
            reach /= 2
            continue
        words, reach = trial, min(reach * 1.3, math.sqrt(radius2) / 8)
        _save_draft(words, draft)
        if before - after < 0.04 / sharpness:
            # Sharpening gains little more than the soft minimum's own slack.
            if sharpness > 2000 or distances[1].min() * math.exp(4 / sharpness) < record**2:
                break
            sharpness *= 4
    return words


@cache
def _fading_events(graph: bytes, shape: tuple[int, int], size: int, is_linear: bool) -> Events:
    return fewest_users(Family(np.frombuffer(graph, bool).reshape(shape), size, False, is_linear))


def _leading(family: Family, words: Array, channel: str, ebn0_db: float, near: Events) -> Events:
    if channel == "awgn":
        return near
    pool = _fading_events(family.graph.tobytes(), family.graph.shape, family.size, family.is_linear)
    energies, _ = pool.energies(words, channel.endswith("uplink"))
    return pool.only(-pool.terms(energies, channel, ebn0_db)[0], 2 * _listed(family))


def _for_errors(family: Family, words: Array, goal: Goal, draft: Path | None) -> Result:
    levels = {channel: 10.0 if channel == "awgn" else 20.0 for channel in goal.channels}
    radius2, best = 1.0, Result(-math.inf, words, levels)
    for turn in range(25):
        near, radius2 = nearest(family, words, _listed(family), radius2)
        lists = {c: _leading(family, words, c, level, near) for c, level in levels.items()}
        needed = {c: events.required_db(words, c, goal.ber) for c, events in lists.items()}
        score = -sum(weight * needed[c] for c, weight in goal.channels.items())
        if turn > 3 and abs(score - best.score) < 0.002:
            break
        is_late = time.monotonic() > goal.deadline
        if (turn > 2 or is_late) and score > best.score:
            best = Result(score, words, needed)
        if is_late:
            break
        # Coming up from a low Eb/N0 smooths the way, as a soft minimum does.
        lowered_db = 2 if turn == 0 else 0
        levels = {c: min(level, levels[c] + 1) - lowered_db for c, level in needed.items()}

        def loss(
            words: Array, lists: dict[str, Events] = lists, at: dict[str, float] = levels
        ) -> tuple[float, Array]:
            values, slopes = zip(*(lists[c].log_bound(words, c, at[c]) for c in at), strict=True)
            weights = np.array([goal.channels[c] / SLOPES[c] for c in at])
            return float(weights @ values), np.tensordot(weights, slopes, 1)

        words = _improved(family, words, loss, goal, math.sqrt(radius2) / 10)
        _save_draft(words, draft)
    return best


def relabelled(family: Family, words: Array, ebn0_db: Mapping[str, float]) -> Array:
    """Labels by binary switching, on how often the events confuse each pair of codewords."""
    family, rng = family.freed(), np.random.default_rng(0)
    near, _ = nearest(family, words, 50_000, 1.0)
    by_row = np.zeros((len(words), len(family.template)))
    for channel, level in ebn0_db.items():
        events = _leading(family, words, channel, level, near)
        terms = events.terms(events.energies(words, channel.endswith("uplink"))[0], channel, level)[
            0
        ]
        chances = terms / family.template.bit_errors[events.rows].sum(1) / terms.sum()
        np.add.at(by_row, (np.arange(len(words)), events.rows), chances[:, None] / SLOPES[channel])
    confusions = np.full((len(words), family.size, family.size), 1e-30)
    confusions[:, *family.template.pairs[1:].T] += by_row[:, 1:]
    labels = (assignment.binary_switching(each + each.T, rng) for each in confusions)
    return np.array([own[:, np.argsort(order)] for own, order in zip(words, labels, strict=True)])


def descend(
    family: Family,
    words: Array,
    goal: Goal,
    record: float,
    sharpness: float,
    draft: Path | None = None,
) -> Result:
    """`record` is the score to beat, which lets a hopeless descent end early. The codewords
    are saved to `draft` after each step, for a caller that can't wait for the last."""
    words = family.words(family.vector(words))
    if goal.channels:
        result = _for_errors(family, words, goal, draft)
    else:
        words = _for_distance(family, words, goal, max(record, 0), sharpness, draft)
        result = Result(least_distance(words), words, {})
    return (
        result
        if least_product(result.words) >= goal.least_mpd
        else result._replace(score=-math.inf)
    )
