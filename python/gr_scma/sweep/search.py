"""The search for the Eb/N0 at which a link reaches a target error rate."""

import math
from collections.abc import Callable
from typing import NamedTuple

from .._util import checks
from .._util.spelling import option
from ..link.link import Link
from ..results.crossing import (
    Crossing,
    Point,
    Target,
    crossing_between,
    interpolation_error,
    sampled_crossing,
)
from ..results.curves import Curve
from .stopping import Limits, errs_together

LONGEST_STEP_DB, FINAL_STEP_DB, SHORTEST_STEP_DB = 4.0, 0.5, 0.02
# In slow fading a curve is so flat that the slope between closer points would be mostly chance.
FINAL_STEP_IN_FADES_DB = 2.0
USUAL_GAP_DB = 2.0  # of a coded link, from Shannon's limit in AWGN
SEARCHED_DB = (-20, 100)
# About the share of its bits that a failed frame gets wrong.
BURST_SHARE = 1 / 25


class Found(NamedTuple):
    crossing: Crossing | None
    shortfall: str = ""
    """Why there is no crossing, or which limit left it less precise than was asked."""


def checked_target(metric: str, rate: float) -> Target:
    most = 0.5 if metric == "ber" else 1
    if not 0 < checks.finite(f"the target {metric.upper()}", rate) < most:
        raise ValueError(
            f"the target {metric.upper()} must be above 0 and below {most}, not {rate:g}"
        )
    return Target(metric, rate)


def _effort(link: Link, target: Target, errors: int, frame_errors: int, most: Limits) -> Limits:
    """Limits that see so many errors at the target, and give up on a point far below it."""
    book = link.codebook
    frame_bits = link.frame_blocks * book.bits_per_codeword * link.sent_rate
    burst = max(frame_bits * BURST_SHARE, 1)
    bad_frames = frame_errors * book.users if errs_together(link) else frame_errors
    if target.metric == "fer":
        frames = max(bad_frames, errors / burst) / target.rate
    else:
        bit_errors = max(errors, bad_frames * burst) if link.frame_blocks > 1 else errors
        frames = bit_errors / target.rate / frame_bits
    blocks = math.ceil(2 * frames / book.users * link.frame_blocks)
    return Limits(errors, min(blocks, most.blocks), most.seconds, frame_errors)


def _first_bracket(link: Link, near: float | None) -> tuple[float, float]:
    """Its lower end and its width. A coded link is slowest where it fails, so it starts close."""
    if not link.coded:
        return 4.0, LONGEST_STEP_DB
    if near is None or not math.isfinite(near):
        load = 10 ** (link.snr_offset_db / 10)  # bits on a resource
        near = 10 * math.log10((2**load - 1) / load / link.antennas) + USUAL_GAP_DB
    return float(math.floor(near)), 1.0


def _is_straight(pair: list[Point], points: list[Point], target: Target) -> bool:
    """Whether the logarithm of the rate is so near a line here that a closer pair won't help."""
    left, right = map(target.of, pair)
    # A FER bends sharply as it leaves 1, and the chord would then lie well below it.
    if right <= target.rate / 10 or (target.metric == "fer" and left >= 5 * right):
        return False
    _, low, high = sampled_crossing(pair, points, target)
    return max(interpolation_error(pair, points, target)) < (high - low) / 2


def _cut_short(link: Link, point: Point, target: Target, limits: Limits) -> str:
    """Names the limit of the user's that ended a point before it had its errors, if one did."""
    if limits.errors_progress(link, point) >= 1:
        return ""
    if point.seconds >= limits.seconds:
        limit = option("max_seconds", f"{limits.seconds:g}").replace("'", "")
    elif point.counts.trials >= limits.frames(link):
        limit = option("max_blocks", limits.blocks)
    else:
        return ""
    kind = "bit" if target.metric == "ber" else "frame"
    errors = getattr(point.counts, f"{kind}_errors")
    return f"{limit} ended the point at {point.ebn0_db:g} dB, with {errors:,} {kind} errors"


def search(
    curve: Curve,
    target: Target,
    limits: Limits,
    measure: Callable[[Curve, float, Limits], Point],
    start: float | None = None,
) -> Found:
    """Brackets the target's Eb/N0 with short runs, and runs the final pair to `limits`."""
    link = curve.link
    brief = _effort(link, target, min(limits.errors, 100), 10, limits)
    full = _effort(link, target, limits.errors, limits.frame_errors, limits)
    low, step = _first_bracket(link, start)
    is_bracketed = False
    while True:
        is_narrow = step <= (FINAL_STEP_IN_FADES_DB if link.shares_fades else FINAL_STEP_DB)
        pair = [measure(curve, low + each, full if is_narrow else brief) for each in (0, step)]
        left, right = map(target.of, pair)
        if left <= target.rate or right > target.rate:
            ends = low, low + step
            if not is_bracketed:
                step = min(2 * step, LONGEST_STEP_DB)
            low = ends[1] if left > target.rate else ends[0] - step
            if low < SEARCHED_DB[0]:
                return Found(None, f"the rate is lower than that even at {ends[0]:g} dB")
            if low > SEARCHED_DB[1] - step:
                return Found(None, f"the rate is still {right:.2g} at {ends[1]:g} dB")
            continue
        cut_short = _cut_short(link, pair[1], target, limits)
        # With too few errors to tell either end from the target, halving would follow chance.
        is_in_the_noise = target.interval(pair[0])[0] < target.rate < target.interval(pair[1])[1]
        is_final = step < SHORTEST_STEP_DB or (cut_short and is_in_the_noise and right)
        if is_narrow and (is_final or _is_straight(pair, curve.points, target)):
            if not right:
                return Found(None, cut_short or f"the errors end abruptly at {low + step:g} dB")
            return Found(crossing_between(pair, curve.points, target), cut_short)
        step, is_bracketed = step / 2, True
