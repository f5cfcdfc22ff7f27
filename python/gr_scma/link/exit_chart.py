"""EXIT charts: how a link's detector and decoder hand information to each other."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._util.checks import Array
from .._util.spelling import option, warn
from ..codebook import CodebookLike
from ..phy.codes.framed import has_own_receive
from ..phy.protocols import ChannelLike
from .building import make_link
from .link import Link

PREDICTED_FER = 0.1
CHART_BLOCKS, CHART_WORDS = 16_384, 192
QUICK_BLOCKS, QUICK_WORDS = 3072, 48
PRIOR_LEVELS = np.linspace(0, 1, 9)
# The model decodes in full in each round, so more than these gain next to nothing.
MOST_ROUNDS = 12
HINTED_ROUNDS = 6
MOST_HINT_COST = 2**14  # of a block: beyond it, the estimate would take seconds


@dataclass(frozen=True, eq=False, repr=False)
class ExitChart:
    """What `exit_chart` measures: how much the detector and the decoder learn from each other.

    Information is mutual information, in bits for each coded bit: 0 is a guess, and 1 is certainty.
    """

    link: Link
    """The settings that were measured, as attributes with the names that `simulate` takes."""
    ebn0_db: float
    """The Eb/N0 of the detector's curve, in dB."""
    threshold_db: float
    """The Eb/N0 in dB that is predicted for a frame error rate of 0.1.

    It is for the link's outer iterations, and may be infinite.
    """
    detector: Array
    """(points, 2): the information in the detector's priors, and in its output."""
    user_detector: Array
    """(points, J): that output for each user."""
    decoder: Array
    """(points, 2): the information in the decoder's input, and in what it feeds back."""
    trajectory: Array
    """(rounds, 2): the detector's output in each round, and then the decoder's."""

    def __repr__(self) -> str:
        return f"<ExitChart at {self.ebn0_db:.2f} dB: threshold {self.threshold_db:.2f} dB>"

    def plot(self, ax: Any = None) -> Any:
        """Draws the chart on the Matplotlib axes `ax`, or on new ones, and returns them."""
        from ..plotting.exit_chart import plot_exit_chart

        return plot_exit_chart(self, ax)


class _Analysis:
    def __init__(self, link: Link, blocks: int, words: int) -> None:
        if (code := link.make_code()) is None:
            raise ValueError(f"an EXIT chart needs a code, such as {option('code', 'ldpc')}")
        if link.slot:
            raise ValueError(f"EXIT analysis has no pilots, so no {option('slot')}")
        if link.shares_fades:
            raise ValueError("EXIT analysis needs many fades in a word, so no slow fading")
        if link.sic == "decoded":
            raise ValueError(f"EXIT analysis has one loop, so no {option('sic', 'decoded')}")
        # Measuring plain error rates need not load SciPy's optimisers and numba.
        from ..design.coded import transfer

        self._solve = transfer.threshold
        self._link, book = link, link.codebook
        self.decoder = transfer.measure_decoder(code, book, words, link.seed)
        blocks = math.ceil(blocks / link.coherence) * link.coherence
        parts = link.make_channel(), link.make_detector()
        self.detector = transfer.DetectorTransfer(book, *parts, link.antennas, blocks, link.seed)

    def path(self, ebn0_db: float, rounds: int) -> Array:
        n0 = self._link.noise_variance(ebn0_db)
        return self.detector.trajectory(n0, self.decoder, min(rounds, MOST_ROUNDS))

    def threshold(self, rounds: int) -> float:
        priors = PRIOR_LEVELS if rounds > 1 else PRIOR_LEVELS[:1]

        def excess(ebn0_db: float) -> float:
            detected = self.detector.curve(self._link.noise_variance(ebn0_db), priors)
            fer = self.decoder.predicted_fer(priors, detected, min(rounds, MOST_ROUNDS))
            return fer - PREDICTED_FER

        return self._solve(excess, tolerance=0.01)


def chart_of(link: Link, ebn0_db: float | None = None) -> ExitChart:
    analysis = _Analysis(link, CHART_BLOCKS, CHART_WORDS)
    predicted, decoder = analysis.threshold(link.outer_iterations), analysis.decoder
    if ebn0_db is None and not math.isfinite(predicted):
        raise ValueError("this link decodes at no Eb/N0: give one to draw its chart at")
    level = math.ceil(predicted * 20) / 20 if ebn0_db is None else ebn0_db
    for words in link.cautions(level):
        warn(words)
    if link.ordered_bits:
        warn(
            f"EXIT analysis takes all bits as equally safe, so it ignores {option('ordered_bits')}"
        )
    users = analysis.detector.curve(link.noise_variance(level), PRIOR_LEVELS)
    path = analysis.path(level, link.outer_iterations)
    fed_back = np.interp(path, decoder.levels, decoder.extrinsic)
    return ExitChart(
        link,
        level,
        predicted,
        np.column_stack([PRIOR_LEVELS, users.mean(1)]),
        users,
        np.column_stack([decoder.levels, decoder.extrinsic]),
        np.column_stack([path.mean(1), fed_back.mean(1)]),
    )


def exit_chart(
    codebook: CodebookLike,
    ebn0_db: float | None = None,
    channel: str | ChannelLike = "awgn",
    **settings: Any,
) -> ExitChart:
    """Predicts the Eb/N0 at which a coded link starts to work, far sooner than `simulate` finds it.

    An extrinsic information transfer (EXIT) chart has a curve for the detector and one for the
    decoder. Each shows how much its half finds out, given what the other has told it. Feedback
    succeeds if the curves leave a gap to climb through: see docs/coded-design.md.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        ebn0_db: the Eb/N0 of the detector's curve, in dB. The default is just above the predicted
            threshold.
        channel, settings: as `simulate` takes them. They must include a `code`, and the fading must
            not be slow.

    Returns:
        A `simulation.ExitChart`.
    """
    return chart_of(make_link(codebook, channel=channel, **settings), ebn0_db)


def feedback_hint(link: Link) -> str | None:
    """For a coded SCMA link without feedback, what feedback would gain."""
    if link.code == "none" or link.outer_iterations > 1:
        return None
    code = link.make_code()
    if not hasattr(code, "extrinsic") and not has_own_receive(code):  # it would be refused
        return None
    more = option("outer_iterations", HINTED_ROUNDS)
    is_quick = not link.has_own_parts and link.cost < MOST_HINT_COST * link.frame_blocks
    if is_quick and not (link.shares_fades or link.slot) and link.sic != "decoded":
        analysis = _Analysis(link, QUICK_BLOCKS, QUICK_WORDS)
        if math.isfinite(gain := analysis.threshold(1) - analysis.threshold(HINTED_ROUNDS)):
            return f"no feedback: {more} would gain about {gain:z.1f} dB, by EXIT analysis"
    return f"no feedback: {more} may gain a dB or more"
