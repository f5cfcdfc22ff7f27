"""Error-rate curves."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatterSciNotation

from .._util import checks
from .._util.checks import Array
from .._util.spelling import option
from ..link.labels import legend, principal, title
from ..link.link import Link
from ..link.settings import SETTINGS
from ..link.slot_settings import PACKET_SIZES
from ..results import comparison
from ..results.bound import Bound
from ..results.crossing import Point
from ..results.curves import Curve
from .figure import MARKERS, literal, new_figure, set_title

METRICS = {"ber": "Bit error rate", "ser": "Symbol error rate", "fer": "Frame error rate"}
LEVELS = {"ebn0": "$E_b/N_0$ (dB)", "snr": "SNR on a resource (dB)"}
# Settings whose names alone would make a poor axis label.
AXIS_LABELS = {
    "cfo": "Carrier offset (Hz)",
    "clip_db": "Clipping level (dB)",
    "crc": "CRC bits",
    "delay_spread": "Delay spread (s)",
    "doppler": "Doppler shift (Hz)",
    "phase_noise": "Oscillator linewidth (Hz)",
    "spacing": "Subcarrier spacing (Hz)",
    "timing_offset": "Timing offset (s)",
}
SIZE = (6, 4.4)  # inches
ARROW_HEIGHT = 0.015  # of the axes: just above their lower edge


class _Drawn(NamedTuple):
    """What a line shows. It travels on the line, for later calls on the same axes."""

    curve: Curve
    label: str
    """The user's own, if any."""


def style(index: int) -> dict[str, Any]:
    """The ten colours come round again with other markers, hollow, on broken lines."""
    lap, colour = divmod(index, 10)
    own = {"color": f"C{colour}", "marker": MARKERS[(colour + lap) % len(MARKERS)], "markersize": 4}
    return own | ({"linestyle": "-.", "markerfacecolor": "white"} if lap else {})


def _plot_points(
    axes: Any, places: Array, points: Sequence[Point], label: str, index: int, metric: str
) -> Any:
    """A BER or FER has its 95% interval, and without errors an arrow at its upper bound."""
    values, own = np.array([getattr(point.counts, metric) for point in points]), style(index)
    seen = values > 0
    (line,) = axes.plot(places[seen], values[seen], label=literal(label), **own)
    if metric != "ser":
        low, high = np.transpose([getattr(point.counts, f"{metric}_interval") for point in points])
        axes.vlines(places[seen], low[seen], high[seen], color=own["color"], linewidth=1)
        # A bound above an earlier point would look like a rise, so it goes on the axis instead.
        lowest_yet = np.minimum.accumulate(np.where(seen, values, np.inf))
        bounded, unbounded = ~seen & (high < lowest_yet), ~seen & (high >= lowest_yet)
        arrows = {"color": own["color"], "marker": r"$\downarrow$", "linestyle": ""}
        axes.plot(places[bounded], high[bounded], **arrows)
        if unbounded.any():
            heights = np.full(unbounded.sum(), ARROW_HEIGHT)
            axes.plot(places[unbounded], heights, transform=axes.get_xaxis_transform(), **arrows)
    return line


def _plot_capacity(axes: Any, bound: Bound, offset_db: float, index: int) -> Any:
    own = {"color": style(index)["color"], "linestyle": "--", "linewidth": 1.2}
    if not bound.outage:
        return axes.axvline(bound.ebn0_db[0] + offset_db, **own)
    return axes.plot(np.add(bound.ebn0_db, offset_db), bound.outage, **own)[0]


def plot_curve(axes: Any, curve: Curve, label: str, index: int, metric: str = "ber") -> None:
    _plot_points(axes, curve.ebn0_db, curve.points, label, index, metric)


def finish(axes: Any, heading: str, metric: str = "ber", x_label: str = LEVELS["ebn0"]) -> None:
    axes.set(yscale="log", xlabel=x_label, ylabel=METRICS[metric])
    # Under two decades may hold only one power of ten, which is no scale to read by.
    axes.yaxis.set_minor_formatter(LogFormatterSciNotation(minor_thresholds=(2, 0.4)))
    set_title(axes, heading)
    axes.grid(which="major", alpha=0.5)
    axes.grid(which="minor", alpha=0.15)
    if len(axes.get_legend_handles_labels()[1]) > 10:  # it would cover the curves
        axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    elif axes.get_legend_handles_labels()[1]:
        axes.legend(fontsize=8, loc="best")


def _plot_parts(axes: Any, places: Array, curve: Curve, kind: str, index: int, metric: str) -> None:
    """The rate of each user, or of each tier."""
    rates = np.array([getattr(point.counts, f"user_{metric}") for point in curve.points])
    if kind == "tier":
        rates = rates.reshape(len(rates), curve.link.tiers, -1).mean(2)
    shown = np.where(rates > 0, rates, np.nan)
    lines = axes.plot(places, shown, ":", color=style(index)["color"], linewidth=0.9)
    lines[0].set_label(f"each {kind}")


def _plot_bound(axes: Any, curve: Curve, index: int) -> None:
    from ..design.metrics.bounds import CHANNELS, union_bound

    link = curve.link
    plain = not link.coded and link.antennas == 1 and not link.fading_mode.flat
    if not plain or link.estimation_error or str(link.channel) not in CHANNELS:
        raise ValueError(
            f"the union bound is for {', '.join(CHANNELS)}, with one antenna, gains that are "
            "independent and known, and no code"
        )
    ebn0 = np.linspace(curve.ebn0_db[0], curve.ebn0_db[-1], 15)
    bounds = [union_bound(link.codebook, value, str(link.channel)) for value in ebn0]
    values = [bound.value if bound.value < 0.5 else np.nan for bound in bounds]
    label = "ML union bound" if bounds[0].exact else "ML union bound, likeliest events"
    axes.plot(ebn0, values, "--", color=style(index)["color"], linewidth=1, label=label)


def _varied_numbers(links: Sequence[Link]) -> list[str]:
    values: dict[str, set[Any]] = {name: set() for name in SETTINGS}  # ours come first
    for link in principal(links):
        for name, value in link.numbers.items():
            values.setdefault(name, set()).add(value)
    return [name for name, own in values.items() if len(own) > 1]


def check_axes(links: Sequence[Link], metric: str, x: str | None) -> str | None:
    """Returns `x` as a setting is spelled in Python."""
    checks.choose("metric", metric, METRICS)
    if metric == "ser" and any(link.coded for link in links):
        raise ValueError(f"a coded link has no symbol errors: use {option('metric', 'fer')}")
    if x is not None:
        x = x.replace("-", "_")
        checks.choose("x axis", x, dict.fromkeys((*LEVELS, *_varied_numbers(links))))
    return x


def _default_x(curves: Sequence[Curve]) -> str:
    numbers = _varied_numbers([curve.link for curve in curves])
    if any(curve.link.slot for curve in curves):  # these may only follow from another setting
        numbers.sort(key=lambda name: name in PACKET_SIZES)
    single = all(len(curve.measured) == 1 for curve in curves if curve.measured)
    return numbers[0] if single and numbers else "ebn0"


def _line_names(links: Sequence[Link], x: str) -> list[str]:
    """Links of one name are joined into a line over the setting `x`.

    In a slot, a packet's size may change along that line. It is then left out of the name, unless
    two links would fall on one point.
    """
    best = legend(links, without=[x])
    if not any(link.slot for link in links):
        return best
    places = [link.numbers.get(x) for link in links]
    for sizes in (*([size] for size in PACKET_SIZES), PACKET_SIZES):
        names = legend(links, without=[x, *sizes])
        are_apart = len(set(zip(names, places, strict=True))) == len(links)
        if are_apart and len(set(names)) < len(set(best)):
            best = names
    return best


def _plot_over_setting(
    axes: Any, curves: Sequence[Curve], metric: str, name: str, labels: Sequence[str] | None
) -> None:
    """A line for each Eb/N0, and for each value of whatever else differs."""
    links = [curve.link for curve in curves]
    # Where the rate differs too, the points may share their SNR and not their Eb/N0.
    ebn0s = {level for curve in curves for level in curve.measured}
    snrs = {level for curve in curves for level in curve.snr_db.round(6)}
    kind, levels = ("SNR", snrs) if len(snrs) < len(ebn0s) else ("Eb/N0", ebn0s)
    lines: dict[str, dict[float, Point]] = {}
    scma = principal(links)
    names = dict(zip(scma, _line_names(scma, name), strict=True))
    if len(scma) < len(links):  # beside a baseline, a line needs a name
        names = {link: label or link.codebook.name for link, label in names.items()}
    if labels:
        names = dict(zip(links, labels, strict=True))
    # A baseline stands where its SCMA link does, whatever its own settings.
    entries = [(curve, curve.link, names[curve.link]) for curve in curves if curve.link in scma]
    for own, other in comparison.pairs(curves):
        kind_name = "OFDMA" if curves[other].name.startswith("OFDMA") else curves[other].name
        words = [kind_name, names[links[own]] if len(set(names.values())) > 1 else ""]
        entries.append(
            (curves[other], links[own], names.get(links[other], ", ".join(filter(None, words))))
        )
    for curve, place, label in entries:
        own_levels = curve.snr_db.round(6) if kind == "SNR" else curve.ebn0_db
        # A link that doesn't use the setting is the same at all its values.
        users = [place] if name in place.numbers else [x for x in scma if name in x.numbers]
        for level, point in zip(own_levels, curve.points, strict=True):
            words = [label, f"{kind} {level:g} dB"] if len(levels) > 1 else [label]
            line = lines.setdefault(", ".join(filter(None, words)), {})
            values = (link.numbers[name] for link in users)
            line |= {value: point for value in values if value is not None}
    for index, (label, line) in enumerate(lines.items()):
        places = sorted(line)
        _plot_points(axes, np.array(places), [line[at] for at in places], label, index, metric)
    if all(isinstance(place, int) for line in lines.values() for place in line):
        axes.xaxis.get_major_locator().set_params(integer=True)
    heading = title(links)
    if len(levels) == 1:
        heading += f", {kind} {min(levels):g} dB"
    noun = name.replace("_db", " (dB)").replace("_", " ").replace("xpd", "XPD")
    finish(axes, heading, metric, AXIS_LABELS.get(name, noun[0].upper() + noun[1:]))


def plot_curves(
    curves: Sequence[Curve],
    axes: Any = None,
    metric: str = "ber",
    *,
    x: str | None = None,
    per_user: bool = False,
    labels: Sequence[str] | None = None,
) -> Any:
    """Adds to what the axes hold. Without axes, it opens a pyplot figure."""
    # Outage is a bound on the FER alone.
    curves = [
        c for c in curves if c.measured or (c.bound and (metric == "fer" or not c.bound.outage))
    ]
    if not any(curve.measured for curve in curves):
        raise ValueError("the results hold no points yet")
    links = [curve.link for curve in curves]
    x = check_axes(links, metric, x) or _default_x(curves)
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(figsize=SIZE, layout="constrained").subplots()
    if x not in LEVELS:
        _plot_over_setting(axes, curves, metric, x, labels)
        return axes

    drawn = [line for line in axes.lines if hasattr(line, "scma_drawn")]
    for curve, label in zip(curves, labels or [""] * len(curves), strict=True):
        places, index = curve.snr_db if x == "snr" else curve.ebn0_db, len(drawn)
        if curve.bound:
            offset = curve.link.snr_offset_db if x == "snr" else 0
            line = _plot_capacity(axes, curve.bound, offset, index)
        else:
            line = _plot_points(axes, places, curve.points, "", index, metric)
        line.scma_drawn = _Drawn(curve, label)
        drawn.append(line)
        if curve.measured and (per_user or curve.link.tiers > 1):
            _plot_parts(axes, places, curve, "user" if per_user else "tier", index, metric)
    # What tells a curve from the others changes as others are added.
    links = [line.scma_drawn.curve.link for line in drawn]
    for line, differences in zip(drawn, legend(links), strict=True):
        curve, label = line.scma_drawn.curve, line.scma_drawn.label or differences
        line.set_label(literal(f"{label} (outdated)" if curve.outdated else label))
    finish(axes, title(links), metric, LEVELS[x])
    return axes


def draw_curves(
    curves: Sequence[Curve],
    metric: str = "ber",
    *,
    x: str | None = None,
    per_user: bool = False,
    union_bound: bool = False,
) -> Figure:
    figure = new_figure(*SIZE)
    axes = figure.subplots()
    if union_bound and (metric != "ber" or x not in (None, "ebn0")):
        raise ValueError("the union bound is of the BER, over Eb/N0")
    plot_curves(curves, axes, metric, x="ebn0" if union_bound else x, per_user=per_user)
    if union_bound:
        curves = [curve for curve in curves if curve.measured]
        scma = principal([curve.link for curve in curves])
        for index, curve in enumerate(curves):
            if curve.link in scma:
                _plot_bound(axes, curve, index)
        finish(axes, title([curve.link for curve in curves]))
        axes.set_ylim(bottom=min(curve.ber_interval[:, 1].min() for curve in curves) / 5, top=1)
    return figure
